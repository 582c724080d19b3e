//! `unwritten-read`: a value from a cell that nothing wrote or declared decides a branch, forms an
//! address or is printed. Each place carries the cell, if any, that its value comes from.
//!
//! One use of such cells is deliberate: a table in which the program marks some entries and leaves
//! the rest at 0, as a sieve does. A store that puts one value in many evenly spaced cells shows that.

use std::collections::{BTreeMap, HashMap};
use std::ops::RangeInclusive;

use crate::machine::{Address, Event, Finding, Place, Program, Purpose, Register, Step, Time, Value, Write};

/// How many evenly spaced marks make a table.
const MARKS_OF_A_TABLE: u32 = 8;

/// The unwritten cell that a value comes from.
type Taint = Option<Address>;

#[derive(Clone, Copy)]
struct Use {
    time: Time,
    cell: Address,
    purpose: Purpose,
}

/// The latest stores of one instruction.
#[derive(Clone, Copy)]
struct Marking {
    last: Address,
    stride: i64,
    value: Value,
    depth: usize,
    count: u32,
}

/// Which places hold a value from an unwritten cell, and where such values were used.
pub struct Unwritten<'a> {
    program: &'a Program,
    registers: [Taint; Register::COUNT],
    slots: Vec<Taint>,
    written: Vec<bool>,
    tainted_cells: BTreeMap<Address, Address>,
    /// For each instruction, its first doubtful use, and those of its lowest and highest cells.
    uses: BTreeMap<Address, [Use; 3]>,
    markings: HashMap<Address, Marking>,
    /// The cells that each marking instruction has ranged over.
    tables: BTreeMap<Address, RangeInclusive<i64>>,
    depth: usize,
}

impl<'a> Unwritten<'a> {
    pub fn new(program: &'a Program) -> Self {
        let mut written = vec![false; program.image.memory_size as usize];
        for range in program.image.segments.iter().map(|segment| segment.range()) {
            written
                .iter_mut()
                .take(range.end.index())
                .skip(range.start.index())
                .for_each(|cell| *cell = true);
        }
        let (slots, tainted_cells, uses, markings, tables) = Default::default();
        Self {
            program,
            registers: [None; Register::COUNT],
            slots,
            written,
            tainted_cells,
            uses,
            markings,
            tables,
            depth: 0,
        }
    }

    fn taint(&self, place: Place) -> Taint {
        match place {
            Place::Register(register) => self.registers[register.index()],
            Place::Slot(slot) => self.slots.get(slot as usize).copied().flatten(),
            Place::Cell(address) if self.written.get(address.index()) == Some(&false) => Some(address),
            Place::Cell(address) => self.tainted_cells.get(&address).copied(),
        }
    }

    fn set_taint(&mut self, place: Place, taint: Taint) {
        match place {
            Place::Register(register) => self.registers[register.index()] = taint,
            Place::Slot(slot) => {
                self.slots.resize(self.slots.len().max(slot as usize + 1), None);
                self.slots[slot as usize] = taint;
            }
            Place::Cell(address) => {
                self.written.get_mut(address.index()).into_iter().for_each(|written| *written = true);
                match taint {
                    Some(origin) => self.tainted_cells.insert(address, origin),
                    None => self.tainted_cells.remove(&address),
                };
            }
        }
    }

    pub fn edited(&mut self, write: Write) {
        self.set_taint(write.place, None);
    }

    pub fn inspect(&mut self, step: Step) {
        let (mut carried, mut last_read, mut cancels) = (None, None, false);
        // What the place written last held before, for the second half of a swap.
        let mut overwritten = None;
        for event in step.events {
            match *event {
                Event::Read { purpose: Purpose::Swap, .. } => carried = overwritten,
                Event::Read { place, purpose: Purpose::Data | Purpose::Shift, .. } => {
                    carried = carried.or(self.taint(place));
                    cancels = last_read.replace(place) == Some(place);
                }
                Event::Read { place, purpose, .. } => {
                    if let Some(cell) = self.taint(place) {
                        self.note_use(step.pc, Use { time: step.time, cell, purpose });
                    }
                }
                Event::Write(write) => {
                    // `x - x` is 0 whatever x is, and is a common way to clear a register.
                    let is_cleared = cancels && step.writes().last().is_some_and(|result| result.new == 0);
                    overwritten = self.taint(write.place);
                    self.set_taint(write.place, carried.filter(|_| !is_cleared));
                    if let Place::Cell(address) = write.place {
                        self.note_store(step.pc, address, write.new);
                    }
                }
                Event::Separator => (carried, last_read, cancels) = (None, None, false),
                Event::Call(_) => self.depth += 1,
                Event::Return => self.depth = self.depth.saturating_sub(1),
                Event::Input | Event::Branch { .. } | Event::Jump | Event::Interrupt => {}
            }
        }
    }

    fn note_use(&mut self, pc: Address, this: Use) {
        let [_, lowest, highest] = self.uses.entry(pc).or_insert([this; 3]);
        *lowest = if this.cell < lowest.cell { this } else { *lowest };
        *highest = if this.cell > highest.cell { this } else { *highest };
    }

    fn note_store(&mut self, pc: Address, address: Address, value: Value) {
        let fresh = Marking { last: address, stride: 0, value, depth: self.depth, count: 0 };
        let marking = self.markings.entry(pc).or_insert(fresh);
        let (here, stride) = (i64::from(address.0), i64::from(address.0) - i64::from(marking.last.0));
        let continues = (marking.stride, marking.value, marking.depth) == (stride, value, self.depth);
        *marking =
            Marking { stride, count: if continues { marking.count.saturating_add(1) } else { 2 }, ..fresh };
        if marking.count >= MARKS_OF_A_TABLE && stride.abs() > 1 && value != 0 {
            let ends = [here + stride, here - stride * i64::from(marking.count)];
            let table = self.tables.entry(pc).or_insert(here..=here);
            *table = ends.into_iter().fold(*table.start(), i64::min)
                ..=ends.into_iter().fold(*table.end(), i64::max);
        }
    }

    pub fn findings(&self) -> impl Iterator<Item = Finding> {
        let is_doubtful =
            |this: &&Use| !self.tables.values().any(|table| table.contains(&this.cell.0.into()));
        self.uses.iter().filter_map(move |(&pc, uses)| {
            let Use { time, cell, purpose } = *uses.iter().filter(is_doubtful).min_by_key(|this| this.time)?;
            let effect = match purpose {
                Purpose::Address => "is used as an address",
                Purpose::Output => "is printed",
                _ => "decides where the program goes",
            };
            let cell = self.program.address_text(cell);
            let message = format!("a value from cell {cell}, which nothing has written or declared, {effect}; is the address right, and was the cell set first?");
            Some(Finding { code: "unwritten-read", message, time, pc, subject: None })
        })
    }
}
