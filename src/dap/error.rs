//! Why a request failed.

use std::io;

use super::launch::OpenFailure;
use super::wire::Damage;
use crate::command::CommandError;
use crate::debugger::LocationError;
use crate::source::wording::quoted;

/// How a request ends. A good answer has been sent by then.
pub type Handled = Result<(), RequestError>;

/// Its text is the `message` of the response.
#[derive(Debug, thiserror::Error)]
pub enum RequestError {
    #[error(transparent)]
    Damaged(#[from] Damage),
    #[error("there is no request {}", quoted(.0))]
    Unknown(String),
    #[error("the request's arguments are wrong: {0}")]
    Arguments(serde_json::Error),
    #[error("stepback takes paths, not URIs; set `pathFormat` to \"path\"")]
    PathFormat,
    #[error("stepback runs the program itself, so there is nothing to attach to; use `launch`")]
    CannotAttach,
    #[error("no program has been launched")]
    NotLaunched,
    #[error("a program has been launched already; `restart` starts it again")]
    AlreadyLaunched,
    #[error("nothing runs before `configurationDone`")]
    NotConfigured,
    #[error("`{0}` takes a text, a number, true or false, or a list of texts")]
    LaunchValue(String),
    #[error("cannot work in the folder {path}: {cause}")]
    Folder { path: String, cause: io::Error },
    #[error("cannot read {0}: {cause}", cause = crate::source::ReadError::Device)]
    Device(String),
    #[error("{0}")]
    Open(OpenFailure),
    #[error("that reference is from before the last move, or was never given")]
    Stale,
    #[error("there is no variable {} there", quoted(.0))]
    NoVariable(String),
    #[error("{} is not a register, a flag or a cell", quoted(.0))]
    NotAPlace(String),
    #[error("{} is not an address", quoted(.0))]
    NoAddress(String),
    #[error("this file is not part of the program")]
    ForeignFile,
    #[error("the program is running without debugging")]
    NoDebug,
    #[error("a breakpoint needs a location")]
    NoLocation,
    #[error("at most {0} instructions can be disassembled or skipped at once")]
    TooManyInstructions(usize),
    #[error("the program is running; pause it first")]
    Running,
    #[error("cancelled")]
    Cancelled,
    #[error(transparent)]
    Command(#[from] CommandError),
    #[error(transparent)]
    Location(#[from] LocationError),
}

impl RequestError {
    /// The word that the protocol has for it, if any.
    pub fn keyword(&self) -> Option<&'static str> {
        match self {
            Self::Running => Some("notStopped"),
            Self::Cancelled | Self::Command(CommandError::Interrupted(_)) => Some("cancelled"),
            _ => None,
        }
    }
}
