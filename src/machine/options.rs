//! What shapes a program besides its files.

use std::collections::BTreeMap;
use std::path::PathBuf;

use crate::source::Fallback;

/// Everything on the command line that loading heeds.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Options {
    pub include_folders: Vec<PathBuf>,
    pub hardware: HardwareFile,
    /// Files to load after the main one.
    pub extra_files: Vec<PathBuf>,
    /// Whether the program is to become machine code, and so loses what only a simulator can do.
    pub for_hardware: bool,
    /// The flags that single machines declare, by name, each with the values that it was given.
    pub flags: BTreeMap<String, Vec<String>>,
    pub rules: Rules,
}

/// Where the declarations of added hardware are.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum HardwareFile {
    #[default]
    None,
    /// In a `hardware.toml` beside the program, if there is one.
    Beside,
    Named(PathBuf),
}

/// How files are read and programs are started. A recording keeps the rules under which it was made,
/// so that it replays as it did after a misreading has been mended.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Rules {
    /// Those of recording format 1.
    First,
    #[default]
    Second,
}

impl Rules {
    pub fn fallback(self) -> Fallback {
        if self == Self::First { Fallback::Windows1252 } else { Fallback::Detect }
    }
}
