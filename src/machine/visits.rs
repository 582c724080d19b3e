//! How often each instruction has run. It is part of the state, so that the screen can show run
//! counts at any time without a replay.

use std::ops::Range;

use super::Address;

/// For each address up to the end of the code, how many more times it has run than the one before it. Only jumps
/// change that, so straight code is counted for nothing.
#[derive(Default)]
pub struct Visits {
    pub(super) start: Address,
    pub(super) differences: Vec<u64>,
}

impl Visits {
    pub(super) fn new(code: &Range<Address>) -> Self {
        Self { start: code.start, differences: vec![0; code.end.index()] }
    }

    /// Straight code is about to run from here.
    #[inline(always)]
    pub(super) fn enter(&mut self, address: Address) {
        add(&mut self.differences, address, 1);
    }

    /// Straight code has run up to just before here.
    #[inline(always)]
    pub(super) fn leave(&mut self, address: Address) {
        add(&mut self.differences, address, u64::MAX);
    }

    /// Leaves and enters.
    #[inline(always)]
    pub(super) fn jump(&mut self, after: Address, target: Address) {
        let differences = &mut self.differences[..];
        add(differences, after, u64::MAX);
        add(differences, target, 1);
    }

    pub fn counts(&self) -> RunCounts {
        let running_sum = |sum: &mut u64, &difference| {
            *sum = sum.wrapping_add(difference);
            Some(*sum)
        };
        // Straight code from below the start can run on into it.
        let (below, code) = self.differences.split_at(self.start.index().min(self.differences.len()));
        let entering = below.iter().copied().fold(0, u64::wrapping_add);
        RunCounts { start: self.start, counts: code.iter().scan(entering, running_sum).collect() }
    }
}

#[inline(always)]
fn add(differences: &mut [u64], address: Address, amount: u64) {
    match differences.get_mut(address.index()) {
        Some(difference) => *difference = difference.wrapping_add(amount),
        None => std::hint::cold_path(),
    }
}

/// How often the instruction at each address has run.
#[derive(Default, PartialEq, Eq)]
pub struct RunCounts {
    start: Address,
    counts: Vec<u64>,
}

impl RunCounts {
    pub fn at(&self, address: Address) -> u64 {
        self.counts.get(address.index().wrapping_sub(self.start.index())).copied().unwrap_or(0)
    }

    pub fn total(&self, addresses: &[Address]) -> u64 {
        addresses.iter().map(|&address| self.at(address)).sum()
    }

    /// Each address of the code, with its count.
    pub fn iter(&self) -> impl Iterator<Item = (Address, u64)> {
        (self.start.0..).map(Address).zip(self.counts.iter().copied())
    }

    /// The addresses that have run since an earlier count.
    pub fn run_since(&self, earlier: &Self) -> Vec<Address> {
        (self.start.0..)
            .take(self.counts.len())
            .map(Address)
            .filter(|&address| self.at(address) != earlier.at(address))
            .collect()
    }
}
