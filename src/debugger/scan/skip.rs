//! Passing quickly over the stretches of the past in which no stop fires.

use std::sync::Arc;

use super::Scan;
use crate::machine::{Address, Probe, Snapshot, Time};
use crate::timeline::{Interrupted, Supervisor, Timeline};

impl Scan {
    /// A time after which there is no hit up to `end`. It passes over what checkpoints show to be quiet, and
    /// looks through the rest on all cores.
    pub fn latest_chance(
        &mut self,
        timeline: &mut Timeline,
        end: Time,
        supervisor: &mut dyn Supervisor,
    ) -> Result<Time, Interrupted> {
        let end = self.quiet_since(timeline, end, supervisor)?;
        let this = &*self;
        let has_hit = |timeline: &mut Timeline, until: Time, supervisor: &mut dyn Supervisor| {
            let mut scan = Self::new(this.stops.iter().map(|(stop, _)| Arc::clone(stop)));
            (scan.depth_limit, scan.heeds_program, scan.heeds_warnings) =
                (this.depth_limit, this.heeds_program, this.heeds_warnings);
            // Watches compare boundaries, so the stretch before this one sees to the operation under way.
            scan.begin(timeline.engine());
            let mut has_hit = scan.next(timeline, until, supervisor)?.is_some();
            while timeline.now() < until && !timeline.advance(until, Probe::None, supervisor)?.stuck {}
            while timeline.now() < end && scan.has_watches() && !timeline.engine().at_boundary() {
                has_hit |= scan.next(timeline, timeline.now() + 1, supervisor)?.is_some();
            }
            Ok(has_hit.then(|| timeline.now()))
        };
        let stretches = timeline.stretches(Time::START..end, |snapshot| snapshot.time);
        Ok(timeline
            .survey(&stretches, has_hit, Option::is_some, supervisor)?
            .pop()
            .flatten()
            .unwrap_or(Time::START))
    }

    /// A time after which nothing has happened that could make a hit, up to `end`.
    fn quiet_since(
        &mut self,
        timeline: &mut Timeline,
        end: Time,
        supervisor: &mut dyn Supervisor,
    ) -> Result<Time, Interrupted> {
        timeline.seek(end, supervisor)?;
        self.begin(timeline.engine());
        let (present, program) = (timeline.snapshot(), Arc::clone(timeline.engine().program()));
        let addresses: Vec<Address> =
            self.stops.iter().flat_map(|(stop, _)| stop.trigger.addresses()).copied().collect();
        let is_counted = |address: &Address| program.image.code.contains(address) && *address != present.pc;
        let leaves_no_trace = self.depth_limit.is_some()
            || self.needs.every_step
            || self.needs.calls
            || !self.read_places.is_empty();
        if leaves_no_trace || !self.wire.operations.is_empty() || !addresses.iter().all(is_counted) {
            return Ok(end);
        }
        let last_edit = timeline.branch().between_edits(end).start;
        let writes = self.needs.places.iter().map(|&place| present.quiet_since(place));
        let (since, runs) =
            (writes.fold(present.last_alert.max(last_edit), Time::max), present.runs().total(&addresses));
        let is_quiet =
            |snapshot: &Snapshot| snapshot.time >= since && snapshot.runs().total(&addresses) == runs;
        // A change is seen at the next boundary.
        Ok(timeline.first_checkpoint(end, is_quiet, |snapshot| program.listing.is_boundary(snapshot.pc)))
    }
}
