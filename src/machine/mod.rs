//! The [`Machine`] trait, and everything that machines share.

mod architecture;
mod calls;
mod checks;
mod console;
mod cpu;
mod engine;
mod extended;
mod extension;
mod fault;
mod flow;
mod hot_loop;
mod input;
mod inspect;
mod journal;
mod listing;
mod memory;
mod observer;
mod options;
mod output;
mod pages;
pub mod persistent;
mod program;
mod registers;
mod running;
mod snapshot;
mod state;
mod symbols;
mod tripwire;
mod units;
mod visits;

use std::borrow::Borrow;

pub use architecture::{
    Architecture, CodeStore, FlagInfo, Notation, OperationDoc, RegisterInfo, StackGrowth, StringLayout,
};
pub use calls::Frame;
pub use checks::{BugFinder, Check, Habits, Inspection, Moment};
pub use cpu::Cpu;
pub use engine::{Action, Backend, Cause, Engine, Instruction, Probe};
pub use extension::{Bus, Effect, Extension, Patterns, Poll};
pub use fault::{Blocked, EditError, Fault, FaultKind, Finding};
pub use flow::{Afterwards, Flow, Outcome};
pub use input::{Input, InputPiece, Port};
pub use journal::{Event, Journal, Step, Write};
pub use listing::{Listing, Operation};
pub use memory::{MAX_CELLS, Memory};
pub use observer::{Observer, Purpose};
pub use options::{HardwareFile, Options, Rules};
pub use output::Output;
pub use pages::{Charge, Ledger};
pub use program::{Image, Program, Recipe, Segment};
pub use snapshot::Snapshot;
pub use state::Likeness;
pub use symbols::{Symbol, SymbolKind, Symbols};
pub use tripwire::Tripwire;
pub use units::{Address, Place, Register, Time, Value, Word, WordType};
pub use visits::RunCounts;

/// One program on one kind of machine. It holds only what never changes, such as decoded code;
/// all state is behind [`Cpu`], which is what makes checkpoints and observers work for every machine.
///
/// It assumes that:
/// - an address names a whole word, never a byte of one;
/// - registers, flags, cells and the operand stack all hold words of one size, of at most 64 bits;
/// - memory is one flat array from address 0, with no translation. Code lies in it or has a space of its own;
/// - an instruction either completes in one step or changes nothing, and depends on nothing but the state.
pub trait Machine: Sized + Send + Sync + 'static {
    type Word: Word;
    type Instruction: Copy;
    type Devices: Devices;
    /// The bug finder's checks that only make sense on this machine.
    type Check: Check + Default;

    /// A register that always reads as 0.
    const ZERO_REGISTER: Option<Register> = None;
    /// Whether the call stack is part of the machine, rather than tracked for the user's sake.
    const OWNS_CALL_STACK: bool = false;

    /// The register from whose value at a call the cells of its frame are counted.
    const FRAME_BASE: Option<Register> = None;
    /// Whether `take_own_step` ever does.
    const TAKES_OWN_STEPS: bool = false;

    /// The instruction at `pc`, or `None` where the program halts by leaving its code.
    fn fetch<'m>(
        &'m self,
        memory: &Memory<Self::Word>,
        pc: Address,
    ) -> Option<impl Borrow<Self::Instruction> + use<'m, Self>>;

    /// Carries out one instruction. On an error it must have changed nothing.
    fn execute<O: Observer>(&self, instruction: &Self::Instruction, cpu: &mut Cpu<Self, O>) -> Outcome;

    /// Makes the writes that were put off while [`Cpu::is_unobserved`]. It is called before the `Cpu` is lent, and
    /// at the end of a slice.
    #[inline(always)]
    fn settle<O: Observer>(_cpu: &mut Cpu<Self, O>) {}

    /// Gives an error of `execute` to the program's own handler, on a machine that has those.
    #[inline(always)]
    fn recover<O: Observer>(&self, blocked: Box<Blocked>, _cpu: Cpu<Self, O>) -> Outcome {
        Err(blocked)
    }

    /// Lets devices act at their [`Devices::alarm`], and says where to go on instead of `next`.
    fn tick<O: Observer>(&self, next: Address, _cpu: Cpu<Self, O>) -> Address {
        next
    }

    /// Takes a step that is no instruction, such as into an interrupt's handler, if one is due. It is asked
    /// only where a slice begins, so whatever makes one due must end its slice: an alarm, an edit or a costly flow.
    fn take_own_step<O: Observer>(&self, _cpu: &mut Cpu<Self, O>) -> Option<Outcome> {
        None
    }

    /// What an instruction will print before it takes its input, to be shown while it waits.
    fn prompt(&self, _instruction: &Self::Instruction) -> &'static str {
        ""
    }

    /// Calls `target` by the machine's convention, in such a way that returning halts. Where it can, the
    /// return address lies `gap` past the code, so that no stray jump to the code's end passes for a return.
    fn enter<O: Observer>(&self, target: Address, gap: u32, cpu: Cpu<Self, O>) -> Result<(), EditError>;

    /// An instruction's word of machine code, which a hardware file may give another meaning.
    fn word_of(&self, _instruction: &Self::Instruction) -> Option<u32> {
        None
    }

    /// Whether an instruction is the machine's own return from an interrupt.
    fn ends_interrupt<O: Observer>(&self, _instruction: &Self::Instruction, _cpu: &Cpu<Self, O>) -> bool {
        false
    }

    /// The instruction that some machine code starts with. `None` if the machine has no machine code.
    fn decode(&self, _words: &[u32]) -> Option<Self::Instruction> {
        None
    }

    fn describe(&self, instruction: Self::Instruction) -> Instruction;

    fn check(&self) -> Self::Check {
        Self::Check::default()
    }
}

/// The part of a machine that needs its assembler.
pub trait Assembles: Machine {
    /// Assembles operations that the user typed, as if they stood at `here` in `program`.
    fn snippet(&self, text: &str, program: &Program, here: Address) -> Result<Snippet<Self>, EditError>;
}

/// State outside registers and memory.
pub trait Devices: Clone + Default + Send + Sync + 'static {
    /// The time of the instruction after which they must next act.
    fn alarm(&self) -> Time {
        Time::NEVER
    }

    /// Whether the devices will behave from `now` on as `earlier` did from `then` on.
    fn repeats(&self, _now: Time, _earlier: &Self, _then: Time) -> bool {
        true
    }
}

impl Devices for () {}

/// Instructions apart from any program, with the machine that can run them.
pub struct Snippet<M: Machine> {
    pub machine: M,
    pub instructions: Vec<M::Instruction>,
}
