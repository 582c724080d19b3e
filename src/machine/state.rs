//! All that changes as a program runs, and snapshots of it.

use std::any::Any;
use std::sync::Arc;

use super::calls::CallStack;
use super::console::SavedConsole;
use super::memory::SavedMemory;
use super::pages::Pages;
use super::persistent::Vector;
use super::registers::{Registers, SavedRegisters};
use super::snapshot::SavedState;
use super::visits::Visits;
use super::{
    Address, Charge, Devices, Fault, Finding, Frame, Image, Input, Ledger, Machine, Memory, Output, Place,
    Time, Word,
};
use super::{RunCounts, Snapshot};

/// The persistent vectors' own nodes, which each snapshot may have a private copy of.
const SNAPSHOT_OVERHEAD_BYTES: usize = 4096;

/// The part of the state that has the same type on every machine.
pub struct Core {
    pub now: Time,
    pub pc: Address,
    pub halted: bool,
    /// What went wrong in an interrupt, and so keeps the next instruction from running.
    pub(super) doom: Option<Fault>,
    pub calls: CallStack,
    pub input: Input,
    pub output: Output,
    /// Screens 1 and up, as far as any has been used.
    pub screens: Vec<Output>,
    pub warnings: Vector<Arc<Finding>>,
    /// When the program last warned or asked the debugger to stop.
    pub(super) last_alert: Time,
    pub visits: Visits,
    pub ledger: Ledger,
}

/// All that an instruction can change.
pub struct State<M: Machine> {
    pub registers: Registers<M::Word>,
    pub memory: Memory<M::Word>,
    pub operands: Vec<M::Word>,
    pub devices: M::Devices,
    pub core: Core,
    /// The latest saved copies. The next ones share with them what has not changed.
    arrays: SavedArrays<M::Word>,
    console: Option<Arc<SavedConsole>>,
}

#[derive(Clone, Default)]
struct SavedArrays<W> {
    operands: Pages<W>,
    frames: Pages<Frame>,
    visits: Pages<u64>,
}

struct Saved<M: Machine> {
    registers: SavedRegisters<M::Word>,
    doom: Option<Fault>,
    memory: SavedMemory<M::Word>,
    devices: M::Devices,
    arrays: SavedArrays<M::Word>,
    halted: bool,
    forgotten_frames: usize,
    code_start: Address,
    last_return: Option<Address>,
    console: Arc<SavedConsole>,
    _charge: Charge,
}

impl<M: Machine> SavedState for Saved<M> {
    fn written_by(&self, place: Place) -> Option<Time> {
        match place {
            Place::Register(register) => Some(self.registers.written_by(register)),
            Place::Cell(address) => Some(self.memory.written_by(address)),
            Place::Slot(_) => None,
        }
    }

    fn runs(&self) -> RunCounts {
        let mut visits = Visits { start: self.code_start, differences: Vec::new() };
        self.arrays.visits.copy_into(&mut visits.differences);
        visits.counts()
    }

    fn frame(&self, depth: usize) -> Option<Frame> {
        self.arrays.frames.get(depth.checked_sub(self.forgotten_frames + 1)?).copied()
    }
}

impl Snapshot {
    fn of<M: Machine>(&self) -> Option<&Saved<M>> {
        (&*self.saved as &dyn Any).downcast_ref()
    }
}

/// How a machine compares with an earlier state of itself.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Likeness {
    /// It is as it was then, with no input or output since.
    Same,
    /// `work` is roughly what finding that out has cost, counted in steps.
    Differs { work: u64 },
}

impl<M: Machine> State<M> {
    pub(super) fn new(image: &Image) -> Self {
        let registers =
            Registers::new(image.registers.iter().map(|&(register, value)| (register, Word::wrap(value))));
        let mut memory = Memory::new(image.memory_size);
        for (address, value) in image.segments.iter().flat_map(|segment| segment.iter()) {
            memory.set(address, Word::wrap(value));
        }
        let core = Core {
            now: Time::START,
            pc: image.entry.unwrap_or(image.code.start),
            halted: false,
            doom: None,
            calls: CallStack::new(M::OWNS_CALL_STACK),
            input: Input::default(),
            output: Output::default(),
            screens: Vec::new(),
            warnings: Vector::new(),
            last_alert: Time::START,
            visits: Visits::new(&image.code),
            ledger: Ledger::default(),
        };
        Self {
            registers,
            memory,
            operands: Vec::new(),
            devices: Default::default(),
            core,
            arrays: Default::default(),
            console: None,
        }
    }

