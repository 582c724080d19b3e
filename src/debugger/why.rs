//! Where a value came from: the operation that wrote it, and so on for each value that that one read.

use std::collections::{HashMap, HashSet};
use std::ops::RangeInclusive;

use super::trace::{Operand, Trace};
use super::{Author, Debugger};
use crate::machine::{Place, Purpose, Time, Value};
use crate::timeline::{Interrupted, Sought, Supervisor, Timeline};

/// No one would read a larger answer.
const MAX_OPERATIONS: usize = 200;
/// A library routine may read a whole string.
const MAX_OPERANDS: usize = 8;

/// A value, and the tree of values that it was made from.
pub struct Origin {
    pub place: Place,
    /// What the place was called when it was read.
    pub name: String,
    pub value: Value,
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

#[derive(Clone, Copy)]
enum LastWrite {
    Instruction(Time),
    Edit { time: Time, before_start: bool },
    Never,
}

struct Inquiry<'a> {
    timeline: &'a mut Timeline,
    supervisor: &'a mut dyn Supervisor,
    /// Earlier results, with the times for which they hold. A far search is then made only once.
    known: HashMap<Place, (RangeInclusive<Time>, LastWrite)>,
    explained: HashSet<(Time, Place)>,
    interrupted: bool,
}

impl Debugger {
    /// Follows a value back through `depth` operations. If it is interrupted, the answer so far says so.
    pub fn why(&mut self, place: Place, depth: usize, supervisor: &mut dyn Supervisor) -> Origin {
        let engine = self.engine();
        let operand =
            Operand { place, value: engine.read(place).unwrap_or_default(), purpose: Purpose::Data };
        let (name, now) = (engine.place_name(place), engine.now());
        self.timeline.excursion(|timeline| {
            let mut inquiry = Inquiry {
                timeline,
                supervisor,
                known: HashMap::new(),
                explained: HashSet::new(),
                interrupted: false,
            };
            inquiry.origin(name, operand, now, depth)
        })
    }
}

impl Inquiry<'_> {
    fn origin(&mut self, name: String, operand: Operand, at: Time, depth: usize) -> Origin {
        let source = if self.interrupted { Err(Interrupted) } else { self.source(operand.place, at, depth) };
        self.interrupted |= source.is_err();
        Origin {
            place: operand.place,
            name,
            value: operand.value,
            purpose: operand.purpose,
            source: source.unwrap_or(Provenance::Interrupted),
        }
    }

    fn source(&mut self, place: Place, at: Time, depth: usize) -> Result<Provenance, Interrupted> {
        let program = std::sync::Arc::clone(self.timeline.engine().program());
        let trace = match self.last_write(place, at)? {
            LastWrite::Instruction(time) => Trace::around(time, at, self.timeline, self.supervisor)?,
            LastWrite::Edit { time, before_start } => {
                return Ok(Provenance::Written {
                    time,
                    author: Author::Edit { before_start },
                    input: false,
                    operands: Vec::new(),
                    unexplored: 0,
                });
            }
            LastWrite::Never => {
                let declared = match place {
                    Place::Cell(address) => program
                        .image
                        .declared(address)
                        .is_some_and(|value| value != 0 || program.image.data_around(address).is_some()),
                    _ => program
                        .image
                        .registers
                        .iter()
                        .any(|&(register, _)| Place::Register(register) == place),
                };
                return Ok(if declared { Provenance::Declared } else { Provenance::NeverWritten });
            }
        };
        let ingredients = trace.ingredients(place);
        // Being moved down the stack is not a step in a value's making.
        let is_shift = ingredients.operands.iter().any(|operand| operand.purpose == Purpose::Shift);
        let depth = if is_shift { depth } else { depth - 1 };
        let explores = depth > 0 && self.explained.len() < MAX_OPERATIONS;
        if explores && !ingredients.operands.is_empty() && !self.explained.insert((trace.time, place)) {
            return Ok(Provenance::Repeated(trace.time));
        }
        let explored = ingredients.operands.iter().take(if explores { MAX_OPERANDS } else { 0 });
        let name = |operand: &Operand| program.place_name(operand.place, trace.operand_counts.0);
        let operands: Vec<Origin> =
            explored.map(|operand| self.origin(name(operand), *operand, trace.time, depth)).collect();
        let unexplored = ingredients.operands.len() - operands.len();
        Ok(Provenance::Written {
            time: trace.time,
            author: Author::of(&trace, place),
            input: ingredients.input,
            operands,
            unexplored,
        })
    }

    /// The last write that is part of the state at a time.
    fn last_write(&mut self, place: Place, at: Time) -> Result<LastWrite, Interrupted> {
        if let Some((_, known)) = self.known.get(&place).filter(|(times, _)| times.contains(&at)) {
            return Ok(*known);
        }
        let edits = self.timeline.branch().edits.iter().rev();
        let edit = edits
            .filter(|edit| edit.time <= at)
            .find(|edit| edit.writes.iter().any(|write| write.place == place));
        let (floor, otherwise) = edit.map_or((Time::START, LastWrite::Never), |edit| {
            (edit.time, LastWrite::Edit { time: edit.time, before_start: edit.before_start })
        });
        let (since, found) = match self.timeline.last(Sought::WriteTo(place), floor..at, self.supervisor)? {
            Some(time) => (time + 1, LastWrite::Instruction(time)),
            None => (floor, otherwise),
        };
        self.known.insert(place, (since..=at, found));
        Ok(found)
    }
}
