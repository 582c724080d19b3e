//! What all checks know of a run, and where they report.

use std::collections::HashSet;
use std::sync::Arc;

use crate::machine::{Address, Finding, Place, Program, Purpose, Register, StackGrowth, Time, Value};

/// One run of one instruction.
#[derive(Clone, Copy, Default)]
pub struct Moment {
    pub time: Time,
    pub pc: Address,
}

/// How a machine's programmers work, and what most often lies behind their mistakes.
pub struct Habits {
    /// Whether a routine may leave one cell on the stack, for its result. Only one that saves its return
    /// address there then has to balance the stack at all.
    pub has_result_slot: bool,
    /// What to say of a store over an instruction.
    pub overwriting: &'static str,
    /// What to say of a value from a cell that nothing wrote.
    pub unwritten_cell: &'static str,
}

impl Default for Habits {
    fn default() -> Self {
        Self {
            has_result_slot: false,
            overwriting: "are the operands in the right order?",
            unwritten_cell: "is the address right, and was the cell set first?",
        }
    }
}

/// Where a run has got to, and its findings.
pub struct Inspection {
    pub program: Arc<Program>,
    pub now: Moment,
    pub depth: usize,
    pub(super) habits: Habits,
    pub(super) stack_pointer: Value,
    pub(super) last_call: Address,
    pub(super) findings: Vec<Finding>,
    /// The stack pointer and the frame pointer. Where there is none, a register that is never used.
    pointers: [Register; 2],
    /// When one of them last gave an address.
    pointer_used: Time,
    growth: StackGrowth,
    reported: HashSet<(&'static str, Address)>,
}

impl Inspection {
    pub(super) fn new(program: &Arc<Program>, habits: Habits) -> Self {
        let architecture = &program.architecture;
        let pointers = [architecture.stack_pointer, architecture.frame_pointer]
            .map(|pointer| pointer.unwrap_or(Register(u8::MAX)));
        Self {
            program: Arc::clone(program),
            now: Moment::default(),
            depth: 0,
            habits,
            stack_pointer: program.image.first_value(pointers[0]),
            last_call: Address::default(),
            findings: Vec::new(),
            pointers,
            pointer_used: Time::NEVER,
            growth: architecture.stack_growth,
            reported: HashSet::new(),
        }
    }

    #[inline(always)]
    pub(super) fn note_read(&mut self, place: Place, purpose: Purpose) {
        if purpose == Purpose::Address && self.pointers.map(Place::Register).contains(&place) {
            self.pointer_used = self.now.time;
        }
    }

    #[inline(always)]
    pub(super) fn is_stack_pointer(&self, place: Place) -> bool {
        place == Place::Register(self.pointers[0])
    }

    /// Whether this instruction reaches memory through the stack pointer or the frame pointer.
    #[inline(always)]
    pub(super) fn uses_stack(&self) -> bool {
        self.pointer_used == self.now.time
    }

    /// The cell that was pushed last.
    #[inline(always)]
    pub(super) fn top(&self) -> Value {
        self.growth.top(self.stack_pointer)
    }

    /// How many cells further in the stack's direction one address lies than another.
    #[inline(always)]
    pub(super) fn above(&self, address: Value, other: Value) -> Value {
        self.growth.above(address, other)
    }

    /// The present instruction; or, inside a library routine, the call.
    pub fn visible(&self) -> Moment {
        let in_library = self.program.listing.is_library(self.now.pc);
        Moment { pc: if in_library { self.last_call } else { self.now.pc }, ..self.now }
    }

    /// Most reports repeat an earlier one, and are never worded.
    #[cold]
    pub fn report(&mut self, code: &'static str, message: impl FnOnce(&Program) -> String) {
        self.report_at(self.visible(), code, message);
    }

    #[cold]
    pub fn report_at(
        &mut self,
        Moment { time, pc }: Moment,
        code: &'static str,
        message: impl FnOnce(&Program) -> String,
    ) {
        if self.reported.insert((code, pc)) {
            self.findings.push(Finding { code, message: message(&self.program), time, pc, subject: None });
        }
    }
}
