//! Compares what a program printed with what was expected.

use serde::Deserialize;

use crate::source::LineDiff;
use crate::source::wording::shorten;

const MAX_DIFF_LINES: usize = 16;
/// How much of the output beyond the expected length is compared for the diff.
const SPARE_CHARACTERS: usize = 4096;

/// How much white space matters in output.
#[derive(Clone, Copy, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Match {
    #[default]
    Exact,
    /// Not at the ends of lines, nor at the end of the output.
    Trim,
    /// Only in that it parts words.
    Words,
}

impl Match {
    /// The parts of a text that count. Two texts match if these are equal.
    pub fn pieces(self, text: &str) -> Box<dyn Iterator<Item = &str> + '_> {
        match self {
            Self::Exact => Box::new(std::iter::once(text)),
            Self::Trim => Box::new(text.trim_end().lines().map(str::trim_end)),
            Self::Words => Box::new(text.split_whitespace()),
        }
    }

    pub fn accepts(self, expected: &str, printed: &str) -> bool {
        expected == printed || self.pieces(expected).eq(self.pieces(printed))
    }

    /// The offset of the first character that no right output has there. `None` if the output is right
    /// as far as it goes.
    pub fn first_wrong_byte(self, expected: &str, printed: &str) -> Option<usize> {
        let next_visible = |from: usize| Some(from + printed[from..].find(|c: char| !c.is_whitespace())?);
        let mut wanted = self.pieces(expected);
        let (piece, wanted) = self
            .pieces(printed)
            .map(|piece| (piece, wanted.next()))
            .find(|&(piece, wanted)| Some(piece) != wanted)?;
        let start = piece.as_ptr().addr() - printed.as_ptr().addr();
        let Some(wanted) = wanted else { return next_visible(start) };
        let shared = printed[start..].chars().zip(wanted.chars()).take_while(|(ours, theirs)| ours == theirs);
        let shared: usize = shared.map(|(c, _)| c.len_utf8()).sum();
        if self == Self::Trim && shared == wanted.len() {
            return next_visible(start + shared);
        }
        Some(start + shared).filter(|&offset| offset < printed.len())
    }

    /// A diff whose lines are quoted, so that a missing newline or a trailing space shows.
    pub fn difference(self, expected: &str, printed: &str, whose: &str) -> String {
        let visible = |text| str::chars(text).filter(|c| !c.is_whitespace());
        let how = if visible(expected).eq(visible(printed)) { " in white space alone" } else { "" };
        let printed = shorten(printed, expected.len() + SPARE_CHARACTERS);
        let (expected, printed) = (self.tidied(expected), self.tidied(&printed));
        let diff = LineDiff::new(&expected, &printed, None);
        let mut lines =
            diff.changes().map(|change| format!("\n{} {:?}", change.tag(), shorten(change.value(), 200)));
        let shown: String = lines.by_ref().take(MAX_DIFF_LINES).collect();
        let more = if lines.next().is_some() { "\n  ..." } else { "" };
        format!("the output differs{how} (- {whose}, + printed):{shown}{more}")
    }

    /// A text without the white space that is forgiven, so that a diff does not blame it.
    fn tidied(self, text: &str) -> String {
        let words = |line: &str| line.split_whitespace().collect::<Vec<_>>().join(" ") + "\n";
        match self {
            Self::Exact => text.to_owned(),
            Self::Trim => self.pieces(text).flat_map(|line| [line, "\n"]).collect(),
            Self::Words => text.lines().filter(|line| !line.trim().is_empty()).map(words).collect(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Match::{Exact, Trim, Words};

    #[test]
    fn each_way_forgives_only_its_own_white_space() {
        let accepted = |printed| [Exact, Trim, Words].map(|way| way.accepts("a b\nc\n", printed));
        assert_eq!(accepted("a b\nc\n"), [true, true, true]);
        assert_eq!(accepted("a b \r\nc\n\n \n"), [false, true, true]);
        assert_eq!(accepted(" a  b c"), [false, false, true]);
        assert_eq!(accepted("a b\n\nc\n"), [false, false, true]);
        assert_eq!(accepted("ab\nc\n"), [false, false, false]);
    }

    #[test]
    fn the_first_wrong_character_is_never_one_that_is_forgiven() {
        let wrong = |printed| [Exact, Trim, Words].map(|way| way.first_wrong_byte("é b\nc\n", printed));
        assert_eq!(wrong("é b  x\n"), [Some(4), Some(6), Some(6)]);
        assert_eq!(wrong("é b\nc\n\nd"), [Some(7), Some(8), Some(8)]);
        assert_eq!(wrong("é \nb\nd"), [Some(3), Some(3), Some(6)]);
        assert_eq!(wrong("è"), [Some(0); 3]);
        assert_eq!(wrong("é b\n"), [None; 3]);
    }
}
