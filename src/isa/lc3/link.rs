//! Puts the main file and those of `--load` into one memory.

use std::collections::{BTreeMap, HashSet};
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use super::block::{Cell, Content, Unit};
use super::cpu::Lc3;
use super::encoding::{FIRST_EFFECTIVE, decode, decodings};
use super::landmarks::Landmarks;
use super::table::Op;
use super::{Edition, LINK, MEMORY_SIZE, STACK, SYSTEM_SPACE, UNSET, USER_SPACE, ZERO, cell, reach, read};
use crate::isa::Assembly;
use crate::machine::{Address, Image, Segment, Symbol, SymbolKind};
use crate::source::Diagnostic;

type Cells = BTreeMap<u16, Cell>;

pub fn link(main: Unit, assembly: &mut Assembly) -> Lc3 {
    let (options, mut units) = (assembly.options, vec![main]);
    units.extend(options.extra_files.iter().map(|path| read::extra(path, assembly)));
    let paths = std::iter::once(assembly.main).chain(options.extra_files.iter().map(|path| path.as_path()));
    warn_of_overlaps(units.iter().zip(paths), assembly);
    let entry = find_code(&mut units);
    let cells = merge(&units);

    // Any line of a file of digits may be an instruction, whatever the guess was.
    let listed =
        cells.iter().filter(|(_, cell)| matches!(cell.content, Content::Instruction | Content::Unknown));
    for (address, span) in listed.filter_map(|(&address, cell)| Some((address, cell.span?))) {
        assembly.add_operation(cell(address), 1, span);
    }
    for label in units.into_iter().flat_map(|unit| unit.labels) {
        let is_data =
            cells.get(&(label.value as u16)).is_some_and(|cell| cell.content != Content::Instruction);
        let kind = if is_data { SymbolKind::Data } else { SymbolKind::Code };
        // Each file has its own labels. The debugger knows the first of each name.
        let _ = assembly.symbols.define(Symbol { kind, ..label });
    }
    let edition = Edition::chosen(options);
    assembly.image = image(&cells, entry, edition);
    if assembly.image.first_value(STACK) != 0 {
        assembly.architecture.to_mut().unset_registers = &UNSET[..UNSET.len() - 1];
    }
    if keeps_a_stack(&cells) {
        assembly.architecture.to_mut().stack_pointer = Some(STACK);
    }
    let landmarks = Arc::new(Landmarks { cells, sources: assembly.sources.clone() });
    Lc3 { decodings: decodings(), edition, entry, landmarks, is_snippet: false }
}

fn merge(units: &[Unit]) -> Cells {
    let mut cells = Cells::new();
    cells.extend(units.iter().flat_map(Unit::cells).map(|(address, cell)| (address, *cell)));
    cells
}

fn warn_of_overlaps<'a>(units: impl Iterator<Item = (&'a Unit, &'a Path)>, assembly: &mut Assembly) {
    let mut owners = BTreeMap::new();
    for (block, path) in units.flat_map(|(unit, path)| unit.blocks.iter().map(move |block| (block, path))) {
        let covered = block
            .iter()
            .filter_map(|(address, _)| Some((address, owners.insert(address, (block.origin, path))?)));
        if let [(first, (origin, owner)), ref rest @ ..] = covered.collect::<Vec<_>>()[..] {
            let last = rest.last().map_or(String::new(), |(last, _)| format!(" to x{last:04X}"));
            let message = format!(
                "the block at x{:04X} in {} replaces x{first:04X}{last} of the block at x{origin:04X} in {}",
                block.origin,
                path.display(),
                owner.display()
            );
            let warning = Diagnostic::warning("overlap", block.span, message);
            assembly.report(warning.hint("the later one wins; if that is not meant, give it another origin"));
        }
    }
}

