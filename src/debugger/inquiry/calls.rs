//! What a call took and what it gave, found from what it did and not from any convention.

use std::collections::{HashMap, HashSet};

use super::{Answer, Inquiry};
use crate::machine::{Architecture, Event, Frame, Place, Purpose, Step, Time, Value};

/// How many of a call's first steps are looked at for its inputs.
const INPUT_STEPS: u64 = 1 << 14;
/// How many steps on each side of a return are looked at for its result.
const RESULT_STEPS: u64 = 64;

/// One call, from outside.
#[derive(Clone)]
pub struct CallSummary {
    /// What it read before it wrote it, less what it only saved.
    pub inputs: Vec<(Place, Value)>,
    /// The height of the operand stack when it began.
    pub operand_count: usize,
    /// The time just after its return, if that is recorded.
    pub returned: Option<Time>,
    pub result: Option<Value>,
    /// How much had been recorded when its return was looked for.
    pub searched_until: Time,
}

struct Input {
    place: Place,
    value: Value,
    is_used: bool,
    /// Whether it was put back where it came from, or was the address to return to.
    is_kept: bool,
}

/// Follows each value that a call found in place through its copies, to tell use from saving.
struct Copies<'a> {
    architecture: &'a Architecture,
    inputs: Vec<Input>,
    /// For each place that the call has touched, the input that it holds a copy of.
    holders: HashMap<Place, Option<usize>>,
}

impl Copies<'_> {
    fn holder(&mut self, place: Place, value: Value) -> Option<usize> {
        *self.holders.entry(place).or_insert_with(|| {
            is_value(place, self.architecture).then(|| {
                self.inputs.push(Input { place, value, is_used: false, is_kept: false });
                self.inputs.len() - 1
            })
        })
    }

    fn follow(&mut self, step: Step) {
        let mut read: Vec<(Option<usize>, Value)> = Vec::new();
        for event in step.events {
            match *event {
                Event::Read { purpose: Purpose::Swap, .. } | Event::Separator => read.clear(),
                Event::Read { place, value, purpose } => match (self.holder(place, value), purpose) {
                    (holder, Purpose::Data | Purpose::Shift) => read.push((holder, value)),
                    (Some(input), Purpose::Target) => self.inputs[input].is_kept = true,
                    (Some(input), _) => self.inputs[input].is_used = true,
                    (None, _) => {}
                },
                Event::Write(write) if self.architecture.is_pointer(write.place) => {}
                Event::Write(write) => {
                    // A flag that is set from one value stands for it, until a branch looks.
                    let holder = match read[..] {
                        [(holder, value)] if value == write.new || self.architecture.is_flag(write.place) => {
                            holder
                        }
                        _ => {
                            read.iter()
                                .filter_map(|(holder, _)| *holder)
                                .for_each(|input| self.inputs[input].is_used = true);
                            None
                        }
                    };
                    holder.into_iter().for_each(|input| {
                        self.inputs[input].is_kept |= self.inputs[input].place == write.place
                    });
                    self.holders.insert(write.place, holder);
                }
                _ => {}
            }
        }
    }

    /// An input that was only copied counts if the copy outlives the call.
    fn into_inputs(self, outlives: impl Fn(Place) -> bool) -> Vec<(Place, Value)> {
        let copies = self
            .holders
            .iter()
            .filter(|(place, _)| outlives(**place) && is_value(**place, self.architecture));
        let passed_on: HashSet<usize> = copies
            .filter_map(|(place, holder)| holder.filter(|&input| self.inputs[input].place != *place))
            .collect();
        let counts =
            |(index, input): &(usize, &Input)| input.is_used || !input.is_kept && passed_on.contains(index);
        self.inputs.iter().enumerate().filter(counts).map(|(_, input)| (input.place, input.value)).collect()
    }
}

/// Whether a place can hold an argument or a result.
fn is_value(place: Place, architecture: &Architecture) -> bool {
    !architecture.is_pointer(place)
        && !matches!(place, Place::Register(register) if architecture.info(register).is_none())
}

