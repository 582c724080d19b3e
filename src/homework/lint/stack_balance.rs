//! `unbalanced-stack`: a call returns with the stack pointer not where it was.

use std::collections::VecDeque;

use crate::machine::{Address, Check, Event, Place, Program, RaiseFinding, Step, Value, Write};

/// Only the newest calls are followed, which bounds memory in an endless recursion.
const MAX_CALLS: usize = 1 << 16;

/// The stack pointer now, and at each active call.
pub struct StackBalance {
    pointer: Option<Place>,
    value: Value,
    /// Each active call's routine, and the stack pointer when it was made.
    calls: VecDeque<(Address, Value)>,
}

impl StackBalance {
    pub fn new(program: &Program) -> Self {
        let register = program.architecture.stack_pointer;
        Self {
            pointer: register.map(Place::Register),
            value: register.map_or(0, |register| program.image.first_value(register)),
            calls: VecDeque::new(),
        }
    }

    pub fn called(&mut self, routine: Address) {
        self.calls.push_back((routine, self.value));
        self.calls.drain(..self.calls.len().saturating_sub(MAX_CALLS));
    }
}

impl Check for StackBalance {
    fn inspect(&mut self, step: Step, program: &Program, report: &mut RaiseFinding) {
        let mut returned = None;
        for event in step.events {
            match *event {
                Event::Write(write) => self.edited(write),
                Event::Call(frame) => self.called(frame.target),
                Event::Return => returned = self.calls.pop_back(),
                _ => {}
            }
        }
        if let Some((routine, before)) = returned.filter(|&(_, before)| before != self.value) {
            report("unbalanced-stack", &|| {
                let (name, now) = (program.routine_name(routine), self.value);
                format!(
                    "`{name}` returns with the stack pointer at {now}, but it was {before} at the call; take off the stack as much as was put on"
                )
            });
        }
    }

    fn edited(&mut self, write: Write) {
        if Some(write.place) == self.pointer {
            self.value = write.new;
        }
    }
}
