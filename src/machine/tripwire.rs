//! The observer that pauses a run at full speed when something of interest may have happened.
//! Breakpoints, watches, `finish` and the searches of `why` are all built on it.

use std::collections::HashMap;

use super::{Address, Frame, Observer, Place, Purpose, Register, Value};

/// No machine has code beyond this address.
const MAX_CODE_ADDRESS: usize = 1 << 24;
const FILTER_LEN: usize = 1024;

/// The addresses, places and events at which a run pauses.
pub struct Tripwire {
    /// For each address, how many reasons there are to pause when it is next.
    code: Vec<u32>,
    addresses: usize,
    registers: [bool; Register::COUNT],
    read_registers: [bool; Register::COUNT],
    /// Rules out most cells and slots without a search of the lists below.
    filter: [bool; FILTER_LEN],
    written: Vec<Place>,
    read: Vec<Place>,
    /// Trips even on a write that leaves the value as it was.
    on_every_write: bool,
    /// Pauses when the word in memory that is next is one of these operations, whoever put it there.
    pub operations: Vec<String>,
    /// Words lately seen, and whether each is one of `operations`.
    pub(super) known_words: HashMap<Value, bool>,
    pub on_call: bool,
    on_branch: bool,
    /// Passes over a read that only prints a value.
    ignores_output: bool,
    /// Trips on a return to this depth or less.
    pub on_return_to: Option<usize>,
    /// The places of interest that were read, until the owner clears this.
    pub seen_reads: Vec<Place>,
}

impl Default for Tripwire {
    fn default() -> Self {
        Self {
            code: Vec::new(),
            addresses: 0,
            registers: [false; Register::COUNT],
            read_registers: [false; Register::COUNT],
            filter: [false; FILTER_LEN],
            written: Vec::new(),
            read: Vec::new(),
            on_every_write: false,
            operations: Vec::new(),
            known_words: HashMap::new(),
            on_call: false,
            on_branch: false,
            ignores_output: false,
            on_return_to: None,
            seen_reads: Vec::new(),
        }
    }
}

#[inline(always)]
fn filter_index(place: Place) -> usize {
    match place {
        Place::Register(register) => register.index(),
        Place::Cell(Address(number)) | Place::Slot(number) => number as usize % FILTER_LEN,
    }
}

impl Tripwire {
    pub fn on_writes_to(place: Place) -> Self {
        let mut wire = Self { on_every_write: true, ..Self::default() };
        wire.set_places(&[place], &[]);
        wire
    }

    pub fn on_uses_of(place: Place) -> Self {
        let mut wire = Self { ignores_output: true, ..Self::default() };
        wire.set_places(&[], &[place]);
        wire
    }

    pub fn on_branches() -> Self {
        Self { on_branch: true, ..Self::default() }
    }

    pub fn at(addresses: &[Address]) -> Self {
        let mut wire = Self::default();
        addresses.iter().for_each(|&address| wire.add_address(address));
        wire
    }

    pub fn on_calls_and_returns() -> Self {
        Self { on_call: true, on_return_to: Some(usize::MAX), ..Self::default() }
    }

    pub fn add_address(&mut self, address: Address) {
        if address.index() < MAX_CODE_ADDRESS {
            self.code.resize(self.code.len().max(address.index() + 1), 0);
            self.code[address.index()] += 1;
            self.addresses += 1;
        }
    }

    pub fn remove_address(&mut self, address: Address) {
        if let Some(reasons) = self.code.get_mut(address.index()).filter(|reasons| **reasons > 0) {
            *reasons -= 1;
            self.addresses -= 1;
        }
    }

    /// Replaces the places whose writes and reads trip the wire.
    pub fn set_places(&mut self, written: &[Place], read: &[Place]) {
        self.registers.fill(false);
        self.filter.fill(false);
        self.read_registers.fill(false);
        for (places, registers) in [(written, &mut self.registers), (read, &mut self.read_registers)] {
            for &place in places {
                match place {
                    Place::Register(register) => registers[register.index()] = true,
                    _ => self.filter[filter_index(place)] = true,
                }
            }
        }
        written.clone_into(&mut self.written);
        read.clone_into(&mut self.read);
        self.written.sort_unstable();
    }

