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
    /// The interrupt that came after the operation at this address.
    Interrupt {
        after: Address,
    },
    Edit {
        before_start: bool,
    },
}

impl Author {
    pub(super) fn of(trace: &Trace, place: Place) -> Self {
        if trace.ingredients(place).by_interrupt {
            return Self::Interrupt { after: trace.address };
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
    let (mut wire, mut count, mut newest) = (Tripwire::on_writes_to(place), 0, VecDeque::new());
    timeline.seek(Time::START, supervisor)?;
    while timeline.now() < end {
        let advance = timeline.advance(end, Probe::Tripwire(&mut wire), supervisor)?;
        if advance.culprit.is_some() {
            count += 1;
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
    Ok((count, newest))
}
