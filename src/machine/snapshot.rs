//! A saved state, and what it can tell of the run before it with no replay.

use std::any::Any;
use std::sync::Arc;

use super::{Address, Frame, Place, RunCounts, Time};

/// The whole state at one time. Any engine for the same program can restore it.
#[derive(Clone)]
pub struct Snapshot {
    pub time: Time,
    pub pc: Address,
    pub call_depth: usize,
    pub calls_made: u64,
    pub output_bytes: u64,
    /// When the program last warned or asked the debugger to stop.
    pub last_alert: Time,
    pub(super) saved: Arc<dyn SavedState>,
}

/// The part of a snapshot whose type depends on the machine.
pub(super) trait SavedState: Any + Send + Sync {
    fn written_by(&self, place: Place) -> Option<Time>;
    fn runs(&self) -> RunCounts;
    fn frame(&self, depth: usize) -> Option<Frame>;
}

impl Snapshot {
    /// A time since which a place has not been written. For a cell, that goes for its whole page.
    pub fn quiet_since(&self, place: Place) -> Time {
        self.saved.written_by(place).unwrap_or(self.time)
    }

    pub fn runs(&self) -> RunCounts {
        self.saved.runs()
    }

    /// Whether the call that made the stack this deep is still active. One that is forgotten counts as so.
    pub fn is_inside(&self, frame: &Frame, depth: usize) -> bool {
        self.call_depth >= depth && self.saved.frame(depth).is_none_or(|own| own == *frame)
    }
}
