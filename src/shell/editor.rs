//! Completion for rustyline.

use std::sync::Arc;

use rustyline::{Context, Helper};

use crate::command::complete;
use crate::debugger::Setup;
use crate::source::wording::printable;

/// Offers the names that a setup knows.
pub struct Completer(pub Arc<Setup>);

impl rustyline::completion::Completer for Completer {
    type Candidate = String;

    fn complete(&self, line: &str, cursor: usize, _: &Context) -> rustyline::Result<(usize, Vec<String>)> {
        let (start, mut candidates) = complete(&line[..cursor], &self.0);
        candidates.retain(|name| printable(name) == name.as_str());
        Ok((start, candidates))
    }
}

impl rustyline::hint::Hinter for Completer {
    type Hint = String;
}

impl rustyline::highlight::Highlighter for Completer {}
impl rustyline::validate::Validator for Completer {}
impl Helper for Completer {}
