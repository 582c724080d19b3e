//! What one source operation does, found by running it under a journal.

use std::cmp::Ordering;
use std::collections::HashMap;

use super::Debugger;
use super::movement::{MAX_OPERATION_STEPS, back_to_boundary};
use crate::machine::{
    Address, Engine, Event, Frame, Journal, Place, Probe, Program, Purpose, Time, Value, Write,
};
use crate::timeline::{Interrupted, Status, Supervisor, Timeline, Unattended};

/// A value that an operation took from outside itself.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Operand {
    pub place: Place,
    pub value: Value,
    pub purpose: Purpose,
}

/// What a written value was made from.
#[derive(Clone, Default)]
pub struct Ingredients {
    pub operands: Vec<Operand>,
    pub input: bool,
    /// Whether the interrupt that followed the operation wrote it.
    pub by_interrupt: bool,
}

/// All that one run of one source operation read, wrote and decided.
pub struct Trace {
    /// When the operation was next.
    pub time: Time,
    /// When it was done.
    pub end: Time,
    pub address: Address,
    pub text: String,
    /// The height of the operand stack before it and after it.
    pub operand_counts: (usize, usize),
    /// Where the program went next.
    pub next: Address,
    /// How the program stood after it.
    pub status: Status,
    events: Vec<Event>,
}

impl Trace {
    /// Whether an interrupt took this step for itself, so that the operation has yet to run.
    pub fn is_only_an_interrupt(&self) -> bool {
        let resumes_here =
            |event: &Event| matches!(event, Event::Call(frame) if frame.return_to == self.address);
        self.events.starts_with(&[Event::Separator, Event::Interrupt]) && self.events.iter().any(resumes_here)
    }

    /// Traces from now to the next boundary, or to `horizon` if that comes first.
    fn from_here(
        timeline: &mut Timeline,
        horizon: Time,
        supervisor: &mut dyn Supervisor,
    ) -> Result<Self, Interrupted> {
        let engine = timeline.engine();
        let (time, address, operands_before) =
            (engine.now(), engine.visible_address(engine.pc()), engine.operand_count());
        let (text, mut journal) = (engine.code_text(address), Journal::default());
        while timeline.now() < horizon.min(time + MAX_OPERATION_STEPS) {
            let stuck = timeline.advance(timeline.now() + 1, Probe::Journal(&mut journal), supervisor)?.stuck;
            if stuck || timeline.now() > time && timeline.engine().at_boundary() {
                break;
            }
        }
        let events =
            journal.steps().flat_map(|step| step.events.iter().copied().chain([Event::Separator])).collect();
        let (engine, status) = (timeline.engine(), timeline.status());
        Ok(Self {
            time,
            end: engine.now(),
            address,
            text,
            operand_counts: (operands_before, engine.operand_count()),
            next: engine.pc(),
            status,
            events,
        })
    }

    /// Traces the operation that the instruction at `time` belongs to, as far as it had got at `horizon`.
    /// An edit part-way through an operation splits it in two.
    pub(super) fn around(
        time: Time,
        horizon: Time,
        timeline: &mut Timeline,
        supervisor: &mut dyn Supervisor,
    ) -> Result<Self, Interrupted> {
        timeline.seek(time, supervisor)?;
        let operation = |engine: &dyn Engine| engine.program().listing.at(engine.pc()).copied();
        let own = operation(timeline.engine());
        back_to_boundary(timeline, supervisor)?;
        // Far from any boundary, or after an interrupt in the middle of its operation, the instruction stands for itself.
        let was_entered = own.is_some()
            && own != operation(timeline.engine())
            && timeline.engine().program().hardware.is_some();
        if !timeline.engine().at_boundary() || time - timeline.now() >= MAX_OPERATION_STEPS || was_entered {
            timeline.seek(time, supervisor)?;
        }
        let between = timeline.branch().between_edits(time);
        if timeline.now() < between.start {
            timeline.seek(between.start, supervisor)?;
        }
        Self::from_here(timeline, horizon.min(between.end), supervisor)
    }

    /// A jump into the middle of an operation passes no boundary, so `around` takes the two for one. This
    /// traces only the one that the instruction at `time` is written in.
    pub(super) fn of_one_operation(
        time: Time,
        timeline: &mut Timeline,
        supervisor: &mut dyn Supervisor,
    ) -> Result<Self, Interrupted> {
        let whole = Self::around(time, Time::NEVER, timeline, supervisor)?;
        if whole.end <= whole.time + 1 {
            return Ok(whole);
        }
        let mut operation_at = |time| {
            timeline.seek(time, supervisor)?;
            let engine = timeline.engine();
            Ok(engine.program().listing.at(engine.pc()).copied())
        };
        let (own, mut start, mut end) = (operation_at(time)?, time, time + 1);
        while start > whole.time && operation_at(start.earlier_by(1))? == own {
            start = start.earlier_by(1);
        }
        while end < whole.end && operation_at(end)? == own {
            end = end + 1;
        }
        if own.is_none() || (start, end) == (whole.time, whole.end) {
            return Ok(whole);
        }
        timeline.seek(start, supervisor)?;
        Self::from_here(timeline, end, supervisor)
    }

