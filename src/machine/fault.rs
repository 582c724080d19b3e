//! What can go wrong while a program runs.

use super::{Address, Place, Program, Time};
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
    EndOfInput,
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
    /// The place whose value was wrong. A replay can then say who wrote it.
    pub subject: Option<Place>,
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

/// Why an edit cannot be made, or typed operations cannot be assembled.
#[derive(Debug, thiserror::Error)]
pub enum EditError {
    #[error("there is no such place")]
    NoSuchPlace,
    #[error("{}", .0.summary())]
    Assembly(Box<Diagnostic>),
    #[error("labels and data belong in the program's file")]
    Declares,
    #[error("there is no operation in that")]
    NoOperation,
    #[error("`execute` cannot jump, call, wait or halt; use `goto` to go elsewhere")]
    Transfers,
    #[error("{}", .0.message)]
    Fault(Fault),
    #[error("that needs input; give some first with `input TEXT`")]
    NeedsInput,
    #[error("{0} has no calls")]
    NoCalls(&'static str),
    #[error("the program fills the code space, so there is no address to return to")]
    NowhereToReturn,
}
