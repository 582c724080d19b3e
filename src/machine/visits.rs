//! How often each instruction has run. It is part of the state, so that the screen can show run
//! counts at any time without a replay.

use super::Address;

/// For each address of the code, how many more times it has run than the one before it. Only jumps
/// change that, so straight code is counted for nothing.
#[derive(Default)]
pub struct Visits {
    pub(super) differences: Vec<u64>,
    start: Address,
}

impl Visits {
    pub(super) fn new(code: &std::ops::Range<Address>) -> Self {
        Self { differences: vec![0; code.end.index() - code.start.index()], start: code.start }
    }

    /// Straight code is about to run from here.
    #[inline(always)]
    pub(super) fn enter(&mut self, address: Address) {
        self.add(address, 1);
    }

    /// Straight code has run up to just before here.
    #[inline(always)]
    pub(super) fn leave(&mut self, address: Address) {
        self.add(address, u64::MAX);
    }

    #[inline(always)]
    fn add(&mut self, address: Address, amount: u64) {
        if let Some(difference) = self.differences.get_mut(address.0.saturating_sub(self.start.0) as usize) {
            *difference = difference.wrapping_add(amount);
        }
    }

    pub fn counts(&self) -> RunCounts {
        let running_sum = |sum: &mut u64, &difference| {
            *sum = sum.wrapping_add(difference);
            Some(*sum)
        };
        RunCounts { counts: self.differences.iter().scan(0, running_sum).collect(), start: self.start }
    }
}

#[derive(Default, PartialEq, Eq)]
pub struct RunCounts {
    counts: Vec<u64>,
    start: Address,
}

impl RunCounts {
    pub fn at(&self, address: Address) -> u64 {
        self.counts.get(address.index().wrapping_sub(self.start.index())).copied().unwrap_or(0)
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
