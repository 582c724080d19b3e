//! The command line.

mod args;
mod check;
mod debug;
mod editor;
mod error;
mod files;
mod json_stream;
mod machine_flags;
mod manual;
mod run;
mod streams;
mod test;
mod translate;

use std::io::{self, Write};
use std::process::ExitCode;

use args::{Cli, Subcommand};

use error::CliError;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Exit {
    Success = 0,
    Errors = 1,
    Usage = 2,
    Fault = 3,
    Unfinished = 4,
    /// As a shell reports a death by Ctrl-C.
    Interrupted = 130,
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
        Subcommand::Debug(args) => debug::debug(&args, &common),
        Subcommand::Demo(args) => debug::demo(&args, &common),
        Subcommand::Run(args) => run::run(&args, &common),
        Subcommand::Check(args) => check::check(&args, &common),
        Subcommand::Assemble(args) => translate::assemble(&args, &common),
        Subcommand::Disassemble(args) => translate::disassemble(&args),
        Subcommand::Preprocess(args) => translate::preprocess(&args, &common),
        Subcommand::Test(args) => test::test(&args, &common),
        Subcommand::Doc { isa, operation } => manual::doc(isa, operation.as_deref()),
        Subcommand::Completions { shell } => manual::completions(shell),
        Subcommand::Dap => editor::serve(),
        Subcommand::Man => manual::man(),
    };
    let (exit, message) = outcome.map_or_else(|error| error.ending(), |exit| (exit, String::new()));
    tell(&message);
    ExitCode::from(exit as u8)
}
