//! Finding moments of the past. Checkpoints say where to look, and a replay finds the very step.
//! Each search leaves the timeline anywhere, unless it says where.

use std::ops::Range;

use super::{Interrupted, Supervisor, Timeline, Windows};
use crate::machine::{Address, Frame, Journal, Place, Probe, Snapshot, Step, Time, Tripwire};

/// Keeps a journal small, and a reader that stops early from costing much.
const JOURNAL_SLICE: u64 = 256;

/// A kind of instruction to look for.
#[derive(Clone, Copy)]
pub enum Sought {
    WriteTo(Place),
    /// A read that does more than print the value.
    UseOf(Place),
    Branch,
}

impl Sought {
    fn quiet_since(self, snapshot: &Snapshot) -> Time {
        if let Self::WriteTo(place) = self { snapshot.quiet_since(place) } else { snapshot.time }
    }

    fn last_until(
        self,
        timeline: &mut Timeline,
        end: Time,
        supervisor: &mut dyn Supervisor,
    ) -> Result<Option<Time>, Interrupted> {
        let mut wire = match self {
            Self::WriteTo(place) => Tripwire::on_writes_to(place),
            Self::UseOf(place) => Tripwire::on_uses_of(place),
            Self::Branch => Tripwire::on_branches(),
        };
        let (mut last, mut stuck) = (None, false);
        while timeline.now() < end && !stuck {
            let advance = timeline.advance(end, Probe::Tripwire(&mut wire), supervisor)?;
            (last, stuck) = (advance.culprit.map(|_| timeline.now().earlier_by(1)).or(last), advance.stuck);
            wire.seen_reads.clear();
        }
        Ok(last)
    }
}

impl Timeline {
    /// When the last such instruction among some times was next.
    pub fn last(
        &mut self,
        sought: Sought,
        times: Range<Time>,
        supervisor: &mut dyn Supervisor,
    ) -> Result<Option<Time>, Interrupted> {
        let mut end = times.end;
        if self.now() >= end {
            end = end.min(sought.quiet_since(&self.snapshot()));
        }
        let mut windows = Windows::before(end);
        while end > times.start && windows.is_near(self) {
            let start = windows.next_start(self).max(times.start);
            self.seek(start, supervisor)?;
            if let Some(time) = sought.last_until(self, end, supervisor)? {
                return Ok(Some(time));
            }
            end = start;
        }
        let stretches = self.stretches(times.start..end, |snapshot| sought.quiet_since(snapshot));
        let search = |timeline: &mut Self, end, supervisor: &mut dyn Supervisor| {
            sought.last_until(timeline, end, supervisor)
        };
        Ok(self.survey(&stretches, search, Option::is_some, supervisor)?.pop().flatten())
    }

    /// Shows `read` each step from now to `end`, while it asks for more. Returns the time after the last.
    pub fn narrate(
        &mut self,
        end: Time,
        supervisor: &mut dyn Supervisor,
        mut read: impl FnMut(Step) -> bool,
    ) -> Result<Time, Interrupted> {
        let (mut journal, mut stuck) = (Journal::default(), false);
        while self.now() < end && !stuck {
            journal.clear();
            stuck = self
                .advance(end.min(self.now() + JOURNAL_SLICE), Probe::Journal(&mut journal), supervisor)?
                .stuck;
            if let Some(last) = journal.steps().find(|&step| !read(step)) {
                return Ok(last.time + 1);
            }
        }
        Ok(self.now())
    }

    /// The time of the last checkpoint up to `end` of which something holds, or else the start. Once it
    /// has ceased to hold, it must not hold again.
    pub fn last_checkpoint(&self, end: Time, holds: impl Fn(&Snapshot) -> bool) -> Time {
        let snapshots = self.snapshots(end);
        let count = snapshots.partition_point(|snapshot| holds(snapshot));
        snapshots[..count].last().map_or(Time::START, |snapshot| snapshot.time)
    }

    /// The time of the first checkpoint that `suits` and of which something holds, or else `end`. Once
    /// it holds, it must go on to.
    pub fn first_checkpoint(
        &self,
        end: Time,
        holds: impl Fn(&Snapshot) -> bool,
        suits: impl Fn(&Snapshot) -> bool,
    ) -> Time {
        let snapshots = self.snapshots(end);
        let later = &snapshots[snapshots.partition_point(|snapshot| !holds(snapshot))..];
        later.iter().find(|snapshot| suits(snapshot)).map_or(end, |snapshot| snapshot.time)
    }

