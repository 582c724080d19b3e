//! `unreturned-call`: the program runs off the end of its code inside a call. To jump there is a way to halt.

use super::{Check, Inspection, Moment};
use crate::machine::{Address, Engine, Frame, Time, Write};

/// Whether the program has changed nothing since it last jumped. A label at the end may take a step of its own.
#[derive(Default)]
pub struct UnreturnedCall {
    has_only_jumped: bool,
}

impl Check for UnreturnedCall {
    #[inline(always)]
    fn jump(&mut self, _: &mut Inspection) {
        self.has_only_jumped = true;
    }

    #[inline(always)]
    fn write(&mut self, _: Write, _: &mut Inspection) {
        self.has_only_jumped = false;
    }

    #[inline(always)]
    fn call(&mut self, _: Frame, _: &mut Inspection) {
        self.has_only_jumped = false;
    }

    fn conclude(&mut self, doubted_before: Time, engine: &dyn Engine, run: &mut Inspection) {
        let end = run.program.image.code.end;
        let Some(frame) = engine.core().calls.innermost() else { return };
        // Where code lies in memory, the empty cell after it has run too.
        let time = run.now.time.earlier_by((run.now.pc == end).into());
        if doubted_before == Time::NEVER && engine.pc() == end && !self.has_only_jumped {
            run.report_at(
                Moment { time, pc: Address(end.0.saturating_sub(1)) },
                "unreturned-call",
                |program| {
                    format!(
                        "the program runs off the end of its code inside `{}`; is its return missing?",
                        program.routine_name(frame.target)
                    )
                },
            );
        }
    }
}
