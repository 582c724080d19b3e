//! `.mx`, the machine code of SDX.

use std::sync::Arc;

use super::machine::Sdx;
use super::{MEMORY_SIZE, assemble, table};
use crate::isa::{Assembly, CodeFile, MachineCode, Section, hex_words};
use crate::machine::{Backend, Program, SymbolKind};

const DIGITS: usize = 6;
const EXTENSION: &str = "mx";

pub const FORMAT: MachineCode = MachineCode {
    extension: EXTENSION,
    keeps_source_extension: false,
    data_comes_first: false,
    is_text: true,
    data_extension: None,
    load,
    files,
    data_statements,
    disassemble,
    raw_word: table::raw_word,
};

fn load(bytes: &[u8], assembly: &mut Assembly) -> Arc<dyn Backend> {
    let code = hex_words::read(assembly, assembly.main, bytes, DIGITS, MEMORY_SIZE as usize);
    // The file does not say which cells are data, so all the rest may be.
    let rest = MEMORY_SIZE - code.len() as u32;
    assembly.image = assemble::image(code, rest);
    Arc::new(Sdx)
}

fn files(program: &Program) -> Vec<CodeFile> {
    let bytes = hex_words::write(program.image.machine_code.iter().copied(), DIGITS).into();
    vec![CodeFile { section: Section::Code, extension: EXTENSION, bytes }]
}

fn disassemble(program: &Program) -> String {
    let line = |&word: &u32| program.declared_text(word).unwrap_or_else(|| table::disassemble(word)) + "\n";
    program.image.machine_code.iter().map(line).collect()
}

fn data_statements(program: &Program) -> Vec<String> {
    let labels: Vec<_> = program.symbols.iter().filter(|symbol| symbol.kind == SymbolKind::Data).collect();
    let ends = labels.iter().skip(1).map(|next| next.value).chain([program.image.data.end.0.into()]);
    let reservations =
        labels.iter().zip(ends).map(|(label, end)| format!("{}: {}", label.name, end - label.value));
    labels.first().map(|_| ".data".to_owned()).into_iter().chain(reservations).collect()
}
