//! The `dyn` boundary that the rest of stepback crosses once a slice of steps.

use std::sync::Arc;

use super::state::Core;
use super::{
    Address, Blocked, BugFinder, EditError, InputPiece, Journal, Likeness, Place, Port, Program, Snapshot,
    Time, Tripwire, Value, Write,
};

/// The observer for a slice.
pub enum Probe<'a> {
    None,
    Tripwire(&'a mut Tripwire),
    /// Adds to what the journal holds.
    Journal(&'a mut Journal),
    Checks(&'a mut BugFinder),
}

/// How a slice ended.
pub struct Pause {
    pub cause: Cause,
    /// The last instruction, if it tripped the wire by more than leading to a watched address.
    pub culprit: Option<Address>,
}

/// Why a slice ended.
#[derive(Debug, PartialEq, Eq)]
pub enum Cause {
    /// The time came, the observer asked, or the program halted.
    Ordinary,
    Costly,
    Break,
    Blocked(Blocked),
}

/// Something that the user does to a machine.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Action {
    /// Setting the slot just above the top of the operand stack pushes.
    Set(Place, Value),
    Jump(Address),
    Execute(String),
    /// Calls a routine whose return halts the program.
    Call(Address),
    /// Input for a program that polls.
    Type(Port, InputPiece),
    /// Does nothing but let an interrupt be taken that is due from the start.
    Start,
}

/// One machine instruction, for people.
pub struct Instruction {
    pub text: String,
    /// Empty where there is no machine code.
    pub words: Vec<u32>,
}

impl Instruction {
    /// Whether its operation has this name.
    pub fn is(&self, name: &str) -> bool {
        super::listing::leading_name(&self.text).eq_ignore_ascii_case(name)
    }
    /// The number of addresses that it takes.
    pub fn size(&self) -> u32 {
        self.words.len().max(1) as u32
    }
}

/// A running [`Machine`].
pub trait Engine {
    fn program(&self) -> &Arc<Program>;
    fn core(&self) -> &Core;
    fn core_mut(&mut self) -> &mut Core;
    /// `None` for a cell outside memory or a slot above the top of the stack.
    fn read(&self, place: Place) -> Option<Value>;
    fn operand_count(&self) -> usize;
    fn non_zero_cells(&self) -> Vec<(Address, Value)>;
    fn instruction_at(&self, address: Address) -> Option<Instruction>;

    /// What the next instruction will print before it takes its input.
    fn prompt(&self) -> &'static str;

    /// For a run from the start.
    fn bug_finder(&self) -> BugFinder;

    fn run(&mut self, until: Time, probe: Probe) -> Pause;
    /// Returns what the action wrote. On an error nothing has changed.
    fn apply(&mut self, action: &Action) -> Result<Vec<Write>, EditError>;

    /// Takes a hardware file's interrupt, if the start or an edit has made one due. Steps do so themselves.
    fn take_interrupt(&mut self) -> Result<Vec<Write>, EditError>;

    fn save(&mut self) -> Snapshot;
    fn restore(&mut self, snapshot: &Snapshot);
    /// `witness` is kept between comparisons, to make the next one quick.
    fn compare(&self, snapshot: &Snapshot, witness: &mut Option<Place>) -> Likeness;
}

/// A [`Machine`] at rest.
pub trait Backend: Send + Sync {
    fn boot(self: Arc<Self>, program: Arc<Program>) -> Box<dyn Engine>;
    fn assemble(&self, text: &str, program: &Program, here: Address) -> Result<Vec<Instruction>, EditError>;
    fn disassemble(&self, words: &[u32]) -> Option<Instruction>;
}
