//! Questions about a running machine that have the same answer on all of them.

use super::listing::leading_name;
use super::{Address, CodeStore, Engine, Frame, Instruction, Operation, OperationDoc, Place, Time};

impl dyn Engine + '_ {
    pub fn now(&self) -> Time {
        self.core().now
    }

    pub fn pc(&self) -> Address {
        self.core().pc
    }

    pub fn depth(&self) -> usize {
        self.core().calls.depth()
    }

    /// Whether the program has halted by returning from the call that a test case made.
    pub fn has_returned_from(&self, call: &Frame) -> bool {
        self.core().halted && self.depth() == 0 && self.pc() == call.return_to
    }

    /// Whether the machine stands between two source operations.
    pub fn at_boundary(&self) -> bool {
        let core = self.core();
        core.halted || core.now == Time::START || self.program().listing.is_boundary(core.pc)
    }

    /// The source operation at an address, unless the program has overwritten it.
    pub fn operation_at(&self, address: Address) -> Option<&Operation> {
        let program = self.program();
        let intact = |operation: &&Operation| {
            let mut cells = (0..operation.size).map(|offset| operation.address + offset);
            program.architecture.code_store != CodeStore::InMemory
                || cells.all(|cell| self.read(Place::Cell(cell)) == program.image.declared(cell))
        };
        program.listing.at(address).filter(intact)
    }

    /// The address to show the user for an instruction: in a library routine, that of the call.
    pub fn visible_address(&self, address: Address) -> Address {
        let in_library = self.program().listing.is_library(address);
        self.core().calls.innermost().filter(|_| in_library).map_or(address, |frame| frame.site)
    }

    /// The source text of the operation at an address, or else its disassembly.
    pub fn code_text(&self, address: Address) -> String {
        match self.operation_at(address) {
            Some(operation) => self.program().text_of(operation),
            None => self.instruction_at(address).map(|instruction| instruction.text).unwrap_or_default(),
        }
    }

    /// The manual's entry for the operation at an address.
    pub fn doc_at(&self, address: Address) -> Option<&OperationDoc> {
        self.program().architecture.operation(leading_name(&self.code_text(address)))
    }

    /// The names of the frame and stack pointers that point at a cell.
    pub fn pointers_to(&self, cell: Address) -> impl Iterator<Item = &str> {
        let architecture = &self.program().architecture;
        [architecture.frame_pointer, architecture.stack_pointer]
            .into_iter()
            .flatten()
            .filter(move |pointer| self.read(Place::Register(*pointer)) == Some(cell.0.into()))
            .map(|pointer| architecture.familiar_name(pointer))
    }

    /// The instructions from an address on, as far as the code space goes.
    pub fn instructions_from(&self, start: Address) -> impl Iterator<Item = (Address, Instruction)> {
        let at = move |address| Some((address, self.instruction_at(address)?));
        std::iter::successors(at(start), move |(address, instruction)| at(*address + instruction.size()))
    }

    /// Up to `count` instructions that lead to an address. Where sizes vary, this is a best guess.
    pub fn instructions_before(&self, end: Address, count: usize) -> Vec<(Address, Instruction)> {
        const LONGEST_INSTRUCTION: usize = 2;
        let code_start = self.program().image.code.start;
        let start = Address(end.index().saturating_sub(count.saturating_mul(LONGEST_INSTRUCTION)) as u32);
        let start = if end >= code_start { start.max(code_start) } else { start };
        let start = self.program().listing.at(start).map_or(start, |operation| operation.address);
        let mut instructions: Vec<_> =
            self.instructions_from(start).take_while(|(address, _)| *address < end).collect();
        instructions.split_off(instructions.len().saturating_sub(count))
    }

    pub fn place_name(&self, place: Place) -> String {
        self.program().place_name(place, self.operand_count())
    }
}
