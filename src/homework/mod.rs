//! Tools for homework: the bug finder, the test runner and saved recordings.

pub mod grading;
mod lint;
pub mod recording;

use std::path::Path;
use std::sync::Arc;

use grading::{OpenCase, VerdictError};
pub use lint::find_bugs;

use crate::command::{CommandError, Services, Verdict};
use crate::debugger::{Debugger, Launch};
use crate::isa;
use crate::machine::{Finding, Program, Time};
use crate::source::Disk;
use crate::timeline::{Interrupted, Supervisor, Timeline};

/// The commands' way to files and to the bug finder.
pub struct Toolbox {
    /// Where the program came from, if not from files that can be read again.
    pub fixed_source: Option<&'static str>,
    pub case: Option<OpenCase>,
}

impl Services for Toolbox {
    fn reload(&mut self, old: &Program) -> Result<Arc<Program>, CommandError> {
        if let Some(source) = self.fixed_source {
            return Err(CommandError::NoFileToReload(source));
        }
        Ok(isa::reload(old, &Disk::default())?)
    }

    fn save(&mut self, debugger: &Debugger, path: &Path) -> Result<(), CommandError> {
        recording::save(debugger, path).map_err(|error| CommandError::Service(error.into()))
    }

    fn verdict(&self, launch: &Launch, supervisor: &mut dyn Supervisor) -> Result<Verdict, CommandError> {
        Ok(self.case.as_ref().ok_or(VerdictError::NoCase)?.verdict(launch, supervisor)?)
    }

    fn find_bugs(
        &mut self,
        timeline: &mut Timeline,
        end: Time,
        supervisor: &mut dyn Supervisor,
    ) -> Result<Vec<Finding>, Interrupted> {
        find_bugs(timeline, end, supervisor)
    }
}