    /// Whether it looks at what instructions do, and not just at where they are.
    pub(super) fn watches_effects(&self) -> bool {
        !self.written.is_empty() || self.watches_details() || self.on_call || self.on_return_to.is_some()
    }

    /// Whether it looks at reads or branches.
    pub(super) fn watches_details(&self) -> bool {
        !self.read.is_empty() || self.on_branch
    }

    pub(super) fn is_at(&self, address: Address) -> bool {
        self.addresses().wants_pause(address)
    }

    pub(super) fn has_addresses(&self) -> bool {
        self.addresses > 0
    }

    #[inline(always)]
    pub(super) fn addresses(&self) -> Addresses<'_> {
        Addresses(&self.code)
    }
}

/// A tripwire's addresses alone, which are all that plain breakpoints need.
pub(super) struct Addresses<'a>(&'a [u32]);

impl Observer for Addresses<'_> {
    #[inline(always)]
    fn sees_effects(&self) -> bool {
        false
    }

    #[inline(always)]
    fn wants_pause(&self, next: Address) -> bool {
        self.0.get(next.index()).is_some_and(|&reasons| reasons != 0)
    }
}

/// A whole tripwire during one slice. Watches need no `DETAILS`, which are reads and branches, and run faster without.
pub(super) struct TripwireObserver<'a, const DETAILS: bool> {
    wire: &'a mut Tripwire,
    current: Address,
    tripped: bool,
}

impl<'a, const DETAILS: bool> TripwireObserver<'a, DETAILS> {
    pub fn new(wire: &'a mut Tripwire) -> Self {
        Self { wire, current: Address(0), tripped: false }
    }

    /// The instruction whose read, write, call or return tripped the wire.
    pub fn culprit(&self) -> Option<Address> {
        self.tripped.then_some(self.current)
    }
}

impl<const DETAILS: bool> Observer for TripwireObserver<'_, DETAILS> {
    #[inline(always)]
    fn begin(&mut self, pc: Address) {
        self.current = pc;
    }

    #[inline(always)]
    fn read(&mut self, place: Place, _: Value, purpose: Purpose) {
        if !DETAILS {
            return;
        }
        let watched = match place {
            Place::Register(register) => self.wire.read_registers[register.index()],
            _ => self.wire.filter[filter_index(place)] && self.wire.read.contains(&place),
        };
        if watched && !(self.wire.ignores_output && purpose == Purpose::Output) {
            std::hint::cold_path();
            self.tripped = true;
            self.wire.seen_reads.push(place);
        }
    }

    #[inline(always)]
    fn branch(&mut self, _: bool, _: Address) {
        self.tripped |= DETAILS && self.wire.on_branch;
    }

    #[inline(always)]
    fn write(&mut self, place: Place, old: Option<Value>, new: Value) {
        let watched = match place {
            Place::Register(register) => self.wire.registers[register.index()],
            _ => self.wire.filter[filter_index(place)] && self.wire.written.binary_search(&place).is_ok(),
        };
        if watched {
            std::hint::cold_path();
            self.tripped |= old != Some(new) || self.wire.on_every_write;
        }
    }

    #[inline(always)]
    fn call(&mut self, _: Frame) {
        self.tripped |= self.wire.on_call;
    }

    #[inline(always)]
    fn leave(&mut self, new_depth: usize) {
        self.tripped |= Some(new_depth) <= self.wire.on_return_to;
    }

    fn abandon(&mut self) {
        self.tripped = false;
        self.wire.seen_reads.clear();
    }

    #[inline(always)]
    fn wants_pause(&self, next: Address) -> bool {
        self.tripped || self.wire.addresses().wants_pause(next)
    }
}
