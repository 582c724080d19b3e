//! Every write to a place.

use std::collections::VecDeque;

use super::Debugger;
use super::movement::MAX_OPERATION_STEPS;
use super::trace::Trace;
use crate::machine::{Address, Place, Probe, Time, Tripwire, Write};
use crate::timeline::{Interrupted, Supervisor, Timeline};

const SHOWN: usize = 20;

/// Who wrote a value.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Author {
    Operation {
        address: Address,
        text: String,
    },
    /// The interrupt that came "before" or "after" the operation at this address.
    Interrupt {
        side: &'static str,
        address: Address,
    },
    Edit {
        before_start: bool,
    },
}

impl Author {
    pub(super) fn of(trace: &Trace, place: Place) -> Self {
        if trace.ingredients(place).by_interrupt {
            let side = if trace.is_only_an_interrupt() { "before" } else { "after" };
            return Self::Interrupt { side, address: trace.address };
        }
        Self::Operation { address: trace.address, text: trace.text.clone() }
    }
}

/// One write to a place, by one operation or edit.
#[derive(Debug)]
pub struct Change {
    pub time: Time,
    pub author: Author,
    pub write: Write,
}

impl Debugger {
    /// How many operations and edits have written a place, and the newest of them, oldest first.
    pub fn history(
        &mut self,
        place: Place,
        supervisor: &mut dyn Supervisor,
    ) -> Result<(u64, Vec<Change>), Interrupted> {
        let now = self.now();
        let mut changes = Vec::new();
        for edit in self.timeline.branch().edits.iter().filter(|edit| edit.time <= now) {
            let writes = edit.writes.iter().filter(|write| write.place == place).copied();
            let write = writes.reduce(|first, last| Write { old: first.old, ..last });
            changes.extend(write.map(|write| Change {
                time: edit.time,
                author: Author::Edit { before_start: edit.before_start },
                write,
            }));
        }
        let edits = changes.len() as u64;
        let operations = self.timeline.excursion(|timeline| {
            let (count, newest) = writing_operations(timeline, place, now, supervisor)?;
            for time in newest {
                let trace = Trace::around(time, now, timeline, supervisor)?;
                let write = trace.writes().into_iter().find(|write| write.place == place);
                changes.extend(write.map(|write| Change {
                    time: trace.time,
                    author: Author::of(&trace, place),
                    write,
                }));
            }
            Ok(count)
        })?;
        // An edit comes before the operation that was next at its time, and the sort is stable.
        changes.sort_by_key(|change| change.time);
        changes.drain(..changes.len().saturating_sub(SHOWN));
        Ok((edits + operations, changes))
    }
}

/// Counts the operations that write a place, and gives a time within each of the newest.
fn writing_operations(
    timeline: &mut Timeline,
    place: Place,
    end: Time,
    supervisor: &mut dyn Supervisor,
) -> Result<(u64, VecDeque<Time>), Interrupted> {
    let last = end.min(timeline.snapshot().quiet_since(place));
    let stretches = timeline.stretches(Time::START..last, |snapshot| snapshot.quiet_since(place));
    let count = |timeline: &mut Timeline, until, supervisor: &mut dyn Supervisor| {
        writes_in_stretch(timeline, place, until, end, supervisor)
    };
    let (mut total, mut newest, mut counted_until) = (0, VecDeque::new(), Time::START);
    for tally in timeline.survey(&stretches, count, |_| false, supervisor)?.into_iter().rev() {
        // An operation may write the place on both sides of a checkpoint.
        total += tally.count - u64::from(tally.first.is_some_and(|first| first < counted_until));
        newest.extend(tally.newest.into_iter().filter(|&time| time >= counted_until));
        newest.drain(..newest.len().saturating_sub(SHOWN));
        counted_until = counted_until.max(tally.until);
    }
    Ok((total, newest))
}

/// The operations of one stretch that write a place.
struct Tally {
    count: u64,
    first: Option<Time>,
    newest: VecDeque<Time>,
    /// Where the last of them ends, if that is after the stretch.
    until: Time,
}
fn writes_in_stretch(
    timeline: &mut Timeline,
    place: Place,
    until: Time,
    end: Time,
    supervisor: &mut dyn Supervisor,
) -> Result<Tally, Interrupted> {
    let mut first = None;
    let (mut wire, mut count, mut newest) = (Tripwire::on_writes_to(place), 0, VecDeque::new());
    while timeline.now() < until {
        let advance = timeline.advance(until, Probe::Tripwire(&mut wire), supervisor)?;
        if advance.culprit.is_some() {
            count += 1;
            first.get_or_insert(timeline.now().earlier_by(1));
            newest.push_back(timeline.now().earlier_by(1));
            newest.drain(..newest.len().saturating_sub(SHOWN));
            let next_edit = timeline.branch().between_edits(timeline.now().earlier_by(1)).end;
            let limit = end.min(next_edit).min(timeline.now() + MAX_OPERATION_STEPS);
            while timeline.now() < limit
                && !timeline.engine().at_boundary()
                && !timeline.advance(timeline.now() + 1, Probe::None, supervisor)?.stuck
            {}
        }
        if advance.stuck {
            break;
        }
    }
    Ok(Tally { count, first, newest, until: timeline.now() })
}
