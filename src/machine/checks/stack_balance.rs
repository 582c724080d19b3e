//! `unbalanced-stack`: a call returns with the stack pointer not where it was.
//!
//! A routine may take its arguments off the stack or leave its result there. Then the caller expects that,
//! and its own books balance.

use super::{Check, Inspection, Moment};
use crate::machine::{Address, Engine, Frame, Place, Purpose, Time, Value, Write};

/// Only the newest calls are followed, which bounds memory in an endless recursion.
const MAX_CALLS: usize = 1 << 17;
/// A stack pointer that moves this far is being set, not pushed.
const NEW_STACK: u64 = 256;

#[derive(Clone, Copy, Default)]
struct Call {
    routine: Option<Address>,
    pointer: Value,
    top: Value,
    /// Whether the routine has read what was on top of the stack.
    took_argument: bool,
    return_to: Address,
    /// Whether the routine has stored its return address through the stack pointer.
    saved_link: bool,
}

impl Call {
    /// Whether the machine's habits let it return with the stack pointer where that is now.
    fn is_excused(&self, run: &Inspection) -> bool {
        let growth = run.above(run.stack_pointer, self.pointer);
        run.habits.has_result_slot && (!self.saved_link || growth == 1 || growth.unsigned_abs() >= NEW_STACK)
    }
}

struct Imbalance {
    at: Moment,
    call: Call,
    /// The caller's.
    depth: usize,
    pointer: Value,
    top: Value,
    /// Whether the caller has read what the routine left on top.
    took_result: bool,
    /// Whether the stack has been empty since.
    was_cleared: bool,
}

/// The stack pointer at each active call, and the returns that have yet to be explained.
#[derive(Default)]
pub struct StackBalance {
    innermost: Call,
    outer: Vec<Call>,
    /// A return, whose instruction may still move the pointer.
    returning: Option<(Moment, Call)>,
    /// The pointer of the empty stack, if not the one that the program starts with.
    floor: Option<Value>,
    went_below_floor: bool,
    doubts: Vec<Imbalance>,
}

impl StackBalance {
    fn floor(&self, run: &Inspection) -> Value {
        let first =
            || run.program.architecture.stack_pointer.map(|pointer| run.program.image.first_value(pointer));
        self.floor.or_else(first).unwrap_or_default()
    }

    #[inline(always)]
    fn finish_return(&mut self, run: &Inspection) {
        let Some((at, call)) = self.returning else { return };
        self.returning = None;
        // One routine may take off what another put on.
        if run.depth == 0 && run.stack_pointer == self.floor(run) {
            self.doubts.iter_mut().for_each(|doubt| doubt.was_cleared = true);
        }
        if call.pointer == run.stack_pointer {
            self.doubts.retain(|doubt| doubt.depth <= run.depth);
        } else if call.routine.is_some()
            && !call.is_excused(run)
            && self.doubts.iter().all(|doubt| doubt.at.pc != at.pc)
        {
            let (depth, pointer, top) = (run.depth, run.stack_pointer, run.top());
            let was_cleared = depth == 0 && pointer == self.floor(run);
            self.doubts.push(Imbalance { at, call, depth, pointer, top, took_result: false, was_cleared });
        }
    }

    fn moved_outside_calls(&mut self, old: Value, run: &Inspection) {
        let height = run.above(run.stack_pointer, self.floor(run));
        let word = run.program.architecture.word;
        let step = word.as_signed(run.stack_pointer.wrapping_sub(old));
        if step.unsigned_abs() >= NEW_STACK || self.outer.capacity() == 0 && height < 0 {
            self.floor = Some(run.stack_pointer);
        } else {
            self.went_below_floor |= word.as_signed(height) < 0;
            self.doubts.iter_mut().for_each(|doubt| doubt.was_cleared |= height == 0);
        }
    }

    fn is_explained(&self, doubt: &Imbalance, run: &Inspection) -> bool {
        let Call { pointer, took_argument, .. } = doubt.call;
        let is_convention = if run.above(doubt.pointer, pointer) < 0 {
            took_argument && run.above(doubt.pointer, self.floor(run)) >= 0
        } else {
            doubt.took_result && (took_argument || pointer == self.floor(run))
        };
        !self.went_below_floor && (doubt.was_cleared || is_convention)
    }
}

impl Check for StackBalance {
    #[inline(always)]
    fn begin(&mut self, run: &mut Inspection) {
        self.finish_return(run);
    }

    #[inline(always)]
    fn read(&mut self, place: Place, _: Value, _: Purpose, run: &mut Inspection) {
        let Place::Cell(Address(cell)) = place else { return };
        self.innermost.took_argument |= self.innermost.top == Value::from(cell);
        for doubt in &mut self.doubts {
            doubt.took_result |= doubt.top == Value::from(cell) && doubt.depth == run.depth;
        }
    }

    fn move_stack(&mut self, old: Value, run: &mut Inspection) {
        if run.depth == 0 {
            self.moved_outside_calls(old, run);
        }
    }

    #[inline(always)]
    fn write(&mut self, write: Write, run: &mut Inspection) {
        if matches!(write.place, Place::Cell(_)) && run.uses_stack() {
            self.innermost.saved_link |= write.new == Value::from(self.innermost.return_to.0);
        }
    }

    fn edited(&mut self, write: Write, run: &mut Inspection) {
        if run.is_stack_pointer(write.place) {
            self.floor = Some(write.new);
        }
    }

    #[inline(always)]
    fn call(&mut self, frame: Frame, run: &mut Inspection) {
        self.finish_return(run);
        if self.outer.len() == MAX_CALLS {
            self.outer.drain(..MAX_CALLS / 2);
        }
        // An interrupt may change to a stack of its own.
        let routine = (!frame.is_interrupt()).then_some(frame.target);
        let call = Call {
            routine,
            pointer: run.stack_pointer,
            top: run.top(),
            return_to: frame.return_to,
            ..Call::default()
        };
        self.outer.push(std::mem::replace(&mut self.innermost, call));
    }

    #[inline(always)]
    fn leave(&mut self, run: &mut Inspection) {
        let call = std::mem::replace(&mut self.innermost, self.outer.pop().unwrap_or_default());
        self.returning = Some((run.now, call));
    }

    fn conclude(&mut self, doubted_before: Time, _: &dyn Engine, run: &mut Inspection) {
        self.finish_return(run);
        for doubt in self.doubts.iter().filter(|doubt| doubt.at.time < doubted_before) {
            let Some(routine) = doubt.call.routine.filter(|_| !self.is_explained(doubt, run)) else {
                continue;
            };
            run.report_at(doubt.at, "unbalanced-stack", |program| {
                format!(
                    "`{}` returns with the stack pointer at {}, but it was {} at the call; take off the stack as much as was put on",
                    program.routine_name(routine), doubt.pointer, doubt.call.pointer
                )
            });
        }
    }
}
