//! Questions about causes. Each travels through the past at will, and the timeline is put back afterwards.

mod call_tree;
mod calls;
mod decisions;
mod frames;
mod meaning;
mod origin;
mod output;
mod paths;
mod reasons;
mod warnings;

use std::collections::{HashMap, HashSet};
use std::ops::{Range, RangeInclusive};
use std::sync::Arc;

pub use call_tree::CallList;
pub use calls::CallSummary;
pub use decisions::{Decision, Rounds};
pub use frames::{CellNote, frame_end, frame_places};
pub use meaning::Meaning;
pub use origin::{Origin, Provenance};
pub use reasons::WhyNot;
pub use warnings::explain_warning;

use super::{Debugger, Trace};
use crate::machine::{Address, Place, Program, RunCounts, Snapshot, Time};
use crate::timeline::{Interrupted, Sought, Supervisor, Timeline};

/// What a question gives, unless the user stops it.
pub type Answer<T> = Result<T, Interrupted>;

#[derive(Clone, Copy)]
enum LastWrite {
    Instruction(Time),
    Edit { time: Time, before_start: bool },
    Never,
}

/// Questions asked at one moment, and what has been learned in answering them.
pub struct Inquiry<'a> {
    timeline: &'a mut Timeline,
    supervisor: &'a mut dyn Supervisor,
    pub program: Arc<Program>,
    /// The state when the questions were asked.
    present: Snapshot,
    /// The furthest time recorded then.
    end: Time,
    /// Earlier results, with the times for which they hold. A far search is then made only once.
    known: HashMap<Place, (RangeInclusive<Time>, LastWrite)>,
    explained: HashSet<(Time, Place)>,
    interrupted: bool,
}

impl Debugger {
    pub fn inquire<T>(&mut self, supervisor: &mut dyn Supervisor, ask: impl FnOnce(&mut Inquiry) -> T) -> T {
        Inquiry::hold(&mut self.timeline, supervisor, ask)
    }
}

impl Inquiry<'_> {
    fn hold<T>(
        timeline: &mut Timeline,
        supervisor: &mut dyn Supervisor,
        ask: impl FnOnce(&mut Inquiry) -> T,
    ) -> T {
        let anchor = timeline.anchor();
        let (program, end) = (Arc::clone(timeline.engine().program()), timeline.branch().end);
        let (present, (known, explained, interrupted)) = (anchor.snapshot().clone(), Default::default());
        let answer =
            ask(&mut Inquiry { timeline, supervisor, program, present, end, known, explained, interrupted });
        timeline.return_to(anchor);
        answer
    }

    pub fn now(&self) -> Time {
        self.present.time
    }

    pub fn run_counts(&self) -> RunCounts {
        self.present.runs()
    }

    /// Lets the supervisor interrupt between two questions.
    pub fn poll(&mut self) -> Answer<()> {
        self.supervisor.poll(self.timeline.engine(), self.end)
    }

    fn seek(&mut self, time: Time) -> Answer<()> {
        self.timeline.seek(time, self.supervisor)
    }

    /// The operation that the instruction at a time belongs to, as far as it had got at `horizon`.
    pub fn trace(&mut self, time: Time, horizon: Time) -> Answer<Trace> {
        Trace::around(time, horizon, self.timeline, self.supervisor)
    }

    /// When the runs of some instructions with these numbers began, counting from 0.
    pub fn runs(&mut self, addresses: &[Address], numbers: Range<u64>) -> Answer<Vec<Time>> {
        self.timeline.runs(addresses, numbers, self.present.time, self.supervisor)
    }

    pub fn last_run(&mut self, addresses: &[Address]) -> Answer<Option<Time>> {
        let count = self.run_counts().total(addresses);
        Ok(self.runs(addresses, count.saturating_sub(1)..count)?.pop())
    }

    /// Whether anything wrote a place since a time.
    pub fn is_written_since(&mut self, place: Place, since: Time) -> Answer<bool> {
        Ok(!matches!(self.write_among(place, since..self.now())?, LastWrite::Never))
    }

    /// The last write that is part of the state at a time.
    fn last_write(&mut self, place: Place, at: Time) -> Answer<LastWrite> {
        if let Some((_, known)) = self.known.get(&place).filter(|(times, _)| times.contains(&at)) {
            return Ok(*known);
        }
        let found = self.write_among(place, Time::START..at)?;
        let since = match found {
            LastWrite::Instruction(time) => time + 1,
            LastWrite::Edit { time, .. } => time,
            LastWrite::Never => Time::START,
        };
        self.known.insert(place, (since..=at, found));
        Ok(found)
    }

    /// The same, as far back as the start of `times`.
    fn write_among(&mut self, place: Place, times: Range<Time>) -> Answer<LastWrite> {
        let edits = self.timeline.branch().edits.iter().rev().skip_while(|edit| edit.time > times.end);
        let edit = edits
            .take_while(|edit| edit.time >= times.start)
            .find(|edit| edit.writes.iter().any(|write| write.place == place));
        let (floor, otherwise) = edit.map_or((times.start, LastWrite::Never), |edit| {
            (edit.time, LastWrite::Edit { time: edit.time, before_start: edit.before_start })
        });
        let time = self.timeline.last(Sought::WriteTo(place), floor..times.end, self.supervisor)?;
        Ok(time.map_or(otherwise, LastWrite::Instruction))
    }
}
