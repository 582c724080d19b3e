//! A call's cells, and what each holds.

use std::collections::HashSet;

use super::{Answer, Inquiry, LastWrite};
use crate::machine::{Address, Engine, Frame, Place, Purpose, Register, StackGrowth, Time, Value};

/// A larger frame is more likely a pointer gone astray.
const MAX_FRAME_CELLS: Value = 256;
/// How long before a call its arguments may have been put in place.
const PREPARATION_STEPS: u64 = 1 << 12;

/// What a cell of a frame holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CellNote {
    ReturnAddress,
    /// What a register held when the call began.
    Saved {
        register: Register,
        by: Address,
    },
    /// The caller wrote it.
    Passed {
        by: Address,
    },
    Written {
        by: Address,
    },
    Edited,
    /// At most a leftover of a call that has ended.
    Unwritten,
}

/// Where the stack stands now, or stood when a call made the one inside it.
pub fn frame_end(engine: &dyn Engine, level: usize) -> Option<Value> {
    match (level.checked_sub(1), engine.program().architecture.stack_pointer) {
        (Some(inner), _) => engine.core().calls.at_level(inner).map(|inner| inner.base.into()),
        (None, Some(pointer)) => engine.read(Place::Register(pointer)),
        (None, None) => Some(engine.operand_count() as Value),
    }
}

/// The places of a call's frame, from the first to be pushed. Level 0 is the innermost call.
pub fn frame_places(engine: &dyn Engine, level: usize) -> Vec<Place> {
    let architecture = &engine.program().architecture;
    let Some(frame) = engine.core().calls.at_level(level) else { return Vec::new() };
    let base = Value::from(frame.base);
    let (growth, pointer) = (architecture.stack_growth, frame_end(engine, level).unwrap_or(base));
    if architecture.stack_pointer.is_none() {
        let top = pointer.min(engine.operand_count() as Value);
        return (base..top).take(MAX_FRAME_CELLS as usize).map(|slot| Place::Slot(slot as u32)).collect();
    }
    let (step, size) = (if growth == StackGrowth::Up { 1 } else { -1 }, growth.above(pointer, base));
    let cells =
        (1..=if size > MAX_FRAME_CELLS { 0 } else { size }).map(|count| growth.top(base) + step * count);
    cells
        .filter_map(|cell| u32::try_from(cell).ok())
        .map(|cell| Place::Cell(Address(cell)))
        .filter(|&cell| engine.read(cell).is_some())
        .collect()
}

impl Inquiry<'_> {
    /// What a place in a call's frame holds now, and the time since which it has.
    pub fn cell_note(&mut self, frame: &Frame, place: Place) -> Answer<(CellNote, Time)> {
        let time = match self.write_among(place, frame.entered.earlier_by(PREPARATION_STEPS)..self.now())? {
            LastWrite::Never => return Ok((CellNote::Unwritten, frame.entered)),
            LastWrite::Edit { time, .. } => return Ok((CellNote::Edited, time)),
            LastWrite::Instruction(time) => time,
        };
        let trace = self.trace(time, self.now())?;
        let (by, written) = (trace.address, trace.writes().into_iter().find(|write| write.place == place));
        let mut operands = trace.ingredients(place).operands;
        operands.retain(|operand| operand.purpose != Purpose::Address);
        let note = match operands[..] {
            _ if time < frame.entered => {
                self.seek(time)?;
                let calls = &self.timeline.engine().core().calls;
                let is_active =
                    calls.innermost().is_none_or(|writer| self.present.is_inside(writer, calls.depth()));
                if is_active { CellNote::Passed { by } } else { CellNote::Unwritten }
            }
            [only] if Some(only.value) == written.map(|write| write.new) => {
                match (only.place, self.write_among(only.place, frame.entered..trace.time)?) {
                    (Place::Register(register), LastWrite::Never | LastWrite::Edit { .. }) => {
                        let is_link = only.value == Value::from(frame.return_to.0)
                            && self.was_set_by_call(only.place, frame)?;
                        if is_link { CellNote::ReturnAddress } else { CellNote::Saved { register, by } }
                    }
                    _ => CellNote::Written { by },
                }
            }
            _ => CellNote::Written { by },
        };
        Ok((note, time + 1))
    }

    /// The instructions that a call has run itself so far. After its first few inner calls, theirs count too.
    pub fn path(&mut self, frame: &Frame) -> Answer<HashSet<Address>> {
        const MAX_INNER_CALLS: usize = 16;
        let (now, mut path) = (self.now(), HashSet::new());
        self.seek(frame.entered)?;
        for inner_calls in 0.. {
            let before = self.timeline.engine().core().visits.counts();
            let calls = inner_calls < MAX_INNER_CALLS && self.timeline.run_into_call(now, self.supervisor)?;
            let core = self.timeline.engine().core();
            path.extend(if calls { core.visits.counts() } else { self.run_counts() }.run_since(&before));
            let (depth, inner) = (core.calls.depth(), core.calls.innermost().copied());
            match inner.filter(|inner| calls && !self.present.is_inside(inner, depth)) {
                Some(inner) if self.timeline.run_out_of(&inner, depth, now, self.supervisor)? => {}
                _ => break,
            }
        }
        Ok(path)
    }

    /// Tells a return address from a number that happens to equal it.
    fn was_set_by_call(&mut self, place: Place, frame: &Frame) -> Answer<bool> {
        // Where a call is a plain jump, the caller sets the link just before it.
        const CALL_STEPS: u64 = 3;
        let write = self.write_among(place, frame.entered.earlier_by(CALL_STEPS)..frame.entered)?;
        Ok(!matches!(write, LastWrite::Never))
    }
}
