//! Version 2 of the recording format. As with version 1, whose unchanged parts it uses, the checksums of
//! existing files depend on the names and order of these fields.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

pub use super::v1::Trigger;
pub use super::v1::{Blocked, Content, Cycle, Display, File, Location, Mark, Moment, Place, Write};

/// All that was saved.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Recording {
    pub isa: String,
    pub main: String,
    pub machine_code: bool,
    pub files: Vec<File>,
    pub options: Options,
    pub start: Start,
    pub timelines: Vec<Timeline>,
    pub present: Moment,
    pub marks: Vec<Mark>,
    pub stops: Vec<Stop>,
    pub last_stop: u32,
    pub displays: Vec<Display>,
    pub last_display: u32,
}

/// What shaped the program besides its files.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Options {
    /// The version of the format in which the program was first saved. It decides how its files are read.
    pub rules: u32,
    pub include_folders: Vec<String>,
    pub hardware: Option<String>,
    pub extra_files: Vec<String>,
    /// The machine's own flags, with their values.
    pub flags: BTreeMap<String, Vec<String>>,
}

/// What every timeline starts with.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Start {
    pub set: Vec<String>,
    /// Whether `set` comes from a test spec, in which registers win over the program's names.
    pub from_spec: bool,
    pub call: Option<String>,
    /// If there is any, it is all there is: the program is never asked for more.
    pub input: Option<String>,
    /// All the keys of other keyboards, by number.
    pub keyboards: Vec<(u8, String)>,
}

/// A breakpoint or a watch.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Stop {
    pub number: u32,
    pub enabled: bool,
    pub temporary: bool,
    pub trigger: Trigger,
    /// The condition of a stop whose trigger has none.
    pub guard: Option<String>,
    pub ignore: u64,
}

/// An action at its time.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Edit {
    pub time: u64,
    pub action: Action,
    /// Kept so that `why` and `history` need not replay a timeline to know them.
    pub writes: Vec<Write>,
}

/// What an edit did.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Action {
    Set(Place, i64),
    Goto(u32),
    Execute(String),
    Call(u32),
    /// Keys on a keyboard. `None` ends its input.
    Type(u8, Option<String>),
}

/// One branch of history.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Timeline {
    pub edits: List<Edit>,
    /// Typed input. `None` ends it.
    pub input: List<Option<String>>,
    pub end: u64,
    pub blocked: Option<Blocked>,
    pub cycle: Option<Cycle>,
}

/// A timeline's edits or input. Each entry is stored once, however many timelines have it.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct List<T> {
    pub shared: Option<Shared>,
    pub own: Vec<T>,
}

/// The first entries of an earlier timeline's list.
#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Shared {
    pub timeline: usize,
    pub count: usize,
}