/// Marks the instructions that are not written as such, and returns where the program starts.
pub fn find_code(units: &mut [Unit]) -> u16 {
    let cells = merge(units);
    let origin = units.first().and_then(|main| main.blocks.first()).map_or(USER_SPACE, |block| block.origin);
    let is_loaded = |address: &u16| origin < SYSTEM_SPACE && cells.contains_key(address);
    let entry = [USER_SPACE, SYSTEM_SPACE].into_iter().find(is_loaded).unwrap_or(origin);

    let is_all_words = cells.values().all(|cell| cell.content != Content::Instruction);
    let is_open =
        |cell: &Cell| cell.content == Content::Unknown || is_all_words && cell.content == Content::Fill;
    let guessed = cells.values().any(is_open).then(|| {
        let routines = cells.range(..SYSTEM_SPACE).map(|(_, cell)| cell.word);
        reach::find_code(routines.chain([entry]).collect(), |address| Some(cells.get(&address)?.word))
    });
    for unit in units {
        let labelled: HashSet<u16> = unit.labels.iter().map(|label| label.value as u16).collect();
        for block in &mut unit.blocks {
            let mut is_reached = block.origin == entry;
            for (address, cell) in (block.origin..=u16::MAX).zip(&mut block.cells) {
                // A `.FILL` in the flow of the code is how an instruction of one's own is written.
                let is_inline = is_reached
                    && cell.content == Content::Fill
                    && cell.word >= FIRST_EFFECTIVE
                    && (!labelled.contains(&address) || decode(cell.word).is_reserved());
                if is_inline || is_open(cell) && guessed.as_ref().is_some_and(|code| code.contains(address)) {
                    cell.content = Content::Instruction;
                }
                is_reached = cell.content == Content::Instruction && decode(cell.word).falls_through();
            }
        }
    }
    entry
}

/// The unbroken stretches of the cells that are `wanted`.
fn stretches(cells: &Cells, wanted: impl Fn(&Cell) -> bool) -> Vec<Range<Address>> {
    let mut stretches: Vec<Range<Address>> = Vec::new();
    for address in cells.iter().filter(|(_, cell)| wanted(cell)).map(|(&address, _)| cell(address)) {
        match stretches.last_mut() {
            Some(last) if last.end == address => last.end = address + 1,
            _ => stretches.push(address..address + 1),
        }
    }
    stretches
}

fn image(cells: &Cells, entry: u16, edition: Edition) -> Image {
    let words = |range: &Range<Address>| {
        (range.start.0..range.end.0).map(|address| cells.get(&(address as u16)).map_or(0, |cell| cell.word))
    };
    let hull = |parts: &[Range<Address>]| Some(parts.first()?.start..parts.last()?.end);
    let code = hull(&stretches(cells, |cell| cell.content == Content::Instruction));
    // With no code, it halts at once, outside memory.
    let start = if code.is_some() { cell(entry) } else { Address(MEMORY_SIZE) };
    let code = code.unwrap_or(cell(entry)..cell(entry));
    let data_blocks = stretches(cells, |cell| cell.content != Content::Instruction);
    let segment = |range: Range<Address>| Segment {
        start: range.start,
        cells: words(&range).map(Into::into).collect(),
    };
    let supervisor_stack =
        (entry < USER_SPACE && edition != Edition::Second).then_some((STACK, USER_SPACE.into()));
    Image {
        memory_size: MEMORY_SIZE,
        entry: Some(start),
        machine_code: words(&code).map(Into::into).collect(),
        data: hull(&data_blocks).unwrap_or(code.end..code.end),
        code,
        data_blocks,
        segments: stretches(cells, |_| true).into_iter().map(segment).collect(),
        registers: std::iter::once((ZERO, 1)).chain(supervisor_stack).collect(),
        ..Image::default()
    }
}

/// R6 is a stack pointer only by convention. Many programs use it as any other register.
fn keeps_a_stack(cells: &Cells) -> bool {
    let code =
        || cells.values().filter(|cell| cell.content == Content::Instruction).map(|cell| decode(cell.word));
    let moves = |direction: i16| {
        code().any(|it| {
            (it.op, it.d, it.a, it.n.cast_signed().signum()) == (Op::AddNumber, STACK, STACK, direction)
        })
    };
    let (pops, mut pushes) = (moves(1), code().filter(|it| it.op == Op::Str && it.a == STACK));
    moves(-1) && pushes.any(|it| it.d == LINK || pops)
}
