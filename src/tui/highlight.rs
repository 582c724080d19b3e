//! Syntax colours for any machine, from its tables and the program's symbols.

use std::ops::Range;

use ratatui::style::Style;

use super::theme;
use crate::machine::{Architecture, Notation, Program};
use crate::source::literal;

/// The length of the quoted text that `text` starts with, if it does.
fn quoted_length(text: &str) -> Option<usize> {
    text.starts_with(['"', '\'']).then(|| literal::quoted_length(text)).flatten()
}

/// Where a file's block comments are. Only these need more than one line to be recognised.
pub fn block_comments(text: &str, architecture: &Architecture) -> Vec<Range<usize>> {
    let Some((open, close)) = architecture.block_comment.filter(|(open, _)| text.contains(open)) else {
        return Vec::new();
    };
    let (mut comments, mut at) = (Vec::new(), 0);
    while let Some(first) = text[at..].chars().next() {
        let rest = &text[at..];
        at += if let Some(inside) = rest.strip_prefix(open) {
            let length = inside.find(close).map_or(rest.len(), |end| open.len() + end + close.len());
            comments.push(at..at + length);
            length
        } else if rest.starts_with(architecture.line_comment) {
            rest.find('\n').unwrap_or(rest.len())
        } else {
            quoted_length(rest).unwrap_or(first.len_utf8())
        };
    }
    comments
}

/// Cuts the bytes `line` of a text into pieces with their styles.
pub fn pieces(
    text: &str,
    line: Range<usize>,
    comments: &[Range<usize>],
    program: &Program,
) -> Vec<(Range<usize>, Style)> {
    let is_word_part = |c: char| c.is_alphanumeric() || "_.$".contains(c);
    let (mut pieces, mut at) = (Vec::new(), line.start);
    while let Some(first) = text[at..line.end].chars().next() {
        let rest = &text[at..line.end];
        let comment = comments
            .get(comments.partition_point(|comment| comment.end <= at))
            .filter(|comment| comment.start <= at);
        let token = rest.split(char::is_whitespace).next().unwrap_or(rest);
        let (length, style) = match (comment, quoted_length(rest)) {
            (Some(comment), _) => (comment.end.min(line.end) - at, theme::FAINT),
            _ if rest.starts_with(program.architecture.line_comment) => (rest.len(), theme::FAINT),
            (_, Some(length)) => (length, theme::NUMBER),
            _ if is_word_part(first) || first == '#' => {
                let length = rest[first.len_utf8()..]
                    .find(|c| !is_word_part(c))
                    .map_or(rest.len(), |end| end + first.len_utf8());
                (length, word_style(&rest[..length], rest[length..].starts_with('('), program))
            }
            _ if program.architecture.operation(token).is_some()
                && text[..at].chars().next_back().is_none_or(char::is_whitespace) =>
            {
                (token.len(), theme::ACCENT)
            }
            _ => (first.len_utf8(), if first == '@' { theme::NAME } else { theme::PLAIN }),
        };
        pieces.push((at..at + length, style));
        at += length;
    }
    pieces
}

fn word_style(word: &str, is_applied: bool, program: &Program) -> Style {
    match word.strip_prefix('#').unwrap_or(word) {
        digits if digits.starts_with(|c: char| c.is_ascii_digit()) || digits.is_empty() => theme::NUMBER,
        _ if program.symbols.get(word).is_some() && !is_applied => theme::NAME,
        _ if program.architecture.notation == Notation::Textbook && literal::textbook(word).is_some() => {
            theme::NUMBER
        }
        _ if program.architecture.operation(word).is_some() || word.starts_with('#') => theme::ACCENT,
        _ => theme::PLAIN,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{isa, testing};

    #[test]
    fn a_textbook_number_is_coloured_only_on_a_machine_that_has_them() {
        let programs = [("lc3", ".ORIG x3000\nHALT\n.END"), ("sdx", "hlt")];
        let styles = programs.map(|(name, text)| {
            word_style("x3000", false, &testing::load(isa::by_name(name).unwrap(), text))
        });
        assert_eq!(styles, [theme::NUMBER, theme::PLAIN]);
    }
}
