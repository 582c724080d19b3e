//! Finds the times at which stops fire. It only ever runs forwards: going back scans stretches of the
//! past with this same code, which is why the stops are the same in both directions.

mod skip;

use std::sync::Arc;

use super::{Number, Stop, Trigger};
use crate::expr::{Datum, Needs};
use crate::machine::{Address, Engine, Place, Probe, Time, Tripwire};
use crate::timeline::{Advance, Interrupted, LoopProof, Supervisor, Timeline};

/// Why a time is a stop.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Reason {
    Breakpoint(Number),
    /// `by` is the operation that changed it, or `None` for an edit.
    Changed {
        number: Number,
        old: Option<Datum>,
        new: Option<Datum>,
        /// The cells that the watch named before and names now, if it is not the same one that changed.
        moved: Option<[Address; 2]>,
        by: Option<Address>,
    },
    Read {
        number: Number,
        by: Option<Address>,
    },
    /// The program itself asked.
    Requested,
    /// The last instruction raised a warning.
    Warning,
}

impl Reason {
    pub fn number(&self) -> Option<Number> {
        match *self {
            Self::Breakpoint(number) | Self::Changed { number, .. } | Self::Read { number, .. } => {
                Some(number)
            }
            Self::Requested | Self::Warning => None,
        }
    }
}

/// A stop, or with no reasons a boundary within the depth limit.
pub struct Hit {
    pub time: Time,
    pub depth: usize,
    /// Known only where there is a depth limit.
    pub at_boundary: bool,
    pub reasons: Vec<Reason>,
}

/// An expression's value, and the cell that it started at.
#[derive(Default)]
struct Seen {
    value: Option<Datum>,
    cell: Option<Address>,
}

/// A run that pauses wherever a stop might fire, and looks whether it does.
pub struct Scan {
    /// Each stop, with its expression's value at the last boundary.
    stops: Vec<(Arc<Stop>, Seen)>,
    /// Boundaries at this call depth or less are hits too.
    pub depth_limit: Option<usize>,
    pub heeds_program: bool,
    pub heeds_warnings: bool,
    wire: Tripwire,
    read_places: Vec<Place>,
    needs: Needs,
    /// Scratch space for the next `needs`.
    fresh_needs: Needs,
    /// Set when something watched may have changed since the last boundary: by what, if not an edit.
    suspect: Option<Option<Address>>,
}

impl Scan {
    pub fn new(stops: impl IntoIterator<Item = Arc<Stop>>) -> Self {
        let stops: Vec<_> =
            stops.into_iter().filter(|stop| stop.enabled).map(|stop| (stop, Seen::default())).collect();
        let mut wire = Tripwire::default();
        stops
            .iter()
            .flat_map(|(stop, _)| stop.trigger.addresses())
            .for_each(|&address| wire.add_address(address));
        wire.operations = stops
            .iter()
            .filter_map(|(stop, _)| stop.trigger.rewritable_operation())
            .map(str::to_owned)
            .collect();
        let place = |(stop, _): &(Arc<Stop>, _)| {
            if let Trigger::Read { place, .. } = stop.trigger { Some(place) } else { None }
        };
        let read_places: Vec<Place> = stops.iter().filter_map(place).collect();
        wire.set_places(&[], &read_places);
        let (needs, fresh_needs) = Default::default();
        Self {
            stops,
            depth_limit: None,
            heeds_program: false,
            heeds_warnings: false,
            wire,
            read_places,
            needs,
            fresh_needs,
            suspect: None,
        }
    }

    /// A scan for one trigger that is not among the user's stops.
    pub fn of(trigger: Trigger) -> Self {
        Self::new([Stop::unlisted(trigger)])
    }

    /// Whether it must begin at a boundary, to know the values from which things change.
    pub fn has_watches(&self) -> bool {
        self.stops.iter().any(|(stop, _)| !matches!(stop.trigger, Trigger::At { .. }))
    }

    /// Takes the present as the moment to look on from.
    pub fn begin(&mut self, engine: &dyn Engine) {
        self.check_watches(engine, None, &mut Vec::new());
        self.suspect = None;
    }

    /// Runs to the next hit, no further than `limit`.
    pub fn next(
        &mut self,
        timeline: &mut Timeline,
        limit: Time,
        supervisor: &mut dyn Supervisor,
    ) -> Result<Option<Hit>, Interrupted> {
        self.run(timeline, limit, None, supervisor)
    }

    /// Runs to the next hit, unless the program ends or provably never has one.
    pub fn next_ever(
        &mut self,
        timeline: &mut Timeline,
        limit: Time,
        supervisor: &mut dyn Supervisor,
    ) -> Result<Option<Hit>, Interrupted> {
        if self
            .stops
            .iter()
            .flat_map(|(stop, _)| stop.trigger.expression().into_iter().chain(&stop.guard))
            .any(|expr| expr.depends_on_history())
        {
            return self.next(timeline, limit, supervisor);
        }
        let mut proof = timeline.loop_proof();
        let result = self.run(timeline, limit, Some(&mut proof), supervisor);
        proof.stop_hunting(&mut self.wire);
        result
    }

