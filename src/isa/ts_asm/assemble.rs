//! The assembler of ts-asm.

use super::machine::{Decoded, Input, TsAsm};
use super::table::{Op, Operand};
use super::{PC, SP, SPACE, immediate, typescript};
use crate::isa::Assembly;
use crate::isa::assembly::advice_for;
use crate::isa::operands::Accepts;
use crate::isa::tokens::{self, whole_span};
use crate::machine::{Address, Assembles, EditError, Program, Register, Snippet, SymbolKind};
use crate::source::wording::quoted;
use crate::source::{Diagnostic, FileId, Span, literal};

#[derive(pest_derive::Parser)]
#[grammar = "../grammars/ts_asm.pest"]
struct Grammar;

type Token<'a> = tokens::Token<'a, Rule>;

const ADVICE: &[(&str, &str)] = &[
    ("CMP BEQ BNE", "there are no flags: `SUB` the two values, then use `CBZ` or `CBNZ`"),
    ("MUL", "multiply with a loop of `ADD`, or by a power of 2 with `LSL`"),
    ("JMP", "`B label` jumps"),
    ("RET BX", "`BR lr` returns from a call"),
    ("HALT HLT", "a program ends by running past its last line: branch to a label there"),
];

impl Accepts<Rule> for Operand {
    fn accepts(self, token: &Token) -> bool {
        let parts = token.parts.iter().map(|part| part.rule).collect::<Vec<_>>();
        match (self, token.rule) {
            (Self::Dest | Self::Source | Self::Flexible, Rule::register)
            | (Self::Flexible, Rule::immediate) => true,
            (Self::Cell, Rule::memory) => {
                matches!(
                    parts[..],
                    [Rule::register] | [Rule::register, Rule::comma, Rule::register | Rule::immediate]
                )
            }
            (Self::DestList | Self::SourceList, Rule::list) => parts == [Rule::register],
            (Self::Target, rule) => {
                rule == Rule::name || rule == Rule::register && !token.text.eq_ignore_ascii_case("lr")
            }
            _ => false,
        }
    }

    fn advice(self, token: &Token, operation: &str) -> Option<String> {
        let text = token.text;
        let bad_register = |token: &Token| {
            token.rule == Rule::name
                && token.text.strip_prefix(['r', 'R']).and_then(literal::integer).is_some()
        };
        Some(match (self, token.rule) {
            _ if bad_register(token) || token.parts.iter().any(bad_register) => {
                "the registers are r0 to r7, sp, lr and pc".into()
            }
            (Self::Flexible, Rule::other) if literal::integer(text).is_some() => {
                format!("an immediate starts with `#`: write `#{text}`")
            }
            (Self::Source, Rule::immediate) => format!("put it in a register first, with `MOV r7, {text}`"),
            (Self::Cell, Rule::register) => format!("write `[{text}]`"),
            (Self::DestList | Self::SourceList, Rule::register) => format!("write `{operation} {{{text}}}`"),
            (Self::DestList | Self::SourceList, Rule::list) => {
                format!("use one `{operation}` for each register")
            }
            (Self::Target, Rule::register) => format!("`BR {text}` jumps to the address in a register"),
            (Self::Source, Rule::name) if operation == "BR" => format!("`B {text}` jumps to a label"),
            _ => return None,
        })
    }
}

#[derive(Default)]
struct Assembler {
    code: Vec<Decoded>,
    /// The instructions that jump to a label, with its name's place.
    jumps: Vec<(usize, Span)>,
}

pub fn assemble(assembly: &mut Assembly) -> TsAsm {
    let mut assembler = Assembler::default();
    let text = &assembly.sources[FileId::MAIN].text;
    let (programs, whole) = (typescript::programs(text), 0..text.len());
    if let Some(second) = programs.get(1) {
        let warning = Diagnostic::warning(
            "second-program",
            Span::new(FileId::MAIN, second.start - 1..second.start),
            "only the first program in a file is run",
        );
        assembly.report(warning.hint("put this one first, or comment out the other"));
    }
    assembly.each_line_in(programs.into_iter().next().unwrap_or(whole), |assembly, text, span| {
        assembler.line(assembly.tokens::<Grammar, _>(Rule::line, text, span), assembly)
    });
    let Assembler { mut code, jumps } = assembler;
    for (index, span) in jumps {
        let name = assembly.sources.text(span).to_owned();
        if let Some((target, instruction)) = assembly.resolve(&name, span, "NAME:").zip(code.get_mut(index)) {
            instruction.inputs[2] = Input::constant(target as u8);
        }
    }
    assembly.image.memory_size = SPACE;
    assembly.image.code = Address(0)..Address(code.len() as u32);
    assembly.image.registers.push((SP, 255));
    TsAsm { code }
}