    /// Each place that it wrote, once, with its values before and after the whole operation.
    pub fn writes(&self) -> Vec<Write> {
        let (mut writes, mut index_of) = (Vec::<Write>::new(), HashMap::new());
        for event in &self.events {
            if let Event::Write(write) = *event {
                match *index_of.entry(write.place).or_insert(writes.len()) {
                    index if index < writes.len() => writes[index].new = write.new,
                    _ => writes.push(write),
                }
            }
        }
        writes
    }

    /// Each value that it read and had not written itself, once.
    pub fn operands(&self) -> Vec<Operand> {
        let mut seen = std::collections::HashSet::new();
        let fresh = |event: &Event| match *event {
            Event::Read { place, value, purpose } => {
                seen.insert(place).then_some(Operand { place, value, purpose })
            }
            Event::Write(write) => {
                seen.insert(write.place);
                None
            }
            _ => None,
        };
        self.events.iter().filter_map(fresh).collect()
    }

    /// Whether it jumped, if it is a branch.
    pub fn branch(&self) -> Option<bool> {
        self.events.iter().find_map(|event| match event {
            Event::Branch { taken, .. } => Some(*taken),
            Event::Jump => Some(true),
            _ => None,
        })
    }

    /// The place that it was written for: the last one that is no flag or pointer, if there is one.
    pub fn result(&self, program: &Program) -> Option<Place> {
        let architecture = &program.architecture;
        let rank = |place: &Place| (!architecture.is_flag(*place), !architecture.is_pointer(*place));
        let writes =
            self.writes().into_iter().filter(|_| self.branch().is_none() && self.depth_change().is_eq());
        writes.map(|write| write.place).max_by_key(rank)
    }

    pub fn is_decision(&self) -> bool {
        self.events.iter().any(|event| matches!(event, Event::Branch { .. }))
    }

    /// The call that it made.
    pub fn call(&self) -> Option<Frame> {
        self.events.iter().find_map(|event| if let Event::Call(frame) = *event { Some(frame) } else { None })
    }

    /// How the depth of calls after it compares with that before.
    pub fn depth_change(&self) -> Ordering {
        let calls = self.events.iter().filter(|event| matches!(event, Event::Call(_))).count();
        calls.cmp(&self.events.iter().filter(|event| matches!(event, Event::Return)).count())
    }

    /// What its last write to a place was made from, looking through its own intermediate results.
    pub(super) fn ingredients(&self, wanted: Place) -> Ingredients {
        // For each place written so far, what its present value and the one before were made from.
        let mut made: HashMap<Place, (Ingredients, Option<Ingredients>)> = HashMap::new();
        let (mut current, mut by_interrupt) = (Ingredients::default(), false);
        for event in &self.events {
            match *event {
                Event::Read { purpose: Purpose::Decision | Purpose::Target | Purpose::Output, .. } => {}
                Event::Read { place, value, purpose } => {
                    match made.get(&place).and_then(|(now, before)| {
                        if purpose == Purpose::Swap { before.as_ref() } else { Some(now) }
                    }) {
                        Some(inner) => {
                            current.operands.extend(&inner.operands);
                            current.input |= inner.input;
                        }
                        None => current.operands.push(Operand { place, value, purpose }),
                    }
                }
                Event::Input => current.input = true,
                Event::Write(write) => {
                    let before = made.remove(&write.place).map(|(before, _)| before);
                    made.insert(write.place, (Ingredients { by_interrupt, ..current.clone() }, before));
                }
                Event::Separator => current = Ingredients::default(),
                Event::Interrupt => by_interrupt = true,
                Event::Branch { .. } | Event::Jump | Event::Call(_) | Event::Return => {}
            }
        }
        let (mut ingredients, _) = made.remove(&wanted).unwrap_or_default();
        let mut seen = std::collections::HashSet::new();
        ingredients.operands.sort_by_key(|operand| operand.purpose == Purpose::Address);
        ingredients.operands.retain(|operand| seen.insert(operand.place));
        ingredients
    }
}

impl Debugger {
    /// What the next operation will do. The machine stays where it is.
    pub fn preview(&mut self) -> Option<Trace> {
        let halted = self.engine().core().halted;
        (!halted).then(|| {
            self.timeline.excursion(|timeline| Trace::from_here(timeline, Time::NEVER, &mut Unattended)).ok()
        })?
    }
}