    fn run(
        &mut self,
        timeline: &mut Timeline,
        limit: Time,
        mut proof: Option<&mut LoopProof>,
        supervisor: &mut dyn Supervisor,
    ) -> Result<Option<Hit>, Interrupted> {
        loop {
            let core = timeline.engine().core();
            let (now, pc) = (core.now, core.pc);
            if now >= limit {
                return Ok(None);
            }
            let singly = self.suspect.is_some()
                || self.needs.every_step
                || Some(core.calls.depth()) <= self.depth_limit;
            let until = if singly {
                now + 1
            } else {
                proof.as_ref().map_or(limit, |proof| proof.limit(now).min(limit))
            };
            self.wire.on_return_to = if self.needs.calls { Some(usize::MAX) } else { self.depth_limit };
            let mut advance = timeline.advance(until, Probe::Tripwire(&mut self.wire), supervisor)?;
            advance.culprit = advance.culprit.or(self.needs.every_step.then_some(pc));
            if timeline.now() > now {
                if let Some(hit) = self.examine(timeline.engine(), &advance) {
                    return Ok(Some(hit));
                }
                if self.looks_at_clock(timeline.engine()) {
                    proof.take().into_iter().for_each(|proof| proof.stop_hunting(&mut self.wire));
                }
                if let Some(proof) = &mut proof
                    && timeline.proves_loop(proof, &mut self.wire, supervisor)?
                {
                    return Ok(None);
                }
            }
            if advance.stuck {
                return Ok(None);
            }
        }
    }

    /// Whether a stop depends on the clock just now. It may then yet fire in a loop that is endless.
    fn looks_at_clock(&self, engine: &dyn Engine) -> bool {
        let Some(clock) = engine.program().architecture.clock_cell.map(Place::Cell) else { return false };
        let mut needs = Needs::default();
        for (stop, _) in self.stops.iter().filter(|(stop, _)| stop.trigger.is_at(engine.pc())) {
            stop.trigger.expression().map(|condition| condition.watched_value(engine, Some(&mut needs)));
        }
        for guard in self.stops.iter().filter_map(|(stop, _)| stop.guard.as_ref()) {
            guard.watched_value(engine, Some(&mut needs));
        }
        needs.places.contains(&clock) || self.needs.places.contains(&clock)
    }

    fn examine(&mut self, engine: &dyn Engine, advance: &Advance) -> Option<Hit> {
        if let Some(culprit) = advance.culprit {
            self.suspect.get_or_insert_with(|| Some(engine.visible_address(culprit)));
        }
        if advance.edited {
            self.suspect = Some(None);
        }
        let mut reasons = self.breakpoints_at(engine);
        let at_boundary = (self.suspect.is_some() || self.depth_limit.is_some()) && engine.at_boundary();
        if let Some(by) = self.suspect.take_if(|_| at_boundary) {
            self.check_watches(engine, by, &mut reasons);
        }
        if advance.requested_stop && self.heeds_program {
            reasons.push(Reason::Requested);
        }
        if self.heeds_warnings
            && engine.core().warnings.last().is_some_and(|last| last.time + 1 == engine.now())
        {
            reasons.push(Reason::Warning);
        }
        let is_hit = !reasons.is_empty() || at_boundary && Some(engine.depth()) <= self.depth_limit;
        is_hit.then(|| Hit { time: engine.now(), depth: engine.depth(), at_boundary, reasons })
    }

    pub fn breakpoints_at(&self, engine: &dyn Engine) -> Vec<Reason> {
        self.stops
            .iter()
            .filter(|(stop, _)| stop.trigger.fires_at(engine))
            .map(|(stop, _)| Reason::Breakpoint(stop.number))
            .collect()
    }

    /// Compares each watch with its last value, and aims the wire at what the watches now depend on.
    fn check_watches(&mut self, engine: &dyn Engine, by: Option<Address>, reasons: &mut Vec<Reason>) {
        let needs = &mut self.fresh_needs;
        needs.places.clear();
        (needs.calls, needs.every_step) = (false, false);
        for (stop, last) in &mut self.stops {
            let number = stop.number;
            match &stop.trigger {
                Trigger::Changes(expr) | Trigger::TurnsTrue(expr) => {
                    let cell = expr.first_cell(engine).and_then(|cell| cell.try_into().ok()).map(Address);
                    let old = std::mem::replace(
                        last,
                        Seen { value: expr.watched_value(engine, Some(needs)), cell },
                    );
                    let is_true =
                        |seen: &Seen| seen.value.as_ref().is_some_and(|value| *value != Datum::Number(0));
                    match stop.trigger {
                        Trigger::Changes(_) if old.value != last.value && stop.guard_holds(engine) => {
                            let moved =
                                old.cell.zip(cell).map(<[_; 2]>::from).filter(|[from, to]| from != to);
                            reasons.push(Reason::Changed {
                                number,
                                old: old.value,
                                new: last.value.clone(),
                                moved,
                                by,
                            })
                        }
                        Trigger::TurnsTrue(_)
                            if !is_true(&old) && is_true(last) && stop.guard_holds(engine) =>
                        {
                            reasons.push(Reason::Breakpoint(number))
                        }
                        _ => {}
                    }
                }
                Trigger::Read { place, .. }
                    if self.wire.seen_reads.contains(place) && stop.guard_holds(engine) =>
                {
                    reasons.push(Reason::Read { number, by })
                }
                Trigger::Read { .. } | Trigger::At { .. } => {}
            }
        }
        self.wire.seen_reads.clear();
        if self.fresh_needs != self.needs {
            std::mem::swap(&mut self.needs, &mut self.fresh_needs);
            self.wire.set_places(&self.needs.places, &self.read_places);
            self.wire.on_call = self.needs.calls;
        }
    }
}
