//! What the screen shows of the active calls. A call may have begun long ago, so this is worked out bit by
//! bit, while no key waits, and kept.

use std::collections::{HashMap, HashSet};
use std::ops::{Range, RangeInclusive};

use crate::debugger::{Answer, CallSummary, CellNote, Debugger, Inquiry, frame_places};
use crate::machine::persistent::Stamp;
use crate::machine::{Address, Engine, Frame, Place, Time};
use crate::timeline::Supervisor;

/// Past this, everything is forgotten and found again.
const MAX_KEPT: usize = 1 << 12;
const MAX_CELLS_A_FRAME: usize = 48;

/// Tells one call from all others of a timeline.
type CallId = (Time, Address);

fn id(frame: &Frame) -> CallId {
    (frame.entered, frame.target)
}

pub fn frame_at(engine: &dyn Engine, level: usize) -> Option<&Frame> {
    engine.core().calls.at_level(level)
}

/// Inputs, results, the contents of frames, and the path through the selected call.
#[derive(Default)]
pub struct FrameFacts {
    /// The selected call, counted from the innermost.
    pub level: usize,
    /// The edits and the input for which all this holds.
    timeline: [Stamp; 2],
    summaries: HashMap<CallId, CallSummary>,
    notes: HashMap<(CallId, Place), (RangeInclusive<Time>, CellNote)>,
    path: Option<((CallId, Time), HashSet<Address>)>,
}

impl FrameFacts {
    /// The selected call and its neighbours.
    pub fn annotated_levels(&self) -> [usize; 3] {
        [self.level, self.level + 1, self.level.wrapping_sub(1)]
    }

    pub fn summary(&self, frame: &Frame) -> Option<&CallSummary> {
        self.summaries.get(&id(frame))
    }

    pub fn note(&self, frame: &Frame, place: Place, now: Time) -> Option<CellNote> {
        self.notes.get(&(id(frame), place)).filter(|(times, _)| times.contains(&now)).map(|&(_, note)| note)
    }

    pub fn path(&self, engine: &dyn Engine) -> Option<&HashSet<Address>> {
        let wanted = (id(frame_at(engine, self.level)?), engine.now());
        self.path.as_ref().filter(|(known, _)| *known == wanted).map(|(_, path)| path)
    }

    /// Works out what is missing for these calls. If it is interrupted, it can be taken up again.
    pub fn fill_in(
        &mut self,
        debugger: &mut Debugger,
        levels: Range<usize>,
        supervisor: &mut dyn Supervisor,
    ) -> Answer<()> {
        let (engine, branch) = (debugger.engine(), debugger.timeline().branch());
        let timeline = [branch.edits.stamp(), branch.input.stamp()];
        if self.timeline != timeline || self.summaries.len() + self.notes.len() > MAX_KEPT {
            *self = Self { level: self.level, timeline, ..Self::default() };
        }
        let is_known = |summary: &CallSummary| {
            summary.returned.map_or(summary.searched_until == branch.end, |time| time <= branch.end)
        };
        let calls = levels.filter_map(|level| Some((*frame_at(engine, level)?, engine.depth() - level)));
        let calls: Vec<_> = calls.filter(|(frame, _)| !self.summary(frame).is_some_and(is_known)).collect();
        let cells =
            self.annotated_levels().into_iter().filter_map(|level| Some((level, *frame_at(engine, level)?)));
        let cells = cells.flat_map(|(level, frame)| {
            frame_places(engine, level).into_iter().take(MAX_CELLS_A_FRAME).map(move |place| (frame, place))
        });
        let cells: Vec<_> =
            cells.filter(|(frame, place)| self.note(frame, *place, engine.now()).is_none()).collect();
        let (selected, end) =
            (frame_at(engine, self.level).copied().filter(|_| self.path(engine).is_none()), branch.end);
        if calls.is_empty() && cells.is_empty() && selected.is_none() {
            return Ok(());
        }
        debugger.inquire(supervisor, |inquiry| {
            for (frame, depth) in calls {
                let earlier = self.summary(&frame).filter(|summary| summary.searched_until <= end).cloned();
                self.summaries.insert(id(&frame), inquiry.call_summary(&frame, depth, earlier)?);
                inquiry.poll()?;
            }
            cells.into_iter().try_for_each(|(frame, place)| self.find_note(inquiry, &frame, place))?;
            if let Some(frame) = selected {
                self.path = Some(((id(&frame), inquiry.now()), inquiry.path(&frame)?));
            }
            Ok(())
        })
    }

    fn find_note(&mut self, inquiry: &mut Inquiry, frame: &Frame, place: Place) -> Answer<()> {
        let key = (id(frame), place);
        let (note, since) = match self.notes.get(&key) {
            Some((times, note))
                if *times.end() < inquiry.now() && !inquiry.is_written_since(place, *times.end())? =>
            {
                (*note, *times.start())
            }
            _ => inquiry.cell_note(frame, place)?,
        };
        self.notes.insert(key, (since.min(inquiry.now())..=inquiry.now(), note));
        inquiry.poll()
    }
}
