//! Splits a file's lines into labels, an operation and its operands.

use std::collections::HashSet;

use super::literal;
use super::table::Op;
use crate::isa::Assembly;
use crate::isa::tokens::{self, whole_span};
use crate::source::{FileId, Span};

#[derive(pest_derive::Parser)]
#[grammar = "../grammars/lc3.pest"]
struct Grammar;

/// A piece of a line of LC-3 assembly.
pub type Token<'a> = tokens::Token<'a, Rule>;

/// Several times what a program that fills the machine has. It bounds the assembler's memory.
const MAX_TOKENS: usize = 1 << 20;

/// A name in front of a statement.
pub struct Label<'a> {
    pub name: Token<'a>,
    pub has_colon: bool,
}

/// One line that is not empty.
pub struct Statement<'a> {
    pub labels: Vec<Label<'a>>,
    /// What stands where the operation belongs. It may be none that exists.
    pub operation: Option<Token<'a>>,
    pub operands: Vec<Token<'a>>,
}

impl<'a> Statement<'a> {
    fn new(tokens: Vec<Token<'a>>, is_operation: &dyn Fn(&str) -> bool) -> Self {
        let (mut labels, mut rest) = (Vec::new(), tokens.into_iter().peekable());
        let mut operation = None;
        while let Some(name) = rest.next() {
            let has_colon = rest.next_if(|next| next.rule == Rule::colon).is_some();
            let before_directive = rest.peek().is_some_and(is_directive);
            let before_operation = rest.peek().is_some_and(|next| is_operation(next.text));
            // A label that is badly spelt is still one, so that the error is about its spelling.
            let may_be_label = literal::is_name(name.text)
                || before_operation && name.text.starts_with(char::is_alphanumeric);
            if has_colon || may_be_label && (before_directive || !is_operation(name.text)) {
                labels.push(Label { name, has_colon });
            } else {
                operation = Some(name);
                break;
            }
        }
        let mut statement = Self { labels, operation, operands: rest.collect() };
        if statement.operation.as_ref().is_some_and(|name| !is_operation(name.text) && !is_directive(name)) {
            statement.find_unknown_operation();
        }
        statement
    }

    /// In `LOOP SUB R1, R2, R3`, what looked like the last label was meant as the operation.
    fn find_unknown_operation(&mut self) {
        if let Some(label) = self.labels.pop_if(|label| !label.has_colon) {
            self.operands.splice(..0, self.operation.replace(label.name));
        }
    }

    pub fn op(&self) -> Option<Op> {
        Some(Op::find(self.operation.as_ref()?.text)?.op)
    }

    /// From its operation to its last operand, or else its first label.
    pub fn span(&self) -> Span {
        match &self.operation {
            Some(name) => whole_span(name, &self.operands),
            None => self.labels.first().map(|label| label.name.span).unwrap_or_default(),
        }
    }

    /// Whether it ends the stretch after an `.END`, where prose may mention `.ORIG` too.
    fn resumes(&self) -> bool {
        self.op() == Some(Op::Orig)
            && (self.labels.is_empty()
                || matches!(&self.operands[..], [origin] if literal::number(origin.text).is_some()))
    }
}

fn is_directive(token: &Token) -> bool {
    token.text.starts_with('.')
}

/// The statements of a file, without those between an `.END` and the next `.ORIG`.
pub fn parse<'a>(text: &'a str, file: FileId, assembly: &mut Assembly) -> Vec<Statement<'a>> {
    let (mut statements, mut start, mut token_count, mut has_ended) = (Vec::new(), 0, 0, false);
    if !assembly.lines_fit(file) {
        return statements;
    }
    for line in assembly.lines(text) {
        let span = Span::new(file, start..start + line.len());
        start += line.len() + 1;
        if line.trim_start().is_empty() || line.trim_start().starts_with(';') {
            continue;
        }
        let tokens = assembly.tokens::<Grammar, _>(Rule::line, line, span);
        let length = tokens.len();
        let statement =
            Statement::new(tokens, &|name| Op::find(name).is_some() || assembly.form(name).is_some());
        if length == 0 || has_ended && !statement.resumes() {
            continue;
        }
        token_count += length;
        if token_count > MAX_TOKENS {
            assembly.too_large(span, super::block::LIMIT);
            return Vec::new();
        }
        has_ended = statement.op() == Some(Op::End);
        statements.push(statement);
    }
    find_misspelt_jumps(&mut statements);
    statements
}

/// `BRzn LOOP` reads as two labels, but not if `LOOP` is defined elsewhere.
fn find_misspelt_jumps(statements: &mut [Statement]) {
    let first_labels = statements.iter().filter_map(|statement| statement.labels.first());
    let defined: HashSet<String> = first_labels.map(|label| label.name.text.to_lowercase()).collect();
    for statement in statements.iter_mut().filter(|statement| statement.operation.is_none()) {
        if let [.., before, last] = &statement.labels[..]
            && !before.has_colon
            && !last.has_colon
            && defined.contains(&last.name.text.to_lowercase())
        {
            statement.operation = statement.labels.pop().map(|label| label.name);
            statement.find_unknown_operation();
        }
    }
}
