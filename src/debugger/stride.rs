//! Long steps. Operations are counted from the run counts, so that none has to be stopped at.

use crate::machine::{Program, RunCounts, Time};
use crate::timeline::{Interrupted, Supervisor, Timeline};

/// How many source operations have begun before a time.
fn operations(time: Time, runs: &RunCounts, program: &Program) -> u64 {
    let interior = runs.iter().filter(|&(address, _)| !program.listing.is_boundary(address));
    time.0 - interior.map(|(_, runs)| runs).sum::<u64>()
}

fn begun(timeline: &Timeline) -> u64 {
    let engine = timeline.engine();
    operations(engine.now(), &engine.core().visits.counts(), engine.program())
}

/// The same, with one that begins now.
fn reached(timeline: &Timeline) -> u64 {
    let engine = timeline.engine();
    begun(timeline) + u64::from(engine.program().listing.is_boundary(engine.pc()))
}

/// Goes forwards past most of `remaining` boundaries, but never the last, and counts them off.
pub(super) fn forward(
    timeline: &mut Timeline,
    remaining: &mut u64,
    supervisor: &mut dyn Supervisor,
) -> Result<(), Interrupted> {
    let (goal, program) = (reached(timeline).saturating_add(*remaining), timeline.engine().program().clone());
    let near = timeline.last_checkpoint(timeline.branch().end, |snapshot| {
        operations(snapshot.time, &snapshot.runs(), &program) + 1 < goal
    });
    let mut target = near.max(timeline.now());
    loop {
        let arrived = timeline.seek(target, supervisor);
        *remaining = goal - reached(timeline);
        if arrived.is_err() || timeline.now() < target || *remaining == 1 {
            return arrived;
        }
        // An operation takes at least one step.
        target = target + (*remaining - 1);
    }
}

/// Goes back to before the boundary that lies `count` back, and says how many boundaries ahead that one
/// now is. `None` if it is the start, or there is none.
pub(super) fn backward(
    timeline: &mut Timeline,
    count: u64,
    supervisor: &mut dyn Supervisor,
) -> Result<Option<u64>, Interrupted> {
    let program = timeline.engine().program().clone();
    let Some(earlier) = begun(timeline).checked_sub(count).filter(|&earlier| earlier > 0) else {
        return Ok(None);
    };
    let near = timeline.last_checkpoint(timeline.now(), |snapshot| {
        operations(snapshot.time, &snapshot.runs(), &program) < earlier
    });
    timeline.seek(near, supervisor)?;
    Ok(Some(earlier + 1 - reached(timeline)))
}

/// Whether fewer than `count` boundaries lie before now.
pub(super) fn runs_out(timeline: &Timeline, count: u64) -> bool {
    begun(timeline) < count
}
