//! The observer that notes everything in a short slice, for `why`, the bug finder and explanations.

use super::{Address, Frame, Observer, Place, Purpose, Time, Value};

/// A place's values before and after a write. A new slot of the operand stack had none before.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Write {
    pub place: Place,
    pub old: Option<Value>,
    pub new: Value,
}

/// One call of an [`Observer`] hook.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Event {
    Read { place: Place, value: Value, purpose: Purpose },
    Write(Write),
    Input,
    Separator,
    Branch { taken: bool, other: Address },
    Jump,
    Interrupt,
    Call(Frame),
    Return,
}

/// Every event of some consecutive instructions.
#[derive(Default)]
pub struct Journal {
    pub(super) start: Time,
    /// Each instruction's address and its first event.
    instructions: Vec<(Address, usize)>,
    events: Vec<Event>,
}

/// What one instruction did.
#[derive(Clone, Copy)]
pub struct Step<'a> {
    /// When it was next.
    pub time: Time,
    pub pc: Address,
    pub events: &'a [Event],
}

impl Journal {
    pub fn clear(&mut self) {
        self.instructions.clear();
        self.events.clear();
    }

    pub fn is_empty(&self) -> bool {
        self.instructions.is_empty()
    }

    pub fn writes(&self) -> impl Iterator<Item = Write> {
        self.events
            .iter()
            .filter_map(|event| if let Event::Write(write) = event { Some(*write) } else { None })
    }

    pub fn event_count(&self) -> usize {
        self.events.len()
    }

    pub fn steps(&self) -> impl Iterator<Item = Step<'_>> {
        self.instructions.iter().enumerate().map(|(index, &(pc, first))| {
            let end = self.instructions.get(index + 1).map_or(self.events.len(), |&(_, next)| next);
            Step { time: self.start + index as u64, pc, events: &self.events[first..end] }
        })
    }
}

impl Observer for Journal {
    fn begin(&mut self, pc: Address) {
        self.instructions.push((pc, self.events.len()));
    }

    fn read(&mut self, place: Place, value: Value, purpose: Purpose) {
        self.events.push(Event::Read { place, value, purpose });
    }

    fn write(&mut self, place: Place, old: Option<Value>, new: Value) {
        self.events.push(Event::Write(Write { place, old, new }));
    }

    fn input(&mut self) {
        self.events.push(Event::Input);
    }

    fn separate(&mut self) {
        self.events.push(Event::Separator);
    }

    fn branch(&mut self, taken: bool, other: Address) {
        self.events.push(Event::Branch { taken, other });
    }

    fn jump(&mut self) {
        self.events.push(Event::Jump);
    }

    fn interrupt(&mut self) {
        self.events.push(Event::Interrupt);
    }

    fn call(&mut self, frame: Frame) {
        self.events.push(Event::Call(frame));
    }

    fn leave(&mut self, _: usize) {
        self.events.push(Event::Return);
    }

    fn abandon(&mut self) {
        if let Some((_, first)) = self.instructions.pop() {
            self.events.truncate(first);
        }
    }
}
