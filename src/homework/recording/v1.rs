//! Version 1 of the recording format. Files of this shape exist, and their checksums depend on the
//! names and order of these fields, so nothing here may change. A new version gets a new module.

use serde::{Deserialize, Serialize};

use crate::machine::FaultKind;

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

/// One file of the program.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct File {
    pub path: String,
    pub content: Content,
}

/// A file's bytes.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Content {
    Text(String),
    Hex(String),
}

/// The flags that shaped the machine.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Options {
    pub memory: Option<u32>,
    pub big_stack: bool,
    pub include_folders: Vec<String>,
    pub warn_octal_off: bool,
    pub warn_return_off: bool,
}

/// What every timeline starts with.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Start {
    pub set: Vec<String>,
    pub call: Option<String>,
    pub input: Option<String>,
}

/// One branch of history.
#[derive(PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Timeline {
    pub edits: Vec<Edit>,
    /// Typed input. `None` ends it.
    pub input: Vec<Option<String>>,
    pub end: u64,
    pub blocked: Option<Blocked>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub cycle: Option<Cycle>,
}

/// A proof that the program never ends.
#[derive(Serialize, Deserialize, PartialEq)]
pub struct Cycle {
    pub proven_at: u64,
    pub period: u64,
    pub addresses: Vec<u32>,
}

/// An action at its time.
#[derive(PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Edit {
    pub time: u64,
    pub action: Action,
    /// Kept so that `why` and `history` need not replay a timeline to know them.
    pub writes: Vec<Write>,
}

/// What an edit did.
#[derive(PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Action {
    Set(Place, i64),
    Goto(u32),
    Execute(String),
    Call(u32),
}

/// One place that an edit wrote.
#[derive(PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Write {
    pub place: Place,
    pub old: Option<i64>,
    pub new: i64,
}

/// Something that holds a word.
#[derive(PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Place {
    /// A register or a flag, as in an expression.
    Register(String),
    Cell(u32),
    /// Counted from the bottom of the operand stack.
    Slot(u32),
}

/// Why a timeline goes no further.
#[derive(PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Blocked {
    Fault(FaultKind, String),
    Input,
    Forever,
}

/// A time on one of the timelines.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Moment {
    pub timeline: usize,
    pub time: u64,
}

/// A named moment.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Mark {
    pub name: String,
    pub at: Moment,
}

/// A breakpoint or a watch.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Stop {
    pub number: u32,
    pub enabled: bool,
    pub temporary: bool,
    pub trigger: Trigger,
}

/// What makes a stop fire.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum Trigger {
    Break { location: Location, condition: Option<String> },
    BreakIf(String),
    Watch(String),
    Rwatch(String),
}

/// Where a breakpoint is.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum Location {
    Line { file: Option<String>, line: usize },
    Label(String),
    Address(u32),
    Operation(String),
}

/// An expression on show.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Display {
    pub number: u32,
    pub expression: String,
}
