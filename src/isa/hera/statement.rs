//! Finds the statements in preprocessed text, and explains what is not one.

use std::ops::Range;

use pest::Parser;
use pest::iterators::Pair;

use super::expanded::Expanded;
use super::grammar::{Grammar, Rule};
use super::table::{self, Op, Row};
use crate::hardware::Form;
use crate::isa::Assembly;
use crate::source::wording::quoted;
use crate::source::{Diagnostic, Span};

/// Bounds the parser's memory for one statement.
const MAX_STATEMENT_BYTES: usize = 1 << 20;

/// Several times what could fit in the machine, labels and data included.
const MAX_STATEMENTS: usize = 1 << 19;

const ADVICE: &[(&str, &str)] = &[
    ("MOV LI LDI LDC", "`SET(d, 5)` puts a number in a register, and `MOVE(d, a)` copies a register"),
    ("JMP JUMP GOTO B", "`BR(label)` jumps"),
    ("BEQ BE JZ JE", "`CMP(a, b)` and then `BZ(label)` jumps if equal"),
    ("BNE JNZ JNE", "`CMP(a, b)` and then `BNZ(label)` jumps if not equal"),
    ("BLT", "`CMP(a, b)` and then `BL(label)` jumps if less"),
    ("BGT", "`CMP(a, b)` and then `BG(label)` jumps if greater"),
    ("ADDI SUBI", "`INC(d, n)` and `DEC(d, n)` add and take a small number"),
    ("RET", "`RETURN(FP_alt, PC_ret)` returns from a function"),
    ("PUSH POP", "make room with `INC(SP, n)`, then use `STORE` and `LOAD` with `FP`"),
    ("DIV MOD", "the Tiger library divides: `CALL(FP_alt, div)`"),
    ("LDR LW LD STR SW ST", "`LOAD(d, offset, b)` and `STORE(d, offset, b)` reach memory"),
];

const CPP_WORDS: &str = "cout cerr cin printf std using int char bool void auto const static unsigned if else for while do switch assert";

/// One `NAME(a, b)` whose name is known.
pub struct Statement {
    pub row: &'static Row,
    /// If a hardware file declares it, its form. The row is then that of `OPCODE`.
    pub form: Option<Box<Form>>,
    pub span: Span,
    /// Where the arguments stand in the preprocessed text.
    pub arguments: Vec<Range<usize>>,
}

pub fn parse(expanded: &Expanded, assembly: &mut Assembly) -> Vec<Statement> {
    let (text, mut offset) = (&expanded.text, 0);
    let (mut statements, mut open_main, mut cpp_braces) = (Vec::new(), None, 0);
    while offset < text.len() {
        if statements.len() > MAX_STATEMENTS {
            assembly.too_large(expanded.span(offset..offset), "65,536 instructions");
            return Vec::new();
        }
        let window = &text[offset..text.floor_char_boundary(offset + MAX_STATEMENT_BYTES)];
        let Some(item) = Grammar::parse(Rule::item, window).ok().and_then(|mut pairs| pairs.next()) else {
            offset += window.len();
            continue;
        };
        let (start, mut end) = (offset + item.as_span().start(), offset + item.as_span().end());
        let first_word =
            text[start..end].split(|c: char| !c.is_alphanumeric() && c != '_').next().unwrap_or_default();
        let span = expanded.span(start..end);
        match item.as_rule() {
            Rule::main_start => open_main = Some(span),
            Rule::main_end if cpp_braces > 0 => cpp_braces -= 1,
            Rule::main_end if open_main.take().is_some() => {}
            _ if table::find(first_word).is_none() && CPP_WORDS.split(' ').any(|word| word == first_word) => {
                end = text[start..].find('\n').map_or(text.len(), |length| start + length);
                cpp_braces = (cpp_braces + text[start..end].matches('{').count())
                    .saturating_sub(text[start..end].matches('}').count());
                let error = Diagnostic::error(
                    "embedded-code",
                    expanded.span(start..end),
                    "this is C++, and stepback runs HERA only",
                );
                assembly.report(error.hint("remove it, or put it between `#ifndef HERA_PY` and `#endif`"));
            }
            Rule::call => statements.extend(call(item, offset, expanded, assembly)),
            _ => {
                let after_semicolon = text[offset..start].trim_end_matches(' ').ends_with(';');
                assembly.report(stray(&text[start..end], first_word, span, after_semicolon, assembly));
            }
        }
        offset = end;
    }
    if let Some(span) = open_main {
        assembly.report(
            Diagnostic::error("syntax", span, "this `{` is never closed")
                .hint("add a `}` after the last operation"),
        );
    }
    statements
}