    pub(super) fn save(&mut self) -> Snapshot {
        let (core, ledger) = (&self.core, &self.core.ledger);
        self.arrays.operands.update(&self.operands, ledger);
        self.arrays.frames.update(&core.calls.frames, ledger);
        self.arrays.visits.update(&core.visits.differences, ledger);
        let registers = self.registers.save(core.now);
        let own_bytes = size_of::<Saved<M>>() + registers.bytes() + SNAPSHOT_OVERHEAD_BYTES;
        self.console.take_if(|console| !console.is_current(core));
        let saved = Saved::<M> {
            registers,
            doom: core.doom.clone(),
            memory: self.memory.save(core.now, ledger),
            devices: self.devices.clone(),
            arrays: self.arrays.clone(),
            halted: core.halted,
            forgotten_frames: core.calls.forgotten,
            code_start: core.visits.start,
            last_return: core.calls.last_return,
            console: Arc::clone(self.console.get_or_insert_with(|| Arc::new(SavedConsole::of(core)))),
            _charge: ledger.charge(own_bytes),
        };
        Snapshot {
            time: core.now,
            pc: core.pc,
            call_depth: core.calls.depth(),
            calls_made: core.calls.made,
            output_bytes: core.output.total_bytes(),
            last_alert: core.last_alert,
            saved: Arc::new(saved),
        }
    }

    pub(super) fn restore(&mut self, snapshot: &Snapshot) {
        let Some(saved) = snapshot.of::<M>() else { return };
        let core = &mut self.core;
        self.registers.restore(&saved.registers);
        core.doom.clone_from(&saved.doom);
        self.memory.restore(&saved.memory);
        self.devices = saved.devices.clone();
        self.arrays = saved.arrays.clone();
        saved.arrays.operands.copy_into(&mut self.operands);
        saved.arrays.frames.copy_into(&mut core.calls.frames);
        saved.arrays.visits.copy_into(&mut core.visits.differences);
        (core.now, core.pc, core.halted) = (snapshot.time, snapshot.pc, saved.halted);
        core.calls.forgotten = saved.forgotten_frames;
        (core.calls.made, core.calls.last_return) = (snapshot.calls_made, saved.last_return);
        core.last_alert = snapshot.last_alert;
        saved.console.restore(core);
        self.console = Some(Arc::clone(&saved.console));
    }

    /// Compares with an earlier state. Cheap tests come first, among them the `witness`: the place that
    /// differed last time, and so most likely does again.
    pub(super) fn compare(
        &self,
        snapshot: &Snapshot,
        clock: Option<Address>,
        witness: &mut Option<Place>,
    ) -> Likeness {
        let Some(saved) = snapshot.of::<M>() else {
            return Likeness::Differs { work: 0 };
        };
        let (core, arrays) = (&self.core, &saved.arrays);
        let witness_agrees = || match *witness {
            Some(Place::Cell(address)) => self.memory.get(address) == saved.memory.get(address.index()),
            Some(Place::Slot(slot)) => self.operands.get(slot as usize) == arrays.operands.get(slot as usize),
            _ => true,
        };
        let looks_alike = core.pc == snapshot.pc
            && witness_agrees()
            && self.registers.equals(&saved.registers)
            && saved.console.is_silent_since(core)
            && (!M::OWNS_CALL_STACK || core.calls.depth() == snapshot.call_depth)
            && self.operands.len() == arrays.operands.len()
            && self.devices.repeats(core.now, &saved.devices, snapshot.time);
        if !looks_alike {
            return Likeness::Differs { work: 0 };
        }
        let slot =
            arrays.operands.last_difference(&self.operands, M::Word::eq).map(|slot| Place::Slot(slot as u32));
        *witness = slot.or_else(|| self.memory.first_difference(&saved.memory, clock).map(Place::Cell));
        let frames = if M::OWNS_CALL_STACK { &core.calls.frames[..] } else { &[] };
        if witness.is_none()
            && arrays.frames.last_difference(frames, |a, b| a.return_to == b.return_to).is_none()
        {
            return Likeness::Same;
        }
        Likeness::Differs {
            work: (self.operands.len() + frames.len() + self.memory.cells().len() / 64) as u64,
        }
    }
}
