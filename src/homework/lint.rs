//! The bug finder: a replay of the run under the machine's checks.

use std::collections::HashSet;

use crate::machine::{Action, Finding, Probe, Time};
use crate::timeline::{Interrupted, Supervisor, Timeline};

/// How many steps may pass before a finding is passed on.
const SLICE: u64 = 1 << 18;

/// Replays from the start to `end`. Gives each kind of finding once a source line, in order of time.
/// The supervisor hears of each as it is found.
pub fn find_bugs(
    timeline: &mut Timeline,
    end: Time,
    supervisor: &mut dyn Supervisor,
) -> Result<Vec<Finding>, Interrupted> {
    timeline.seek(Time::START, supervisor)?;
    let mut finder = timeline.engine().bug_finder();
    let (mut findings, mut lines, mut told, mut stuck) = (Vec::new(), HashSet::new(), 0, false);
    loop {
        let engine = timeline.engine();
        while let Some(edit) = timeline.branch().edits.get(told).filter(|edit| edit.time <= engine.now()) {
            edit.writes.iter().for_each(|&write| finder.edited(write));
            if let (Action::Call(_), Some(&frame)) = (&edit.action, engine.core().calls.frames().first()) {
                finder.called(frame);
            }
            told += 1;
        }
        let is_over = stuck || engine.now() >= end;
        let mut news = finder.news(engine, is_over);
        news.sort_by_key(|finding| (finding.time, finding.code));
        news.retain(|finding| {
            lines.insert((finding.code, engine.program().position(finding.pc).ok_or(finding.pc)))
        });
        news.iter().for_each(|finding| supervisor.found(finding, engine.program()));
        findings.extend(news);
        if is_over {
            findings.sort_by_key(|finding| (finding.time, finding.code));
            return Ok(findings);
        }
        stuck =
            timeline.advance(end.min(timeline.now() + SLICE), Probe::Checks(&mut finder), supervisor)?.stuck;
    }
}
