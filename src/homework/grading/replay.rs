//! Questions about a try, answered by running it again as the debugger would.

use crate::command::describe;
use crate::debugger::back_to_boundary;
use crate::machine::{Address, Engine, Place, Probe, Time, Tripwire};
use crate::timeline::{Interrupted, Sought, Supervisor, Timeline};

/// How long a replay with no timeline runs between two polls of the supervisor.
const SLICE: u64 = 1 << 20;

/// A try that has been run as far as `end`.
pub struct Replay<'a> {
    pub timeline: Timeline,
    pub end: Time,
    pub supervisor: &'a mut dyn Supervisor,
}

impl Replay<'_> {
    /// When the last instruction that wrote a place was next.
    pub fn last_write(&mut self, place: Place) -> Result<Option<Time>, Interrupted> {
        self.timeline.last(Sought::WriteTo(place), Time::START..self.end, self.supervisor)
    }

    /// When the instruction that printed a byte of the output was next.
    pub fn printing_of(&mut self, byte: usize) -> Result<Option<Time>, Interrupted> {
        self.timeline.print_of(byte as u64, self.end, self.supervisor)
    }

    /// When the source operation that is running at a time began, and its line. A routine of the
    /// built-in library counts as part of the operation that called it.
    pub fn operation_at(&mut self, time: Time) -> Result<(Time, String), Interrupted> {
        self.timeline.seek(time, self.supervisor)?;
        let engine = self.timeline.engine();
        let line = describe::code(engine.visible_address(engine.pc()), engine);
        back_to_boundary(&mut self.timeline, self.supervisor)?;
        Ok((self.timeline.now(), line))
    }
}

/// Whether a program that is known to halt calls a routine from now on. It may be asked of every try,
/// so it keeps no history.
pub fn calls(
    engine: &mut dyn Engine,
    routine: Address,
    end: Time,
    supervisor: &mut dyn Supervisor,
) -> Result<bool, Interrupted> {
    let mut wire = Tripwire::default();
    wire.on_call = true;
    loop {
        let before = engine.now();
        supervisor.poll(engine, before)?;
        let tripped = engine.run(end.min(before + SLICE), Probe::Tripwire(&mut wire)).culprit.is_some();
        if tripped && engine.core().calls.innermost().is_some_and(|frame| frame.target == routine) {
            return Ok(true);
        }
        if engine.now() == before {
            return Ok(false);
        }
    }
}
