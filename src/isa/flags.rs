//! Command-line flags that belong to one machine. The command line and recordings carry them by name.

use std::ops::RangeInclusive;

use crate::machine::Options;

/// One flag, as its machine declares it.
pub struct Flag {
    /// Its long spelling, and its name in recordings.
    pub name: &'static str,
    pub short: Option<char>,
    pub takes: Takes,
    pub help: &'static str,
    /// False for a flag that changes only which problems are reported.
    pub changes_run: bool,
}

/// What follows a flag. Each value has its placeholder for `--help`.
pub enum Takes {
    Nothing,
    Number(&'static str, RangeInclusive<u32>),
    /// Any text, as often as the user likes.
    Texts(&'static str),
}

impl Flag {
    pub const fn new(name: &'static str, takes: Takes, help: &'static str) -> Self {
        Self { name, short: None, takes, help, changes_run: true }
    }

    pub const fn about_problems(name: &'static str, help: &'static str) -> Self {
        Self { name, short: None, takes: Takes::Nothing, help, changes_run: false }
    }

    pub fn all() -> impl Iterator<Item = &'static Self> {
        super::ALL.iter().flat_map(|isa| isa.flags.iter().copied())
    }

    pub fn accepts(&self, values: &[String]) -> bool {
        match (&self.takes, values) {
            (Takes::Number(_, range), [value]) => value.parse().is_ok_and(|number| range.contains(&number)),
            (Takes::Nothing, []) | (Takes::Texts(_), _) => true,
            _ => false,
        }
    }

    pub(super) fn is_set(&self, options: &Options) -> bool {
        options.flags.contains_key(self.name)
    }

    pub(super) fn values<'a>(&self, options: &'a Options) -> &'a [String] {
        options.flags.get(self.name).map_or(&[], Vec::as_slice)
    }

    pub(super) fn number(&self, options: &Options) -> Option<u32> {
        self.values(options).first()?.parse().ok()
    }
}
