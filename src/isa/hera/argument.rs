//! What the arguments of a statement are, and what they are worth.

use std::collections::HashSet;
use std::ops::Range;

use super::expanded::Expanded;
use super::library::ROUTINES;
use super::statement::Statement;
use super::table::{Op, Operand};
use super::{constant, flags};
use crate::isa::Assembly;
use crate::isa::operands::Accepts;
use crate::isa::tokens::Token;
use crate::machine::{Register, SymbolKind, Value};
use crate::source::formula::{self, Mistake};
use crate::source::wording::quoted;
use crate::source::{Diagnostic, Span, literal};

/// What an argument looks like.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Class {
    Register(Register),
    /// A symbol that is spelled like a register. The symbol wins wherever one may stand.
    SymbolOrRegister(Register),
    /// Spelled like a register that does not exist.
    NoSuchRegister,
    Name,
    Text,
    Expression,
    Empty,
}

/// One argument of a statement.
pub type Argument<'a> = Token<'a, Class>;

impl Accepts<Class> for Operand {
    fn accepts(self, argument: &Argument) -> bool {
        match argument.rule {
            Class::Register(_) => self.is_register() || self == Self::Target,
            Class::SymbolOrRegister(_) => self != Self::Text,
            Class::Name => !self.is_register() && self != Self::Text,
            Class::Text => self == Self::Text,
            Class::Expression if self == Self::Target => {
                argument.text.starts_with(|c: char| c.is_alphabetic() || c == '(')
            }
            Class::Expression => !self.is_register() && !matches!(self, Self::Text | Self::Name),
            Class::NoSuchRegister | Class::Empty => false,
        }
    }

    fn advice(self, argument: &Argument, operation: &str) -> Option<String> {
        let set = || quoted(&format!("SET(R9, {})", argument.text.trim_start_matches('#')));
        Some(match (argument.rule, self) {
            (Class::NoSuchRegister, _) => "the registers are R0 to R15".into(),
            (Class::Empty, _) => return None,
            (Class::Register(_), Self::Name) => "that is a register's name; choose another".into(),
            (_, Self::Name) => "a name has letters, digits and `_`, and does not start with a digit".into(),
            (Class::Register(_), Self::Word) if operation == "SET" => "`MOVE(d, a)` copies a register".into(),
            (Class::Register(_), Self::Delta) => "`ADD` and `SUB` work on two registers".into(),
            (Class::Register(_), Self::Text) => format!("`print_reg({})` prints a register", argument.text),
            (Class::Text, Self::Word) => {
                "put the string in data with `DLABEL` and `LP_STRING`, and use its label".into()
            }
            (Class::Name | Class::Expression, _) if self.is_register() => match operation {
                "MOVE" => "`SET(d, n)` puts a number in a register".into(),
                "ADD" | "SUB" => format!("put it in a register first, with {}, or use `INC` or `DEC`", set()),
                _ => format!("put it in a register first, with {}", set()),
            },
            _ => return None,
        })
    }
}

/// The value of an argument.
#[derive(Clone, Copy, Default)]
pub struct Evaluated {
    pub value: Value,
    /// Whether it is made from a code label.
    pub is_label: bool,
}

/// Classifies and evaluates arguments.
pub struct Reader<'a> {
    expanded: &'a Expanded,
    /// Every name that the program defines, known before any has a value.
    names: HashSet<&'a str>,
}

fn is_name(text: &str) -> bool {
    text.starts_with(|c: char| c.is_alphabetic() || c == '_')
        && text.chars().all(|c| c.is_alphanumeric() || c == '_')
}

impl<'a> Reader<'a> {
    pub fn new(expanded: &'a Expanded, statements: &[Statement]) -> Self {
        let definitions = statements.iter().filter(|statement| statement.row.defines_name());
        let names = definitions
            .filter_map(|statement| statement.arguments.first())
            .map(|bytes| &expanded.text[bytes.clone()]);
        Self { expanded, names: names.collect() }
    }

