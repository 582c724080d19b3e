//! What `assemble`, `disassemble` and `preprocess` need of the LC-3.

use std::borrow::Cow;
use std::sync::Arc;

use super::block::Unit;
use super::disassemble::disassemble;
use super::encoding::raw_word;
use super::read::{self, OBJECT, SYMBOLS};
use super::{link, object};
use crate::isa::{Assembly, CodeFile, MachineCode, Section};
use crate::machine::{Backend, Program};
use crate::source::Files;

pub const FORMAT: MachineCode = MachineCode {
    extension: OBJECT,
    keeps_source_extension: false,
    data_comes_first: true,
    is_text: false,
    data_extension: None,
    load,
    files,
    data_statements,
    disassemble: |program| disassemble(&main_file(program), &|word| program.declared_text(word.into())),
    raw_word: |word| raw_word(word as u16),
};

fn load(bytes: &[u8], assembly: &mut Assembly) -> Arc<dyn Backend> {
    // It keeps the lines of a file that is loaded later from passing for the main file's.
    assembly.sources.add(assembly.main.display().to_string(), "".into());
    Arc::new(link::link(read::object(assembly.main, bytes, assembly), assembly))
}

/// Reads the main file again, since a program keeps its cells but not their blocks.
fn main_file(program: &Program) -> Unit {
    let recipe = &program.recipe;
    let mut assembly =
        Assembly::new(Cow::clone(&program.architecture), &recipe.options, &recipe.main, &recipe.files);
    (assembly.sources, assembly.forms) = (program.sources.clone(), crate::isa::load::forms_of(program));
    let mut unit = match recipe.files.read(&recipe.main) {
        Ok(bytes) if !program.has_source() => read::object(&recipe.main, &bytes, &mut assembly),
        _ if program.has_source() => read::main_text(&mut assembly),
        _ => Unit::default(),
    };
    link::find_code(std::slice::from_mut(&mut unit));
    unit
}

fn files(program: &Program) -> Vec<CodeFile> {
    let Unit { blocks, labels } = main_file(program);
    let code = CodeFile {
        section: Section::Code,
        extension: OBJECT,
        bytes: object::write(&blocks, &program.sources),
    };
    let symbols = CodeFile {
        section: Section::Symbols,
        extension: SYMBOLS,
        bytes: object::write_symbols(&labels).into(),
    };
    std::iter::once(code).chain((blocks.len() == 1).then_some(symbols)).collect()
}

/// The data that does not lie among the code, between the origins of the program and of its code.
fn data_statements(program: &Program) -> Vec<String> {
    let (image, mut statements) = (&program.image, Vec::new());
    let mut next = None;
    let mut go_to = |address, statements: &mut Vec<String>, length| {
        if next.replace(address + length) != Some(address) {
            statements.push(format!(".ORIG {}", program.address_text(address)));
        }
    };
    if let Some(entry) = image.entry.filter(|_| !image.code.is_empty()) {
        go_to(entry, &mut statements, 0);
    }
    let cells = image.segments.iter().flat_map(|segment| segment.iter());
    for (address, word) in cells.filter(|(address, _)| !image.code.contains(address)) {
        go_to(address, &mut statements, 1);
        statements.push(raw_word(word as u16));
    }
    go_to(image.code.start, &mut statements, 0);
    statements
}
