//! The classic bugs of LC-3 homework: running into data, testing stale flags and printing what is no text.

use std::sync::Arc;

use super::block::Content;
use super::encoding::{Decoded, FIRST_EFFECTIVE, decode};
use super::landmarks::Landmarks;
use super::table::Op;
use super::{Edition, MEMORY_SIZE, NEGATIVE, POSITIVE, R0};
use crate::machine::{Check, Engine, Frame, Habits, Inspection, Moment, Place, Purpose, Time, Value, Write};

/// Characters below the bell are far more often numbers that were not made into digits.
const FIRST_CHARACTER: Value = 7;

/// The words from here on are `LEA` and `TRAP`.
const LEA_AND_TRAPS: u16 = 0xe000;

/// What it means to run a cell.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Role {
    Instruction,
    /// A word that the program stored or spelt out, and may well mean to run.
    Word,
    #[default]
    Data,
}

#[derive(Clone, Copy, Default)]
struct Cell {
    word: u16,
    role: Role,
}

/// One step, and the word that it ran.
#[derive(Clone, Copy, Default)]
struct Step {
    at: Moment,
    word: u16,
    role: Role,
    /// The first value that it put in a register.
    result: Option<u16>,
    /// Whether any of the flags that it tested was on.
    is_taken: Option<bool>,
}

impl Step {
    /// Whether it bears on how the next step is judged.
    #[inline(always)]
    fn is_notable(&self) -> bool {
        self.role != Role::Instruction || self.word >= LEA_AND_TRAPS
    }
}

/// What the LC-3's checks remember of the run.
#[derive(Default)]
pub struct Checks {
    landmarks: Arc<Landmarks>,
    cells: Vec<Cell>,
    /// Whether the user has said that `LEA` leaves the flags alone, and so may count on it.
    trusts_lea: bool,
    /// The latest step that has a line to point at.
    last_line: Option<Moment>,
    /// The step before the present one, if it was notable.
    previous: Option<Step>,
    present: Option<Step>,
    /// Whether R0 was last set by a load through a pointer, as a walk along a string does.
    r0_is_from_memory: bool,
}

impl Checks {
    pub fn new(landmarks: Arc<Landmarks>, edition: Edition) -> Self {
        let mut cells = vec![Cell::default(); MEMORY_SIZE as usize];
        for (&address, cell) in &landmarks.cells {
            let role = match cell.content {
                Content::Instruction | Content::Unknown => Role::Instruction,
                Content::Fill if cell.word >= FIRST_EFFECTIVE => Role::Word,
                Content::Fill | Content::Reserved | Content::Text => Role::Data,
            };
            cells[usize::from(address)] = Cell { word: cell.word, role };
        }
        Self { landmarks, cells, trusts_lea: edition == Edition::Third, ..Self::default() }
    }

    /// Judges a step once it is over, since only then is it known not to have been an interrupt.
    #[inline(never)]
    fn finish_step(&mut self, run: &mut Inspection) {
        let Some(step) = self.present.take() else { return };
        if step.role == Role::Instruction {
            self.last_line = Some(step.at);
        }
        match (std::mem::replace(&mut self.previous, Some(step).filter(Step::is_notable)), step.is_taken) {
            (previous, _) if step.role == Role::Data && previous.is_none_or(|it| it.role != Role::Data) => {
                self.ran_into_data(self.last_line.unwrap_or(step.at), step, run)
            }
            (Some(previous), Some(is_taken)) if previous.word >= LEA_AND_TRAPS => {
                self.check_flags(previous, step, is_taken, run)
            }
            _ => {}
        }
    }

    #[cold]
    fn ran_into_data(&self, from: Moment, step: Step, run: &mut Inspection) {
        let address = step.at.pc.0 as u16;
        let place = self.landmarks.place(address);
        let data = match self.landmarks.content(address) {
            Some(Content::Text) => format!("the `.STRINGZ` at {place}"),
            Some(Content::Reserved) => format!("the `.BLKW` at {place}"),
            Some(_) => format!("the `.FILL` at {place}"),
            None => format!("{place}, where nothing is loaded"),
        };
        run.report_at(from, "ran-into-data", |_| {
            format!("the program goes on into {data}, and runs that as code; is a `HALT`, a `RET` or a branch missing?")
        });
    }