fn call(pair: Pair<Rule>, offset: usize, expanded: &Expanded, assembly: &mut Assembly) -> Option<Statement> {
    let trimmed = |pair: &Pair<Rule>| {
        let start = offset + pair.as_span().end() - pair.as_str().trim_start().len();
        start..start + pair.as_str().trim().len()
    };
    let span = expanded.span(trimmed(&pair));
    let mut parts = pair.into_inner().peekable();
    let name = parts.next()?;
    let arguments = std::iter::from_fn(|| parts.next_if(|part| part.as_rule() == Rule::argument));
    let mut arguments: Vec<_> = arguments.map(|part| trimmed(&part)).collect();
    if matches!(&arguments[..], [only] if only.is_empty()) {
        arguments = Vec::new();
    }
    let form = assembly.form(name.as_str()).map(Box::new);
    let Some(row) = (if form.is_some() { Op::Opcode.row() } else { table::find(name.as_str()) }) else {
        let span = expanded.span(trimmed(&name));
        assembly.report(match name.as_str() {
            "__eval" => Diagnostic::error(
                "embedded-code",
                span,
                "`__eval` runs Python inside hera-py, and stepback runs HERA only",
            )
            .hint("to print, use `print_reg` or the Tiger library"),
            unknown => assembly.unknown_operation(unknown, span, ADVICE),
        });
        return None;
    };
    if parts.next().is_none() {
        let quotes =
            arguments.last().map_or(0, |last| expanded.text[last.clone()].matches(['"', '\'']).count());
        let help =
            if quotes == 1 { "a closing quote is missing" } else { "add a `)` after the last operand" };
        assembly.report(
            Diagnostic::error("syntax", span, format!("the `(` of `{}` is never closed", row.name))
                .hint(help),
        );
        // A name that it defines still counts, or every use would be an error too.
        return row.defines_name().then_some(Statement { row, form, span, arguments });
    }
    Some(Statement { row, form, span, arguments })
}

fn stray(text: &str, first_word: &str, span: Span, after_semicolon: bool, assembly: &Assembly) -> Diagnostic {
    let rest = text[first_word.len()..].trim();
    let error = |message: String| Diagnostic::error("syntax", span, message);
    let unexpected = || error(format!("expected an operation such as `SET(R1, 5)`, not {}", quoted(text)));
    match table::find(first_word) {
        _ if rest.starts_with(':') && !first_word.is_empty() => {
            error("HERA does not write labels with a colon".into())
                .help(format!("write `LABEL({first_word})`"))
        }
        _ if after_semicolon && !rest.is_empty() && !rest.contains(',') => {
            unexpected().help(assembly.comment_advice(";"))
        }
        Some(row) => {
            let mended = format!("{}({})", row.name, rest.trim_end_matches(';'));
            error(format!("`{}` needs parentheses", row.name)).help(format!("write {}", quoted(&mended)))
        }
        None if first_word.starts_with(char::is_alphabetic) => {
            assembly.unknown_operation(first_word, span, ADVICE)
        }
        None if text.starts_with([')', '}']) => {
            error(format!("this `{}` closes nothing", &text[..1])).hint("remove it")
        }
        None => unexpected().help(assembly.comment_advice(text)),
    }
}
