//! Errors and warnings, as values.

use std::path::Path;

use super::Span;

/// Whether a diagnostic keeps a program from running.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    Error,
    Warning,
}

/// One problem, with its place and its remedy.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub severity: Severity,
    pub code: &'static str,
    pub message: String,
    pub span: Option<Span>,
    /// How to mend it.
    pub help: Option<String>,
}

impl Diagnostic {
    pub fn error(code: &'static str, span: impl Into<Option<Span>>, message: impl Into<String>) -> Self {
        Self { severity: Severity::Error, code, message: message.into(), span: span.into(), help: None }
    }

    pub fn warning(code: &'static str, span: impl Into<Option<Span>>, message: impl Into<String>) -> Self {
        Self { severity: Severity::Warning, ..Self::error(code, span, message) }
    }

    pub fn unreadable(path: &Path, cause: impl std::fmt::Display) -> Self {
        Self::error("unreadable", None, format!("cannot read {}: {cause}", path.display()))
    }

    pub fn help(self, help: impl Into<Option<String>>) -> Self {
        Self { help: help.into(), ..self }
    }

    /// As `help`, with a fixed text.
    pub fn hint(self, help: &str) -> Self {
        self.help(help.to_owned())
    }

    /// The message and its help in one line.
    pub fn summary(&self) -> String {
        match &self.help {
            Some(help) => format!("{}; {help}", self.message),
            None => self.message.clone(),
        }
    }
}

/// A program's diagnostics. Past a point they are only counted, so that a huge bad file stays cheap.
#[derive(Clone, Debug, Default)]
pub struct Diagnostics {
    kept: Vec<Diagnostic>,
    errors: usize,
    warnings: usize,
}

impl Diagnostics {
    const KEPT_PER_SEVERITY: usize = 1000;

    fn count(&mut self, severity: Severity) -> usize {
        let count = match severity {
            Severity::Error => &mut self.errors,
            Severity::Warning => &mut self.warnings,
        };
        *count += 1;
        *count
    }

    pub fn push(&mut self, diagnostic: Diagnostic) {
        if self.count(diagnostic.severity) <= Self::KEPT_PER_SEVERITY {
            self.kept.push(diagnostic);
        }
    }

    /// Adds one that stays ahead of others at the same place.
    pub fn push_front(&mut self, diagnostic: Diagnostic) {
        self.count(diagnostic.severity);
        self.kept.insert(0, diagnostic);
    }

    pub fn errors(&self) -> usize {
        self.errors
    }

    pub fn total(&self) -> usize {
        self.errors + self.warnings
    }

    /// Errors first, each kind in the order of the text.
    pub fn sort(&mut self) {
        self.kept.sort_by_key(|diagnostic| (diagnostic.severity, diagnostic.span));
    }

    /// For a program whose text is not kept.
    pub fn forget_spans(&mut self) {
        self.kept.iter_mut().for_each(|diagnostic| diagnostic.span = None);
    }

    pub fn iter(&self) -> std::slice::Iter<'_, Diagnostic> {
        self.kept.iter()
    }
}
