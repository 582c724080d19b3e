//! Hardware that is added to a machine: instructions that come before its own, and interrupts.

use super::input::Cursor;
use super::{
    Address, Blocked, Cpu, Machine, Observer, Place, Port, Program, Purpose, Register, Time, Value, Word,
};

/// Finds which of some patterns of bits is the first that a word fits, in constant time.
pub struct Patterns(Box<[[u64; 256]; 4]>);

impl Patterns {
    pub const MAX: usize = 64;

    /// Each pattern is a mask, and the bits under it.
    pub fn new(patterns: impl Iterator<Item = (u32, u32)>) -> Self {
        let mut tables = Box::new([[0; 256]; 4]);
        for (index, (mask, bits)) in patterns.take(Self::MAX).enumerate() {
            for ((table, mask), bits) in tables.iter_mut().zip(mask.to_le_bytes()).zip(bits.to_le_bytes()) {
                (0..=u8::MAX)
                    .filter(|byte| byte & mask == bits)
                    .for_each(|byte| table[usize::from(byte)] |= 1 << index);
            }
        }
        Self(tables)
    }

    #[inline(always)]
    pub fn find(&self, word: u32) -> Option<usize> {
        let fitting =
            (0..4).fold(u64::MAX, |fitting, at| fitting & self.0[at][usize::from(word.to_le_bytes()[at])]);
        (fitting != 0).then(|| fitting.trailing_zeros() as usize)
    }
}

/// The behaviour of added hardware. Like a [`Machine`], it holds no state.
pub trait Extension: Send + Sync {
    fn patterns(&self) -> &Patterns;
    fn has_interrupts(&self) -> bool;
    /// The text that assembles to a word, if a declaration gives it one.
    fn spell(&self, word: u32, program: &Program) -> Option<String>;

    fn execute(&self, pattern: usize, word: u32, bus: &mut dyn Bus) -> Result<Effect, Box<Blocked>>;
    /// Takes the first interrupt that is due.
    fn interrupt(&self, bus: &mut dyn Bus) -> Result<Poll, Box<Blocked>>;
    /// Restores what the running handler's interrupt put aside. `None` if there is no such handler.
    fn resume(&self, bus: &mut dyn Bus) -> Option<Address>;
}

/// What a declared instruction leaves for the engine to do.
#[derive(Clone, Copy)]
pub struct Effect {
    pub jump: Option<Address>,
    /// Whether the machine's own instruction runs too.
    pub also: bool,
}

/// What came of looking for an interrupt.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Poll {
    /// One was taken, and leads here if anywhere.
    Taken(Option<Address>),
    NotYet,
    /// None can be due until a declared instruction runs, a handler returns, a key is typed, or a place that
    /// was consulted changes.
    Quiet,
}

/// A [`Cpu`] of any machine, on which all that was done can be taken back.
pub trait Bus {
    fn program(&self) -> &Program;
    /// The address and the time of the instruction at hand, and the number of active calls.
    fn position(&self) -> (Address, Time, usize);
    /// With no purpose, the observer is not told.
    fn read(&mut self, place: Place, purpose: Option<Purpose>) -> Value;
    /// Reads a place on which it depends whether an interrupt is due.
    fn consult(&mut self, place: Place) -> Value;
    fn write(&mut self, place: Place, value: Value);
    fn separate(&mut self);
    fn begin_interrupt(&mut self);
    fn key(&mut self, port: Port, takes: bool) -> Result<Option<u8>, Box<Blocked>>;
    fn print(&mut self, screen: Port, character: char);
}

/// What has been done on a bus and not yet committed. It is kept between steps to spare allocations.
#[derive(Default)]
pub struct Pending {
    old_values: Vec<(Place, Value)>,
    cursors: Option<[Cursor; Port::COUNT]>,
    prints: Vec<(Port, char)>,
    /// The places that were consulted and that the machine's own instructions can change, with their values.
    pub consulted: Vec<(Place, Value)>,
}

/// The one implementation of [`Bus`].
pub struct CpuBus<'a, M: Machine, O> {
    pub cpu: Cpu<'a, M, O>,
    pub program: &'a Program,
    pub pending: &'a mut Pending,
}

impl<M: Machine, O: Observer> CpuBus<'_, M, O> {
    /// Lets what was done stand. Returns whether that printed anything.
    pub fn commit(&mut self) -> bool {
        let printed = !self.pending.prints.is_empty();
        for (screen, character) in self.pending.prints.drain(..) {
            let _ = self.cpu.print_on(screen, character.encode_utf8(&mut [0; 4]));
        }
        self.pending.old_values.clear();
        self.pending.cursors = None;
        printed
    }

    pub fn take_back(&mut self) {
        let state = &mut *self.cpu.state;
        for (place, value) in self.pending.old_values.drain(..).rev() {
            match place {
                Place::Register(register) => state.registers.set(register, Word::wrap(value)),
                Place::Cell(address) => drop(state.memory.set(address, Word::wrap(value))),
                Place::Slot(_) => {}
            }
        }
        self.pending
            .cursors
            .take()
            .into_iter()
            .for_each(|cursors| state.core.input.keyboards.cursors = cursors);
        self.pending.prints.clear();
    }
}

impl<M: Machine, O: Observer> Bus for CpuBus<'_, M, O> {
    fn program(&self) -> &Program {
        self.program
    }

    fn position(&self) -> (Address, Time, usize) {
        (self.cpu.pc, self.cpu.now(), self.cpu.calls().depth())
    }

    fn read(&mut self, place: Place, purpose: Option<Purpose>) -> Value {
        match (place, purpose) {
            (Place::Register(register), Some(purpose)) => self.cpu.get(register, purpose).into(),
            (Place::Cell(address), Some(purpose)) => self.cpu.load(address, purpose).into(),
            _ => self.cpu.value_of(place),
        }
    }

    fn consult(&mut self, place: Place) -> Value {
        let value = self.cpu.value_of(place);
        if !matches!(place, Place::Register(register) if register >= Register::FIRST_EXTRA) {
            self.pending.consulted.push((place, value));
        }
        value
    }

    fn write(&mut self, place: Place, value: Value) {
        let old = self.read(place, None);
        self.pending.old_values.push((place, old));
        match place {
            Place::Register(register) => self.cpu.set(register, Word::wrap(value)),
            Place::Cell(address) => self.cpu.store(address, Word::wrap(value)),
            Place::Slot(_) => {}
        }
    }

    fn separate(&mut self) {
        self.cpu.separate();
    }

    fn begin_interrupt(&mut self) {
        self.cpu.begin_interrupt();
    }

    fn key(&mut self, port: Port, takes: bool) -> Result<Option<u8>, Box<Blocked>> {
        if !takes {
            return self.cpu.input().poll(port);
        }
        self.pending.cursors.get_or_insert(self.cpu.input().keyboards.cursors);
        self.cpu.take_key(port)
    }

    fn print(&mut self, screen: Port, character: char) {
        self.pending.prints.push((screen, character));
    }
}
