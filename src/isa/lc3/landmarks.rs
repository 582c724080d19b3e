//! What the files put at each address, for messages about a program that has lost its way.

use std::collections::BTreeMap;

use super::block::{Cell, Content};
use super::encoding::decode;
use super::state::Jump;
use super::table::Op;
use crate::source::Sources;
use crate::source::wording::quoted;

/// The loaded cells, and the text that they come from.
#[derive(Default)]
pub struct Landmarks {
    pub cells: BTreeMap<u16, Cell>,
    pub sources: Sources,
}

impl Landmarks {
    pub fn content(&self, address: u16) -> Option<Content> {
        self.cells.get(&address).map(|cell| cell.content)
    }

    /// "line 7", or the address where there is no source.
    pub fn place(&self, address: u16) -> String {
        match self.cells.get(&address).and_then(|cell| cell.span) {
            Some(span) => self.sources.describe(self.sources.position(span)),
            None => format!("x{address:04X}"),
        }
    }

    /// "`RET` at line 7".
    fn instruction(&self, address: u16) -> String {
        let text = |cell: &Cell| match cell.span {
            Some(span) => self.sources.text(span).split_whitespace().collect::<Vec<_>>().join(" "),
            None => decode(cell.word).text(None),
        };
        let text = self.cells.get(&address).map_or("the instruction".to_owned(), |cell| quoted(&text(cell)));
        format!("{text} at {}", self.place(address))
    }

    /// The last instruction from `start` to `end`.
    fn last_instruction(&self, start: u16, end: u16) -> Option<u16> {
        let earlier = self.cells.range(..=end).rev().take_while(|&(&address, _)| address >= start);
        earlier.filter(|(_, cell)| cell.content == Content::Instruction).map(|(&address, _)| address).next()
    }

    pub fn explain_bad_word(&self, address: u16, word: u16) -> String {
        let flaw = if decode(word).is_reserved() {
            "its opcode, 1101, is reserved"
        } else {
            "its fixed bits are wrong"
        };
        let cause = match self.content(address) {
            Some(Content::Instruction) => String::new(),
            Some(_) => {
                format!(". It is data, from {}; is a `HALT` or `RET` missing before it?", self.place(address))
            }
            None => ". No file put code there; is a `HALT` missing, or a jump's address wrong?".to_owned(),
        };
        format!("the word x{word:04X} at x{address:04X} is not an instruction: {flaw}{cause}")
    }

    /// How the program came to `pc`, after a last `jump` made by the word `jumper`.
    pub fn explain_stray(&self, pc: u16, obstacle: &str, jump: Jump, jumper: u16) -> String {
        let ran_past = |last: u16| {
            let last = self.instruction(last);
            format!("the program ran on past {last} until x{pc:04X}, {obstacle}; is a `HALT` missing?")
        };
        if let Some(last) = pc.checked_sub(1).and_then(|before| self.last_instruction(jump.to, before)) {
            return ran_past(last);
        }
        let Some(last) = self.last_instruction(0, jump.from).filter(|_| (jump.from, jump.to) != (0, 0))
        else {
            return format!("the program came to x{pc:04X}, {obstacle}; does the main file start with code?");
        };
        if last != jump.from {
            return ran_past(last);
        }
        let cause = match decode(jumper).op {
            Op::Ret => {
                "R7 held no return address: was it overwritten, or is a `HALT` missing before this subroutine?"
            }
            Op::Rti => "the top of the stack held no return address: was as much popped as was pushed?",
            _ if decode(jumper).is_branch() => "is a `HALT` missing there?",
            _ => "is the address right, and has the file with that code been added with `--load`?",
        };
        let way = if jump.to == pc { String::new() } else { format!("x{:04X} and so on to ", jump.to) };
        format!("{} led to {way}x{pc:04X}, {obstacle}; {cause}", self.instruction(last))
    }
}
