//! Reading the past by replaying it.

use super::{Edit, Interrupted, Supervisor, Timeline};
use crate::machine::{Journal, Probe, Step, Time};

const FIRST_REACH: u64 = 256;
const GROWTH: u64 = 8;
/// Keeps a journal's memory small.
const JOURNAL_SLICE: u64 = 1024;

/// The starts of the stretches in which a search goes backwards. The first are short, so that a near
/// answer comes at once. Later ones run from checkpoint to checkpoint, so that nothing is replayed twice.
pub struct Windows {
    start: Time,
    reach: u64,
}

impl Windows {
    pub fn before(end: Time) -> Self {
        Self { start: end, reach: FIRST_REACH }
    }

    pub fn next_start(&mut self, timeline: &Timeline) -> Time {
        let interval = timeline.settings.max_interval;
        self.start = self.start.earlier_by(self.reach.min(interval.div_ceil(4)));
        if self.reach >= interval / 4 {
            self.start = timeline.checkpoints.latest(&timeline.branch, self.start).snapshot.time;
        }
        self.reach = self.reach.saturating_mul(GROWTH);
        self.start
    }
}

/// Something that changed the state.
pub enum Happening<'a> {
    Step(Step<'a>),
    Edit(&'a Edit),
}

impl Timeline {
    /// Shows `read` everything that happens from the start to `end`, in order.
    pub fn narrate(
        &mut self,
        end: Time,
        supervisor: &mut dyn Supervisor,
        read: &mut dyn FnMut(Happening),
    ) -> Result<(), Interrupted> {
        self.seek(Time::START, supervisor)?;
        let (mut journal, mut told, mut stuck) = (Journal::default(), 0, false);
        loop {
            (told..self.applied)
                .filter_map(|index| self.branch.edits.get(index))
                .for_each(|edit| read(Happening::Edit(edit)));
            told = self.applied;
            if stuck || self.now() >= end {
                return Ok(());
            }
            journal.clear();
            stuck = self
                .advance(end.min(self.now() + JOURNAL_SLICE), Probe::Journal(&mut journal), supervisor)?
                .stuck;
            journal.steps().for_each(|step| read(Happening::Step(step)));
        }
    }
}
