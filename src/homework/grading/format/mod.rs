//! Results as text for people, and as files for other programs.

mod export;
mod text;

use std::path::Path;

use serde_json::Number;

use super::case::Case;
use super::explain::CaseFailure;
use super::grader::{Standing, Submission};
use super::spec::Spec;

/// The ways in which results can be printed.
#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Format {
    Text,
    Json,
    Junit,
    Gradescope,
    Csv,
}

/// Gives the command that opens the debugger on a submission's case, with these assignments.
pub type DebugCommand<'a> = &'a dyn Fn(&Path, &str, &[String]) -> String;

/// One case of one submission.
struct GradedCase<'a> {
    case: &'a Case,
    failure: Option<&'a CaseFailure>,
    /// The failure with the way into the debugger, or nothing for a pass.
    message: String,
}

impl GradedCase<'_> {
    fn score(&self) -> f64 {
        if self.failure.is_none() { self.case.points } else { 0.0 }
    }
}

/// One submission.
struct Graded<'a> {
    name: String,
    standing: Standing,
    cases: Vec<GradedCase<'a>>,
}

impl Graded<'_> {
    fn is_perfect(&self) -> bool {
        self.cases.iter().all(|graded_case| graded_case.failure.is_none())
    }

    fn score(&self) -> f64 {
        self.cases.iter().map(GradedCase::score).sum()
    }

    fn max_score(&self) -> f64 {
        self.cases.iter().map(|graded_case| graded_case.case.points).sum()
    }
}

/// Whole points without a `.0`, and sums without the dust of binary fractions.
fn points(value: f64) -> Number {
    let value = (value * 1e6).round() / 1e6;
    Number::from_f64(value).filter(|_| value.fract() != 0.0).unwrap_or((value as u64).into())
}

impl Format {
    /// Only the text has ANSI styles.
    pub fn render(self, spec: &Spec, submissions: &[Submission], debug_command: DebugCommand) -> String {
        let graded: Vec<Graded> =
            submissions.iter().map(|submission| graded(spec, submission, debug_command)).collect();
        match self {
            Self::Text => text::text(spec, &graded).styled(),
            Self::Json => export::json(&graded) + "\n",
            Self::Junit => export::junit(&graded),
            Self::Gradescope => export::gradescope(&graded) + "\n",
            Self::Csv => export::csv(spec, &graded),
        }
    }
}

fn graded<'a>(spec: &'a Spec, submission: &'a Submission, debug_command: DebugCommand) -> Graded<'a> {
    let graded_case = |(case, failure): (&'a Case, &'a Option<CaseFailure>)| {
        let message = match failure {
            Some(CaseFailure { message, assignments: Some(assignments), .. }) => {
                format!("{message}\nTo debug: {}", debug_command(&submission.file, &case.name, assignments))
            }
            Some(CaseFailure { message, .. }) => message.clone(),
            None => String::new(),
        };
        GradedCase { case, failure: failure.as_ref(), message }
    };
    Graded {
        name: submission.given.display().to_string(),
        standing: submission.standing,
        cases: spec.cases.iter().zip(&submission.failures).map(graded_case).collect(),
    }
}
