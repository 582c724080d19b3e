//! Where a value came from: the operation that wrote it, and so on for each value that that one read.

use super::{Answer, Inquiry, LastWrite, Meaning};
use crate::debugger::trace::Operand;
use crate::debugger::{Author, Trace};
use crate::machine::{Place, Program, Purpose, Time, Value};
use crate::timeline::Interrupted;

/// No one would read a larger answer.
const MAX_OPERATIONS: usize = 200;
/// A library routine may read a whole string.
const MAX_OPERANDS: usize = 8;

/// A value, and the tree of values that it was made from.
pub struct Origin {
    pub place: Place,
    /// When the place had this value.
    pub at: Time,
    /// What the place was called then.
    pub name: String,
    pub value: Value,
    pub meaning: Meaning,
    pub purpose: Purpose,
    pub source: Provenance,
}

/// How a place came by its value.
pub enum Provenance {
    Written {
        time: Time,
        author: Author,
        /// Whether it was made from the program's input.
        input: bool,
        operands: Vec<Origin>,
        /// How many more operands there are, past the depth or the size of the answer.
        unexplored: usize,
    },
    /// The same write stands earlier in the answer.
    Repeated(Time),
    /// It has been so from the start, because the program or the machine declares it.
    Declared,
    NeverWritten,
    Interrupted,
}

impl Origin {
    pub fn operands(&self) -> &[Origin] {
        if let Provenance::Written { operands, .. } = &self.source { operands } else { &[] }
    }

    /// Whether it was declared, never written, read in or a constant.
    pub fn is_given(&self) -> bool {
        match &self.source {
            Provenance::Written { operands, unexplored, .. } => operands.is_empty() && *unexplored == 0,
            source => matches!(source, Provenance::Declared | Provenance::NeverWritten),
        }
    }

    /// The value that this one is a plain copy of.
    pub fn original(&self) -> Option<&Origin> {
        let mut data = self.operands().iter().filter(|operand| operand.purpose != Purpose::Address);
        data.next().filter(|only| only.value == self.value && data.next().is_none())
    }
}

fn is_declared(place: Place, program: &Program) -> bool {
    match place {
        Place::Cell(address) => program
            .image
            .declared(address)
            .is_some_and(|value| value != 0 || program.image.data_around(address).is_some()),
        _ => program.image.registers.iter().any(|&(register, _)| Place::Register(register) == place),
    }
}

impl Inquiry<'_> {
    /// Follows the value that a place had at a time back through `depth` operations. If that is
    /// interrupted, the answer so far says so.
    pub fn origin(&mut self, place: Place, at: Time, depth: usize) -> Answer<Origin> {
        self.seek(at)?;
        let engine = self.timeline.engine();
        let operand =
            Operand { place, value: engine.read(place).unwrap_or_default(), purpose: Purpose::Data };
        Ok(self.follow(engine.place_name(place), operand, at, depth))
    }

    pub(super) fn origin_of_operand(&mut self, operand: Operand, trace: &Trace, depth: usize) -> Origin {
        self.follow(
            self.program.place_name(operand.place, trace.operand_counts.0),
            operand,
            trace.time,
            depth,
        )
    }

    fn follow(
        &mut self,
        name: String,
        Operand { place, value, purpose }: Operand,
        at: Time,
        depth: usize,
    ) -> Origin {
        let source = if self.interrupted { Err(Interrupted) } else { self.source(place, at, depth) };
        self.interrupted |= source.is_err();
        let (source, meaning) = source.unwrap_or((Provenance::Interrupted, Meaning::Number));
        let mut origin = Origin { place, at, name, value, meaning, purpose, source };
        origin.guess_meaning(&self.program);
        origin
    }

    fn source(&mut self, place: Place, at: Time, depth: usize) -> Answer<(Provenance, Meaning)> {
        let trace = match self.last_write(place, at)? {
            LastWrite::Instruction(time) => self.trace(time, at)?,
            LastWrite::Edit { time, before_start } => {
                let author = Author::Edit { before_start };
                return Ok((
                    Provenance::Written { time, author, input: false, operands: Vec::new(), unexplored: 0 },
                    Meaning::Number,
                ));
            }
            LastWrite::Never if is_declared(place, &self.program) => {
                return Ok((Provenance::Declared, Meaning::Number));
            }
            LastWrite::Never => return Ok((Provenance::NeverWritten, Meaning::Number)),
        };
        let (ingredients, meaning) =
            (trace.ingredients(place), Meaning::of_write(place, &trace, &self.program));
        // Being moved down the stack is not a step in a value's making.
        let is_shift = ingredients.operands.iter().any(|operand| operand.purpose == Purpose::Shift);
        let depth = if is_shift { depth } else { depth - 1 };
        let explores = depth > 0 && self.explained.len() < MAX_OPERATIONS;
        if explores && !ingredients.operands.is_empty() && !self.explained.insert((trace.time, place)) {
            return Ok((Provenance::Repeated(trace.time), meaning));
        }
        let explored = ingredients.operands.iter().take(if explores { MAX_OPERANDS } else { 0 });
        let operands: Vec<Origin> =
            explored.map(|&operand| self.origin_of_operand(operand, &trace, depth)).collect();
        let unexplored = ingredients.operands.len() - operands.len();
        let (time, author, input) = (trace.time, Author::of(&trace, place), ingredients.input);
        Ok((Provenance::Written { time, author, input, operands, unexplored }, meaning))
    }
}
