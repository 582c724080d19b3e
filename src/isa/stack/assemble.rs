//! Turns a script into operators.

use std::sync::Arc;

use super::machine::{Operator, Script};
use super::table::Op;
use super::{DEFAULT_MEMORY_WORDS, MEMORY};
use crate::isa::Assembly;
use crate::isa::tokens;
use crate::machine::{Address, Assembles, EditError, Program, Snippet, Symbol, SymbolKind};
use crate::source::wording::quoted;
use crate::source::{Diagnostic, FileId, Severity, Span};

#[derive(pest_derive::Parser)]
#[grammar = "../grammars/stack.pest"]
struct Grammar;

type Token<'a> = tokens::Token<'a, Rule>;

/// A script is parsed in stretches of about this size, which bounds the parser's memory.
const STRETCH_BYTES: usize = 16 << 10;

const ADVICE: &[(&str, &str)] = &[
    ("dup", "`0 copy` copies the top value"),
    ("pop", "`0 drop` removes the top value"),
    ("swap", "`1 copy 2 drop` swaps the two top values"),
    ("push", "a number pushes itself"),
    ("add sub mul div", "arithmetic is written `+`, `-`, `*` and `/`"),
    ("mod %", "`/` leaves the remainder on top of the quotient"),
    ("== !=", "`=` compares, and `= 0 =` tests for a difference"),
    ("print .", "`yield` prints the stack"),
    ("halt", "`return` with no call active ends the program"),
];

pub fn assemble(assembly: &mut Assembly) -> Script {
    let text = Arc::clone(&assembly.sources[FileId::MAIN].text);
    let (mut operators, mut start) = (Vec::new(), 0);
    let next = |from: usize, is_end: fn(char) -> bool| {
        text[from..].find(is_end).map_or(text.len(), |length| from + length)
    };
    while start < text.len() {
        let end = next(text.floor_char_boundary(start + STRETCH_BYTES), char::is_whitespace);
        let stretch = assembly.tokens::<Grammar, _>(
            Rule::script,
            &text[start..end],
            Span::new(FileId::MAIN, start..end),
        );
        stretch.iter().for_each(|token| add(token, &mut operators, assembly));
        let open_comment = stretch.last().filter(|last| last.rule == Rule::comment);
        start = open_comment.map_or(end, |comment| next(comment.span.end as usize, |c| c == '\n').max(end));
    }
    resolve(&mut operators, &text, assembly);
    pair_up(&mut operators);
    assembly.image.memory_size = MEMORY.number(assembly.options).unwrap_or(DEFAULT_MEMORY_WORDS);
    assembly.image.code = Address(0)..Address(operators.len() as u32);
    Script { operators, text }
}

fn add(token: &Token, operators: &mut Vec<Operator>, assembly: &mut Assembly) {
    let index = operators.len() as u32;
    // An operator with no meaning keeps its offset in the text, to name itself if it is reached.
    let unknown = |op| Operator::new(op, token.span.start as i32);
    let operator = match token.rule {
        Rule::comment => return,
        Rule::label => return define(token, index, assembly),
        Rule::reference => unknown(Op::UnknownLabel),
        Rule::integer => {
            integer(token.text).map_or(unknown(Op::UnknownIdentifier), |value| Operator::new(Op::Push, value))
        }
        _ => Op::named_exactly(token.text).map_or(unknown(Op::UnknownIdentifier), |op| Operator::new(op, 0)),
    };
    assembly.add_operation(Address(index), 1, token.span);
    operators.push(operator);
}

fn integer(text: &str) -> Option<i32> {
    let (digits, radix) = text.strip_prefix("0x").map_or((text, 10), |digits| (digits, 16));
    i32::from_str_radix(digits, radix)
        .or_else(|_| u32::from_str_radix(digits, radix).map(u32::cast_signed))
        .ok()
}

fn define(label: &Token, index: u32, assembly: &mut Assembly) {
    let name = &label.text[..label.text.len() - 1];
    let symbol =
        Symbol { name: name.to_owned(), kind: SymbolKind::Code, value: index.into(), span: Some(label.span) };
    if assembly.symbols.define(symbol).is_err() {
        let warning = Diagnostic::warning(
            "duplicate-symbol",
            label.span,
            format!("{} is defined twice, and the first one wins", quoted(name)),
        );
        assembly.report(warning.hint("rename one of them"));
    }
}

/// Fills in the references, and warns of every operator that will fault if it is reached.
fn resolve(operators: &mut [Operator], text: &str, assembly: &mut Assembly) {
    for (index, operator) in operators.iter_mut().enumerate() {
        let span = assembly.listing.operations()[index].span;
        let word = &text[span.bytes()];
        let problem = match operator.op {
            Op::UnknownLabel => match assembly.symbols.get(&word[1..]) {
                Some(label) => {
                    *operator = Operator::new(Op::Push, label.value as i32);
                    continue;
                }
                None => assembly.undefined(&word[1..], span, "NAME:"),
            },
            Op::UnknownIdentifier if assembly.symbols.get(word).is_some() => assembly
                .unknown_operation(word, span, &[])
                .help(format!("a label needs an `@`: write {}", quoted(&format!("@{word}")))),
            Op::UnknownIdentifier
                if word.trim_start_matches('-').starts_with(|c: char| c.is_ascii_digit()) =>
            {
                assembly
                    .unknown_operation(word, span, &[])
                    .hint("a number is decimal or `0x`, fits in 32 bits, and has spaces around it")
            }
            Op::UnknownIdentifier => assembly.unknown_operation(word, span, ADVICE),
            _ => continue,
        };
        let severity = if assembly.snippet_at.is_some() { Severity::Error } else { Severity::Warning };
        assembly.report(Diagnostic { severity, ..problem });
    }
}

/// Lets each push run on into the operator that takes its value, which is the commonest pair by far.
fn pair_up(operators: &mut [Operator]) {
    for index in 1..operators.len() {
        let (next, first) = (operators[index].op, &mut operators[index - 1]);
        let is_named = !matches!(next, Op::Push | Op::UnknownIdentifier | Op::UnknownLabel);
        first.then = (first.op == Op::Push && is_named).then_some(next);
    }
}

impl Assembles for Script {
    fn snippet(&self, text: &str, program: &Program, here: Address) -> Result<Snippet<Self>, EditError> {
        let machine = Assembly::snippet(text, program, here, assemble)?;
        Ok(Snippet { instructions: machine.operators.clone(), machine })
    }
}
