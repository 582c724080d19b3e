//! Puts a machine at the start of any try of a case, quickly: names are looked up once.

use std::collections::HashSet;
use std::sync::Arc;

use super::case::Case;
use super::shrink::Values;
use super::vary::Draw;
use crate::debugger::{Launch, LaunchError, Preparation};
use crate::expr::{self, Datum, Dialect, Expr, ExprError};
use crate::machine::{
    Action, Address, EditError, Engine, InputPiece, Place, Port, Program, Snapshot, StringLayout, Value,
};
use crate::source::wording::quoted;
use crate::timeline::{Settings, Timeline};

/// What the command line adds to a case, or puts in its place.
#[derive(Clone, Default)]
pub struct Overrides {
    /// Assignments that come before the case's own.
    pub before: Vec<String>,
    /// Assignments that come after them. No try draws a value for their places.
    pub pinned: Vec<String>,
    pub input: Option<String>,
    pub keyboards: Vec<(Port, String)>,
}

/// Why a case cannot start on a program.
#[derive(Debug, thiserror::Error)]
pub enum StartError {
    #[error(transparent)]
    Launch(#[from] LaunchError),
    #[error(transparent)]
    Edit(#[from] EditError),
    #[error("the spec's {} cannot be given a value: {}", quoted(&.0.text), .0.mistake.message)]
    Place(#[from] ExprError),
    #[error("{value} does not fit in {place}, which holds {low} to {high}")]
    Misfit { value: Value, place: String, low: Value, high: Value },
    #[error("cannot vary {0}, which is always 0")]
    Constant(String),
}

/// The values with which one try started.
#[derive(Default)]
pub struct Start {
    pub varied: Values,
    /// For each entry of `preserves`, its places and what they must hold at the end.
    pub preserved: Vec<Vec<(Place, Value)>>,
    /// The entries of `vary` that drew a value, rather than being pinned.
    drawn: Vec<usize>,
    /// The entries of `preserves` that got arbitrary values, and all that they then held.
    arbitrary: Vec<(usize, Vec<Value>)>,
}

/// One case on one program, ready to start.
pub struct Starter<'a> {
    pub case: &'a Case,
    pub engine: Box<dyn Engine>,
    /// The routine that the case calls.
    pub routine: Option<Address>,
    program: Arc<Program>,
    /// What every try has in common, and the state after its assignments.
    common: Preparation,
    base: Snapshot,
    varied: Vec<Expr>,
    preserved: Vec<Expr>,
    pinned: HashSet<Place>,
    /// The places that get no arbitrary value.
    spoken_for: HashSet<Place>,
}

impl<'a> Starter<'a> {
    pub fn new(program: &Arc<Program>, case: &'a Case, overrides: &Overrides) -> Result<Self, StartError> {
        let (mut engine, architecture) = (program.boot(), &program.architecture);
        let set = [&overrides.before[..], &case.preparation.assignments].concat();
        let common = Preparation {
            assignments: [&set[..], &overrides.pinned].concat(),
            input: overrides.input.clone().or_else(|| case.preparation.input.clone()),
            keyboards: overrides.keyboards.clone(),
            ..case.preparation.clone()
        };
        let varied = || case.variations.iter().map(|variation| &variation.place);
        if architecture.has_operand_stack {
            let drawn = varied().chain(&case.preserves).map(|place| format!("{place} = 0"));
            make_room(&mut *engine, common.assignments.iter().cloned().chain(drawn))?;
        }
        let only = |assignments, call| Preparation {
            assignments,
            call,
            dialect: Dialect::Spec,
            ..Preparation::default()
        };
        let mut spoken_for = written_by(&only(set, None), &mut *engine)?;
        let pinned =
            Preparation { keyboards: overrides.keyboards.clone(), ..only(overrides.pinned.clone(), None) };
        let pinned = written_by(&pinned, &mut *engine)?;
        let base = engine.save();
        spoken_for.extend(written_by(&only(Vec::new(), common.call.clone()), &mut *engine)?);
        let fixed = [architecture.stack_pointer, architecture.frame_pointer, architecture.zero_register];
        spoken_for.extend(fixed.into_iter().flatten().map(Place::Register).chain(pinned.iter().copied()));
        let bind = |text: &String| Expr::parse_as(Dialect::Spec, text, program);
        Ok(Self {
            case,
            routine: engine.core().calls.innermost().map(|frame| frame.target),
            varied: varied().map(bind).collect::<Result<_, _>>()?,
            preserved: case.preserves.iter().map(bind).collect::<Result<_, _>>()?,
            engine,
            program: Arc::clone(program),
            common,
            base,
            pinned,
            spoken_for,
        })
    }

    pub fn start(&mut self, draw: &Draw) -> Result<Start, StartError> {
        self.engine.restore(&self.base);
        let input = &mut self.engine.core_mut().input;
        input.clear();
        input.push(self.common.input.as_deref().unwrap_or_default());
        input.give(&InputPiece::End);
        let mut start = Start::default();
        let mut varied = self.vary(draw, &mut start)?;
        self.scramble(draw, &mut varied, &mut start)?;
        if let Some(routine) = self.routine {
            let writes = self.engine.apply(&Action::Call(routine))?;
            // The routine finds the return address in its link register, so that is what it must keep.
            let link = self.engine.core().calls.innermost().map(|frame| Value::from(frame.return_to.0));
            for (place, value) in start.preserved.iter_mut().flatten() {
                let linked = writes.iter().rfind(|write| write.place == *place && Some(write.new) == link);
                *value = linked.map_or(*value, |write| write.new);
            }
        }
        self.engine.take_interrupt()?;
        Ok(start)
    }

    /// Returns the places that it has set.
    fn vary(&mut self, draw: &Draw, start: &mut Start) -> Result<Vec<Place>, StartError> {
        let (architecture, mut set) = (&self.program.architecture, Vec::new());
        for (entry, (variation, expr)) in self.case.variations.iter().zip(&self.varied).enumerate() {
            let (mut values, set_before) = (Vec::new(), set.len());
            for (index, place) in expr.places(&*self.engine)?.into_iter().enumerate() {
                if self.pinned.contains(&place) {
                    values.extend(self.engine.read(place));
                    continue;
                }
                if Some(place) == architecture.zero_register.map(Place::Register) {
                    return Err(StartError::Constant(variation.place.clone()));
                }
                let value = draw.varied(variation, entry, index);
                let room = if architecture.is_flag(place) { 0..=1 } else { architecture.word.range() };
                if !room.contains(&value) {
                    let (place, (low, high)) = (variation.place.clone(), room.into_inner());
                    return Err(StartError::Misfit { value, place, low, high });
                }
                self.engine.apply(&Action::Set(place, value))?;
                values.push(value);
                set.push(place);
            }
            start.drawn.extend((set.len() > set_before).then_some(entry));
            start.varied.push(values);
        }
        Ok(set)
    }

    /// Gives arbitrary values to the preserved places that nothing else has set.
    fn scramble(&mut self, draw: &Draw, varied: &mut [Place], start: &mut Start) -> Result<(), StartError> {
        let architecture = &self.program.architecture;
        varied.sort_unstable();
        for (entry, expr) in self.preserved.iter().enumerate() {
            let (places, mut is_arbitrary) = (expr.places(&*self.engine)?, false);
            for (index, &place) in places.iter().enumerate() {
                if !self.spoken_for.contains(&place) && varied.binary_search(&place).is_err() {
                    let mask = if architecture.is_flag(place) { 1 } else { -1 };
                    self.engine.apply(&Action::Set(place, draw.arbitrary(entry, index) & mask))?;
                    is_arbitrary = true;
                }
            }
            if is_arbitrary {
                start
                    .arbitrary
                    .push((entry, places.iter().flat_map(|&place| self.engine.read(place)).collect()));
            }
            let places = places.into_iter().chain(bound_of_string(expr, &*self.engine));
            start.preserved.push(places.map(|place| (place, 0)).collect());
        }
        // Only now, since two entries may overlap.
        for (place, value) in start.preserved.iter_mut().flatten() {
            *value = self.engine.read(*place).unwrap_or_default();
        }
        Ok(())
    }

    /// The drawn values as assignments, such as `R1 = 7`.
    pub fn drawn(&self, start: &Start) -> Vec<String> {
        start.drawn.iter().map(|&entry| assignment(&self.varied[entry], &start.varied[entry])).collect()
    }

    /// The arbitrary values as assignments.
    pub fn arbitrary(&self, start: &Start) -> Vec<String> {
        start.arbitrary.iter().map(|(entry, values)| assignment(&self.preserved[*entry], values)).collect()
    }

    /// What starts a debugger as this try started.
    pub fn preparation(&self, start: &Start) -> Preparation {
        let assignments =
            [self.common.assignments.clone(), self.drawn(start), self.arbitrary(start)].concat();
        Preparation { assignments, ..self.common.clone() }
    }

    /// This try as the debugger would open it.
    pub fn timeline(&self, start: &Start) -> Result<Timeline, StartError> {
        let launch = Launch::new(Arc::clone(&self.program), self.preparation(start))?;
        Ok(Timeline::new(&self.program, launch.origin, Settings { unattended: true, ..Settings::default() }))
    }

    pub fn has_input(&self) -> bool {
        self.common.input.as_ref().is_some_and(|text| !text.is_empty())
    }
}

fn assignment(place: &Expr, values: &[Value]) -> String {
    // The least number has no literal, since its digits alone do not fit.
    let literal =
        |&value: &Value| if value == Value::MIN { format!("{value:#x}") } else { value.to_string() };
    let values = values.iter().map(literal).collect::<Vec<_>>().join(", ");
    if place.is_sequence() {
        format!("{} = [{values}]", place.text())
    } else {
        format!("{} = {values}", place.text())
    }
}

/// The cell with a string's length or its end, without which its characters are another string.
fn bound_of_string(expr: &Expr, engine: &dyn Engine) -> Option<Place> {
    let Ok(Datum::Text(characters)) = expr.datum(engine) else { return None };
    let offset = match engine.program().architecture.strings {
        StringLayout::LengthFirst => 0,
        StringLayout::ZeroLast => characters.len() as u32,
    };
    Some(Place::Cell(Address(expr.first_cell(engine)?.try_into().ok()?) + offset))
}

fn written_by(preparation: &Preparation, engine: &mut dyn Engine) -> Result<HashSet<Place>, LaunchError> {
    Ok(preparation.apply(engine)?.iter().flat_map(|edit| &edit.writes).map(|write| write.place).collect())
}

/// Gives the operand stack its full height first, so that `$stack[0]` is one slot in all assignments.
fn make_room(engine: &mut dyn Engine, assignments: impl Iterator<Item = String>) -> Result<(), LaunchError> {
    let deepest = assignments.filter_map(|text| expr::assigned_stack_index(&text, engine.program())).max();
    let assignments = deepest.map(|index| format!("$stack[{index}] = 0")).into_iter().collect();
    Preparation { assignments, ..Preparation::default() }.apply(engine).map(drop)
}
