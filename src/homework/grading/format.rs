//! Results as text, JSON, JUnit XML and Gradescope's JSON.

use std::path::Path;

use quick_junit::{NonSuccessKind, Report, TestCase, TestCaseStatus, TestSuite};
use serde::Serialize;
use serde_json::Number;

use super::spec::Case;
use super::{CaseFailure, Spec, Submission};
use crate::command::{Line, Reply, Tone};
use crate::debugger::to_json;
use crate::source::wording::{count, printable};

/// The ways in which results can be printed.
#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Format {
    Text,
    Json,
    Junit,
    Gradescope,
}

/// Gives the command that opens the debugger on a submission's case.
pub type DebugCommand<'a> = &'a dyn Fn(&Path, &str) -> String;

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

struct Graded<'a> {
    name: String,
    loaded: bool,
    cases: Vec<GradedCase<'a>>,
}

impl Graded<'_> {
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
            Self::Text => text(&graded).styled(),
            Self::Json => json(&graded) + "\n",
            Self::Junit => junit(&graded),
            Self::Gradescope => gradescope(&graded) + "\n",
        }
    }
}

fn graded<'a>(spec: &'a Spec, submission: &'a Submission, debug_command: DebugCommand) -> Graded<'a> {
    let graded_case = |(case, failure): (&'a Case, &'a Option<CaseFailure>)| {
        let message = match failure {
            Some(CaseFailure { message, started: true }) => {
                format!("{message}\nTo debug: {}", debug_command(&submission.file, &case.name))
            }
            Some(CaseFailure { message, .. }) => message.clone(),
            None => String::new(),
        };
        GradedCase { case, failure: failure.as_ref(), message }
    };
    Graded {
        name: submission.file.display().to_string(),
        loaded: submission.loaded,
        cases: spec.cases.iter().zip(&submission.failures).map(graded_case).collect(),
    }
}

fn text(graded: &[Graded]) -> Reply {
    let mut reply = Reply::default();
    let is_perfect =
        |submission: &Graded| submission.cases.iter().all(|graded_case| graded_case.failure.is_none());
    for submission in graded {
        let score = format!("{}/{}", points(submission.score()), points(submission.max_score()));
        reply.push(
            Line::new(Tone::Strong, &submission.name)
                .plain("  ")
                .and(if is_perfect(submission) { Tone::Good } else { Tone::Error }, score),
        );
        for GradedCase { case, failure, message } in
            submission.cases.iter().take(if submission.loaded { usize::MAX } else { 1 })
        {
            let verdict = if failure.is_some() {
                Line::new(Tone::Error, "  FAIL")
            } else {
                Line::new(Tone::Good, "  ok  ")
            };
            reply.push(
                verdict.plain(format!("  {}", if submission.loaded { &case.name } else { "every case" })),
            );
            reply.extend(message.lines().map(|line| format!("        {line}").into()));
        }
        reply.push(Line::default());
    }
    reply.push(format!(
        "{} of {} passed every case.",
        graded.iter().filter(|submission| is_perfect(submission)).count(),
        count(graded.len(), "submission")
    ));
    reply
}

fn json(graded: &[Graded]) -> String {
    #[derive(Serialize)]
    struct Results<'a> {
        submissions: Vec<SubmissionResult<'a>>,
    }
    #[derive(Serialize)]
    struct SubmissionResult<'a> {
        file: &'a str,
        score: Number,
        max_score: Number,
        cases: Vec<CaseResult<'a>>,
    }
    #[derive(Serialize)]
    struct CaseResult<'a> {
        name: &'a str,
        passed: bool,
        message: &'a str,
    }
    let submissions = graded.iter().map(|submission| SubmissionResult {
        file: &submission.name,
        score: points(submission.score()),
        max_score: points(submission.max_score()),
        cases: submission
            .cases
            .iter()
            .map(|graded_case| CaseResult {
                name: &graded_case.case.name,
                passed: graded_case.failure.is_none(),
                message: &graded_case.message,
            })
            .collect(),
    });
    to_json(&Results { submissions: submissions.collect() })
}

fn junit(graded: &[Graded]) -> String {
    // XML cannot hold control characters or these two non-characters, even escaped.
    let clean = |text: &str| {
        text.lines()
            .map(printable)
            .collect::<Vec<_>>()
            .join("\n")
            .replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}")
    };
    let mut report = Report::new("stepback");
    for submission in graded {
        let mut suite = TestSuite::new(clean(&submission.name));
        for graded_case in &submission.cases {
            let mut status = graded_case.failure.map_or_else(TestCaseStatus::success, |_| {
                TestCaseStatus::non_success(NonSuccessKind::Failure)
            });
            status
                .set_message(clean(graded_case.message.lines().next().unwrap_or_default()))
                .set_description(clean(&graded_case.message));
            let mut case = TestCase::new(clean(&graded_case.case.name), status);
            case.set_classname(clean(&submission.name));
            suite.add_test_case(case);
        }
        report.add_test_suite(suite);
    }
    report.to_string().unwrap_or_default()
}

fn gradescope(graded: &[Graded]) -> String {
    let test = |submission: &Graded, graded_case: &GradedCase| {
        serde_json::json!({
            "name": if graded.len() == 1 { graded_case.case.name.clone() } else { format!("{}: {}", submission.name, graded_case.case.name) },
            "score": points(graded_case.score()),
            "max_score": points(graded_case.case.points),
            "status": if graded_case.failure.is_none() { "passed" } else { "failed" },
            "output": graded_case.message,
            "output_format": "text",
        })
    };
    let tests: Vec<_> = graded
        .iter()
        .flat_map(|submission| submission.cases.iter().map(|graded_case| test(submission, graded_case)))
        .collect();
    to_json(&serde_json::json!({ "score": points(graded.iter().map(Graded::score).sum()), "tests": tests }))
}
