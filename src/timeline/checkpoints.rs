//! The cache of saved states, shared by all branches and thinned to fit one budget.

use super::{Branch, Settings};
use crate::machine::persistent::Stamp;
use crate::machine::{Ledger, Snapshot, Time};

/// More would not make seeking noticeably faster, and would make thinning slower.
const MAX_COUNT: usize = 1024;
/// Beyond this fraction of the history from the present, checkpoints are spread evenly, which
/// bounds the cost of a jump to anywhere.
const NEAR_FRACTION: u64 = 32;
/// How much less a checkpoint is worth that only `undo` or a mark can reach.
const OTHER_BRANCH_DISCOUNT: f64 = 8.0;

/// A snapshot, with the edits and input that led to it.
#[derive(Clone)]
pub struct Checkpoint {
    pub snapshot: Snapshot,
    pub edits: Stamp,
    pub input: Stamp,
}

impl Checkpoint {
    fn time(&self) -> Time {
        self.snapshot.time
    }

    fn is_on(&self, branch: &Branch) -> bool {
        branch.passes_through(self.time(), self.edits, self.input)
    }
}

/// The checkpoints of all branches.
pub struct Checkpoints {
    /// Lies on every branch and is never dropped, so no step is ever lost.
    start: Checkpoint,
    /// In the order of their times.
    later: Vec<Checkpoint>,
}

impl Checkpoints {
    pub fn new(start: Checkpoint) -> Self {
        Self { start, later: Vec::new() }
    }

    pub fn on<'a>(&'a self, branch: &'a Branch) -> impl Iterator<Item = &'a Checkpoint> {
        std::iter::once(&self.start).chain(self.later.iter().filter(|checkpoint| checkpoint.is_on(branch)))
    }

    /// The last checkpoint of a branch at or before a time.
    pub fn latest(&self, branch: &Branch, time: Time) -> &Checkpoint {
        let earlier = &self.later[..self.later.partition_point(|checkpoint| checkpoint.time() <= time)];
        earlier.iter().rfind(|checkpoint| checkpoint.is_on(branch)).unwrap_or(&self.start)
    }

    pub fn insert(&mut self, checkpoint: Checkpoint) {
        let index = self.later.partition_point(|other| other.time() <= checkpoint.time());
        self.later.insert(index, checkpoint);
    }

    pub fn thin(&mut self, branch: &Branch, now: Time, ledger: &Ledger, settings: &Settings) {
        while self.later.len() > MAX_COUNT || ledger.bytes() > settings.budget_bytes {
            let Some(index) = self.least_missed(branch, now, settings.min_interval) else { return };
            self.later.remove(index);
        }
    }

    /// Weighs the gap that each checkpoint would leave against its distance from the present. Always
    /// dropping the lightest makes gaps grow in proportion to that distance.
    fn least_missed(&self, branch: &Branch, now: Time, min_interval: u64) -> Option<usize> {
        let (ours, others): (Vec<usize>, Vec<usize>) =
            (0..self.later.len()).partition(|&index| self.later[index].is_on(branch));
        let weigh = |family: &[usize], at: usize, discount: f64| {
            let time = |at: usize| family.get(at).map(|&index| self.later[index].time());
            let own = self.later[family[at]].time();
            let gap =
                time(at + 1).unwrap_or(branch.end.max(own)) - time(at.wrapping_sub(1)).unwrap_or(Time::START);
            let distance = own.0.abs_diff(now.0).min(branch.end.0 / NEAR_FRACTION) + min_interval;
            (gap as f64 / distance as f64 / discount, family[at])
        };
        let weights = (0..ours.len())
            .map(|at| weigh(&ours, at, 1.0))
            .chain((0..others.len()).map(|at| weigh(&others, at, OTHER_BRANCH_DISCOUNT)));
        weights.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, index)| index)
    }
}
