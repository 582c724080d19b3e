//! The assembler of SDX.

use super::MEMORY_SIZE;
use super::machine::Sdx;
use super::table::{Op, Operand};
use crate::isa::Assembly;
use crate::isa::declared::DeclaredUse;
use crate::isa::operands::Accepts;
use crate::isa::tokens::{self, whole_span};
use crate::machine::{Address, Assembles, EditError, Image, Program, Segment, Snippet, SymbolKind};
use crate::source::wording::quoted;
use crate::source::{Diagnostic, Span};

#[derive(pest_derive::Parser)]
#[grammar = "../grammars/sdx.pest"]
struct Grammar;

type Token<'a> = tokens::Token<'a, Rule>;

const LIMIT: &str = "256 words of code and data together";

const ADVICE: &[(&str, &str)] = &[
    ("mov", "`ldc R0 5` puts a number in a register, and `cpy R0 R1` copies a register"),
    ("jmp b", "only `beq` and `bne` jump; to jump always, test a register that you know is 0"),
    ("mul", "multiply with a loop of `add`"),
    ("inc dec", "put 1 in a register with `ldc`, then use `add` or `sub`"),
    ("halt", "`hlt` ends the program"),
];

impl Accepts<Rule> for Operand {
    fn accepts(self, token: &Token) -> bool {
        matches!(
            (self, token.rule),
            (Self::A | Self::B, Rule::register)
                | (Self::Byte, Rule::reference)
                | (Self::Byte | Self::Raw, Rule::number)
        )
    }

    fn advice(self, token: &Token, operation: &str) -> Option<String> {
        let text = token.text;
        Some(match (self, token.rule) {
            (Self::A | Self::B, Rule::word) => "the registers are R0 to R3".into(),
            (Self::A | Self::B, _) => {
                format!("put it in a register first, with {}", quoted(&format!("ldc R3 {text}")))
            }
            (Self::Byte, Rule::word) => {
                format!("a label needs an `@`: write {}", quoted(&format!("@{text}")))
            }
            (Self::Byte, Rule::register) if operation == "ldc" => "`cpy a b` copies a register".into(),
            _ => return None,
        })
    }
}

#[derive(Default)]
struct Assembler {
    code: Vec<u32>,
    /// The number of data words, once `.data` has been seen.
    data: Option<u32>,
    /// The words whose second field is a label, with its name's place.
    references: Vec<(usize, Span)>,
    declared: Vec<(usize, DeclaredUse)>,
}

/// Leaves the code in the image.
pub fn assemble(assembly: &mut Assembly) {
    let mut assembler = Assembler::default();
    assembly.each_line(|assembly, text, span| {
        assembler.line(&assembly.tokens::<Grammar, _>(Rule::line, text, span), assembly)
    });
    let Assembler { mut code, data, references, declared } = assembler;
    for (index, declared) in declared {
        let word = assembly.encode_use(&declared);
        code.get_mut(index).into_iter().for_each(|slot| *slot = word);
    }
    for (index, span) in references {
        let name = assembly.sources.text(span).to_owned();
        let address = assembly
            .resolve(&name, span, "NAME:")
            .and_then(|address| assembly.in_range(address.into(), 0..=255, span, "an address"));
        if let Some((address, word)) = address.zip(code.get_mut(index)) {
            *word |= (address as u32) << 16;
        }
    }
    assembly.image = image(code, data.unwrap_or(0));
}

/// `code`, followed by `data` zeroed words.
pub fn image(code: Vec<u32>, data: u32) -> Image {
    let code_end = Address(code.len() as u32);
    let cells = code.iter().map(|&word| word.into()).chain((0..data).map(|_| 0)).collect();
    Image {
        memory_size: MEMORY_SIZE,
        code: Address(0)..code_end,
        data: code_end..code_end + data,
        segments: vec![Segment { start: Address(0), cells }],
        machine_code: code,
        ..Image::default()
    }
}

impl Assembler {
    fn next_address(&self) -> u32 {
        self.code.len() as u32 + self.data.unwrap_or(0)
    }

    fn line(&mut self, tokens: &[Token], assembly: &mut Assembly) {
        let (labels, rest) =
            tokens.split_at(tokens.iter().take_while(|token| token.rule == Rule::label).count());
        let kind = if self.data.is_some() { SymbolKind::Data } else { SymbolKind::Code };
        for name in labels.iter().flat_map(|label| &label.parts) {
            assembly.define(name.text, name.span, kind, self.next_address().into());
        }
        let Some((first, operands)) = rest.split_first() else { return };
        let span = whole_span(first, operands);
        let error = |message: &str, help: &str| Diagnostic::error("syntax", span, message).hint(help);
        match (self.data, first.rule, operands) {
            (None, _, []) if first.text.eq_ignore_ascii_case(".data") => self.data = Some(0),
            (None, Rule::number, []) if !labels.is_empty() => {
                assembly.report(error(
                    "this reserves data, but no `.data` line comes before it",
                    "put a line `.data` after the code",
                ));
            }
            (None, ..) => self.instruction(first, operands, span, assembly),
            (Some(reserved), Rule::number, []) if !labels.is_empty() => {
                let count = assembly.number(first, 0..=i64::MAX, "a count").unwrap_or(0);
                if count > i64::from(MEMORY_SIZE - self.next_address()) {
                    return assembly.too_large(span, LIMIT);
                }
                self.data = Some(reserved + count as u32);
            }
            (Some(_), ..) => assembly.report(error(
                "after `.data`, each line is `name: count`",
                "put all code above the `.data` line",
            )),
        }
    }

    fn instruction(&mut self, name: &Token, operands: &[Token], span: Span, assembly: &mut Assembly) {
        if let Some(declared) = assembly.declared_use(name, operands) {
            self.declared.push((self.code.len(), declared));
            return self.push(0, span, assembly);
        }
        let Some(row) = Op::find(name.text) else {
            return assembly.report(assembly.unknown_operation(name.text, name.span, ADVICE));
        };
        let mut word = row.code.unwrap_or(0);
        if assembly.check_operands(row, span, operands) {
            for ((&kind, token), shift) in row.operands.iter().zip(operands).zip([8, 16]) {
                word |= match (kind, &token.parts[..]) {
                    (Operand::A | Operand::B, _) => assembly
                        .architecture
                        .register(token.text)
                        .map_or(0, |register| u32::from(register.0) << shift),
                    (Operand::Raw, _) => assembly.number(token, 0..=0xff_ffff, "a word").unwrap_or(0) as u32,
                    (Operand::Byte, []) => {
                        (assembly.number(token, 0..=255, "a number in an instruction").unwrap_or(0) as u32)
                            << shift
                    }
                    (Operand::Byte, [label, ..]) => {
                        self.references.push((self.code.len(), label.span));
                        0
                    }
                };
            }
        }
        self.push(word, span, assembly);
    }

    fn push(&mut self, word: u32, span: Span, assembly: &mut Assembly) {
        if self.next_address() == MEMORY_SIZE {
            return assembly.too_large(span, LIMIT);
        }
        assembly.add_operation(Address(self.next_address()), 1, span);
        self.code.push(word);
    }
}

impl Assembles for Sdx {
    fn snippet(&self, text: &str, program: &Program, here: Address) -> Result<Snippet<Self>, EditError> {
        let instructions = Assembly::snippet(text, program, here, |assembly| {
            assemble(assembly);
            assembly.image.machine_code.clone()
        })?;
        Ok(Snippet { machine: Self, instructions })
    }
}
