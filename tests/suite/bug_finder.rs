//! The programs in `bug_finder`. A comment `result: POINTER = JSON` gives part of a correct one's report, and
//! `finding: CODE` marks the line at which a buggy one is caught.

use serde_json::{Value, json};

use crate::sandbox::{Sandbox, project};

/// Each program's name, source and report.
fn reports(folder: &str) -> Vec<(String, String, Value)> {
    let entries = project("tests/suite/bug_finder").join(folder).read_dir().unwrap().map(Result::unwrap);
    let run = |entry: std::fs::DirEntry| {
        let name = entry.file_name().into_string().unwrap();
        let source = std::fs::read_to_string(entry.path()).unwrap();
        let ran = Sandbox::with(&name, &source).run_args(&[
            "run",
            "--json",
            "--lint",
            "--max-steps",
            "20000",
            &name,
        ]);
        (name, source, ran.json())
    };
    let reports: Vec<_> = entries.map(run).collect();
    assert!(!reports.is_empty(), "{folder}");
    reports
}

/// What follows each `marker`, with its line number.
fn marks<'a>(source: &'a str, marker: &str) -> Vec<(&'a str, usize)> {
    let marks: Vec<_> =
        source.lines().zip(1..).filter_map(|(text, line)| Some((text.split_once(marker)?.1, line))).collect();
    assert!(!marks.is_empty(), "no {marker:?} in {source}");
    marks
}

#[test]
fn correct_programs_get_their_results_and_no_finding() {
    for (name, source, report) in reports("correct") {
        assert_eq!((&report["status"], &report["diagnostics"]), (&json!("halted"), &json!([])), "{name}");
        for (result, _) in marks(&source, " result: ") {
            let (pointer, wanted) = result.split_once(" = ").unwrap();
            let wanted: Value = serde_json::from_str(wanted).unwrap();
            assert_eq!(report.pointer(pointer), Some(&wanted), "{pointer} of {name}");
        }
    }
}

#[test]
fn buggy_programs_get_just_the_marked_findings() {
    for (name, source, report) in reports("buggy") {
        let found = report["diagnostics"].as_array().unwrap().iter();
        let found: Value = found.map(|each| json!([each["code"], each["line"]])).collect();
        assert_eq!(found, json!(marks(&source, " finding: ")), "{name}");
    }
}
