//! Splits a file into lines of tokens for the preprocessor.

use std::rc::Rc;
use std::sync::Arc;

use pest::Parser;

use super::grammar::{Grammar, Rule};
use crate::isa::Assembly;
use crate::source::{Diagnostic, FileId, Span};

/// Whether a token can name a macro.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Name,
    /// A name met inside its own expansion, which stays as it is.
    SpentName,
    Other,
}

/// What separates a token from the one before.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Gap {
    None,
    Space,
    Newline,
}

/// One token.
#[derive(Clone)]
pub struct Lexeme {
    pub text: Rc<str>,
    /// Where the student sees it: for the body of a macro, where the macro is used.
    pub span: Span,
    pub kind: Kind,
    pub gap: Gap,
}

impl Lexeme {
    pub fn is(&self, text: &str) -> bool {
        &*self.text == text
    }
}

/// The tokens as text, on one line.
pub fn join(lexemes: &[Lexeme]) -> String {
    let text: String = lexemes
        .iter()
        .flat_map(|lexeme| [if lexeme.gap == Gap::None { "" } else { " " }, &lexeme.text])
        .collect();
    text.trim_start().to_owned()
}

/// A position in one file.
pub struct Lexer {
    /// `None` for text from the command line.
    file: Option<FileId>,
    text: Arc<str>,
    offset: usize,
}

impl Lexer {
    pub fn new(assembly: &Assembly, file: FileId) -> Self {
        Self { file: Some(file), text: Arc::clone(&assembly.sources[file].text), offset: 0 }
    }

    pub fn without_file(text: &str) -> Self {
        Self { file: None, text: text.into(), offset: 0 }
    }

    /// The next line that has tokens. Comments and `\` may carry it over several lines of the file.
    pub fn next_line(&mut self, assembly: &mut Assembly) -> Option<Vec<Lexeme>> {
        let (mut line, mut gap) = (Vec::new(), Gap::Newline);
        while self.offset < self.text.len() {
            let start = self.offset;
            for pair in Grammar::parse(Rule::piece, &self.text[start..]).ok()? {
                self.offset = start + pair.as_span().end();
                let span = self.file.map(|file| Span::new(file, start + pair.as_span().start()..self.offset));
                match pair.as_rule() {
                    Rule::newline if !line.is_empty() => return Some(line),
                    Rule::comment if pair.clone().into_inner().next().is_none() => {
                        let error = Diagnostic::error(
                            "syntax",
                            span.map(|span| span.part(0..2)),
                            "this comment is never closed",
                        );
                        assembly.report(error.hint("end it with `*/`"));
                    }
                    Rule::newline | Rule::space | Rule::splice | Rule::comment | Rule::line_comment => {
                        gap = gap.max(Gap::Space)
                    }
                    rule => {
                        let kind = if rule == Rule::name { Kind::Name } else { Kind::Other };
                        line.push(Lexeme {
                            text: pair.as_str().into(),
                            span: span.unwrap_or_default(),
                            kind,
                            gap: std::mem::replace(&mut gap, Gap::None),
                        });
                    }
                }
            }
        }
        (!line.is_empty()).then_some(line)
    }
}
