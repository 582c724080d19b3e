//! All that a frame is drawn from.

use super::facts::ReplayFacts;
use crate::debugger::{Debugger, Setup};
use crate::machine::{Address, Engine, Finding, Program, Time};
use crate::timeline::{Branch, Status};

/// The debugger as the panes may see it, also while a command is at work.
pub struct Scene<'a> {
    pub engine: &'a dyn Engine,
    pub setup: &'a Setup,
    pub branch: &'a Branch,
    pub status: Status,
    /// The furthest time recorded.
    pub end: Time,
    pub findings: &'a [Finding],
    pub facts: &'a ReplayFacts,
    /// Whether a command is still at work.
    pub busy: bool,
}

impl<'a> Scene<'a> {
    pub fn of(debugger: &'a Debugger, facts: &'a ReplayFacts) -> Self {
        let (timeline, findings) = (debugger.timeline(), debugger.findings());
        let branch = timeline.branch();
        Self {
            engine: debugger.engine(),
            setup: debugger.setup(),
            branch,
            status: timeline.status(),
            end: branch.end,
            findings,
            facts,
            busy: false,
        }
    }

    pub fn program(&self) -> &'a Program {
        self.engine.program()
    }

    /// The instruction to point at.
    pub fn next(&self) -> Address {
        self.engine.visible_address(self.engine.pc())
    }

    /// The warnings so far, and the bug finder's findings.
    pub fn warnings(&self) -> impl Iterator<Item = &'a Finding> {
        self.engine.core().warnings.iter().map(|warning| &**warning).chain(self.findings)
    }
}
