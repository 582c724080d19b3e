//! `stepback test`.

use std::path::{Path, PathBuf};

use clap::Args;
use indicatif::ProgressBar;

use super::args::{Common, MachineArgs};
use super::{CliResult, Exit, files, print};
use crate::homework::grading::{Format, Grader, Spec, Submission};

/// The arguments of `test`.
#[derive(Args)]
pub struct TestArgs {
    /// The TOML file with the cases
    pub spec: PathBuf,
    /// The submissions
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// The form of the results
    #[arg(long, default_value = "text")]
    pub format: Format,
    #[command(flatten)]
    pub machine: MachineArgs,
}

pub fn test(args: &TestArgs, common: &Common) -> CliResult {
    let (spec, machine) = (Spec::read(&args.spec)?, &args.machine);
    let grader = Grader {
        spec: &spec,
        isa: machine.isa,
        options: &machine.strict_options(),
        assignments: &machine.assignments(),
    };
    let bar = if common.quiet { ProgressBar::hidden() } else { ProgressBar::new(args.files.len() as u64) };
    let submissions = grader.grade_all(&args.files, || bar.inc(1));
    bar.finish_and_clear();
    let debug_command = |file: &Path, case: &str| {
        let words =
            ["--spec".to_owned(), args.spec.display().to_string(), "--case".to_owned(), case.to_owned()];
        files::debug_command(file, words.into_iter().chain(machine.words()))
    };
    print(&args.format.render(&spec, &submissions, &debug_command))?;
    Ok(if submissions.iter().all(Submission::passed) { Exit::Success } else { Exit::Errors })
}
