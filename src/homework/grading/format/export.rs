//! Results as JSON, JUnit XML, Gradescope's JSON and CSV.

use quick_junit::{NonSuccessKind, Report, TestCase, TestCaseStatus, TestSuite};
use serde::Serialize;
use serde_json::Number;

use super::{Graded, GradedCase, Spec, Standing, points};
use crate::debugger::to_json;
use crate::source::wording::printable;

pub fn json(graded: &[Graded]) -> String {
    #[derive(Serialize)]
    struct Results<'a> {
        submissions: Vec<SubmissionResult<'a>>,
    }
    #[derive(Serialize)]
    struct SubmissionResult<'a> {
        file: &'a str,
        score: Number,
        max_score: Number,
        #[serde(skip_serializing_if = "std::ops::Not::not")]
        missing: bool,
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
        missing: submission.standing == Standing::Missing,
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

pub fn junit(graded: &[Graded]) -> String {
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
            // The values of a try are no summary without the line that follows them.
            let lines = if graded_case.message.starts_with("with ") { 2 } else { 1 };
            let summary = graded_case.message.lines().take(lines).collect::<Vec<_>>().join(" ");
            status.set_message(clean(&summary)).set_description(clean(&graded_case.message));
            let mut case = TestCase::new(clean(&graded_case.case.name), status);
            case.set_classname(clean(&submission.name));
            suite.add_test_case(case);
        }
        report.add_test_suite(suite);
    }
    report.to_string().unwrap_or_default()
}

pub fn gradescope(graded: &[Graded]) -> String {
    let test = |submission: &Graded, graded_case: &GradedCase| {
        let mut test = serde_json::json!({
            "name": if graded.len() == 1 { graded_case.case.name.clone() } else { format!("{}: {}", submission.name, graded_case.case.name) },
            "score": points(graded_case.score()),
            "max_score": points(graded_case.case.points),
            "status": if graded_case.failure.is_none() { "passed" } else { "failed" },
            "output": graded_case.message,
            "output_format": "text",
        });
        if let Some(visibility) = graded_case.case.visibility {
            test["visibility"] = serde_json::json!(visibility);
        }
        test
    };
    let tests: Vec<_> = graded
        .iter()
        .flat_map(|submission| submission.cases.iter().map(|graded_case| test(submission, graded_case)))
        .collect();
    to_json(&serde_json::json!({ "score": points(graded.iter().map(Graded::score).sum()), "tests": tests }))
}

pub fn csv(spec: &Spec, graded: &[Graded]) -> String {
    let names = spec.cases.iter().map(|case| case.name.as_str());
    let heading =
        ["submission"].into_iter().chain(names).chain(["score", "max_score", "note"]).map(text_cell);
    let row = |submission: &Graded| {
        let scores = submission
            .cases
            .iter()
            .map(GradedCase::score)
            .chain([submission.score(), submission.max_score()]);
        let note = match submission.standing {
            Standing::Loaded => "",
            Standing::Unloadable => "does not load",
            Standing::Missing => "missing",
        };
        let scores = scores.map(|score| points(score).to_string());
        [text_cell(&submission.name)].into_iter().chain(scores).chain([note.to_owned()]).collect::<Vec<_>>()
    };
    let mut writer = csv::Writer::from_writer(Vec::new());
    // Rows of one length cannot fail to be written to memory.
    let _ = std::iter::once(heading.collect())
        .chain(graded.iter().map(row))
        .try_for_each(|row| writer.write_record(row));
    String::from_utf8_lossy(&writer.into_inner().unwrap_or_default()).into_owned()
}

/// An apostrophe keeps a spreadsheet from running a name as a formula. Some split cells at `;` or a tab.
fn text_cell(text: &str) -> String {
    let guard = |part: &str| {
        let is_formula =
            part.trim_start_matches([' ', '"']).starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']);
        format!("{}{part}", if is_formula { "'" } else { "" })
    };
    printable(text).replace('\t', " ").split_inclusive(';').map(guard).collect()
}
