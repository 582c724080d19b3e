//! `stepback check`.

use serde::Serialize;

use super::args::{CheckArgs, Common};
use super::{CliResult, Exit, files, print, tell};
use crate::command::{Line, Reply, Tone};
use crate::debugger::{DiagnosticReport, to_json};
use crate::isa::LoadError;
use crate::source::wording::count;
use crate::source::{Diagnostics, Sources};

/// The report of programs that were not run.
#[derive(Serialize)]
struct CheckReport {
    status: &'static str,
    diagnostics: Vec<DiagnosticReport>,
}

fn reports(diagnostics: &Diagnostics, sources: &Sources) -> Vec<DiagnosticReport> {
    diagnostics.iter().map(|diagnostic| DiagnosticReport::new(diagnostic, sources)).collect()
}

pub fn error_json(error: &LoadError) -> String {
    to_json(&CheckReport { status: "error", diagnostics: reports(&error.diagnostics, &error.sources) }) + "\n"
}

pub fn check(args: &CheckArgs, common: &Common) -> CliResult {
    let mut report = CheckReport { status: "ok", diagnostics: Vec::new() };
    let mut exit = Exit::Success;
    for path in &args.files {
        let loaded = files::load_source(path, &args.machine);
        let (diagnostics, sources) = loaded.as_ref().map_or_else(
            |error| (&error.diagnostics, &error.sources),
            |program| (&program.warnings, &program.sources),
        );
        if loaded.is_err() {
            (report.status, exit) = ("error", Exit::Errors);
        }
        if args.json {
            report.diagnostics.extend(reports(diagnostics, sources));
            continue;
        }
        match &loaded {
            Ok(program) => files::tell_warnings(program, common),
            Err(error) => tell(&error.render()),
        }
        let (errors, warnings) = (diagnostics.errors(), diagnostics.total() - diagnostics.errors());
        let verdict = Line::from(format!("{}: ", path.display()));
        let verdict = if errors > 0 {
            verdict.and(Tone::Error, count(errors, "error"))
        } else {
            verdict.and(Tone::Good, "no errors")
        };
        if !common.quiet {
            tell(
                &Reply::from_iter([if warnings > 0 {
                    verdict.plain(format!(", {}", count(warnings, "warning")))
                } else {
                    verdict
                }])
                .styled(),
            );
        }
    }
    if args.json {
        print(&(to_json(&report) + "\n"))?;
    }
    Ok(exit)
}
