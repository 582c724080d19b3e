//! What can go wrong while a program runs.

use super::{Address, Program, Time};
use crate::source::Diagnostic;

/// The kinds of fault. Their names are part of the JSON report.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum FaultKind {
    InvalidInstruction,
    InvalidAddress,
    InvalidInterrupt,
    DivisionByZero,
    IntegerOverflow,
    StackUnderflow,
    StackOverflow,
    InvalidStackIndex,
    InvalidReference,
    UnknownIdentifier,
    AssertionFailed,
    LibraryError,
}

impl FaultKind {
    pub fn because(self, message: impl Into<String>) -> Box<Blocked> {
        Box::new(Blocked::Fault(Fault { kind: self, message: message.into() }))
    }
}

/// An instruction that cannot be carried out.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fault {
    pub kind: FaultKind,
    pub message: String,
}

/// Why the next instruction cannot complete.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Blocked {
    Fault(Fault),
    NeedsInput,
    /// It waits for something that can never happen.
    Forever,
}

/// A warning about a run: always-on ones from the machine, and those of the bug finder.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Finding {
    pub code: &'static str,
    pub message: String,
    /// When the instruction at `pc` was next.
    pub time: Time,
    pub pc: Address,
}

impl Finding {
    pub fn diagnostic(&self, program: &Program) -> Diagnostic {
        Diagnostic::warning(
            self.code,
            program.listing.at(self.pc).map(|operation| operation.span),
            &self.message,
        )
    }
}
