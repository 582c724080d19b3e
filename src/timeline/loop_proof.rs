//! Proves that a program never ends, by catching it in a state that it has been in before.
//!
//! This is Brent's method with a duty cycle. Each time the run has doubled in length, the state is
//! saved, and for a short while every return to the same instruction is compared with it. So the
//! run stays near full speed, and a cycle is found once the run is some multiple of its length.

use std::sync::Arc;

use super::{Interrupted, Supervisor, Timeline};
use crate::machine::{
    Address, Blocked, Engine, Likeness, Place, Port, Probe, RunCounts, Snapshot, Time, Tripwire,
};

const FIRST_HUNT_AFTER: u64 = 256;
/// A hunt lasts this fraction of the run so far.
const DUTY: u64 = 32;
/// A comparison up to this cost is no dearer than the pause in which it is made.
const FREE_WORK: u64 = 2048;
/// How long a hunt waits to start between two source operations.
const PATIENCE: u64 = 16;

/// The proof that a program repeats itself for ever.
#[derive(Debug, PartialEq, Eq)]
pub struct Cycle {
    pub proven_at: Time,
    pub period: u64,
    /// The addresses, up to the end of the program's code, that run in it.
    pub addresses: Vec<Address>,
}

struct Hunt {
    snapshot: Snapshot,
    counts: RunCounts,
    until: Time,
    witness: Option<Place>,
    misses: [u64; Port::COUNT],
}

/// The search for a [`Cycle`] in one run.
pub struct LoopProof {
    began: Time,
    next_hunt: Time,
    hunt: Option<Hunt>,
}

impl LoopProof {
    pub fn new(began: Time) -> Self {
        Self { began, next_hunt: began + FIRST_HUNT_AFTER, hunt: None }
    }

    /// When the next slice must end.
    pub fn limit(&self, now: Time) -> Time {
        self.hunt.as_ref().map_or(self.next_hunt, |hunt| hunt.until).max(now + 1)
    }

    /// Looks at the machine after a slice that ran with `wire`.
    pub fn observe(&mut self, engine: &mut dyn Engine, wire: &mut Tripwire) -> Option<Arc<Cycle>> {
        let now = engine.now();
        if let Some(hunt) =
            self.hunt.as_mut().filter(|hunt| now > hunt.snapshot.time && !engine.core().halted)
        {
            match engine.compare(&hunt.snapshot, &mut hunt.witness) {
                Likeness::Same => {
                    let addresses = engine.core().visits.counts().run_since(&hunt.counts);
                    return Some(Arc::new(Cycle {
                        proven_at: now,
                        period: now - hunt.snapshot.time,
                        addresses,
                    }));
                }
                // Costly comparisons use up the hunt, so that it stays a small part of the run.
                Likeness::Differs { work } => {
                    hunt.until = hunt.until.earlier_by(work.saturating_sub(FREE_WORK) / DUTY)
                }
            }
        }
        match &self.hunt {
            Some(hunt) if now >= hunt.until => self.stop_hunting(wire),
            None if now >= self.next_hunt && (engine.at_boundary() || now >= self.next_hunt + PATIENCE) => {
                let elapsed = now - self.began;
                wire.add_address(engine.pc());
                let until = now + (elapsed / DUTY).max(FIRST_HUNT_AFTER);
                self.hunt = Some(Hunt {
                    snapshot: engine.save(),
                    counts: engine.core().visits.counts(),
                    until,
                    witness: None,
                    misses: engine.core().input.misses,
                });
                self.next_hunt = now + elapsed;
            }
            _ => {}
        }
        None
    }

    /// The keyboards that the cycle just proven asks for a key, and on which one can still come.
    pub fn asked_keyboards(&self, engine: &dyn Engine) -> Vec<Port> {
        let was_asked = |port: &Port| {
            self.hunt
                .as_ref()
                .is_some_and(|hunt| hunt.misses[port.index()] != engine.core().input.misses[port.index()])
        };
        Port::all().filter(was_asked).collect()
    }

    /// Leaves the wire as it was.
    pub fn stop_hunting(&mut self, wire: &mut Tripwire) {
        if let Some(hunt) = self.hunt.take() {
            wire.remove_address(hunt.snapshot.pc);
        }
    }
}

impl Timeline {
    /// A proof for the run from now on. It starts after the last edit, which could break any cycle.
    pub fn loop_proof(&self) -> LoopProof {
        LoopProof::new(self.branch.edits.last().map_or(Time::START, |edit| edit.time).max(self.now()))
    }

    /// Whether the program has just been proven to get nowhere. If a key could change that, it waits for
    /// one as of the loop's first round, so that the wait leaves no long stretch of history.
    pub fn proves_loop(
        &mut self,
        proof: &mut LoopProof,
        wire: &mut Tripwire,
        supervisor: &mut dyn Supervisor,
    ) -> Result<bool, Interrupted> {
        let Some(cycle) = proof.observe(&mut *self.engine, wire) else { return Ok(false) };
        let is_open = |port: &Port| {
            !self.settings.unattended && (*port != Port::MAIN || !self.branch.input_is_complete)
        };
        match proof.asked_keyboards(self.engine()).into_iter().find(is_open) {
            Some(port) => {
                self.seek_first_round(proof.began, &cycle, port, supervisor)?;
                (self.branch.end, self.branch.blocked, self.branch.cycle) =
                    (self.now(), Some(Blocked::NeedsInput), None);
                self.awaited_keyboard = port;
            }
            None => self.branch.cycle = Some(cycle),
        }
        Ok(true)
    }

    /// Goes to where the cycle first asks the keyboard, no earlier than `from`.
    fn seek_first_round(
        &mut self,
        from: Time,
        cycle: &Cycle,
        port: Port,
        supervisor: &mut dyn Supervisor,
    ) -> Result<(), Interrupted> {
        let (mut low, mut high) = (from, cycle.proven_at.earlier_by(cycle.period));
        while low < high {
            let middle = low + (high - low) / 2;
            self.seek(middle, supervisor)?;
            let snapshot = self.engine.save();
            self.seek(middle + cycle.period, supervisor)?;
            if self.engine.compare(&snapshot, &mut None) == Likeness::Same {
                high = middle
            } else {
                low = middle + 1
            }
        }
        self.seek(low, supervisor)?;
        let (misses, mut boundary) = (self.engine.core().input.misses[port.index()], low);
        while self.engine.core().input.misses[port.index()] == misses && self.now() < low + cycle.period {
            boundary = if self.engine().at_boundary() { self.now() } else { boundary };
            self.advance(self.now() + 1, Probe::None, supervisor)?;
        }
        self.seek(boundary, supervisor)
    }
}
