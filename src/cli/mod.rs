//! The command line.

mod args;
mod check;
mod debug;
mod files;
mod manual;
mod run;
mod streams;
mod test;
mod translate;

use std::io::{self, Write};
use std::process::ExitCode;

use args::{Cli, Subcommand};

use crate::command::Reply;
use crate::isa::LoadError;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Exit {
    Success = 0,
    Errors = 1,
    Usage = 2,
    Fault = 3,
    Unfinished = 4,
}

/// Why a subcommand could not do its work.
enum CliError {
    Usage(String),
    Message(String),
    Load(LoadError),
    Io(io::Error),
}

impl From<LoadError> for CliError {
    fn from(error: LoadError) -> Self {
        Self::Load(error)
    }
}

impl From<io::Error> for CliError {
    fn from(error: io::Error) -> Self {
        Self::Io(error)
    }
}

type CliResult = Result<Exit, CliError>;

fn print(text: &str) -> io::Result<()> {
    anstream::stdout().write_all(text.as_bytes())
}

/// There is nowhere left to report a failure to write to standard error.
fn tell(text: &str) {
    let _ = anstream::stderr().write_all(text.as_bytes());
}

/// Runs the command line in `std::env::args`.
pub fn main() -> ExitCode {
    let Cli { subcommand, common } = Cli::from_environment();
    common.color_choice().write_global();
    let outcome = match subcommand {
        Subcommand::Debug(args) => debug::debug(args, &common),
        Subcommand::Demo(args) => debug::demo(args, &common),
        Subcommand::Run(args) => run::run(&args, &common),
        Subcommand::Check(args) => check::check(&args, &common),
        Subcommand::Assemble(args) => translate::assemble(&args, &common),
        Subcommand::Disassemble(args) => translate::disassemble(&args),
        Subcommand::Preprocess(args) => translate::preprocess(&args, &common),
        Subcommand::Test(args) => test::test(&args, &common),
        Subcommand::Doc { isa, operation } => manual::doc(isa, operation.as_deref()),
        Subcommand::Completions { shell } => manual::completions(shell),
        Subcommand::Man => manual::man(),
    };
    let (exit, message) = match outcome {
        Ok(exit) => (exit, String::new()),
        Err(CliError::Io(error)) if error.kind() == io::ErrorKind::BrokenPipe => {
            (Exit::Success, String::new())
        }
        Err(CliError::Io(error)) => (Exit::Errors, Reply::error(&error.to_string()).styled()),
        Err(CliError::Load(error)) => (Exit::Errors, error.render()),
        Err(CliError::Message(message)) => (Exit::Errors, Reply::error(&message).styled()),
        Err(CliError::Usage(message)) => (Exit::Usage, Reply::error(&message).styled()),
    };
    tell(&message);
    ExitCode::from(exit as u8)
}
