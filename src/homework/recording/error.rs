//! Why a recording cannot be saved or opened.

use std::io;
use std::path::PathBuf;

use super::{MAX_BYTES, VERSION};
use crate::debugger::{LaunchError, StopError};
use crate::expr::ExprError;
use crate::source::ReadError;
use crate::source::wording::quoted;

/// A save that did not happen. Any earlier file is whole.
#[derive(Debug, thiserror::Error)]
#[error("cannot save {}: {cause}", .path.display())]
pub struct SaveError {
    pub path: PathBuf,
    pub cause: SaveCause,
}

/// What kept a recording from being saved.
#[derive(Debug, thiserror::Error)]
pub enum SaveCause {
    #[error("it exists and is not a recording; choose another name")]
    Occupied,
    #[error("it would be larger than the limit of {} MiB", MAX_BYTES >> 20)]
    TooLarge,
    #[error("there is no such folder")]
    NoFolder,
    #[error("{}", .0.kind())]
    Io(#[from] io::Error),
}

/// Why a file gave no debugger. The message continues "cannot open NAME: ".
#[derive(Debug, thiserror::Error)]
pub enum OpenError {
    #[error(transparent)]
    Unreadable(#[from] ReadError),
    #[error("it is not a recording made by `save`")]
    NotARecording,
    #[error(
        "a newer stepback saved it, in format version {0}, and this one reads up to version {VERSION}; please upgrade"
    )]
    Newer(u64),
    #[error("the recording is damaged ({0}); ask for it to be saved and sent again")]
    Damaged(#[from] Damage),
}

/// What is wrong inside a recording.
#[derive(Debug, thiserror::Error)]
pub enum Damage {
    #[error("it is cut short")]
    CutShort,
    #[error(transparent)]
    Json(serde_json::Error),
    #[error("it was changed after it was saved")]
    Changed,
    #[error("there is no {kind} {}", quoted(.name))]
    Unknown { kind: &'static str, name: String },
    #[error("a file in it is missing or cannot be read")]
    File,
    #[error("its program has errors")]
    Program,
    #[error("a timeline is out of order")]
    OutOfOrder,
    #[error("{0} is out of range")]
    OutOfRange(&'static str),
    #[error("the program ends before the saved moment")]
    EndsEarly,
    #[error(transparent)]
    Launch(#[from] LaunchError),
    #[error(transparent)]
    Stop(#[from] StopError),
    #[error(transparent)]
    Expression(#[from] ExprError),
}

impl From<serde_json::Error> for Damage {
    fn from(error: serde_json::Error) -> Self {
        if error.is_eof() { Self::CutShort } else { Self::Json(error) }
    }
}
