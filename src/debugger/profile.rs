//! Where the time went.

use std::collections::BTreeMap;

use super::Debugger;
use crate::machine::{Address, Probe, Time, Tripwire};
use crate::source::Position;
use crate::timeline::{Interrupted, Supervisor};

/// How much of the run one routine took.
#[derive(Clone, Copy, Default)]
pub struct RoutineCost {
    pub calls: u64,
    /// The steps of its own, without those of what it called.
    pub steps: u64,
}

impl Debugger {
    /// For each line with code, how often its most frequent operation has run so far.
    pub fn line_counts(&self) -> BTreeMap<Position, u64> {
        let (program, mut counts) = (self.program(), BTreeMap::new());
        let runs = self.engine().core().visits.counts();
        for operation in program.listing.operations() {
            let count: &mut u64 = counts.entry(program.sources.position(operation.span)).or_default();
            *count = runs.at(operation.address).max(*count);
        }
        counts
    }

    /// The cost of each routine so far, by its address. `None` is the code outside any call.
    pub fn routine_costs(
        &mut self,
        supervisor: &mut dyn Supervisor,
    ) -> Result<BTreeMap<Option<Address>, RoutineCost>, Interrupted> {
        let end = self.now();
        self.timeline.excursion(|timeline| {
            let mut wire = Tripwire::on_calls_and_returns();
            let (mut costs, mut depth, mut stuck) = (BTreeMap::<_, RoutineCost>::new(), 0, false);
            timeline.seek(Time::START, supervisor)?;
            loop {
                let (engine, from) = (timeline.engine(), timeline.now());
                let cost =
                    costs.entry(engine.core().calls.innermost().map(|frame| frame.target)).or_default();
                cost.calls += u64::from(engine.depth() > std::mem::replace(&mut depth, engine.depth()));
                if from >= end || stuck {
                    return Ok(costs);
                }
                stuck = timeline.advance(end, Probe::Tripwire(&mut wire), supervisor)?.stuck;
                cost.steps += timeline.now() - from;
            }
        })
    }
}