impl Inquiry<'_> {
    /// Of the call that made the stack this deep. An `earlier` summary of it saves work.
    pub fn call_summary(
        &mut self,
        frame: &Frame,
        depth: usize,
        earlier: Option<CallSummary>,
    ) -> Answer<CallSummary> {
        let mut summary = earlier.map_or_else(|| self.inputs(frame), Ok)?;
        if summary.returned.is_none() {
            self.seek(summary.searched_until)?;
            if self.timeline.run_out_of(frame, depth, self.end, self.supervisor)? {
                summary.returned = Some(self.timeline.now());
                summary.result = self.result(frame, self.timeline.now(), &summary.inputs)?;
            }
            summary.searched_until = self.end;
        }
        Ok(summary)
    }

    fn inputs(&mut self, frame: &Frame) -> Answer<CallSummary> {
        self.seek(frame.entered)?;
        let (mut depth, operand_count) = (1, self.timeline.engine().operand_count());
        let mut copies =
            Copies { architecture: &self.program.architecture, inputs: Vec::new(), holders: HashMap::new() };
        let last = self.timeline.narrate(frame.entered + INPUT_STEPS, self.supervisor, |step| {
            copies.follow(step);
            depth += step
                .events
                .iter()
                .map(|event| i32::from(matches!(event, Event::Call(_))) - i32::from(*event == Event::Return))
                .sum::<i32>();
            depth > 0
        })?;
        self.timeline.seek(last, self.supervisor)?;
        let inputs = copies.into_inputs(|place| depth <= 0 && self.timeline.engine().read(place).is_some());
        Ok(CallSummary { inputs, operand_count, returned: None, result: None, searched_until: frame.entered })
    }

    /// The first value that the caller reads and the call has changed; or else one that the call worked on and wrote.
    fn result(&mut self, frame: &Frame, returned: Time, inputs: &[(Place, Value)]) -> Answer<Option<Value>> {
        let architecture = &self.program.architecture;
        let (mut written, mut spoiled, mut taken) = (HashSet::new(), HashSet::new(), Vec::new());
        self.timeline.seek(returned.earlier_by(RESULT_STEPS).max(frame.entered), self.supervisor)?;
        self.timeline.narrate(returned + RESULT_STEPS, self.supervisor, |step| {
            for event in step.events {
                match *event {
                    Event::Write(write) if step.time + 1 < returned => drop(written.insert(write.place)),
                    Event::Write(write) if step.time >= returned => drop(spoiled.insert(write.place)),
                    Event::Read { place, purpose, .. }
                        if step.time >= returned
                            && purpose != Purpose::Target
                            && !spoiled.contains(&place) =>
                    {
                        taken.push(place)
                    }
                    _ => {}
                }
            }
            true
        })?;
        self.timeline.seek(returned, self.supervisor)?;
        let engine = self.timeline.engine();
        let top = engine.operand_count().checked_sub(1).map(|slot| Place::Slot(slot as u32));
        let places = top.into_iter().chain(taken).chain(architecture.result_register.map(Place::Register));
        // A register with a role, such as the link, is the machine's bookkeeping.
        let is_link = |place| matches!(place, Place::Register(register) if architecture.info(register).is_some_and(|info| info.role.is_some()) && architecture.result_register != Some(register));
        let after: Vec<_> = places
            .filter(|&place| is_value(place, architecture) && !is_link(place))
            .map(|place| (place, engine.read(place)))
            .collect();
        self.timeline.seek(frame.entered, self.supervisor)?;
        let changed = after.iter().find(|&&(place, value)| self.timeline.engine().read(place) != value);
        let rewritten = || {
            after
                .iter()
                .find(|(place, _)| written.contains(place) && inputs.iter().any(|(input, _)| input == place))
        };
        Ok(changed.or_else(rewritten).filter(|_| !frame.is_interrupt()).and_then(|&(_, value)| value))
    }
}
