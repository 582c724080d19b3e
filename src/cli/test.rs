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
    /// The submissions: files, or folders that hold the spec's `file`
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// Run only the case of this name
    #[arg(long, value_name = "NAME", allow_hyphen_values = true)]
    pub case: Option<String>,
    /// The form of the results
    #[arg(long, default_value = "text")]
    pub format: Format,
    #[command(flatten)]
    pub machine: MachineArgs,
}

pub fn test(args: &TestArgs, common: &Common) -> CliResult {
    let (mut spec, machine) = (Spec::read(&args.spec)?, &args.machine);
    if let Some(name) = &args.case {
        spec.cases = vec![spec.case(name)?.clone()];
    }
    let grader = Grader::new(&spec, machine.isa, machine.strict_options(), machine.assignments())?;
    let bar = if common.quiet { ProgressBar::hidden() } else { ProgressBar::new(args.files.len() as u64) };
    let submissions = grader.grade_all(&args.files, || bar.inc(1));
    bar.finish_and_clear();
    let spec_path = args.spec.display().to_string();
    let debug_command = |file: &Path, case: &str, assignments: &[String]| {
        let values = assignments.iter().flat_map(|assignment| ["--set", assignment]);
        let words = ["--spec", &spec_path, "--case", case].into_iter().chain(values).map(str::to_owned);
        files::debug_command(file, words.chain(machine.words()))
    };
    print(&args.format.render(&spec, &submissions, &debug_command))?;
    Ok(if submissions.iter().all(Submission::passed) { Exit::Success } else { Exit::Errors })
}
