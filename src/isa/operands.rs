//! Checks an operation's operands against its row in the table.

use super::assembly::Assembly;
use super::table::{OperandKind, Row};
use super::tokens::Token;
use crate::source::wording::{count, quoted};
use crate::source::{Diagnostic, Span};

/// How a machine's tokens match its kinds of operand.
pub trait Accepts<R>: OperandKind {
    fn accepts(self, token: &Token<R>) -> bool;

    /// What to write instead of a token that is not accepted.
    fn advice(self, token: &Token<R>, operation: &str) -> Option<String>;
}

impl Assembly<'_> {
    /// Whether the operands are of the right number and kinds. If not, that is reported.
    pub fn check_operands<Op, K: Accepts<R>, R>(
        &mut self,
        row: &Row<Op, K>,
        whole: Span,
        operands: &[Token<R>],
    ) -> bool {
        let kinds = row.operands;
        let misfits: Vec<usize> =
            (0..kinds.len().min(operands.len())).filter(|&at| !kinds[at].accepts(&operands[at])).collect();
        if misfits.is_empty() && kinds.len() == operands.len() {
            return true;
        }
        let name = row.name;
        let usage =
            format!("write it as `{}`", self.architecture.operation(name).map_or(name, |doc| &doc.form));
        if kinds.len() != operands.len() {
            let message = format!("`{name}` takes {}, not {}", count(kinds.len(), "operand"), operands.len());
            let comment = operands.get(kinds.len()).and_then(|extra| self.comment_advice(extra.text));
            self.report(Diagnostic::error("operand-count", whole, message).help(comment.unwrap_or(usage)));
        } else if let [a, b] = misfits[..]
            && kinds[a].accepts(&operands[b])
            && kinds[b].accepts(&operands[a])
        {
            let message = format!(
                "{} and {} are in the wrong order",
                quoted(operands[a].text),
                quoted(operands[b].text)
            );
            self.report(
                Diagnostic::error("operand-order", operands[a].span.to(operands[b].span), message)
                    .help(usage),
            );
        } else {
            for (kind, token) in misfits.into_iter().map(|at| (kinds[at], &operands[at])) {
                let found = if token.text.is_empty() { "nothing".to_owned() } else { quoted(token.text) };
                let message = format!("`{name}` needs {} here, not {found}", kind.expected());
                let help = kind.advice(token, name).unwrap_or_else(|| usage.clone());
                self.report(Diagnostic::error("operand-kind", token.span, message).help(help));
            }
        }
        false
    }
}
