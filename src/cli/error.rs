//! Why a subcommand could not do its work.

use std::io;
use std::path::PathBuf;

use super::Exit;
use crate::command::{CommandError, Reply};
use crate::debugger::LaunchError;
use crate::homework::grading::{NoSuchCase, StartError};
use crate::homework::recording::OpenError;
use crate::isa::LoadError;

/// Every way in which a subcommand ends without a result.
#[derive(Debug, thiserror::Error)]
pub enum CliError {
    #[error(transparent)]
    Load(#[from] LoadError),
    #[error(transparent)]
    Io(#[from] io::Error),
    #[error(transparent)]
    Command(#[from] CommandError),
    #[error(transparent)]
    Launch(#[from] LaunchError),
    #[error(transparent)]
    Case(#[from] NoSuchCase),
    #[error(transparent)]
    Start(#[from] StartError),
    #[error("cannot open {}: {cause}", .path.display())]
    Recording { path: PathBuf, cause: OpenError },
    #[error("a recording holds its own options and input, so it takes no others")]
    OptionsForRecording,
    #[error("cannot write {}: {cause}", .path.display())]
    Write { path: PathBuf, cause: io::Error },
    #[error("{0} has no machine code; `stepback preprocess` shows its instructions")]
    NoMachineCode(&'static str),
    #[error("{0} keeps code and data in one file, so --data does not apply")]
    NoDataFile(&'static str),
    #[error("that would overwrite {}, which the program is read from; name another file with -o", .0.display())]
    OverwritesSource(PathBuf),
    #[error("-o names the file for the code, which ends in .{0}; the data goes beside it")]
    NamesDataFile(&'static str),
    #[error("{0}'s machine code is binary, so --logisim does not apply")]
    NoLogisimImage(&'static str),
    #[error("this machine code is binary; send it to a file or a pipe")]
    BinaryToTerminal,
}

impl CliError {
    /// The exit code, and the message with ANSI styles.
    pub(super) fn ending(&self) -> (Exit, String) {
        let exit = match self {
            Self::Io(error) if error.kind() == io::ErrorKind::BrokenPipe => {
                return (Exit::Success, String::new());
            }
            Self::Load(error) => return (Exit::Errors, error.render()),
            Self::Io(_)
            | Self::Command(_)
            | Self::Recording { .. }
            | Self::Write { .. }
            | Self::NoMachineCode(_) => Exit::Errors,
            _ => Exit::Usage,
        };
        (exit, Reply::error(self).styled())
    }
}
