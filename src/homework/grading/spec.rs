//! The TOML file that lists an assignment's cases.

use std::path::Path;

use serde::Deserialize;
use toml::Spanned;

use crate::debugger::Preparation;
use crate::expr::{Dialect, split_assignment};
use crate::isa::LoadError;
use crate::source::wording::{did_you_mean, quoted, series};
use crate::source::{Diagnostic, Diagnostics, FileId, Sources, Span, formula, pasted_character, read_text};

const DEFAULT_MAX_STEPS: u64 = 10_000_000;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct WrittenSpec {
    max_steps: Option<u64>,
    #[serde(default)]
    case: Vec<WrittenCase>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct WrittenCase {
    name: Spanned<String>,
    points: Option<Spanned<f64>>,
    max_steps: Option<u64>,
    #[serde(default)]
    set: Vec<Spanned<String>>,
    call: Option<String>,
    input: Option<String>,
    output: Option<String>,
    #[serde(default)]
    expect: Vec<Spanned<String>>,
}

/// An assignment's cases, checked as far as they can be without a program.
pub struct Spec {
    pub cases: Vec<Case>,
}

/// One way to start a submission, and what must come of it.
pub struct Case {
    pub name: String,
    pub points: f64,
    pub max_steps: u64,
    pub preparation: Preparation,
    pub output: Option<String>,
    pub expectations: Vec<String>,
}

/// The user named a case that the spec lacks.
#[derive(Debug, thiserror::Error)]
#[error("the spec has no case {}; {hint}", quoted(.name))]
pub struct NoSuchCase {
    name: String,
    hint: String,
}

impl Spec {
    pub fn read(path: &Path) -> Result<Self, LoadError> {
        let text = read_text(path).map_err(|error| Diagnostic::unreadable(path, error))?;
        let (mut sources, mut diagnostics) = (Sources::default(), Diagnostics::default());
        sources.add(path.display().to_string(), text.as_str().into());
        let mut report = |at: std::ops::Range<usize>, message: String| {
            diagnostics.push(Diagnostic::error("spec", Span::new(FileId::MAIN, at), message))
        };
        let cases = match parse(&text) {
            Ok(written) => check(written, &mut report),
            Err(error) => {
                let at = error.span().unwrap_or_default();
                let odd = text.get(at.start..).and_then(|rest| pasted_character(rest.lines().next()?));
                report(
                    at,
                    odd.map_or_else(
                        || error.message().to_owned(),
                        |odd| format!("{}; {}", odd.message(), odd.help()),
                    ),
                );
                Vec::new()
            }
        };
        if diagnostics.errors() > 0 { Err(LoadError { diagnostics, sources }) } else { Ok(Self { cases }) }
    }

    pub fn case(&self, name: &str) -> Result<&Case, NoSuchCase> {
        let names = || self.cases.iter().map(|case| case.name.as_str());
        self.cases.iter().find(|case| case.name == name).ok_or_else(|| {
            let hint = did_you_mean(name, names())
                .unwrap_or_else(|| format!("it has {}", series(names().map(quoted), "and")));
            NoSuchCase { name: name.to_owned(), hint }
        })
    }
}

/// TOML refuses the non-breaking spaces that come with pasting. Where they are what it stumbles on,
/// they are read as spaces; inside a string they stay.
fn parse(text: &str) -> Result<WrittenSpec, toml::de::Error> {
    const MAX_REPAIRS: usize = 1000;
    let mut text = text.to_owned();
    for _ in 0..MAX_REPAIRS {
        let Err(error) = text.parse::<toml::Table>() else { break };
        let at = text.floor_char_boundary(error.span().unwrap_or_default().start);
        let line_start = text[..at].rfind('\n').map_or(0, |newline| newline + 1);
        let Some(offset) = text[line_start..].lines().next().and_then(|line| line.find('\u{a0}')) else {
            break;
        };
        // Two spaces, so that positions stay as they are.
        text.replace_range(line_start + offset..line_start + offset + 2, "  ");
    }
    toml::from_str(&text)
}

fn check(spec: WrittenSpec, report: &mut dyn FnMut(std::ops::Range<usize>, String)) -> Vec<Case> {
    if spec.case.is_empty() {
        report(0..0, "the spec has no cases; each starts with a line `[[case]]`".into());
    }
    let mut names = std::collections::HashSet::new();
    for case in &spec.case {
        if case.output.is_none() && case.expect.is_empty() {
            report(case.name.span(), "this case checks nothing; give it `output` or `expect`".into());
        }
        if !names.insert(case.name.get_ref()) {
            report(case.name.span(), "another case has this name".into());
        }
        if let Some(points) = case.points.as_ref().filter(|points| !(0.0..=1e9).contains(points.get_ref())) {
            report(points.span(), "points go from 0 to 1,000,000,000".into());
        }
        for expectation in &case.expect {
            formula::parse(expectation.get_ref())
                .err()
                .into_iter()
                .for_each(|mistake| report(expectation.span(), mistake.message));
        }
        for assignment in &case.set {
            let mistake = match split_assignment(assignment.get_ref()) {
                Some((_, value)) => formula::parse(value).err().map(|mistake| mistake.message),
                None => Some("expected `PLACE = EXPR`, such as `R1 = 5`".into()),
            };
            mistake.into_iter().for_each(|message| report(assignment.span(), message));
        }
    }
    let plain = |texts: Vec<Spanned<String>>| texts.into_iter().map(Spanned::into_inner).collect();
    let case = |case: WrittenCase| Case {
        name: case.name.into_inner(),
        points: case.points.map_or(1.0, Spanned::into_inner),
        max_steps: case.max_steps.or(spec.max_steps).unwrap_or(DEFAULT_MAX_STEPS),
        preparation: Preparation {
            assignments: plain(case.set),
            dialect: Dialect::Spec,
            keyboards: Vec::new(),
            call: case.call,
            input: Some(case.input.unwrap_or_default()),
        },
        output: case.output,
        expectations: plain(case.expect),
    };
    spec.case.into_iter().map(case).collect()
}
