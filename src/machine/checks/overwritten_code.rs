//! `code-overwritten`: a store lands on an instruction. A bare word among the code is a variable, unless it runs.

use super::{Check, Inspection, Moment};
use crate::machine::{Address, CodeStore, Operation, Place, Program, Value, Write};

#[derive(Clone, Copy)]
enum Cell {
    Instruction,
    Word,
    Overwritten(Moment, Value),
}

/// What is known of each cell of the code.
pub struct OverwrittenCode {
    start: Address,
    cells: Vec<Cell>,
    /// Whether only running a word can show that it is an instruction.
    lacks_source: bool,
}

impl OverwrittenCode {
    pub fn new(program: &Program) -> Self {
        let (code, architecture) = (&program.image.code, &program.architecture);
        let is_instruction = |operation: &Operation| {
            let name = operation.mnemonic(&program.sources);
            architecture.raw_word.is_none_or(|raw| !raw.eq_ignore_ascii_case(name))
        };
        let cell = |address| match program.listing.at(address) {
            Some(operation) if is_instruction(operation) && program.image.data_around(address).is_none() => {
                Cell::Instruction
            }
            _ => Cell::Word,
        };
        let in_memory = architecture.code_store == CodeStore::InMemory;
        let cells = (code.start.0..code.end.0).take_while(|_| in_memory).map(Address).map(cell).collect();
        Self { start: code.start, cells, lacks_source: in_memory && !program.has_source() }
    }

    #[inline(always)]
    fn cell(&mut self, address: Address) -> Option<&mut Cell> {
        self.cells.get_mut(address.index().wrapping_sub(self.start.index()))
    }
}

fn report(at: Moment, address: Address, value: Value, run: &mut Inspection) {
    let advice = run.habits.overwriting;
    run.report_at(at, "code-overwritten", |program| {
        let (cell, victim) = (program.address_text(address), program.describe_code(address));
        format!("this stores {value} in cell {cell}, over the instruction at {victim}; {advice}")
    });
}

impl Check for OverwrittenCode {
    #[inline(always)]
    fn begin(&mut self, run: &mut Inspection) {
        if self.lacks_source
            && let Some(cell) = self.cell(run.now.pc)
            && let Cell::Overwritten(at, value) = std::mem::replace(cell, Cell::Instruction)
        {
            report(at, run.now.pc, value, run);
        }
    }

    #[inline(always)]
    fn write(&mut self, write: Write, run: &mut Inspection) {
        let Place::Cell(address) = write.place else { return };
        match self.cell(address) {
            Some(Cell::Instruction) => report(run.now, address, write.new, run),
            Some(word) => *word = Cell::Overwritten(run.now, write.new),
            None => {}
        }
    }
}
