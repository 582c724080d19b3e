//! The assembler of Quinix. An image is the code, two zero words, the data, and two more.

use super::machine::{CANONICAL_NAN, Quinix};
use super::table::{Op, Operand};
use super::{IP, MEMORY_SIZE, ORIGIN, REGISTERS, STACK_POINTER, devices, entry};
use crate::isa::Assembly;
use crate::isa::declared::DeclaredUse;
use crate::isa::operands::Accepts;
use crate::isa::tokens::{self, whole_span};
use crate::machine::{
    Address, Assembles, EditError, Image, Machine, Program, Register, Segment, Snippet, SymbolKind,
};
use crate::source::wording::quoted;
use crate::source::{Diagnostic, Span, literal};

#[derive(pest_derive::Parser)]
#[grammar = "../grammars/quinix.pest"]
struct Grammar;

type Token<'a> = tokens::Token<'a, Rule>;

pub const PADDING: [u32; 2] = [0; 2];
pub const CAPACITY: usize = (MEMORY_SIZE - ORIGIN.0) as usize;
pub const LIMIT: &str = "4,190,208 words of code and data";

const ADVICE: &[(&str, &str)] = &[
    ("call ret return", "to call, put the return address in r0 and `jmp`; to return, `jmp` to that address"),
    ("xor", "`a xor b` is `(a or b) - (a and b)`"),
    ("li ldc set", "`constant d value` puts a number in a register"),
    ("inc dec", "put 1 in a register with `constant`, then use `add` or `sub`"),
    ("hlt", "`halt` ends the program"),
];

fn register_number(token: &Token) -> Option<u8> {
    let number = || token.text[1..].parse().ok().filter(|&number| number < REGISTERS);
    (token.rule == Rule::register)
        .then(|| if token.text.eq_ignore_ascii_case("ip") { Some(IP) } else { number() })?
}

fn is_label(token: &Token) -> bool {
    token.parts.last().is_some_and(|last| last.rule == Rule::colon)
}

impl Accepts<Rule> for Operand {
    fn accepts(self, token: &Token) -> bool {
        match self {
            Self::Value => matches!(token.rule, Rule::number | Rule::reference) && !is_label(token),
            _ => register_number(token).is_some_and(|number| number != IP || self != Self::D),
        }
    }

    fn advice(self, token: &Token, _: &str) -> Option<String> {
        let text = token.text;
        Some(match (self, token.rule) {
            (Self::Value, Rule::register) => "`mov d a` copies a register".into(),
            (Self::Value, Rule::word) => {
                format!("a label needs an `@`: write {}", quoted(&format!("@{text}")))
            }
            (Self::Value, _) => return None,
            (_, Rule::register) if register_number(token).is_some() => {
                "`ip` can only be read; `jmp` changes it".into()
            }
            (_, Rule::number | Rule::reference) => {
                format!("put it in a register first, with {}", quoted(&format!("constant r9 {text}")))
            }
            _ => "the registers are r0 to r63".into(),
        })
    }
}

/// Words, some of which wait for a label's address.
#[derive(Default)]
struct Words {
    words: Vec<u32>,
    references: Vec<(usize, Span)>,
    declared: Vec<(usize, DeclaredUse)>,
}

impl Words {
    fn push_value(&mut self, token: &Token, assembly: &mut Assembly) {
        self.references.extend(token.parts.first().map(|name| (self.words.len(), name.span)));
        self.words.push(if token.rule == Rule::number { number(token, assembly).unwrap_or(0) } else { 0 });
    }

    fn resolve(mut self, assembly: &mut Assembly) -> Vec<u32> {
        for (index, span) in self.references {
            let name = assembly.sources.text(span).to_owned();
            self.words[index] = assembly.resolve(&name, span, "@NAME:").unwrap_or(0) as u32;
        }
        for (index, declared) in self.declared {
            self.words[index] = assembly.encode_use(&declared);
        }
        self.words
    }
}

#[derive(Default)]
struct Assembler {
    code: Words,
    data: Words,
    /// The names of data, with their offsets.
    data_labels: Vec<(Span, usize)>,
    unpadded: bool,
}

