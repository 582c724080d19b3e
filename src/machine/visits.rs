//! How often each instruction has run. It is part of the state, so that the screen can show run
//! counts at any time without a replay.

use super::Address;

/// For each address up to the code's end, how many more times it has run than the one before it. Only jumps
/// change that, so straight code is counted for nothing.
#[derive(Default)]
pub struct Visits {
    pub(super) differences: Vec<u64>,
}

impl Visits {
    pub(super) fn new(code_end: Address) -> Self {
        Self { differences: vec![0; code_end.index()] }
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
        if let Some(difference) = self.differences.get_mut(address.index()) {
            *difference = difference.wrapping_add(amount);
        }
    }

    pub fn counts(&self) -> RunCounts {
        let running_sum = |sum: &mut u64, &difference| {
            *sum = sum.wrapping_add(difference);
            Some(*sum)
        };
        RunCounts { counts: self.differences.iter().scan(0, running_sum).collect() }
    }
}

/// How often the instruction at each address has run.
#[derive(Default, PartialEq, Eq)]
pub struct RunCounts {
    counts: Vec<u64>,
}

impl RunCounts {
    pub fn at(&self, address: Address) -> u64 {
        self.counts.get(address.index()).copied().unwrap_or(0)
    }

    /// The addresses that have run since an earlier count.
    pub fn run_since(&self, earlier: &Self) -> Vec<Address> {
        (0..)
            .take(self.counts.len())
            .map(Address)
            .filter(|&address| self.at(address) != earlier.at(address))
            .collect()
    }
}
