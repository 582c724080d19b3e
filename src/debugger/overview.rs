//! Facts about the past for a screen. Their cost is bounded, however long the history is.

use super::scan::Scan;
use super::{Debugger, Reason, Trigger};
use crate::expr::Expr;
use crate::machine::{Event, Journal, Probe, Time, Tripwire, Value};
use crate::timeline::{Interrupted, Supervisor, Timeline};

/// How far back a sparkline looks.
const RECENT_STEPS: u64 = 4096;
const RECENT_EVENT_STEPS: u64 = 256;
const MAX_EVENTS: usize = 1 << 16;
/// A longer history's call depth is sampled from its checkpoints.
const EXACT_DEPTH_STEPS: u64 = 1 << 16;

impl Debugger {
    /// The last `count` values that an expression has had lately, ending with its present one.
    pub fn recent_values(
        &mut self,
        expr: &Expr,
        count: usize,
        supervisor: &mut dyn Supervisor,
    ) -> Result<Vec<Value>, Interrupted> {
        let (now, mut scan) = (self.now(), Scan::of(Trigger::Changes(expr.clone())));
        self.timeline.excursion(|timeline| {
            timeline.seek(now.earlier_by(RECENT_STEPS), supervisor)?;
            super::movement::back_to_boundary(timeline, supervisor)?;
            scan.begin(timeline.engine());
            let mut values: Vec<Value> = expr.value(timeline.engine()).into_iter().collect();
            while let Some(hit) = scan.next(timeline, now, supervisor)? {
                values.extend(hit.reasons.iter().filter_map(|reason| {
                    if let Reason::Changed { new, .. } = reason { new.as_ref()?.number() } else { None }
                }));
            }
            Ok(values.split_off(values.len().saturating_sub(count)))
        })
    }

    /// What the last few instructions between two times read and wrote.
    pub fn recent_events(
        &mut self,
        from: Time,
        to: Time,
        supervisor: &mut dyn Supervisor,
    ) -> Result<Vec<Event>, Interrupted> {
        self.timeline.excursion(|timeline| {
            let mut journal = Journal::default();
            timeline.seek(from.max(to.earlier_by(RECENT_EVENT_STEPS)), supervisor)?;
            while timeline.now() < to
                && journal.event_count() < MAX_EVENTS
                && !timeline.advance(to, Probe::Journal(&mut journal), supervisor)?.stuck
            {}
            Ok(journal.steps().flat_map(|step| step.events).copied().collect())
        })
    }

    /// The deepest call in each of `columns` equal parts of the recorded run.
    pub fn depth_profile(&mut self, columns: usize, supervisor: &mut dyn Supervisor) -> Vec<usize> {
        let end = self.timeline.branch().end;
        let exact = (end.0 <= EXACT_DEPTH_STEPS)
            .then(|| self.timeline.excursion(|timeline| depth_changes(timeline, end, supervisor)).ok());
        let samples = exact.flatten().unwrap_or_else(|| self.timeline.landmarks().collect());
        let (mut samples, mut depth) = (samples.into_iter().peekable(), 0);
        let deepest_until = |column: usize| {
            let limit = Time((u128::from(end.0) * (column as u128 + 1) / columns as u128) as u64);
            let mut deepest = depth;
            while let Some((_, sample)) = samples.next_if(|(time, _)| *time <= limit) {
                (depth, deepest) = (sample, deepest.max(sample));
            }
            deepest
        };
        (0..columns).map(deepest_until).collect()
    }
}

fn depth_changes(
    timeline: &mut Timeline,
    end: Time,
    supervisor: &mut dyn Supervisor,
) -> Result<Vec<(Time, usize)>, Interrupted> {
    let (mut wire, mut changes) = (Tripwire::on_calls_and_returns(), Vec::new());
    timeline.seek(Time::START, supervisor)?;
    loop {
        changes.push((timeline.now(), timeline.engine().depth()));
        if timeline.now() >= end || timeline.advance(end, Probe::Tripwire(&mut wire), supervisor)?.stuck {
            return Ok(changes);
        }
    }
}
