//! Why code ran, and why it did not: the decision whose other way would have made the difference.

use std::collections::HashSet;

use super::decisions::Choice;
use super::paths::Paths;
use super::{Answer, Decision, Inquiry};
use crate::machine::{Address, Time};

/// What has kept some code from running, or from running again.
pub enum WhyNot {
    Decided(Decision),
    /// The program can still get there.
    Ahead,
    /// No decision since its last run, or since the start, could have led there.
    Passed,
    Unreachable,
}

impl Inquiry<'_> {
    fn paths(&mut self, at: Time) -> Answer<Paths> {
        self.seek(at)?;
        Ok(Paths::new(self.timeline.scratch_engine()))
    }

    /// The latest decision, in the same call, that let the operation run which was next at a time.
    pub fn guard(&mut self, time: Time) -> Answer<Option<Decision>> {
        let (choices, call) = self.choices(time)?;
        let (address, mut seen) = (self.timeline.engine().pc(), HashSet::new());
        let mut candidates = choices
            .iter()
            .rev()
            .filter(|choice| choice.call == call && seen.insert((choice.pc, choice.taken)))
            .peekable();
        let Some(latest) = candidates.peek() else { return Ok(None) };
        let mut paths = self.paths(latest.time + 1)?;
        let guard = candidates.find(|choice| paths.avoid(choice.other, address, choice.pc));
        guard.map(|choice| self.decision(choice.time, 1)).transpose()
    }

    /// Looks at the decisions after `since`, up to `until`.
    pub fn why_not(&mut self, addresses: &[Address], since: Option<Time>, until: Time) -> Answer<WhyNot> {
        let (choices, _) = self.choices(until)?;
        let (pc, halted) = (self.timeline.engine().pc(), self.timeline.engine().core().halted);
        let mut paths = self.paths(choices.last().map_or(until, |latest| latest.time + 1))?;
        let mut seen = HashSet::new();
        let recent = choices.iter().rev().take_while(|choice| Some(choice.time) > since);
        let mut found = recent
            .filter(|choice| seen.insert((choice.pc, choice.taken)))
            .find(|choice| paths.lead(choice.other, addresses, Some(choice.pc)))
            .map(|choice| choice.time);
        let entry = self.program.image.entry.unwrap_or(self.program.image.code.start);
        if found.is_none()
            && until == self.now()
            && choices.first().is_none_or(|first| Some(first.time) > since)
        {
            for branch in
                paths.branches(entry).into_iter().filter(|branch| seen.iter().all(|(pc, _)| pc != branch))
            {
                let choice = self.last_choice(branch)?.filter(|choice| Some(choice.time) > since.max(found));
                found = choice
                    .filter(|choice| paths.lead(choice.other, addresses, Some(branch)))
                    .map(|choice| choice.time)
                    .or(found);
            }
        }
        Ok(match found {
            Some(time) => WhyNot::Decided(self.decision(time, 1)?),
            None if !halted && paths.lead(pc, addresses, None) => WhyNot::Ahead,
            None if since.is_some() || self.paths(Time::START)?.lead(entry, addresses, None) => {
                WhyNot::Passed
            }
            None => WhyNot::Unreachable,
        })
    }

    fn last_choice(&mut self, branch: Address) -> Answer<Option<Choice>> {
        let Some(time) = self.last_run(&[branch])? else { return Ok(None) };
        let mut choice = None;
        self.timeline.narrate(time + 1, self.supervisor, |step| {
            choice = Choice::of(step, 0);
            false
        })?;
        Ok(choice)
    }
}