pub fn assemble(assembly: &mut Assembly) -> Quinix {
    let mut assembler = Assembler::default();
    if let Some(labels) = entry::uncalled_functions(assembly) {
        assembler.add_entry_stub(labels, assembly);
    }
    assembly.each_line(|assembly, text, span| {
        assembler.line(&assembly.tokens::<Grammar, _>(Rule::line, text, span), assembly)
    });
    let Assembler { code, data, data_labels, unpadded } = assembler;
    let (code_len, padding) = (code.words.len(), if unpadded { &[][..] } else { &PADDING });
    for (span, offset) in data_labels {
        let name = assembly.sources.text(span).to_owned();
        assembly.define(
            &name,
            span,
            SymbolKind::Data,
            (ORIGIN.index() + code_len + padding.len() + offset) as i64,
        );
    }
    let words = [&code.resolve(assembly), padding, &data.resolve(assembly), padding].concat();
    if words.len() > CAPACITY {
        assembly.too_large(None, LIMIT);
    }
    assembly.shown_registers.insert(Register(0));
    load_image(words, code_len, padding.len(), assembly)
}

/// Makes the image of words that start with `code_len` words of code.
pub fn load_image(words: Vec<u32>, code_len: usize, padding: usize, assembly: &mut Assembly) -> Quinix {
    let at = |offset: usize| ORIGIN + offset as u32;
    if assembly.shown_registers.contains(&STACK_POINTER) {
        assembly.architecture.to_mut().stack_pointer = Some(STACK_POINTER);
    }
    let program = Segment { start: ORIGIN, cells: words.iter().map(|&word| word.into()).collect() };
    assembly.image = Image {
        memory_size: MEMORY_SIZE,
        code: ORIGIN..at(code_len),
        data: at(code_len + padding)..at(words.len() - padding),
        segments: vec![program, devices::low_memory()],
        machine_code: words,
        ..Image::default()
    };
    Quinix { code_end: at(code_len) }
}

impl Assembler {
    fn next_address(&self) -> Address {
        ORIGIN + self.code.words.len() as u32
    }

    /// Starts the program as the compiler's toolchain does. Each call counts as standing on its function's label.
    fn add_entry_stub(&mut self, names: [Span; 2], assembly: &mut Assembly) {
        let (origin, constant) = (self.next_address(), |register: u32| Op::Constant.word() | register << 16);
        self.code.words.extend([constant(63), entry::STACK_TOP, constant(62), 1]);
        for (name, start) in names.into_iter().zip([Some(origin), None]) {
            let start = start.unwrap_or(self.next_address());
            self.code.references.push((self.code.words.len() + 3, name));
            let back = self.next_address() + 5;
            self.code.words.extend([constant(0), back.0, constant(1), 0, Op::Jmp.word() | 1 << 8]);
            assembly.add_operation(start, back.0 - start.0, name);
            assembly.listing.mark_interior(start + 1..back);
        }
        assembly.add_operation(self.next_address(), 1, names[1]);
        self.code.words.push(Op::Halt.word());
        assembly.shown_registers.extend([1, 62, 63].map(Register));
    }

