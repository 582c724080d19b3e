//! `stepback dap`.

use std::io;

use clap::{Args, Command, FromArgMatches};

use super::args::DebugArgs;
use super::{CliResult, Exit, debug};
use crate::command::Session;
use crate::dap::{self, OpenFailure, Opened};
use crate::timeline::Supervisor;

/// Words that `debug` does not take. It keeps clap's complaint, without the advice for a command line.
#[derive(Debug, thiserror::Error)]
#[error("{}", complaint(.0))]
struct WrongFlags(clap::Error);

fn complaint(error: &clap::Error) -> String {
    let text = error.to_string();
    let first_paragraph = text.trim_start_matches("error: ").split("\n\n").next().unwrap_or_default();
    first_paragraph.lines().map(str::trim).collect::<Vec<_>>().join(" ")
}

pub fn serve() -> CliResult {
    dap::serve(io::stdin(), Box::new(io::stdout()), open)?;
    Ok(Exit::Success)
}

/// Starts as `stepback debug` would with these words.
fn open(words: &[String], supervisor: &mut dyn Supervisor) -> Result<Opened, OpenFailure> {
    let command = DebugArgs::augment_args(Command::new("debug").no_binary_name(true));
    let args = command.try_get_matches_from(words).and_then(|matches| DebugArgs::from_arg_matches(&matches));
    let (debugger, toolbox) = debug::open(&args.map_err(WrongFlags)?, supervisor)?;
    let is_recording = toolbox.fixed_source.is_some();
    Ok(Opened { session: Session::new(debugger, Box::new(toolbox)), is_recording })
}
