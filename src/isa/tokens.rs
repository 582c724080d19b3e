//! The pieces of a line, as a machine's grammar sees them.

use pest::iterators::Pair;
use pest::{Parser, RuleType};

use super::Assembly;
use crate::source::{Diagnostic, Span};

/// A piece of a line, with the rule `R` that matched it.
pub struct Token<'a, R> {
    pub rule: R,
    pub span: Span,
    pub text: &'a str,
    pub parts: Vec<Token<'a, R>>,
}

impl<'a, R: RuleType> Token<'a, R> {
    fn new(pair: Pair<'a, R>, origin: Span) -> Self {
        let (rule, start, text) = (pair.as_rule(), pair.as_span().start(), pair.as_str());
        let parts = pair.into_inner().map(|part| Self::new(part, origin)).collect();
        Self { rule, span: origin.part(start..start + text.len()), text, parts }
    }
}

impl Assembly<'_> {
    /// Parses the `text` that stands at `origin`. The grammars are meant to accept any text, and to
    /// leave it to the assemblers to explain in the student's terms what does not belong.
    pub fn tokens<'t, P: Parser<R>, R: RuleType>(
        &mut self,
        rule: R,
        text: &'t str,
        origin: Span,
    ) -> Vec<Token<'t, R>> {
        let pairs = P::parse(rule, text)
            .map_err(|_| self.report(Diagnostic::error("syntax", origin, "this cannot be read as code")));
        pairs.into_iter().flatten().map(|pair| Token::new(pair, origin)).collect()
    }
}

/// Where an operation stands, from its name to its last operand.
pub fn whole_span<R>(name: &Token<R>, operands: &[Token<R>]) -> Span {
    name.span.to(operands.last().unwrap_or(name).span)
}
