//! The calls so far, as a tree that is folded where it is large.

use std::ops::Range;

use super::{Answer, CallSummary, Inquiry};
use crate::machine::{Address, Frame, Time};

const MAX_CALLS: usize = 100;
const MAX_SIBLINGS: usize = 12;
const MAX_LEVELS: usize = 10;

/// A call, and the calls that it made.
pub struct CallNode {
    pub frame: Frame,
    pub summary: CallSummary,
    pub inner: CallList,
}

/// Calls in the order in which they were made.
#[derive(Default)]
pub struct CallList {
    pub calls: Vec<CallNode>,
    /// The times after them, if those hold more calls, and how many at all levels.
    pub rest: Option<(Range<Time>, u64)>,
}

impl Inquiry<'_> {
    /// The outermost calls made in some times, or the outermost to one routine.
    pub fn call_tree(&mut self, times: Range<Time>, routine: Option<Address>) -> Answer<CallList> {
        self.list_calls(times, routine, 0, &mut { MAX_CALLS })
    }

    fn list_calls(
        &mut self,
        mut times: Range<Time>,
        routine: Option<Address>,
        level: usize,
        room: &mut usize,
    ) -> Answer<CallList> {
        let mut list = CallList::default();

        let most = if level == MAX_LEVELS { 0 } else { MAX_SIBLINGS };
        while let Some((frame, depth)) = self.next_call(times.clone(), routine)? {
            if list.calls.len() == most || *room == 0 && (level > 0 || list.calls.len() > 2) {
                let before = self.timeline.engine().core().calls.made - 1;
                self.seek(times.end)?;
                list.rest = Some((times, self.timeline.engine().core().calls.made - before));
                break;
            }
            *room = room.saturating_sub(1);
            let summary = self.call_summary(&frame, depth, None)?;
            times.start = summary.returned.map_or(times.end, |time| time.min(times.end));
            let inner = self.list_calls(frame.entered..times.start, None, level + 1, room)?;
            list.calls.push(CallNode { frame, summary, inner });
        }
        Ok(list)
    }

    fn next_call(&mut self, times: Range<Time>, routine: Option<Address>) -> Answer<Option<(Frame, usize)>> {
        self.seek(times.start)?;
        if let Some(routine) = routine.filter(|routine| self.program.image.code.contains(routine)) {
            // Nothing before its next run can be a call of it.
            let number = self.timeline.engine().core().visits.counts().at(routine);
            let next =
                self.timeline.runs(&[routine], number..number + 1, times.end + 1, self.supervisor)?.pop();
            self.seek(next.map_or(times.end, |time| time.earlier_by(1).max(times.start)))?;
        }
        while self.timeline.run_into_call(times.end, self.supervisor)? {
            let calls = &self.timeline.engine().core().calls;
            if let Some(&frame) =
                calls.innermost().filter(|frame| routine.is_none_or(|routine| frame.target == routine))
            {
                return Ok(Some((frame, calls.depth())));
            }
        }
        Ok(None)
    }
}