    fn line(&mut self, tokens: &[Token], assembly: &mut Assembly) {
        let (labels, rest) = tokens.split_at(tokens.iter().take_while(|token| is_label(token)).count());
        for name in labels.iter().filter_map(|label| label.parts.first()) {
            assembly.define(name.text, name.span, SymbolKind::Code, self.next_address().0.into());
        }
        let Some((name, operands)) = rest.split_first() else { return };
        let span = whole_span(name, operands);
        if let Some(declared) = assembly.declared_use(name, operands) {
            assembly.add_operation(self.next_address(), 1, span);
            assembly.shown_registers.extend(operands.iter().filter_map(register_number).map(Register));
            self.code.declared.push((self.code.words.len(), declared));
            return self.code.words.push(0);
        }
        let Some(row) = Op::find(name.text) else {
            let label = |mended: String| {
                Diagnostic::error("syntax", name.span, "a label has both `@` and `:`")
                    .help(format!("write {}", quoted(&mended)))
            };
            return match name.rule {
                _ if name.text.eq_ignore_ascii_case("data") => self.data(operands, span, assembly),
                Rule::reference => assembly.report(label(format!("{}:", name.text))),
                _ if name.text.ends_with(':') => assembly.report(label(format!("@{}", name.text))),
                _ => assembly.report(assembly.unknown_operation(name.text, name.span, ADVICE)),
            };
        };
        let address = self.next_address();
        let operands = if assembly.check_operands(row, span, operands) { operands } else { &[] };
        let mut word = row.code.map(|code| code << 24);
        for (shift, number) in row
            .operands
            .iter()
            .zip(operands)
            .filter_map(|(kind, token)| kind.shift().zip(register_number(token)))
        {
            word = word.map(|word| word | u32::from(number) << shift);
            assembly.shown_registers.insert(Register(number));
        }
        self.code.words.extend(word);
        if let Some(value) = operands.last().filter(|_| row.operands.last() == Some(&Operand::Value)) {
            self.code.push_value(value, assembly);
        }
        self.unpadded |= row.op == Op::Unpadded;
        if self.next_address() > address {
            assembly.add_operation(address, self.next_address().0 - address.0, span);
        }
    }

    fn data(&mut self, operands: &[Token], span: Span, assembly: &mut Assembly) {
        let Some((name, values)) = operands.split_first().filter(|(name, _)| name.rule == Rule::reference)
        else {
            let error = Diagnostic::error("syntax", span, "`data` needs a name");
            return assembly.report(error.hint("write it as `data @name 1 2 3` or `data @name 'text'`"));
        };
        self.data_labels.extend(name.parts.first().map(|name| (name.span, self.data.words.len())));
        for value in values {
            if value.rule == Rule::string {
                assembly.check_encoding(value.text, value.span);
            }
            match (value.rule, value.parts.first()) {
                (Rule::string, _) => match literal::unescape(&value.text[1..value.text.len() - 1]) {
                    Ok(text) => self
                        .data
                        .words
                        .extend([text.chars().count() as u32].into_iter().chain(text.chars().map(u32::from))),
                    Err(problem) => {
                        assembly.report(Diagnostic::error("bad-string", value.span, problem.to_string()))
                    }
                },
                _ if Operand::Value.accepts(value) => self.data.push_value(value, assembly),
                _ => {
                    let help = if value.text.starts_with('\'') {
                        "this string needs a closing `'`"
                    } else {
                        "a string has single quotes: `'text'`"
                    };
                    let message = format!("data is numbers, `@name` or a string, not {}", quoted(value.text));
                    return assembly
                        .report(Diagnostic::error("operand-kind", value.span, message).hint(help));
                }
            }
        }
    }
}

fn number(token: &Token, assembly: &mut Assembly) -> Option<u32> {
    let text = token.text;
    let float = match text {
        _ if literal::integer(text).is_some() => None,
        "NaN" => return Some(CANONICAL_NAN),
        "Inf" | "-Inf" => text.parse::<f64>().ok(),
        _ if text.parse::<f64>().is_ok() => {
            let error = Diagnostic::error("bad-number", token.span, "a float ends in `f`");
            assembly.report(error.help(format!("write {}", quoted(&format!("{text}f")))));
            return None;
        }
        _ => text.strip_suffix(['f', 'F']).and_then(|digits| digits.parse().ok()),
    };
    match float {
        Some(float) => Some((float as f32).to_bits()),
        None => assembly
            .number(token, i32::MIN.into()..=u32::MAX.into(), "a 32-bit value")
            .map(|value| value as u32),
    }
}

impl Assembles for Quinix {
    fn snippet(&self, text: &str, program: &Program, here: Address) -> Result<Snippet<Self>, EditError> {
        let instructions = Assembly::snippet(text, program, here, |assembly| {
            assemble(assembly);
            let starts = assembly
                .listing
                .operations()
                .iter()
                .map(|operation| operation.address.index() - ORIGIN.index());
            starts
                .filter_map(|start| Self { code_end: ORIGIN }.decode(&assembly.image.machine_code[start..]))
                .collect()
        })?;
        Ok(Snippet { machine: Self { code_end: self.code_end }, instructions })
    }
}
