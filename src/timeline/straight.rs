//! Running to the end with no history, for `run` and `test`.

use std::ops::ControlFlow;

use super::{InputPiece, LoopProof, Status};
use crate::machine::{Blocked, Cause, Engine, Probe, Time, Tripwire};

const SLICE: u64 = 1 << 20;

/// The world outside a program. Either method can break off the run.
pub trait Host {
    /// Called with each print, and with nothing every few milliseconds.
    fn output(&mut self, text: &str) -> ControlFlow<()>;
    fn input(&mut self) -> ControlFlow<(), InputPiece>;
}

/// Runs until the program ends, is at `limit`, or is proven endless if `proves_loops`.
pub fn run_straight(engine: &mut dyn Engine, limit: Time, proves_loops: bool, host: &mut dyn Host) -> Status {
    let mut proof = proves_loops.then(|| LoopProof::new(engine.now()));
    let (mut wire, mut shown) = (Tripwire::default(), 0);
    while !engine.core().halted {
        if engine.now() >= limit {
            return Status::Limit;
        }
        let until = proof
            .as_ref()
            .map_or(limit, |proof| proof.limit(engine.now()).min(limit))
            .min(engine.now() + SLICE);
        match engine.run(until, Probe::Tripwire(&mut wire)).cause {
            Cause::Blocked(Blocked::NeedsInput) => {
                let ControlFlow::Continue(piece) = host.input() else { return Status::Limit };
                engine.core_mut().input.forget_read();
                piece.feed(&mut engine.core_mut().input);
            }
            Cause::Blocked(blocked) => return blocked.into(),
            cause if cause == Cause::Costly || engine.now() == until => {
                let output = &engine.core().output;
                if host.output(&output.since(std::mem::replace(&mut shown, output.total_bytes()))).is_break()
                {
                    return Status::Limit;
                }
            }
            _ => {}
        }
        if let Some(cycle) = proof.as_mut().and_then(|proof| proof.observe(engine, &mut wire)) {
            return Status::Loop(Some(cycle));
        }
    }
    Status::Halted
}
