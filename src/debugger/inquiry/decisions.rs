//! Decisions: the runs of conditional branches, with the values that settled them.

use std::collections::HashSet;
use std::ops::Range;

use super::{Answer, Inquiry, LastWrite, Meaning, Origin};
use crate::debugger::Trace;
use crate::debugger::trace::Operand;
use crate::machine::{Address, Event, Place, Purpose, Step, Time, Write};
use crate::timeline::Sought;

/// How far back decisions are listed one by one.
const REACH: u64 = 1 << 16;
/// How far back a read is looked for. Checkpoints know nothing of reads, so all of that is replayed.
const USE_REACH: u64 = 1 << 20;
/// A value that was computed this shortly before a branch tests it counts as its comparison.
const COMPARISON_STEPS: u64 = 6;
/// How long a value is followed to the decisions that it feeds.
const FEEDING_STEPS: u64 = 64;
const MAX_COMPARED: usize = 4;

/// One run of a conditional branch, in brief.
#[derive(Clone, Copy)]
pub(super) struct Choice {
    pub time: Time,
    pub pc: Address,
    pub taken: bool,
    /// Where it would have led otherwise.
    pub other: Address,
    /// The same for all choices of one call.
    pub call: usize,
}

impl Choice {
    pub fn of(step: Step, call: usize) -> Option<Self> {
        step.events.iter().find_map(|event| match *event {
            Event::Branch { taken, other } => Some(Self { time: step.time, pc: step.pc, taken, other, call }),
            _ => None,
        })
    }
}

/// One run of a conditional branch.
pub struct Decision {
    /// When its operation was next.
    pub time: Time,
    pub address: Address,
    pub text: String,
    pub taken: bool,
    /// The operation that set the flags or computed the condition, and its result other than flags.
    pub comparison: Option<(String, Option<Write>)>,
    /// What that operation read, or else what the branch tested.
    pub values: Vec<Origin>,
}

/// A branch's latest decision in a call, and the ones before it that went one way.
pub struct Rounds {
    pub latest: Decision,
    /// The newest of them, and how many there are.
    pub earlier: Option<(Decision, u64)>,
    /// Whether there may be more, beyond what was looked at.
    pub is_cut: bool,
}

