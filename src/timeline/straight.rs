//! Running to the end with no history, for `run` and `test`.

use std::ops::ControlFlow;

use super::{InputPiece, LoopProof, Status};
use crate::machine::{Action, Blocked, Cause, Engine, Port, Probe, Time, Tripwire};

const SLICE: u64 = 1 << 20;

/// The world outside a program. Either method can break off the run.
pub trait Host {
    /// Called with each print, and with nothing every few milliseconds.
    fn output(&mut self, text: &str) -> ControlFlow<()>;
    fn input(&mut self, engine: &dyn Engine) -> ControlFlow<(), InputPiece>;
}

/// Runs until the program ends, is at `limit`, or is proven endless if `proves_loops`.
pub fn run_straight(engine: &mut dyn Engine, limit: Time, proves_loops: bool, host: &mut dyn Host) -> Status {
    let mut run = Straight { shown: engine.core().output.total_bytes(), engine, host };
    let status = run.run_to_end(limit, proves_loops).continue_value().unwrap_or(Status::Limit);
    let core = run.engine.core_mut();
    core.output.finish(&core.ledger);
    if core.output.total_bytes() > run.shown && run.show().is_break() { Status::Limit } else { status }
}

struct Straight<'a> {
    engine: &'a mut dyn Engine,
    host: &'a mut dyn Host,
    /// How much of the output the host has had.
    shown: u64,
}

impl Straight<'_> {
    fn run_to_end(&mut self, limit: Time, proves_loops: bool) -> ControlFlow<(), Status> {
        let mut proof = proves_loops.then(|| LoopProof::new(self.engine.now()));
        let mut wire = Tripwire::default();
        self.take_interrupt()?;
        while !self.engine.core().halted {
            let now = self.engine.now();
            if now >= limit {
                return ControlFlow::Continue(Status::Limit);
            }
            let until = proof.as_ref().map_or(limit, |proof| proof.limit(now).min(limit)).min(now + SLICE);
            match self.engine.run(until, Probe::Tripwire(&mut wire)).cause {
                Cause::Blocked(Blocked::NeedsInput) => self.ask()?,
                Cause::Blocked(blocked) => return ControlFlow::Continue(blocked.into()),
                cause if cause == Cause::Costly || self.engine.now() == until => self.show()?,
                _ => {}
            }
            let Some(proof) = &mut proof else { continue };
            match proof.observe(self.engine, &mut wire) {
                Some(_) if proof.asked_keyboards(self.engine).contains(&Port::MAIN) => {
                    proof.stop_hunting(&mut wire);
                    *proof = LoopProof::new(self.engine.now());
                    self.ask()?;
                }
                Some(cycle) => return ControlFlow::Continue(Status::Loop(Some(cycle))),
                None => {}
            }
        }
        ControlFlow::Continue(Status::Halted)
    }

    fn show(&mut self) -> ControlFlow<()> {
        let output = &self.engine.core().output;
        self.host.output(&output.since(std::mem::replace(&mut self.shown, output.total_bytes())))
    }

    fn take_interrupt(&mut self) -> ControlFlow<()> {
        if self.engine.take_interrupt().is_err() { self.ask() } else { ControlFlow::Continue(()) }
    }

    fn ask(&mut self) -> ControlFlow<()> {
        let piece = self.host.input(self.engine)?;
        if self.engine.program().architecture.polls {
            // Typing cannot fail.
            let _ = self.engine.apply(&Action::Type(Port::MAIN, piece));
            self.take_interrupt()?;
        } else {
            self.engine.core_mut().input.forget_read();
            self.engine.core_mut().input.give(&piece);
        }
        ControlFlow::Continue(())
    }
}
