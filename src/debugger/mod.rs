//! The debugger's core: stops, movement, edits, undo and questions about the past. It prints nothing.

mod compare;
mod history;
mod inquiry;
mod launch;
mod location;
mod movement;
mod overview;
mod profile;
mod reload;
mod report;
mod scan;
mod setup;
mod stop;
mod stride;
#[cfg(test)]
pub mod tests;
mod trace;
mod undo;

use std::sync::Arc;

pub use compare::StateCopy;
pub use history::Author;
pub use inquiry::{
    Answer, CallList, CallSummary, CellNote, Decision, Inquiry, Meaning, Origin, Provenance, Rounds, WhyNot,
    explain_warning, frame_end, frame_places,
};
pub use launch::{Launch, LaunchError, Preparation};
pub use location::{Location, LocationError};
pub use movement::{Arrival, Direction, MovePlan, Movement, back_to_boundary};
pub use report::{DiagnosticReport, StateReport, to_json};
pub use scan::Reason;
pub use setup::{Display, Mark, Number, Setup};
pub use stop::{Stop, StopError, Trigger};
pub use trace::Trace;

use crate::machine::{Action, EditError, Engine, Finding, Port, Program, Time};
use crate::timeline::{Branch, InputPiece, Interrupted, Settings, Supervisor, Timeline};

/// A timeline, what the user has set up on it, and the way back to every earlier state of both.
pub struct Debugger {
    timeline: Timeline,
    setup: Arc<Setup>,
    undo_stack: Vec<undo::UndoStep>,
    redo_stack: Vec<undo::UndoStep>,
    /// The bug finder's last results, with the branch on which they were found.
    findings: (Branch, Vec<Finding>),
}

/// Why a program cannot be given input.
#[derive(Debug, thiserror::Error)]
pub enum InputError {
    #[error("the input has already ended; `undo` or `restart` opens it again")]
    Ended,
    #[error("this machine has only keyboard 0; a hardware file can give it more")]
    OneKeyboard,
    #[error("{0} has no way to read input; set a register or a cell instead")]
    CannotRead(&'static str),
}

impl Debugger {
    pub fn new(launch: Launch, settings: Settings) -> Self {
        Self::with_setup(Setup::new(launch), settings)
    }

    pub fn with_setup(setup: Setup, settings: Settings) -> Self {
        let timeline = Timeline::new(&setup.launch.program, setup.launch.origin.clone(), settings);
        Self {
            timeline,
            setup: Arc::new(setup),
            undo_stack: Vec::new(),
            redo_stack: Vec::new(),
            findings: Default::default(),
        }
    }

    pub fn timeline(&self) -> &Timeline {
        &self.timeline
    }

    /// For travel that `undo` should not know of, or that ends where it began.
    pub fn timeline_mut(&mut self) -> &mut Timeline {
        &mut self.timeline
    }

    pub fn engine(&self) -> &dyn Engine {
        self.timeline.engine()
    }

    pub fn program(&self) -> &Arc<Program> {
        &self.setup.launch.program
    }

    pub fn now(&self) -> Time {
        self.timeline.now()
    }

    pub fn setup(&self) -> &Arc<Setup> {
        &self.setup
    }

    pub fn setup_mut(&mut self) -> &mut Setup {
        Arc::make_mut(&mut self.setup)
    }

    pub fn edit(&mut self, action: Action) -> Result<(), EditError> {
        self.timeline.edit(action)
    }

    pub fn give_input(&mut self, port: Port, piece: InputPiece) -> Result<(), InputError> {
        let architecture = &self.program().architecture;
        if !architecture.reads_input {
            return Err(InputError::CannotRead(architecture.title));
        }
        if port != Port::MAIN && !architecture.polls {
            return Err(InputError::OneKeyboard);
        }
        if self.engine().core().input.has_ended(port) {
            return Err(InputError::Ended);
        }
        self.timeline.give_input(port, piece);
        Ok(())
    }

    /// Goes to the start, and drops edits and typed input.
    pub fn restart(&mut self, supervisor: &mut dyn Supervisor) -> Result<(), Interrupted> {
        self.timeline.switch(self.setup.launch.origin.clone(), Time::START, supervisor)
    }

    pub fn add_mark(&mut self, name: &str) {
        let mark = Mark { name: name.to_owned(), time: self.now(), branch: self.timeline.branch().clone() };
        self.setup_mut().add_mark(mark);
    }

    pub fn seek_mark(&mut self, mark: &Mark, supervisor: &mut dyn Supervisor) -> Result<(), Interrupted> {
        mark.visit(&mut self.timeline, supervisor)
    }

    pub fn set_findings(&mut self, branch: Branch, findings: Vec<Finding>) {
        self.findings = (branch, findings);
    }

    /// The bug finder's results, unless other edits or other input have made them doubtful.
    pub fn findings(&self) -> &[Finding] {
        if self.timeline.branch().repeats(&self.findings.0) { &self.findings.1 } else { &[] }
    }
}
