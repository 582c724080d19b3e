//! `.qbin`, an image of little-endian words.

use std::sync::Arc;

use super::assemble::{CAPACITY, LIMIT, PADDING, load_image};
use super::table::{self, Op, number_text};
use super::{ORIGIN, REGISTERS};
use crate::isa::{Assembly, CodeFile, MachineCode, Section};
use crate::machine::{Address, Backend, Program, Register};
use crate::source::Diagnostic;

const EXTENSION: &str = "qbin";
const WORDS_PER_DATA_LINE: usize = 8;

pub const FORMAT: MachineCode = MachineCode {
    extension: EXTENSION,
    keeps_source_extension: false,
    data_comes_first: false,
    is_text: false,
    data_extension: None,
    load,
    files,
    data_statements,
    disassemble,
    raw_word: table::raw_word,
};

fn load(bytes: &[u8], assembly: &mut Assembly) -> Arc<dyn Backend> {
    let (words, left_over) = bytes.as_chunks();
    if !left_over.is_empty() {
        let cause = format!(
            "it has {} bytes, which is not a whole number of 4-byte words; is it cut short, or not machine code?",
            bytes.len()
        );
        assembly.report(Diagnostic::unreadable(assembly.main, cause));
    }
    if words.len() > CAPACITY {
        assembly.too_large(None, LIMIT);
    }
    let words: Vec<u32> = words.iter().copied().map(u32::from_le_bytes).collect();
    let (code_len, padding) = code_length(&words).map_or((words.len(), 0), |length| (length, PADDING.len()));
    let fields = instruction_starts(&words[..code_len])
        .flat_map(|start| words[start].to_le_bytes().into_iter().take(3));
    assembly.shown_registers = fields.filter(|&number| number < REGISTERS).map(Register).collect();
    Arc::new(load_image(words, code_len, padding, assembly))
}

fn instruction_starts(code: &[u32]) -> impl Iterator<Item = usize> {
    let next = |&start: &usize| {
        Some(start + 1 + usize::from(Op::with_code(code.get(start)? >> 24) == Some(Op::Constant)))
    };
    std::iter::successors(Some(0), next).take_while(|&start| start < code.len())
}

/// Where the code ends, if the image has the assembler's padding. `halt` is a zero word too, so this
/// is a guess; whichever it is, the disassembly gives back the same words.
fn code_length(words: &[u32]) -> Option<usize> {
    let body = words.strip_suffix(&PADDING)?;
    let mut length = None;
    for start in instruction_starts(body) {
        let follows_code = start == 0 || body[start - 1] != 0 || length.is_none();
        if follows_code && body[start..].starts_with(&PADDING) {
            length = Some(start + usize::from(body[start + 1..].starts_with(&PADDING)));
        } else if length.is_some() && body[start] != 0 && table::disassemble(&body[start..]).is_none() {
            break;
        }
    }
    length
}

fn files(program: &Program) -> Vec<CodeFile> {
    let bytes = program.image.machine_code.iter().flat_map(|word| word.to_le_bytes()).collect();
    vec![CodeFile { section: Section::Code, extension: EXTENSION, bytes }]
}

fn words_in(program: &Program, range: &std::ops::Range<Address>) -> Vec<u32> {
    program.image.machine_code[range.start.index() - ORIGIN.index()..range.end.index() - ORIGIN.index()]
        .to_vec()
}

fn data_statements(program: &Program) -> Vec<String> {
    let statement = |(words, address): (&[u32], u32)| {
        words.iter().fold(format!("data @at_{address:x}"), |text, &word| text + " " + &number_text(word))
    };
    let addresses = (program.image.data.start.0..).step_by(WORDS_PER_DATA_LINE);
    words_in(program, &program.image.data).chunks(WORDS_PER_DATA_LINE).zip(addresses).map(statement).collect()
}

fn disassemble(program: &Program) -> String {
    let (code, mut lines) = (words_in(program, &program.image.code), Vec::new());
    if program.image.data.start == program.image.code.end {
        lines.push(Op::Unpadded.name().to_owned());
    }
    let mut rest = &code[..];
    while let Some(&word) = rest.first() {
        let declared = program.declared_text(word).map(|text| (text, 1));
        let (text, size) =
            declared.or_else(|| table::disassemble(rest)).unwrap_or_else(|| (table::raw_word(word), 1));
        lines.push(text);
        rest = &rest[size..];
    }
    lines.into_iter().chain(data_statements(program)).map(|line| line + "\n").collect()
}
