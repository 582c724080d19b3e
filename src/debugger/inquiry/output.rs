//! From a printed character to the value behind it.

use super::{Answer, Inquiry, Meaning, Origin};
use crate::debugger::Trace;
use crate::machine::{Place, Purpose, Time, Value};

impl Inquiry<'_> {
    /// When the instruction that printed a byte of the output was next.
    pub fn print_of(&mut self, byte: u64) -> Answer<Option<Time>> {
        self.timeline.print_of(byte, self.now(), self.supervisor)
    }

    /// The operation that printed a byte of the output, and the value that it printed there, if it read one.
    pub fn printed(&mut self, byte: u64, depth: usize) -> Answer<Option<(Trace, Option<Origin>)>> {
        let Some(time) = self.print_of(byte)? else { return Ok(None) };
        self.seek(time)?;
        let start = self.timeline.engine().core().output.total_bytes();
        self.seek(time + 1)?;
        let text = self.timeline.engine().core().output.since(start);
        let trace = self.trace(time, Time::NEVER)?;
        let mut reads = trace.operands();
        reads.retain(|operand| operand.purpose == Purpose::Output);
        // A string's cells are read in the order of its characters, perhaps after its length.
        let characters = || {
            text.char_indices().map(|(at, character)| (start + at as u64, Value::from(u32::from(character))))
        };
        let spells = |skipped: usize| {
            let pairs = || reads.iter().skip(skipped).zip(characters());
            let found =
                pairs().take_while(|(_, (at, _))| *at <= byte).last().filter(|(_, (at, _))| byte - at < 4);
            found
                .filter(|_| pairs().take(64).all(|(read, (_, code))| read.value == code))
                .map(|(read, _)| *read)
        };
        let character = (0..3).find_map(spells);
        let is_cell = |place| matches!(place, Place::Cell(_));
        let operand = character
            .or_else(|| reads.iter().rfind(|read| reads.len() <= 2 || !is_cell(read.place)).copied());
        let mut origin = operand.map(|operand| self.origin_of_operand(operand, &trace, depth));
        origin.iter_mut().filter(|_| character.is_some()).for_each(|origin| origin.mean(Meaning::Character));
        Ok(Some((trace, origin)))
    }
}
