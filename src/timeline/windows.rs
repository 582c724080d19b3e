//! The stretches in which a search goes backwards.

use super::Timeline;
use crate::machine::Time;

const FIRST_REACH: u64 = 256;
const GROWTH: u64 = 8;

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

    pub fn far_before(end: Time) -> Self {
        Self { start: end, reach: u64::MAX }
    }

    /// Whether the next stretch is a short one.
    pub fn is_near(&self, timeline: &Timeline) -> bool {
        self.reach < timeline.settings.max_interval / 4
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
