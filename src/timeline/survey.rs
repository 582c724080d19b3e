//! Replaying stretches of the past on all cores. Each starts at a checkpoint, so none depends on another.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::thread;

use super::checkpoints::Checkpoint;
use super::{Interrupted, Supervisor, Timeline, Unattended};
use crate::machine::{Engine, Snapshot, Time};

/// Each thread has a machine of its own, which the history's budget does not cover.
const MAX_THREADS: usize = 8;

/// Times to replay, and the checkpoint that they are reached from.
pub struct Stretch {
    from: Checkpoint,
    pub times: Range<Time>,
}

/// Gives up a stretch that is no longer wanted.
struct Foreman<'a> {
    index: usize,
    wanted: &'a AtomicUsize,
    user: &'a mut dyn Supervisor,
}

impl Supervisor for Foreman<'_> {
    fn poll(&mut self, engine: &dyn Engine, end: Time) -> Result<(), Interrupted> {
        self.user.poll(engine, end).inspect_err(|_| self.wanted.store(0, Relaxed))?;
        if self.index < self.wanted.load(Relaxed) { Ok(()) } else { Err(Interrupted) }
    }
}

impl Timeline {
    /// Cuts times at the checkpoints, newest first. It leaves out those since the time that `quiet_since`
    /// gives for a checkpoint, up to that checkpoint.
    pub fn stretches(&self, times: Range<Time>, quiet_since: impl Fn(&Snapshot) -> Time) -> Vec<Stretch> {
        let (mut stretches, mut end) = (Vec::new(), times.end);
        while end > times.start {
            let from = self.checkpoints.latest(&self.branch, end.earlier_by(1)).clone();
            let (start, quiet) = (from.snapshot.time.max(times.start), quiet_since(&from.snapshot));
            stretches.push(Stretch { from, times: start..end });
            end = start.min(quiet);
        }
        stretches
    }

    /// Has `work` run from the start of each stretch to its end, and gives the results in order, up to the
    /// first that `is_enough`. The timeline is left anywhere.
    pub fn survey<T: Send>(
        &mut self,
        stretches: &[Stretch],
        work: impl Fn(&mut Self, Time, &mut dyn Supervisor) -> Result<T, Interrupted> + Sync,
        is_enough: impl Fn(&T) -> bool + Sync,
        supervisor: &mut dyn Supervisor,
    ) -> Result<Vec<T>, Interrupted> {
        let (next, wanted) = (AtomicUsize::new(0), AtomicUsize::new(stretches.len()));
        let take_one = |timeline: &mut Self, user: &mut dyn Supervisor| {
            let index = next.fetch_add(1, Relaxed);
            let stretch = stretches.get(index).filter(|_| index < wanted.load(Relaxed))?;
            let foreman = &mut Foreman { index, wanted: &wanted, user };
            timeline.restore(&stretch.from);
            timeline.run_to(stretch.times.start, foreman).ok()?;
            let result = work(timeline, stretch.times.end, foreman).ok()?;
            if is_enough(&result) {
                wanted.fetch_min(index + 1, Relaxed);
            }
            Some((index, result))
        };
        // Most answers lie in the first stretch, and need no threads.
        let mut results: Vec<_> = take_one(self, supervisor).into_iter().collect();
        let cores = thread::available_parallelism().map_or(1, usize::from).min(MAX_THREADS);
        let helpers = (cores - 1).min(wanted.load(Relaxed).saturating_sub(2));
        let (program, branch, settings) = (self.engine.program().clone(), self.branch.clone(), self.settings);
        let help = || {
            let mut timeline =
                Self { keeps_checkpoints: false, ..Self::new(&program, branch.clone(), settings) };
            std::iter::from_fn(|| take_one(&mut timeline, &mut Unattended)).collect::<Vec<_>>()
        };
        thread::scope(|scope| {
            let spawn = |_| thread::Builder::new().spawn_scoped(scope, help).ok();
            let helpers: Vec<_> = (0..helpers).map_while(spawn).collect();
            results.extend(std::iter::from_fn(|| take_one(self, supervisor)));
            results.extend(helpers.into_iter().flat_map(|helper| helper.join().unwrap_or_default()));
        });
        let wanted = wanted.into_inner();
        results.retain(|&(index, _)| index < wanted);
        results.sort_by_key(|&(index, _)| index);
        let is_whole = results.len() == wanted && (wanted > 0 || stretches.is_empty());
        is_whole.then(|| results.into_iter().map(|(_, result)| result).collect()).ok_or(Interrupted)
    }
}
