//! `.lcode` and `.ldata`, the images that Logisim loads.

use std::sync::Arc;

use super::assemble::blank_machine;
use super::encoding::{self, decode};
use super::{BIG_STACK_DATA_START, SPACE};
use crate::isa::{Assembly, CodeFile, MachineCode, Section, hex_words};
use crate::machine::{Address, Backend, Program, Segment, Value};
use crate::source::{Diagnostic, ReadError};

const DIGITS: usize = 4;
const CODE_EXTENSION: &str = "lcode";
const DATA_EXTENSION: &str = "ldata";

pub const FORMAT: MachineCode = MachineCode {
    extension: CODE_EXTENSION,
    keeps_source_extension: true,
    data_comes_first: true,
    is_text: true,
    data_extension: Some(DATA_EXTENSION),
    load,
    files,
    data_statements,
    disassemble,
    raw_word: encoding::raw_word,
};

fn load(bytes: &[u8], assembly: &mut Assembly) -> Arc<dyn Backend> {
    let mut machine = blank_machine(assembly);
    let words = hex_words::read(assembly, assembly.main, bytes, DIGITS, SPACE as usize);
    machine.code = words.iter().map(|&word| decode(word as u16)).collect();
    encoding::pair_up(&mut machine.code);
    assembly.image.code = Address(0)..Address(words.len() as u32);
    assembly.image.machine_code = words;

    let upper_case = assembly.main.extension().is_some_and(|extension| extension == "LCODE");
    let path = assembly.main.with_extension(if upper_case { "LDATA" } else { DATA_EXTENSION });
    let cells = match assembly.read(&path) {
        Ok(bytes) => hex_words::read(assembly, &path, &bytes, DIGITS, SPACE as usize),
        Err(ReadError::Missing) => Vec::new(),
        Err(error) => {
            assembly.report(Diagnostic::unreadable(&path, error));
            Vec::new()
        }
    };
    let first = cells.iter().position(|&cell| cell != 0).unwrap_or(cells.len());
    if first + 1 == usize::from(BIG_STACK_DATA_START) {
        machine.data_start = BIG_STACK_DATA_START;
    }
    let data_start = Address(machine.data_start.into());
    assembly.image.data = data_start..data_start.max(Address(cells.len() as u32));
    let cells = cells[first..].iter().map(|&cell| cell.into()).collect();
    assembly.image.segments.push(Segment { start: Address(first as u32), cells });
    Arc::new(machine)
}

fn data_cells(program: &Program) -> impl Iterator<Item = u32> {
    let data = &program.image.data;
    (data.start.0..data.end.0).map(|address| program.image.declared(Address(address)).unwrap_or(0) as u32)
}

fn files(program: &Program) -> Vec<CodeFile> {
    let (image, file) = (&program.image, |section, extension, text: String| CodeFile {
        section,
        extension,
        bytes: text.into(),
    });
    // hera-py ends an empty program with a newline, and its last cell of data with none.
    let code = if image.machine_code.is_empty() {
        "\n".into()
    } else {
        hex_words::write(image.machine_code.iter().copied(), DIGITS)
    };
    let cells = hex_words::write(data_cells(program), 1);
    let data = format!("{}*0\n{:x}\n{}", image.data.start.0 - 1, image.data.end.0 as u16, cells.trim_end());
    vec![file(Section::Data, DATA_EXTENSION, data), file(Section::Code, CODE_EXTENSION, code)]
}

fn data_statements(program: &Program) -> Vec<String> {
    let cells: Vec<u32> = data_cells(program).collect();
    let statement = |run: &[u32]| match run {
        [cell] => format!("INTEGER({cell})"),
        zeros => format!("DSKIP({})", zeros.len()),
    };
    cells.chunk_by(|a, b| (*a, *b) == (0, 0)).map(statement).collect()
}

/// Comments on the cells that a data file has set below the data, where no statement can.
fn lost_cells(program: &Program) -> impl Iterator<Item = String> {
    // The cell just before the data holds where that ends.
    let is_lost = |&(address, value): &(Address, Value)| value != 0 && address + 1 < program.image.data.start;
    let cells = program.image.segments.iter().flat_map(Segment::iter).filter(is_lost);
    cells.map(|(address, value)| {
        format!("// @{} starts as {value}, which no statement can declare", address.0)
    })
}

fn disassemble(program: &Program) -> String {
    let code = program
        .image
        .machine_code
        .iter()
        .map(|&word| program.declared_text(word).unwrap_or_else(|| encoding::disassemble(word as u16)));
    lost_cells(program).chain(data_statements(program)).chain(code).map(|line| line + "\n").collect()
}