impl Assembler {
    fn line(&mut self, mut tokens: Vec<Token>, assembly: &mut Assembly) {
        let labels = tokens.iter().take_while(|token| token.rule == Rule::label).count();
        for label in tokens.drain(..labels) {
            for name in &label.parts {
                assembly.define(name.text, name.span, SymbolKind::Code, self.code.len() as i64);
            }
            self.push(Decoded::new(Op::Label), label.span, assembly);
        }
        let Some((name, rest)) = tokens.split_first() else { return };
        let span = whole_span(name, rest);
        let Some(row) = Op::find(name.text) else {
            let error = assembly.unknown_operation(name.text, name.span, ADVICE);
            let is_label = rest.is_empty() && advice_for(name.text, ADVICE).is_none();
            let colon = format!("if this is a label, write {}", quoted(&format!("{}:", name.text)));
            return assembly.report(if is_label && name.text.starts_with(char::is_alphabetic) {
                error.help(colon)
            } else {
                error
            });
        };
        let mut instruction = Decoded::new(row.op);
        let commas_fit = check_commas(rest, assembly);
        let operands: Vec<Token> =
            tokens.into_iter().skip(1).filter(|token| token.rule != Rule::comma).collect();
        if commas_fit && assembly.check_operands(row, span, &operands) {
            row.operands
                .iter()
                .zip(&operands)
                .for_each(|(&kind, token)| self.operand(kind, token, &mut instruction, assembly));
        }
        self.push(instruction, span, assembly);
    }

    fn push(&mut self, instruction: Decoded, span: Span, assembly: &mut Assembly) {
        if self.code.len() == SPACE as usize {
            return assembly.too_large(span, "256 instructions, and each label is one");
        }
        assembly.add_operation(Address(self.code.len() as u32), 1, span);
        self.code.push(instruction);
    }

    fn operand(&mut self, kind: Operand, token: &Token, instruction: &mut Decoded, assembly: &mut Assembly) {
        let first_part = token.parts.first().unwrap_or(token);
        match kind {
            Operand::Dest | Operand::DestList => instruction.dest = register(first_part, assembly),
            Operand::Source | Operand::SourceList => instruction.inputs[0] = self.input(first_part, assembly),
            Operand::Flexible => instruction.inputs[2] = self.input(token, assembly),
            Operand::Cell => {
                instruction.inputs[1] = self.input(first_part, assembly);
                instruction.inputs[2] =
                    token.parts.get(2).map_or(Input::constant(0), |offset| self.input(offset, assembly));
            }
            Operand::Target => self.jumps.push((self.code.len(), token.span)),
        }
    }

    fn input(&self, token: &Token, assembly: &mut Assembly) -> Input {
        match token.rule {
            Rule::immediate => {
                Input::constant(immediate::read(token.text, token.span, assembly).unwrap_or(0))
            }
            _ => match register(token, assembly) {
                PC => Input::constant(assembly.snippet_at.map_or(self.code.len(), Address::index) as u8),
                register => Input::register(register),
            },
        }
    }
}

fn register(token: &Token, assembly: &Assembly) -> Register {
    assembly.architecture.register(token.text).unwrap_or(PC)
}

/// Whether one comma stands between each two operands. If not, that is reported.
fn check_commas(tokens: &[Token], assembly: &mut Assembly) -> bool {
    let out_of_turn =
        tokens.iter().enumerate().find(|(index, token)| (token.rule == Rule::comma) != (index % 2 == 1));
    let trailing = tokens.iter().enumerate().next_back().filter(|(_, last)| last.rule == Rule::comma);
    let Some((index, token)) = out_of_turn.or(trailing) else { return true };
    let comment = assembly.comment_advice(token.text);
    assembly.report(match token.rule {
        Rule::comma => {
            Diagnostic::error("syntax", token.span, "this comma separates nothing").hint("remove it")
        }
        _ if comment.is_some() => {
            Diagnostic::error("syntax", token.span, "this is not a ts-asm comment").help(comment)
        }
        _ => {
            let before = &tokens[index - 1];
            let error = Diagnostic::error(
                "syntax",
                before.span.to(token.span),
                format!("a comma is missing after {}", quoted(before.text)),
            );
            error.help(format!("write {}", quoted(&format!("{}, {}", before.text, token.text))))
        }
    });
    false
}

impl Assembles for TsAsm {
    fn snippet(&self, text: &str, program: &Program, here: Address) -> Result<Snippet<Self>, EditError> {
        let machine = Assembly::snippet(text, program, here, assemble)?;
        Ok(Snippet { instructions: machine.code.clone(), machine })
    }
}
