//! The TOML file that lists an assignment's cases.

use std::path::{Path, PathBuf};

use super::case::Case;
use super::explain::CaseFailure;
use super::keys::{Checker, Keys};
use crate::isa::LoadError;
use crate::machine::{HardwareFile, Options};
use crate::source::wording::{did_you_mean, quoted, series};
use crate::source::{Diagnostic, Diagnostics, FileId, Sources, Span, pasted_character, read_text};

/// An assignment's cases, checked as far as they can be without a program.
pub struct Spec {
    pub cases: Vec<Case>,
    /// The file to grade in a submission that is a folder.
    pub file: Option<PathBuf>,
    hardware: Option<PathBuf>,
    path: PathBuf,
    text: String,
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
        let folder = path.parent().unwrap_or(Path::new(""));
        let mut checker = Checker { folder, diagnostics: Diagnostics::default() };
        let mut spec = Self { cases: Vec::new(), file: None, hardware: None, path: path.to_owned(), text };
        match parse(&spec.text) {
            Ok(mut top) => {
                spec.cases = checker.cases(&mut top);
                spec.file = top.file.map(|file| file.into_inner().into());
                spec.hardware = top.hardware.map(|file| folder.join(file.get_ref()));
            }
            Err(error) => {
                let at = error.span().unwrap_or_default();
                match spec.text.get(at.start..).and_then(|rest| pasted_character(rest.lines().next()?)) {
                    Some(odd) => checker.report(at, format!("{}; {}", odd.message(), odd.help())),
                    None => checker.report(at, error.message()),
                }
            }
        }
        if checker.diagnostics.errors() > 0 { Err(spec.error(checker.diagnostics)) } else { Ok(spec) }
    }

    pub fn case(&self, name: &str) -> Result<&Case, NoSuchCase> {
        let names = || self.cases.iter().map(|case| case.name.as_str());
        self.cases.iter().find(|case| case.name == name).ok_or_else(|| {
            let hint = did_you_mean(name, names())
                .unwrap_or_else(|| format!("it has {}", series(names().map(quoted), "and")));
            NoSuchCase { name: name.to_owned(), hint }
        })
    }

    /// The options with which its programs are loaded, given those of the command line. A hardware file
    /// beside a submission is never among them, since it could redefine the machine.
    pub fn options(&self, given: Options) -> Options {
        let hardware = match given.hardware {
            named @ HardwareFile::Named(_) => named,
            _ => self.hardware.clone().map_or(HardwareFile::None, HardwareFile::Named),
        };
        Options { hardware, ..given }
    }

    /// An error in the spec for each case that the model fails.
    pub(super) fn blame<'a>(&self, cases: impl IntoIterator<Item = (&'a Case, CaseFailure)>) -> LoadError {
        let mut diagnostics = Diagnostics::default();
        for (case, failure) in cases {
            let reason = failure.message.replace(":\n", ": ").replace('\n', "; ");
            let message = format!("the model fails this case: {reason}");
            diagnostics.push(Diagnostic::error("spec", Span::new(FileId::MAIN, case.at.clone()), message));
        }
        self.error(diagnostics)
    }

    fn error(&self, diagnostics: Diagnostics) -> LoadError {
        let mut sources = Sources::default();
        sources.add(self.path.display().to_string(), self.text.as_str().into());
        LoadError { diagnostics, sources }
    }
}

/// TOML refuses the non-breaking spaces that come with pasting. Where they are what it stumbles on,
/// they are read as spaces; inside a string they stay.
fn parse(text: &str) -> Result<Keys, toml::de::Error> {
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
