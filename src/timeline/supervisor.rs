//! How a front end shows progress and interrupts long work.

use crate::machine::{Engine, Finding, Program, Time};

/// The user stopped some long work.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("interrupted")]
pub struct Interrupted;

/// Watches over long work.
pub trait Supervisor {
    /// Called about once a millisecond of long work, with the machine as it passes and the furthest
    /// time recorded.
    fn poll(&mut self, engine: &dyn Engine, end: Time) -> Result<(), Interrupted>;

    /// The bug finder has found something, and goes on.
    fn found(&mut self, _finding: &Finding, _program: &Program) {}
}

/// Never interrupts.
pub struct Unattended;

impl Supervisor for Unattended {
    fn poll(&mut self, _: &dyn Engine, _: Time) -> Result<(), Interrupted> {
        Ok(())
    }
}