    pub fn defines(&self, name: &str) -> bool {
        self.names.contains(name)
    }

    fn classify(&self, bytes: &Range<usize>, assembly: &Assembly) -> Argument<'a> {
        let text = &self.expanded.text[bytes.clone()];
        let is_symbol = || self.defines(text) || assembly.symbols.get(text).is_some();
        let numbered =
            |prefix: &[char]| text.strip_prefix(prefix).is_some_and(|number| number.parse::<u32>().is_ok());
        let rule = match assembly.architecture.register(text) {
            Some(register) if !numbered(&['R']) && is_symbol() => Class::SymbolOrRegister(register),
            Some(register) => Class::Register(register),
            None if numbered(&['R', 'r']) && !is_symbol() => Class::NoSuchRegister,
            None if is_name(text) => Class::Name,
            None if text.starts_with('"') => Class::Text,
            None if text.is_empty() => Class::Empty,
            None => Class::Expression,
        };
        Token { rule, span: self.expanded.span(bytes.clone()), text, parts: Vec::new() }
    }

    /// A statement's arguments, if they are of the right number and kinds.
    pub fn check(&self, statement: &Statement, assembly: &mut Assembly) -> Option<Vec<Argument<'a>>> {
        let arguments: Vec<_> =
            statement.arguments.iter().map(|bytes| self.classify(bytes, assembly)).collect();
        if statement.form.is_some() {
            return Some(arguments);
        }
        let two_in_one = |argument: &Argument<'a>| {
            let after_register = argument
                .text
                .split_once(' ')
                .filter(|(first, _)| assembly.architecture.register(first).is_some());
            let (before, after) = after_register
                .or_else(|| Some(argument.text.split_at(formula::parse_start(argument.text).ok()?.1)))?;
            (!after.trim().is_empty()).then(|| (argument.span, before.trim(), after.trim()))
        };
        if arguments.len() < statement.row.operands.len()
            && let Some((span, before, after)) = arguments.iter().find_map(two_in_one)
        {
            let error =
                Diagnostic::error("syntax", span, format!("a comma is missing after {}", quoted(before)));
            assembly.report(error.help(format!("write {}", quoted(&format!("{before}, {after}")))));
            return None;
        }
        assembly.check_operands(statement.row, statement.span, &arguments).then_some(arguments)
    }

    pub fn text(&self, argument: &Argument, assembly: &mut Assembly) -> Option<String> {
        let mut text = String::new();
        let mut rest = argument.text;
        assembly.check_encoding(argument.text, argument.span);
        // As in C, neighbouring strings are one.
        let problem = loop {
            let Some(opened) = rest.strip_prefix('"') else {
                break "expected `)` after the string".to_owned();
            };
            let mut escaped = false;
            let is_end = |c: char| {
                let ends = c == '"' && !escaped;
                escaped = c == '\\' && !escaped;
                ends
            };
            let Some((body, after)) = opened.split_once(is_end) else {
                break "this string is never closed".to_owned();
            };
            match literal::unescape_leniently(body) {
                Ok((part, unknown)) => {
                    text += &part;
                    unknown.into_iter().for_each(|unknown| {
                        assembly.report(Diagnostic::warning(
                            "unknown-escape",
                            argument.span,
                            unknown.to_string(),
                        ))
                    });
                }
                Err(problem) => break problem.to_string(),
            }
            rest = after.trim_start();
            if rest.is_empty() {
                return Some(text);
            }
        };
        assembly.report(Diagnostic::error("bad-string", argument.span, problem));
        None
    }

    /// Evaluates a numeric argument with the symbols defined so far.
    pub fn evaluate(&self, argument: &Argument, assembly: &mut Assembly) -> Result<Evaluated, Diagnostic> {
        let start = argument.text.as_ptr().addr() - self.expanded.text.as_ptr().addr();
        let span = |at: &Range<usize>| self.expanded.span(start + at.start..start + at.end);
        let (mut is_label, mut undefined) = (false, None);
        let mut lookup = |name: &str, at: &Range<usize>| {
            let Some(symbol) = assembly.symbols.get(name) else {
                undefined = Some(self.undefined(name, span(at), assembly));
                return Err(Mistake::new(at, ""));
            };
            is_label |= symbol.kind == SymbolKind::Code;
            if symbol.kind == SymbolKind::Code && symbol.span.is_none() {
                assembly.image.native_calls.push(span(at));
            }
            Ok(symbol.value)
        };
        let whole = 0..argument.text.len();
        let value = match argument.rule {
            Class::Name | Class::SymbolOrRegister(_) => lookup(argument.text, &whole),
            _ if argument.text.starts_with('#') => {
                Err(Mistake::new(&whole, "HERA writes a number without `#`"))
            }
            _ => formula::parse(argument.text).and_then(|formula| constant::evaluate(&formula, &mut lookup)),
        };
        match value {
            Ok(value) => Ok(Evaluated { value, is_label }),
            Err(mistake) => Err(undefined
                .unwrap_or_else(|| Diagnostic::error("bad-expression", span(&mistake.at), mistake.message))),
        }
    }

    fn undefined(&self, name: &str, span: Span, assembly: &Assembly) -> Diagnostic {
        if self.defines(name) {
            Diagnostic::error("undefined-symbol", span, format!("{} has no value yet", quoted(name)))
                .hint("define it further up")
        } else if assembly.architecture.register(name).is_some() {
            let message = format!("the register {} cannot be part of a constant expression", quoted(name));
            Diagnostic::error("bad-expression", span, message)
                .hint("compute with operations such as `ADD` and `INC`")
        } else if ROUTINES.iter().any(|entry| entry.name.eq_ignore_ascii_case(name))
            && self.expanded.routines.is_none()
        {
            let help = "for the Tiger library, put `#include <Tiger-stdlib-stack.hera>` or `<Tiger-stdlib-reg.hera>` after your code";
            assembly.undefined(name, span, "").hint(help)
        } else {
            assembly.undefined(name, span, "LABEL(NAME)")
        }
    }

    /// Evaluates a numeric argument and checks its range.
    pub fn number(
        &self,
        op: Op,
        kind: Operand,
        argument: &Argument,
        assembly: &mut Assembly,
    ) -> Option<Evaluated> {
        let evaluated = self.evaluate(argument, assembly).map_err(|error| assembly.report(error)).ok()?;
        if argument.text.contains('\'') {
            assembly.check_encoding(argument.text, argument.span);
        }
        let mut words = argument.text.split(|c: char| !c.is_alphanumeric() && !"_\\".contains(c));
        if let Some(octal) = words
            .find(|word| constant::is_octal(word))
            .filter(|_| !flags::ALLOW_OCTAL.is_set(assembly.options))
        {
            let digits = &octal[1..];
            let warning = Diagnostic::warning(
                "octal",
                argument.span,
                format!("the leading 0 makes {} an octal number", quoted(octal)),
            );
            assembly.report(warning.help(format!("write `0o{digits}` if you mean that, or else `{digits}`")));
        }
        if kind == Operand::Target && !evaluated.is_label {
            let message = format!(
                "{} is not a label in the code, so `{}` cannot go there",
                quoted(argument.text),
                op.name()
            );
            assembly.report(
                Diagnostic::error("operand-kind", argument.span, message)
                    .hint("mark the place with `LABEL`, not `DLABEL` or `CONSTANT`"),
            );
            return None;
        }
        if !(kind == Operand::Relative && evaluated.is_label) {
            assembly.in_range(
                evaluated.value.into(),
                kind.range(),
                argument.span,
                &format!("this operand of `{}`", op.name()),
            )?;
        }
        Some(evaluated)
    }
}
