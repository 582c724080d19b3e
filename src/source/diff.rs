//! Which lines two texts have in common.

use std::time::Instant;

use similar::algorithms::{Capture, Compact, Replace, myers};
use similar::{Change, DiffOp, DiffableStr};

/// How to turn one text into another, line by line.
pub struct LineDiff<'a> {
    old: Vec<&'a str>,
    new: Vec<&'a str>,
    ops: Vec<DiffOp>,
}

impl<'a> LineDiff<'a> {
    /// Past the deadline, lines are matched more roughly.
    pub fn new(old: &'a str, new: &'a str, deadline: Option<Instant>) -> Self {
        let (old, new) = (old.tokenize_lines(), new.tokenize_lines());
        // `similar::TextDiff` picks its algorithm as it runs, and so would compile a megabyte of others.
        let mut hook = Compact::new(Replace::new(Capture::new()), &old, &new);
        let Ok(()) = myers::diff_deadline(&mut hook, &old, 0..old.len(), &new, 0..new.len(), deadline);
        let ops = hook.into_inner().into_inner().into_ops();
        Self { old, new, ops }
    }

    /// The lines that differ, with one on either side that does not.
    pub fn changes(&self) -> impl Iterator<Item = Change<&'a str>> {
        let groups = similar::group_diff_ops(self.ops.clone(), 1);
        groups.into_iter().flatten().flat_map(|op| op.iter_changes(&self.old, &self.new))
    }

    /// Where a line of the old text has gone, or else what took its place. Both count from 0.
    pub fn new_index(&self, old_index: usize) -> Option<usize> {
        let op = self.ops.iter().find(|op| op.old_range().contains(&old_index))?;
        let offset = old_index - op.old_range().start;
        Some(op.new_range().start + offset.min(op.new_range().len().saturating_sub(1)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_is_followed_past_what_was_added_and_removed() {
        let diff = LineDiff::new("a\nb\nc\nd\ne\n", "new\na\nc\nD\ne\n", None);
        let moved: Vec<_> = (0..6).map(|index| diff.new_index(index)).collect();
        assert_eq!(moved, [Some(1), Some(2), Some(2), Some(3), Some(4), None]);
    }

    #[test]
    fn changes_come_with_one_line_of_context() {
        let diff = LineDiff::new("a\nb\nc\nd\ne", "a\nb\nC\nd\ne", None);
        let shown: String =
            diff.changes().map(|change| format!("{}{}", change.tag(), change.value())).collect();
        assert_eq!(shown, " b\n-c\n+C\n d\n");
    }
}
