//! All that changes as a program runs, and snapshots of it.

use std::any::Any;
use std::sync::Arc;

use super::calls::CallStack;
use super::console::Cursor;
use super::memory::SavedMemory;
use super::pages::Pages;
use super::persistent::Vector;
use super::visits::Visits;
use super::{
    Address, Charge, Devices, Finding, Frame, Image, Input, Ledger, Machine, Memory, Output, Register, Time,
    Word,
};

/// The persistent vectors' own nodes, which each snapshot may have a private copy of.
const SNAPSHOT_OVERHEAD_BYTES: usize = 4096;

/// The part of the state that has the same type on every machine.
pub struct Core {
    pub now: Time,
    pub pc: Address,
    pub halted: bool,
    pub calls: CallStack,
    pub input: Input,
    pub output: Output,
    pub warnings: Vector<Arc<Finding>>,
    pub visits: Visits,
    pub ledger: Ledger,
}

/// All that an instruction can change.
pub struct State<M: Machine> {
    pub registers: [M::Word; Register::COUNT],
    pub memory: Memory<M::Word>,
    pub operands: Vec<M::Word>,
    pub devices: M::Devices,
    pub core: Core,
    /// The latest saved copies, with which the next ones share pages.
    arrays: SavedArrays<M::Word>,
}

#[derive(Clone, Default)]
struct SavedArrays<W> {
    operands: Pages<W>,
    frames: Pages<Frame>,
    visits: Pages<u64>,
}

struct Saved<M: Machine> {
    registers: [M::Word; Register::COUNT],
    memory: SavedMemory<M::Word>,
    devices: M::Devices,
    arrays: SavedArrays<M::Word>,
    halted: bool,
    forgotten_frames: usize,
    cursor: Cursor,
    output: Output,
    warnings: Vector<Arc<Finding>>,
    _charge: Charge,
}

/// The whole state at one time. Only the engine that made it can restore it.
#[derive(Clone)]
pub struct Snapshot {
    pub time: Time,
    pub pc: Address,
    pub call_depth: usize,
    saved: Arc<dyn Any + Send + Sync>,
}

impl<M: Machine> State<M> {
    pub(super) fn new(image: &Image) -> Self {
        let mut registers = [M::Word::default(); Register::COUNT];
        for &(register, value) in &image.registers {
            registers[register.index()] = Word::wrap(value);
        }
        let mut memory = Memory::new(image.memory_size);
        for (address, value) in image.segments.iter().flat_map(|segment| segment.iter()) {
            memory.set(address, Word::wrap(value));
        }
        let core = Core {
            now: Time::START,
            pc: image.code.start,
            halted: false,
            calls: CallStack::new(M::OWNS_CALL_STACK),
            input: Input::default(),
            output: Output::default(),
            warnings: Vector::new(),
            visits: Visits::new(image.code.end),
            ledger: Ledger::default(),
        };
        Self {
            registers,
            memory,
            operands: Vec::new(),
            devices: Default::default(),
            core,
            arrays: Default::default(),
        }
    }

    pub(super) fn save(&mut self) -> Snapshot {
        let (core, ledger) = (&self.core, &self.core.ledger);
        self.arrays.operands.update(&self.operands, ledger);
        self.arrays.frames.update(&core.calls.frames, ledger);
        self.arrays.visits.update(&core.visits.differences, ledger);
        let saved = Saved::<M> {
            registers: self.registers,
            memory: self.memory.save(ledger),
            devices: self.devices.clone(),
            arrays: self.arrays.clone(),
            halted: core.halted,
            forgotten_frames: core.calls.forgotten,
            cursor: core.input.cursor,
            output: core.output.clone(),
            warnings: core.warnings.clone(),
            _charge: ledger
                .charge(size_of::<Saved<M>>() + core.output.unshared_bytes() + SNAPSHOT_OVERHEAD_BYTES),
        };
        Snapshot { time: core.now, pc: core.pc, call_depth: core.calls.depth(), saved: Arc::new(saved) }
    }

    pub(super) fn restore(&mut self, snapshot: &Snapshot) {
        let Some(saved) = snapshot.saved.downcast_ref::<Saved<M>>() else { return };
        let core = &mut self.core;
        self.registers = saved.registers;
        self.memory.restore(&saved.memory);
        self.devices = saved.devices.clone();
        self.arrays = saved.arrays.clone();
        saved.arrays.operands.copy_into(&mut self.operands);
        saved.arrays.frames.copy_into(&mut core.calls.frames);
        saved.arrays.visits.copy_into(&mut core.visits.differences);
        (core.now, core.pc, core.halted) = (snapshot.time, snapshot.pc, saved.halted);
        core.calls.forgotten = saved.forgotten_frames;
        core.input.cursor = saved.cursor;
        core.output = saved.output.clone();
        core.warnings = saved.warnings.clone();
    }

    /// Whether the machine is as it was, with no input or output since. Cheap tests come first.
    pub(super) fn repeats(&self, snapshot: &Snapshot) -> bool {
        snapshot.saved.downcast_ref::<Saved<M>>().is_some_and(|saved| {
            self.core.pc == snapshot.pc
                && self.registers == saved.registers
                && self.core.output.total_bytes() == saved.output.total_bytes()
                && self.core.input.cursor == saved.cursor
                && (!M::OWNS_CALL_STACK || self.core.calls.depth() == snapshot.call_depth)
                && self.devices.repeats(self.core.now, &saved.devices, snapshot.time)
                && saved.arrays.operands.equals(&self.operands)
                && self.memory.equals(&saved.memory, M::Devices::CLOCK_CELL)
                && (!M::OWNS_CALL_STACK || saved.arrays.frames.equals(&self.core.calls.frames))
        })
    }
}