    fn snapshots(&self, end: Time) -> Vec<&Snapshot> {
        let all = self.checkpoints.on(&self.branch).map(|checkpoint| &checkpoint.snapshot);
        all.take_while(|snapshot| snapshot.time <= end).collect()
    }

    /// Goes on to the last checkpoint up to `end` of which something holds, if that is later.
    fn leap(
        &mut self,
        end: Time,
        holds: impl Fn(&Snapshot) -> bool,
        supervisor: &mut dyn Supervisor,
    ) -> Result<(), Interrupted> {
        let now = self.now();
        self.seek(
            now.max(self.last_checkpoint(end, |snapshot| snapshot.time <= now || holds(snapshot))),
            supervisor,
        )
    }

    /// Runs under a wire until something holds. Returns whether it came to by `end`.
    fn run_until(
        &mut self,
        end: Time,
        mut wire: Tripwire,
        mut holds: impl FnMut(&Self) -> bool,
        supervisor: &mut dyn Supervisor,
    ) -> Result<bool, Interrupted> {
        while self.now() < end {
            let before = self.now();
            let stuck = self.advance(end, Probe::Tripwire(&mut wire), supervisor)?.stuck;
            if self.now() > before && holds(self) {
                return Ok(true);
            }
            if stuck {
                break;
            }
        }
        Ok(false)
    }

    /// When the runs of some instructions with these numbers were next, counting from 0, as far as they came before `end`.
    pub fn runs(
        &mut self,
        addresses: &[Address],
        numbers: Range<u64>,
        end: Time,
        supervisor: &mut dyn Supervisor,
    ) -> Result<Vec<Time>, Interrupted> {
        let mut times = Vec::new();
        for number in numbers {
            let start = self.last_checkpoint(end, |snapshot| snapshot.runs().total(addresses) <= number);
            self.seek(times.last().map_or(start, |&last| start.max(last)), supervisor)?;
            let mut passed = self.engine.core().visits.counts().total(addresses);
            let mut is_due = |timeline: &Self| {
                passed += u64::from(addresses.contains(&timeline.engine.pc()));
                passed > number
            };
            if !(is_due(self) || self.run_until(end, Tripwire::at(addresses), is_due, supervisor)?)
                || self.now() >= end
            {
                break;
            }
            times.push(self.now());
        }
        Ok(times)
    }

    /// When the instruction that printed a byte of the output was next.
    pub fn print_of(
        &mut self,
        byte: u64,
        end: Time,
        supervisor: &mut dyn Supervisor,
    ) -> Result<Option<Time>, Interrupted> {
        self.seek(self.last_checkpoint(end, |snapshot| snapshot.output_bytes <= byte), supervisor)?;
        let is_printed = |timeline: &Self| timeline.engine.core().output.total_bytes() > byte;
        Ok(self
            .run_until(end, Tripwire::default(), is_printed, supervisor)?
            .then(|| self.now().earlier_by(1)))
    }

    /// Goes on to where the next call has just been made. Returns whether there is one by `end`.
    pub fn run_into_call(&mut self, end: Time, supervisor: &mut dyn Supervisor) -> Result<bool, Interrupted> {
        let made = self.engine.core().calls.made;
        self.leap(end, |snapshot| snapshot.calls_made == made, supervisor)?;
        self.run_until(
            end,
            Tripwire::on_calls_and_returns(),
            |timeline| timeline.engine.core().calls.made > made,
            supervisor,
        )
    }

    /// Goes on to where the call that made the stack this deep has just returned. Returns whether it has by `end`.
    pub fn run_out_of(
        &mut self,
        frame: &Frame,
        depth: usize,
        end: Time,
        supervisor: &mut dyn Supervisor,
    ) -> Result<bool, Interrupted> {
        self.leap(end, |snapshot| snapshot.is_inside(frame, depth), supervisor)?;
        let mut wire = Tripwire::default();
        wire.on_return_to = depth.checked_sub(1);
        self.run_until(
            end,
            wire,
            |timeline| !timeline.engine.core().calls.is_inside(frame, depth),
            supervisor,
        )
    }
}
