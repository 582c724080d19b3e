//! `unwritten-read`: a value from a place that nothing wrote or declared decides a branch, forms an
//! address or is printed. Each place carries the unwritten one, if any, that its value comes from.
//!
//! Outside the stack, a program may count on fresh memory being 0. It shows that in one of three ways:
//! it stores what it made of the value back in the cell, as a counter does; it only tests the cell and
//! then fills it, as a memo does; or it leaves gaps between the cells that one store fills, as a sieve does.
//! A store that does any of these fills a table, whose untouched cells may be read too.

use std::collections::{BTreeMap, HashSet};

use super::{ByAddress, Check, Inspection, Moment};
use crate::machine::{Address, Engine, Place, Program, Purpose, Register, Time, Value, Write};

/// How many different cells are remembered for each instruction that uses them.
const CELLS_PER_USE: usize = 16;

/// The unwritten place that a value comes from, packed so that following it is cheap.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Taint(u32);

impl Taint {
    const NONE: Self = Self(0);
    const CELL: u32 = 1 << 31;
    const STACK: u32 = 1 << 30;
    const REGISTER: u32 = 1 << 29;

    fn cell(self) -> Option<Address> {
        (self.0 & Self::CELL != 0).then_some(Address(self.0 & (Self::REGISTER - 1)))
    }
}

#[derive(Clone, Copy)]
struct Use {
    at: Moment,
    taint: Taint,
    purpose: Purpose,
}

/// The cells from the lowest to the highest that an instruction has used.
#[derive(Clone, Copy)]
struct Reach {
    low: u32,
    high: u32,
}

impl Default for Reach {
    fn default() -> Self {
        Self { low: u32::MAX, high: 0 }
    }
}

impl Reach {
    #[inline(always)]
    fn include(&mut self, Address(cell): Address) {
        (self.low, self.high) = (self.low.min(cell), self.high.max(cell));
    }

    fn contains(self, Address(cell): Address) -> bool {
        (self.low..=self.high).contains(&cell)
    }

    fn overlaps(self, other: Self) -> bool {
        self.low.max(other.low) <= self.high.min(other.high)
    }

    /// With as much again on either side.
    fn widened(self) -> Self {
        let width = self.high.saturating_sub(self.low) + 1;
        Self { low: self.low.saturating_sub(width), high: self.high.saturating_add(width) }
    }
}

/// Which places hold an unwritten value, and where such values were used.
pub struct Unwritten {
    registers: [Taint; Register::COUNT],
    slots: Vec<Taint>,
    /// 0 for a cell that is unwritten, and else 1 more than its taint.
    cells: Vec<u32>,
    /// What this instruction has read so far, and from where.
    carried: Taint,
    carried_from: Place,
    /// What the place written last held before, for the second half of a swap.
    overwritten: Taint,
    /// By the instruction that made them.
    doubts: BTreeMap<Address, Vec<Use>>,
    /// How many uses each instruction has had looked at.
    uses: ByAddress<u8>,
    counters: HashSet<Address>,
    /// The reach of each instruction, outside the stack.
    loads: ByAddress<Reach>,
    stores: ByAddress<Reach>,
}

impl Unwritten {
    pub fn new(program: &Program) -> Self {
        let mut cells = vec![0; program.image.memory_size as usize];
        for range in program.image.segments.iter().map(|segment| segment.range()) {
            cells.iter_mut().take(range.end.index()).skip(range.start.index()).for_each(|cell| *cell = 1);
        }
        let mut registers = [Taint::NONE; Register::COUNT];
        for &register in program.architecture.unset_registers {
            registers[register.index()] = Taint(Taint::REGISTER | u32::from(register.0));
        }
        let (slots, carried, overwritten, doubts, uses, counters, loads, stores) = Default::default();
        let carried_from = Place::Slot(0);
        Self {
            registers,
            slots,
            cells,
            carried,
            carried_from,
            overwritten,
            doubts,
            uses,
            counters,
            loads,
            stores,
        }
    }

    #[inline(always)]
    fn taint(&self, place: Place, run: &Inspection) -> Taint {
        match place {
            Place::Register(register) => self.registers[register.index()],
            Place::Slot(slot) => self.slots.get(slot as usize).copied().unwrap_or_default(),
            Place::Cell(address) => match self.cells.get(address.index()) {
                Some(0) => Taint(Taint::CELL | address.0 | if run.uses_stack() { Taint::STACK } else { 0 }),
                cell => Taint(cell.map_or(0, |cell| cell - 1)),
            },
        }
    }

    #[inline(always)]
    fn set_taint(&mut self, place: Place, taint: Taint) {
        match place {
            Place::Register(register) => {
                self.overwritten = std::mem::replace(&mut self.registers[register.index()], taint)
            }
            Place::Slot(slot) => match self.slots.get_mut(slot as usize) {
                Some(old) => self.overwritten = std::mem::replace(old, taint),
                None => self.slots.resize(slot as usize + 1, taint),
            },
            Place::Cell(address) => {
                self.cells.get_mut(address.index()).into_iter().for_each(|cell| *cell = taint.0 + 1)
            }
        }
    }

