//! `.bin` and `.hex`: machine code written by hand, a word a line, the origin first.

use std::sync::Arc;

use super::DEVICES;
use super::block::{Block, Cell, Content, out_of_memory};
use crate::isa::Assembly;
use crate::source::wording::{count, quoted};
use crate::source::{Diagnostic, FileId, Span};

/// How a file spells its words.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Digits {
    Binary,
    Hexadecimal,
}

fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{200b}' | '\u{feff}' | '\u{1a}')
}

/// Each line that is not empty, without its comment, and where it starts.
fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let code =
        text.split('\n').filter_map(|line| line.split(';').next()).map(|code| code.trim_matches(is_blank));
    code.filter(|code| !code.is_empty()).map(|code| (code.as_ptr().addr() - text.as_ptr().addr(), code))
}

impl Digits {
    /// The spelling of a text's first word, if it has either.
    pub fn of(text: &str) -> Option<Self> {
        let (_, first) = lines(text).next()?;
        [Self::Binary, Self::Hexadecimal].into_iter().find(|digits| digits.word(first).is_ok())
    }

    /// The word on a line, or what is wrong with it.
    fn word(self, line: &str) -> Result<u16, Flaw> {
        let text: String = line.chars().filter(|&c| !is_blank(c)).collect();
        let (digits, radix, length) = match self {
            Self::Binary => (&text[..], 2, 16),
            Self::Hexadecimal => {
                (["x", "X", "0x", "0X"].iter().find_map(|x| text.strip_prefix(x)).unwrap_or(&text), 16, 4)
            }
        };
        match digits.chars().find(|digit| !digit.is_digit(radix)) {
            Some(stray) => Err(Flaw::Stray(stray)),
            None => u16::from_str_radix(digits, radix)
                .ok()
                .filter(|_| digits.len() == length)
                .ok_or(Flaw::Length(digits.len())),
        }
    }

    fn explain(self, flaw: Flaw, span: Span) -> Diagnostic {
        let (name, length) = if self == Self::Binary { ("binary", 16) } else { ("hexadecimal", 4) };
        let message = match flaw {
            Flaw::Stray(stray) => format!("{} is not a {name} digit", quoted(&stray.to_string())),
            Flaw::Length(found) => format!("this word has {}, not {length}", count(found, "digit")),
        };
        Diagnostic::error("bad-word", span, message).help(format!(
            "each line holds one word of {length} {name} digits, and a comment starts with `;`"
        ))
    }

    pub fn read(self, file: FileId, assembly: &mut Assembly) -> Option<Block> {
        let (text, mut block) = (Arc::clone(&assembly.sources[file].text), None);
        for (start, line) in lines(&text) {
            let span = Span::new(file, start..start + line.len());
            let word = self.word(line).map_err(|flaw| assembly.report(self.explain(flaw, span))).unwrap_or(0);
            match &mut block {
                None => block = Some(Block::new(word, Some(span))),
                Some(block) if block.end() >= DEVICES.into() => {
                    let help = format!("the file's first word is its origin, x{:04X}", block.origin);
                    assembly.report(out_of_memory(span).help(help));
                    break;
                }
                Some(block) => block.cells.push(Cell { word, content: Content::Unknown, span: Some(span) }),
            }
        }
        block
    }
}

enum Flaw {
    Stray(char),
    Length(usize),
}
