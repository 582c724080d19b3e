//! Why a command failed.

use super::{Line, Reply};
use crate::debugger::{InputError, LaunchError, LocationError, StopError};
use crate::expr::ExprError;
use crate::isa::LoadError;
use crate::machine::EditError;
use crate::source::wording::quoted;
use crate::timeline::Interrupted;

/// A command that fails with one of these has changed nothing.
#[derive(Debug, thiserror::Error)]
pub enum CommandError {
    /// The user named a command, a topic, a flag or the like that does not exist.
    #[error("there is no {kind} {}{hint}", quoted(.name))]
    Unknown { kind: &'static str, name: String, hint: String },
    #[error("this is no command or expression; to change it, write as in `{0} = {0} + 1`")]
    HalfAnAssignment(String),
    #[error("write it as `{0}`")]
    Usage(String),
    #[error("`{0}` takes nothing after it")]
    TakesNothing(&'static str),
    /// An argument is not the kind of thing that belongs there.
    #[error("{} is not {expected}", quoted(.text))]
    Argument { text: String, expected: String },
    #[error("{what} goes from 1 to {most}")]
    OutOfRange { what: &'static str, most: u64 },
    #[error("{} never changes; `watch @{}` watches the cell at that address", quoted(.0), .0)]
    ConstantWatch(String),
    #[error("{machine} has no {feature}")]
    Lacks { machine: &'static str, feature: String },
    #[error("the program is not inside a call")]
    NotInACall,
    #[error("the active calls go from 0, the innermost, to {outermost}")]
    NoSuchFrame { outermost: usize },
    #[error("there is nothing to {0}")]
    NothingTo(&'static str),
    #[error("this program came from {0}, so there is no file to read again")]
    NoFileToReload(&'static str),
    #[error("{0}\nThe old program is still loaded.")]
    Reload(#[from] LoadError),
    #[error(transparent)]
    Expression(#[from] ExprError),
    #[error(transparent)]
    Location(#[from] LocationError),
    #[error(transparent)]
    Stop(#[from] StopError),
    #[error(transparent)]
    Edit(#[from] EditError),
    #[error(transparent)]
    Input(#[from] InputError),
    #[error(transparent)]
    Launch(#[from] LaunchError),
    #[error(transparent)]
    Interrupted(#[from] Interrupted),
    /// One of the [`super::Services`] failed, with an error of its own layer.
    #[error(transparent)]
    Service(Box<dyn std::error::Error + Send + Sync>),
}

impl CommandError {
    pub fn argument(text: &str, expected: impl Into<String>) -> Self {
        Self::Argument { text: text.to_owned(), expected: expected.into() }
    }

    /// `hint` continues the sentence, with its own punctuation.
    pub fn unknown(kind: &'static str, name: &str, hint: impl Into<String>) -> Self {
        Self::Unknown { kind, name: name.to_owned(), hint: hint.into() }
    }

    pub fn reply(&self) -> Reply {
        match self {
            // Diagnostics have headings of their own.
            Self::Reload(_) => self.to_string().lines().map(Line::from).collect(),
            _ => Reply::error(self),
        }
    }
}
