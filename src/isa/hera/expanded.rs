//! The preprocessor's output: a text that remembers where each of its tokens came from.

use std::ops::Range;

use super::lexer::{Gap, Kind, Lexeme};
use super::library::Convention;
use crate::source::{Diagnostic, Span, formula};

/// Twice the limit for one expression, which has its own check. This one protects the parser.
const MAX_OPEN_PARENTHESES: usize = 2 * formula::MAX_NESTING;

/// The program with its includes and macros worked in.
#[derive(Default)]
pub struct Expanded {
    pub text: String,
    /// For each token, its offset in `text` and its true place.
    origins: Vec<(u32, Span)>,
    pub has_heap: bool,
    pub routines: Option<Convention>,
    /// The variant of the library whose data is included.
    pub implied_routines: Option<Convention>,
    open_parentheses: usize,
    after_leading_name: bool,
}

impl Expanded {
    /// The true place of some bytes of the text.
    pub fn span(&self, bytes: Range<usize>) -> Span {
        let origin = |offset: usize| {
            let after = self.origins.partition_point(|&(start, _)| start as usize <= offset);
            self.origins.get(after.saturating_sub(1)).map(|&(_, span)| span).unwrap_or_default()
        };
        origin(bytes.start).to(origin(bytes.end.saturating_sub(1).max(bytes.start)))
    }

    pub fn push(&mut self, lexeme: Lexeme) -> Result<(), Diagnostic> {
        self.text += ["", " ", "\n"][lexeme.gap as usize];
        if self.origins.last().is_none_or(|&(_, last)| last != lexeme.span) {
            self.origins.push((self.text.len() as u32, lexeme.span));
        }
        self.text += &lexeme.text;
        self.open_parentheses = match &*lexeme.text {
            // As in the grammar, a line that starts with `NAME(` starts afresh.
            "(" if self.after_leading_name && lexeme.gap != Gap::Newline => 1,
            "(" => self.open_parentheses + 1,
            ")" => self.open_parentheses.saturating_sub(1),
            _ => self.open_parentheses,
        };
        self.after_leading_name = lexeme.gap == Gap::Newline && lexeme.kind != Kind::Other;
        if self.open_parentheses > MAX_OPEN_PARENTHESES {
            let message =
                format!("this expression is nested deeper than the limit of {}", formula::MAX_NESTING);
            return Err(Diagnostic::error("limit", lexeme.span, message));
        }
        Ok(())
    }
}
