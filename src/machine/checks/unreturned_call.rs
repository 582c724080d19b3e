//! `unreturned-call`: the program runs off the end of its code inside a call. To jump there is a way to halt.

use super::{Check, Inspection, Moment};
use crate::machine::{Address, Engine, Time};

/// When the program last jumped.
#[derive(Default)]
pub struct UnreturnedCall {
    last_jump: Option<Time>,
}

impl Check for UnreturnedCall {
    #[inline(always)]
    fn jump(&mut self, run: &mut Inspection) {
        self.last_jump = Some(run.now.time);
    }

    fn conclude(&mut self, doubted_before: Time, engine: &dyn Engine, run: &mut Inspection) {
        let end = run.program.image.code.end;
        let Some(frame) = engine.core().calls.innermost() else { return };
        // Where code lies in memory, the empty cell after it has run too.
        let time = run.now.time.earlier_by((run.now.pc == end).into());
        if doubted_before == Time::NEVER && engine.pc() == end && self.last_jump != Some(time) {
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