impl Inquiry<'_> {
    /// The choices lately before a time, oldest first, and the call that was under way then.
    pub(super) fn choices(&mut self, end: Time) -> Answer<(Vec<Choice>, usize)> {
        self.seek(end.earlier_by(REACH))?;
        let (mut choices, mut outer, mut call, mut calls) = (Vec::new(), Vec::new(), 0, 0);
        let listing = &self.program.listing;
        self.timeline.narrate(end, self.supervisor, |step| {
            choices.extend(Choice::of(step, call).filter(|_| !listing.is_library(step.pc)));
            for event in step.events {
                calls += usize::from(matches!(event, Event::Call(_) | Event::Return));
                match event {
                    Event::Call(_) => outer.push(std::mem::replace(&mut call, calls)),
                    Event::Return => call = outer.pop().unwrap_or(calls),
                    _ => {}
                }
            }
            true
        })?;
        Ok((choices, call))
    }

    /// The latest decision of each of the last `count` branches to run, newest first.
    pub fn latest_decisions(&mut self, count: usize) -> Answer<Vec<Rounds>> {
        let Some(last) = self.timeline.last(Sought::Branch, Time::START..self.now(), self.supervisor)? else {
            return Ok(Vec::new());
        };
        let (choices, _) = self.choices(last + 1)?;
        let mut seen = HashSet::new();
        let mut folded = Vec::new();
        for latest in choices.iter().rev().filter(|choice| seen.insert(choice.pc)).take(count) {
            let is_earlier = |choice: &&Choice| {
                (choice.pc, choice.call) == (latest.pc, latest.call) && choice.time < latest.time
            };
            let earlier: Vec<&Choice> = choices.iter().rev().filter(is_earlier).collect();
            let alike = earlier.iter().take_while(|choice| choice.taken == earlier[0].taken).count();
            let is_cut = alike == earlier.len() && last.0 >= REACH && choices[0].call == latest.call;
            let earlier = earlier.first().map(|choice| self.decision(choice.time, 1)).transpose()?;
            folded.push(Rounds {
                latest: self.decision(latest.time, 1)?,
                earlier: earlier.map(|decision| (decision, alike as u64)),
                is_cut,
            });
        }
        Ok(folded)
    }

    /// The decision of the operation under way at a time, with its values followed back through `depth` operations.
    pub fn decision(&mut self, time: Time, depth: usize) -> Answer<Decision> {
        let branch = Trace::of_one_operation(time, self.timeline, self.supervisor)?;
        let mut tested = branch.operands();
        tested.retain(|operand| operand.purpose == Purpose::Decision);
        let (comparison, trace, operands) = match self.comparison(&tested, branch.time)? {
            Some((trace, operands)) => {
                let is_result = |write: &Write| {
                    self.is_named(write.place) && !self.program.architecture.is_pointer(write.place)
                };
                (
                    Some((trace.text.clone(), trace.writes().into_iter().find(is_result))),
                    Some(trace),
                    operands,
                )
            }
            None => (None, None, tested),
        };
        let trace = trace.as_ref().unwrap_or(&branch);
        let follow = |&operand: &Operand| self.origin_of_operand(operand, trace, depth);
        let mut values: Vec<Origin> = operands.iter().take(MAX_COMPARED).map(follow).collect();
        if values.iter().any(|value| value.meaning == Meaning::Character) {
            values.iter_mut().for_each(|value| value.mean(Meaning::Character));
        }
        let taken = branch.branch() == Some(true);
        Ok(Decision {
            time: branch.time,
            address: branch.address,
            text: branch.text,
            taken,
            comparison,
            values,
        })
    }

    /// Whether a place is one that students think in: no flag, and none of the machine's own.
    fn is_named(&self, place: Place) -> bool {
        !matches!(place, Place::Register(register) if self.program.architecture.info(register).is_none())
    }

    /// The operation whose result a branch tests, with the values that went into that.
    fn comparison(&mut self, tested: &[Operand], at: Time) -> Answer<Option<(Trace, Vec<Operand>)>> {
        let Some(place) = tested.first().map(|operand| operand.place) else { return Ok(None) };
        let floor = if self.is_named(place) { at.earlier_by(COMPARISON_STEPS) } else { Time::START };
        let LastWrite::Instruction(time) = self.write_among(place, floor..at)? else { return Ok(None) };
        let trace = self.trace(time, at)?;
        let mut operands = trace.ingredients(place).operands;
        operands.retain(|operand| operand.purpose != Purpose::Address && self.is_named(operand.place));
        let is_copy = matches!(&operands[..], [only] if only.value == tested[0].value);
        Ok((!self.is_named(place) || !operands.is_empty() && !is_copy).then_some((trace, operands)))
    }

    /// The operation that last made use of a place in some times, and the decisions that its value then fed.
    pub fn last_use(&mut self, place: Place, times: Range<Time>) -> Answer<Option<(Trace, Vec<Decision>)>> {
        let (before, times) = (times.end, times.start.max(times.end.earlier_by(USE_REACH))..times.end);
        let Some(time) = self.timeline.last(Sought::UseOf(place), times, self.supervisor)? else {
            return Ok(None);
        };
        self.seek(time)?;
        let (mut carriers, mut fed) = (HashSet::from([place]), Vec::new());
        self.timeline.narrate(before.min(time + FEEDING_STEPS), self.supervisor, |step| {
            let (mut carries, mut decides) = (false, false);
            for event in step.events {
                match *event {
                    Event::Read { place, purpose: Purpose::Decision, .. } => {
                        decides |= carriers.contains(&place)
                    }
                    Event::Read { place, purpose: Purpose::Data | Purpose::Shift, .. } => {
                        carries |= carriers.contains(&place)
                    }
                    Event::Write(write) if carries => drop(carriers.insert(write.place)),
                    Event::Write(write) => drop(carriers.remove(&write.place)),
                    Event::Separator => carries = false,
                    Event::Branch { .. } if decides => fed.push(step.time),
                    _ => {}
                }
            }
            fed.len() < MAX_COMPARED
        })?;
        let decisions = fed.into_iter().map(|time| self.decision(time, 1)).collect::<Answer<_>>()?;
        Ok(Some((self.trace(time, before)?, decisions)))
    }
}
