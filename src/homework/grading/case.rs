//! One case of a spec, as it stands after the keys for every case have been folded into it.

use std::ops::Range;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::matching::Match;
use super::vary::{Draw, Variation};
use crate::debugger::Preparation;

/// One way to start a submission, and what must come of it.
#[derive(Clone)]
pub struct Case {
    pub name: String,
    /// The bytes of its name in the spec.
    pub at: Range<usize>,
    pub points: f64,
    pub visibility: Option<Visibility>,
    pub max_steps: u64,
    /// What every try starts with.
    pub preparation: Preparation,
    pub variations: Vec<Variation>,
    pub tries: u32,
    pub output: Option<String>,
    pub matching: Match,
    pub expectations: Vec<String>,
    pub model: Option<PathBuf>,
    /// The expressions that must end as they do for the model.
    pub same: Vec<String>,
    pub same_output: bool,
    pub preserves: Vec<String>,
    pub recursive: bool,
    pub lint: bool,
}

/// When Gradescope shows a case to students.
#[derive(Clone, Copy, Deserialize, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Visibility {
    Visible,
    Hidden,
    AfterDueDate,
    AfterPublished,
}

impl Case {
    /// Seeded by the name, so that adding a case or running one alone changes no other's values.
    pub fn draw(&self, number: u32) -> Draw {
        Draw::new(crc32fast::hash(self.name.as_bytes()), number, self.tries)
    }

    pub fn compares_with_model(&self) -> bool {
        self.same_output || !self.same.is_empty()
    }
}
