//! What a number stands for, as far as the way it was made or used can tell.

use super::{Origin, Provenance};
use crate::debugger::Trace;
use crate::machine::{Address, Place, Program, Purpose, SymbolKind, Value};
use crate::source::wording::character;

/// A way to read a word.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Meaning {
    Number,
    Character,
    Code,
    /// What a call left.
    ReturnAddress,
    Data,
}

impl Meaning {
    /// By the operation that wrote it.
    pub(super) fn of_write(place: Place, trace: &Trace, program: &Program) -> Self {
        let Some(value) = trace.writes().iter().find(|write| write.place == place).map(|write| write.new)
        else {
            return Self::Number;
        };
        let mut words = trace.text.split(|c: char| c.is_whitespace() || "(),@#".contains(c));
        let label = words.find_map(|word| program.symbols.get(word).filter(|symbol| symbol.value == value));
        let is_pointer = program.architecture.is_pointer(place);
        match label.map(|label| label.kind) {
            _ if is_pointer || program.architecture.is_flag(place) => Self::Number,
            _ if trace.call().is_some_and(|frame| Value::from(frame.return_to.0) == value) => {
                Self::ReturnAddress
            }
            Some(SymbolKind::Code) => Self::Code,
            Some(SymbolKind::Data) => Self::Data,
            _ if character(value).is_some_and(|character| trace.text.contains(&format!("'{character}'"))) => {
                Self::Character
            }
            _ => Self::Number,
        }
    }
}

/// Whether a cell was declared among several characters.
fn is_in_text(place: Place, program: &Program) -> bool {
    const RUN: u32 = 4;
    let Place::Cell(Address(cell)) = place else { return false };
    let is_text = |cell| program.image.declared(Address(cell)).and_then(character).is_some();
    let has_quotes = program.sources.iter().any(|(_, file)| file.text.contains('"'));
    (cell.saturating_sub(RUN - 1)..=cell).any(|start| (start..start + RUN).all(is_text)) && has_quotes
}

impl Origin {
    /// Where its operation does not say, goes by its place, its use and what it was made from.
    pub(super) fn guess_meaning(&mut self, program: &Program) {
        let from_text = self.operands().iter().any(|operand| operand.meaning == Meaning::Character);

        let meaning = match self.original().map(|original| original.meaning) {
            _ if self.meaning != Meaning::Number => self.meaning,
            Some(Meaning::ReturnAddress) => Meaning::Code,
            Some(meaning) if meaning != Meaning::Number => meaning,
            _ if self.purpose == Purpose::Target => Meaning::Code,
            _ if from_text || is_in_text(self.place, program) => Meaning::Character,
            _ if program.pointed_label(self.value).is_some() => Meaning::Data,
            _ => Meaning::Number,
        };
        self.mean(meaning);
    }

    /// Gives a meaning to it, and to what it is a copy of.
    pub fn mean(&mut self, meaning: Meaning) {
        if self.meaning == Meaning::Number
            && (meaning != Meaning::Character || character(self.value).is_some())
        {
            self.meaning = meaning;
        }
        let is_copy = self.original().is_some();
        if let Provenance::Written { operands, .. } = &mut self.source
            && is_copy
        {
            operands.iter_mut().take(1).for_each(|original| original.mean(meaning));
        }
    }
}