    fn check_flags(&self, previous: Step, branch: Step, is_taken: bool, run: &mut Inspection) {
        let Decoded { op, d, .. } = decode(previous.word);
        let register = match op {
            Op::Getc | Op::In => R0,
            Op::Lea if !self.trusts_lea => d,
            _ => return,
        };
        let Some(value) = previous.result.filter(|_| previous.at.pc + 1 == branch.at.pc) else { return };
        let flag_bit = 10 - value.cast_signed().signum();
        if (branch.word >> flag_bit & 1 == 1) != is_taken {
            run.report_at(branch.at, "stale-flags", |_| {
                format!(
                    "this branch tests older flags, because `{}` does not set them from R{1}; \
                    to test R{1}, put `ADD R{1}, R{1}, #0` before it",
                    op.name(),
                    register.0
                )
            });
        }
    }

    #[cold]
    fn check_character(&self, word: u16, place: Place, value: Value, run: &mut Inspection) {
        // lc3tools sign-extends the bytes of a string.
        let is_extended_byte = matches!(place, Place::Cell(address) if value >= 0xff80
            && self.landmarks.content(address.0 as u16) == Some(Content::Unknown));
        match (decode(word).op, place) {
            (Op::Puts, Place::Cell(address)) if value > 0xff && !is_extended_byte => {
                run.report("bad-character", |program| {
                    format!(
                        "`PUTS` meets x{value:04X} in cell {}, which is no character; \
                        was R0 set with `LD` instead of `LEA`, or does the string lack its closing 0?",
                        program.address_text(address)
                    )
                })
            }
            // Many a correct loop prints its string's closing 0 too.
            (Op::Out, _) if value == 0 && self.r0_is_from_memory => {}
            (Op::Puts | Op::Putsp, _) if value == 0 => {}
            (Op::Out | Op::Puts | Op::Putsp, _) if value < FIRST_CHARACTER => run.report("bad-character", |_| {
                format!("this prints the value {value}, which shows nothing; add x30 to a digit to get its character")
            }),
            _ => {}
        }
    }
}

impl Check for Checks {
    fn habits(&self) -> Habits {
        Habits {
            has_result_slot: true,
            overwriting: "is it an `ST` that should be `STI`, or is a `.BLKW` too small?",
            unwritten_cell: "if a grader supplies that data, give it with `--load` or `--set`",
        }
    }

    #[inline(always)]
    fn begin(&mut self, run: &mut Inspection) {
        // A step that was begun in vain is begun again at the same time.
        match &self.present {
            Some(step) if step.at.time == run.now.time => {}
            Some(step) if !step.is_notable() && self.previous.is_none() => self.last_line = Some(step.at),
            _ => self.finish_step(run),
        }
        let step = |&Cell { word, role }| Step { at: run.now, word, role, ..Step::default() };
        self.present = self.cells.get(run.now.pc.index()).map(step);
    }

    #[inline(always)]
    fn read(&mut self, place: Place, value: Value, purpose: Purpose, run: &mut Inspection) {
        match (&mut self.present, purpose) {
            (Some(step), Purpose::Decision) => {
                step.is_taken = Some(step.is_taken == Some(true) || value != 0)
            }
            (&mut Some(Step { word, .. }), Purpose::Output) if !(FIRST_CHARACTER..=0xff).contains(&value) => {
                self.check_character(word, place, value, run)
            }
            _ => {}
        }
    }

    #[inline(always)]
    fn write(&mut self, write: Write, run: &mut Inspection) {
        match (write.place, &mut self.present) {
            (Place::Register(register), Some(step)) if !(NEGATIVE..=POSITIVE).contains(&register) => {
                step.result.get_or_insert(write.new as u16);
                if register == R0 {
                    self.r0_is_from_memory = matches!(decode(step.word).op, Op::Ldr | Op::Ldi);
                }
            }
            _ => self.edited(write, run),
        }
    }

    fn call(&mut self, frame: Frame, _: &mut Inspection) {
        if frame.is_interrupt() {
            self.present = None;
        }
    }

    #[inline(always)]
    fn edited(&mut self, write: Write, _: &mut Inspection) {
        if let Place::Cell(address) = write.place
            && let Some(cell) = self.cells.get_mut(address.index())
        {
            *cell = Cell { word: write.new as u16, role: Role::Word };
        }
    }

    fn conclude(&mut self, _: Time, engine: &dyn Engine, run: &mut Inspection) {
        if self.present.is_some_and(|step| step.at.time < engine.now()) {
            self.finish_step(run);
        }
    }
}
