//! One history of a program: its input and edits, and how far it has been run.

use std::ops::Range;
use std::sync::Arc;

use super::Cycle;
use crate::machine::persistent::{Log, Stamp};
use crate::machine::{Action, Blocked, Engine, Fault, InputPiece, Time, Write};

/// Part of the state from `time` on.
#[derive(PartialEq, Eq)]
pub struct Edit {
    pub time: Time,
    pub action: Action,
    pub writes: Vec<Write>,
    /// Whether it comes from the command line or a test case.
    pub before_start: bool,
}

/// A persistent value: a clone costs the same however long the history is.
#[derive(Clone, Default)]
pub struct Branch {
    /// In the order of their times.
    pub edits: Log<Edit>,
    pub input: Log<InputPiece>,
    /// Whether the input ends where the program first wants more than was given, as a file's does.
    pub input_is_complete: bool,
    /// The furthest time recorded.
    pub end: Time,
    /// What is known to keep the program from going past `end`.
    pub blocked: Option<Blocked>,
    /// The latest proof that the program never ends.
    pub cycle: Option<Arc<Cycle>>,
}

/// How a program stands at one time.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Status {
    Running,
    Waiting,
    Halted,
    Fault(Fault),
    /// With no cycle, the program waits for something that cannot happen.
    Loop(Option<Arc<Cycle>>),
    /// A run without the debugger was stopped short.
    Limit,
}

impl From<Blocked> for Status {
    fn from(blocked: Blocked) -> Self {
        match blocked {
            Blocked::Fault(fault) => Self::Fault(fault),
            Blocked::NeedsInput => Self::Waiting,
            Blocked::Forever => Self::Loop(None),
        }
    }
}

impl Branch {
    /// Whether a state reached with these edits and this input lies on this branch.
    pub(super) fn passes_through(&self, time: Time, edits: Stamp, input: Stamp) -> bool {
        self.edits.starts_with(edits)
            && self.input.starts_with(input)
            && self.edits.get(edits.len).is_none_or(|next| next.time >= time)
    }

    /// Whether this branch is `other`, perhaps with more input given and more of it run.
    pub fn continues(&self, other: &Self) -> bool {
        self.edits.len() == other.edits.len()
            && self.edits.starts_like(&other.edits, other.edits.len())
            && self.input.starts_like(&other.input, other.input.len())
            && self.end >= other.end
    }

    /// Whether all that happened on `other` happens here too. An end of input that only `other` has met
    /// yet counts, until more input is given instead.
    pub fn repeats(&self, other: &Self) -> bool {
        let only_its_end_is_missing = other.input_has_ended() && self.input.len() + 1 == other.input.len();
        self.edits.len() == other.edits.len()
            && self.edits.starts_like(&other.edits, other.edits.len())
            && self.input.starts_like(&other.input, other.input.len() - usize::from(only_its_end_is_missing))
    }

    pub fn same_as(&self, other: &Self) -> bool {
        self.continues(other) && other.continues(self) && self.blocked == other.blocked
    }

    /// Notes that the program has got to a time.
    pub(super) fn reach(&mut self, time: Time) {
        if time > self.end {
            (self.end, self.blocked) = (time, None);
        }
    }

    /// The stretch around a time that no edit interrupts.
    pub fn between_edits(&self, time: Time) -> Range<Time> {
        let made = self.edits.partition_point(|edit| edit.time <= time);
        let last = made.checked_sub(1).and_then(|index| self.edits.get(index));
        last.map_or(Time::START, |edit| edit.time)..self.edits.get(made).map_or(Time::NEVER, |edit| edit.time)
    }

    pub fn input_has_ended(&self) -> bool {
        self.input.last() == Some(&InputPiece::End)
    }

    pub(super) fn status(&self, engine: &dyn Engine) -> Status {
        match (&self.blocked, &self.cycle) {
            _ if engine.core().halted => Status::Halted,
            (Some(blocked), _) if engine.now() == self.end => blocked.clone().into(),
            (_, Some(cycle)) if engine.now() == cycle.proven_at => Status::Loop(Some(Arc::clone(cycle))),
            _ => Status::Running,
        }
    }
}
