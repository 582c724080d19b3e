//! Answers that are trees. As text they are drawn whole; a screen can fold them, and ask for more.

use std::ops::Range;

use super::{Line, Tone};
use crate::machine::{Address, Place, Time};

/// A question whose answer goes under a row.
#[derive(Clone, Debug)]
pub enum FollowUp {
    Origin { place: Place, at: Time },
    Decision(Time),
    Calls { times: Range<Time>, routine: Option<Address> },
}

/// A row's place in a tree.
#[derive(Clone, Debug, Default)]
pub struct Outline {
    pub level: usize,
    /// What the rows under it start with.
    pub indent: String,
    /// Whether a screen hides the rows under it.
    pub is_closed: bool,
    /// What it takes to get rows under it. The row then ends in [`Outline::MORE`].
    pub follow_up: Option<FollowUp>,
}

impl Outline {
    pub const MORE: &str = " …";
}

/// A row, and the rows under it.
pub struct Tree {
    pub line: Line,
    pub branches: Vec<Tree>,
}

impl Tree {
    pub fn new(line: Line, branches: impl IntoIterator<Item = Self>) -> Self {
        Self { line, branches: branches.into_iter().collect() }
    }

    pub fn leaf(line: Line) -> Self {
        Self::new(line, [])
    }

    pub fn asking(mut line: Line, follow_up: FollowUp) -> Self {
        line.outline.follow_up = Some(follow_up);
        Self::leaf(line.faint(Outline::MORE))
    }

    pub fn closed(mut self, is_closed: bool) -> Self {
        self.line.outline.is_closed = is_closed && !self.branches.is_empty();
        self
    }

    pub fn into_lines(self) -> Vec<Line> {
        let under = lines_under(&self.line.outline, self.branches);
        std::iter::once(self.line).chain(under).collect()
    }
}

pub fn lines_under(parent: &Outline, branches: Vec<Tree>) -> Vec<Line> {
    let count = branches.len();
    let hang = |(index, mut tree): (usize, Tree)| {
        let (lead, trunk) = if index + 1 == count { ("└─ ", "   ") } else { ("├─ ", "│  ") };
        tree.line.spans.insert(0, (Tone::Faint, format!("{}{lead}", parent.indent)));
        (tree.line.outline.level, tree.line.outline.indent) =
            (parent.level + 1, format!("{}{trunk}", parent.indent));
        tree.into_lines()
    };
    branches.into_iter().enumerate().flat_map(hang).collect()
}