    #[inline(never)]
    fn note_use(&mut self, taint: Taint, purpose: Purpose, run: &mut Inspection) {
        let this = Use { at: run.visible(), taint, purpose };
        let uses = self.uses.at(run.now.pc);
        if taint.cell().is_none() || taint.0 & Taint::STACK != 0 || purpose == Purpose::Target {
            *uses = u8::MAX;
            return report(this, run);
        }
        *uses += 1;
        let doubts = self.doubts.entry(this.at.pc).or_default();
        if doubts.len() < CELLS_PER_USE && doubts.iter().all(|earlier| earlier.taint != taint) {
            doubts.push(this);
        }
    }

    fn is_written(&self, cell: Address) -> bool {
        self.cells.get(cell.index()) != Some(&0)
    }

    fn is_explained(&self, this: &Use) -> bool {
        this.taint.cell().is_some_and(|cell| {
            self.counters.contains(&cell) || this.purpose == Purpose::Decision && self.is_written(cell)
        })
    }

    /// Where the tables lie. Nothing marks their ends, so each is taken to go on for as far again as it
    /// was filled, and as far as any load goes that reads it.
    fn tables(&self, uses: &[(Address, Vec<Use>)]) -> Vec<Reach> {
        let gaps = self.cells.windows(2).zip(1..).filter(|(pair, _)| pair[0] != 0 && pair[1] == 0);
        let uses = uses.iter().flat_map(|(_, uses)| uses).chain(self.doubts.values().flatten());
        let memos = uses.filter(|this| self.is_explained(this)).filter_map(|this| this.taint.cell());
        let relied_on = memos.chain(self.counters.iter().copied()).map(|cell| cell.0);
        let mut signs: Vec<u32> = gaps.map(|(_, cell)| cell).chain(relied_on).collect();
        signs.sort_unstable();
        let has_sign = |store: &Reach| {
            signs.get(signs.partition_point(|&cell| cell < store.low)).is_some_and(|&cell| cell <= store.high)
        };
        let filled: Vec<Reach> = self.stores.0.iter().copied().filter(has_sign).collect();
        let read = self.loads.0.iter().filter(|load| load.low < load.high);
        let read = read.copied().filter(|&load| filled.iter().any(|table| table.overlaps(load)));
        read.chain(filled.iter().map(|table| table.widened())).collect()
    }
}

fn report(Use { at, taint, purpose }: Use, run: &mut Inspection) {
    let effect = match purpose {
        Purpose::Address => "is used as an address",
        Purpose::Output => "is printed",
        _ => "decides where the program goes",
    };
    let advice = run.habits.unwritten_cell;
    run.report_at(at, "unwritten-read", |program| match taint.cell() {
        Some(cell) => format!(
            "a value from cell {}, which nothing has written or declared, {effect}; {advice}",
            program.address_text(cell)
        ),
        None => format!(
            "a value from {0}, which nothing has set, {effect}; clear {0} first, or give it with `--set`",
            program.architecture.register_name(Register(taint.0 as u8))
        ),
    });
}

impl Check for Unwritten {
    #[inline(always)]
    fn begin(&mut self, _: &mut Inspection) {
        self.carried = Taint::NONE;
    }

    #[inline(always)]
    fn separate(&mut self, _: &mut Inspection) {
        self.carried = Taint::NONE;
    }

    #[inline(always)]
    fn read(&mut self, place: Place, _: Value, purpose: Purpose, run: &mut Inspection) {
        if let Place::Cell(address) = place
            && !run.uses_stack()
        {
            self.loads.at(run.now.pc).include(address);
        }
        let taint = self.taint(place, run);
        match purpose {
            Purpose::Swap => self.carried = self.overwritten,
            _ if taint == Taint::NONE => {}
            Purpose::Data | Purpose::Shift if self.carried == Taint::NONE => {
                (self.carried, self.carried_from) = (taint, place)
            }
            // `x - x` is 0 whatever x is, and is a common way to clear a register.
            Purpose::Data | Purpose::Shift if self.carried_from == place => self.carried = Taint::NONE,
            Purpose::Data | Purpose::Shift => {}
            _ if *self.uses.at(run.now.pc) == u8::MAX => {}
            _ => self.note_use(taint, purpose, run),
        }
    }

    #[inline(always)]
    fn write(&mut self, write: Write, run: &mut Inspection) {
        if let Place::Cell(address) = write.place
            && !run.uses_stack()
        {
            if self.carried == Taint(Taint::CELL | address.0) {
                self.counters.insert(address);
                self.carried = Taint::NONE;
            }
            self.stores.at(run.now.pc).include(address);
        }
        self.set_taint(write.place, self.carried);
    }

    fn edited(&mut self, write: Write, _: &mut Inspection) {
        self.set_taint(write.place, Taint::NONE);
    }

    fn conclude(&mut self, doubted_before: Time, _: &dyn Engine, run: &mut Inspection) {
        let is_due = |_: &Address, uses: &mut Vec<Use>| uses.iter().all(|this| this.at.time < doubted_before);
        let due: Vec<_> = self.doubts.extract_if(.., is_due).collect();
        if due.is_empty() {
            return;
        }
        let tables = self.tables(&due);
        let is_in_table = |cell| tables.iter().any(|table| table.contains(cell));
        for (_, uses) in due {
            if !uses.iter().filter_map(|this| this.taint.cell()).any(is_in_table) {
                uses.into_iter().find(|this| !self.is_explained(this)).inspect(|&this| report(this, run));
            }
        }
    }
}
