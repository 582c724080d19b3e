//! The value of an expression, and what that value depends on.

use super::{Counter, Expr, ExprError, Kind, Node};
use crate::machine::{Address, Engine, Place, Port, Program, Purpose, Register, StringLayout, Value};
use crate::source::formula::{ArithmeticError, Binary};
use crate::source::wording::{count, grouped};

/// The most cells in a list or a text.
pub const MAX_SEQUENCE: usize = 1 << 16;

/// What an expression is worth.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Datum {
    Number(Value),
    List(Vec<Value>),
    /// The cells of its characters, without the length or the end.
    Text(Vec<Value>),
}

impl Datum {
    pub fn number(&self) -> Option<Value> {
        if let Self::Number(value) = self { Some(*value) } else { None }
    }

    pub fn items(&self) -> &[Value] {
        match self {
            Self::Number(value) => std::slice::from_ref(value),
            Self::List(items) | Self::Text(items) => items,
        }
    }
}

/// What must change before some expressions' values can.
#[derive(Default, PartialEq, Eq)]
pub struct Needs {
    pub places: Vec<Place>,
    pub calls: bool,
    /// They depend on something that any instruction may change.
    pub every_step: bool,
}

/// Cheap to make, since a watch may fail at every step.
pub struct EvalError<'a> {
    pub node: &'a Node,
    pub cause: Obstacle,
}

/// Why a part of an expression has no value.
pub enum Obstacle {
    NoCell(Value),
    NoSlot,
    NoNumber,
    BadLength(Value),
    Arithmetic(ArithmeticError),
    NoRegister(Value),
    NeedsInput,
}

/// The machine that an expression looks at.
pub trait Surroundings {
    fn program(&self) -> &Program;
    fn read(&mut self, place: Place, purpose: Purpose) -> Value;
    fn counter(&mut self, counter: Counter) -> Value;

    /// The word of the declared instruction at hand.
    fn word(&self) -> u32 {
        0
    }

    /// `None` if the answer is still in a pipe.
    fn key(&mut self, _keyboard: Port, _takes: bool) -> Option<Value> {
        None
    }
}

/// A machine at rest, and a note of what is looked at.
pub struct Paused<'a> {
    engine: &'a dyn Engine,
    needs: Option<&'a mut Needs>,
}

impl Surroundings for Paused<'_> {
    fn program(&self) -> &Program {
        self.engine.program()
    }

    fn read(&mut self, place: Place, _: Purpose) -> Value {
        if let Some(needs) = self.needs.as_mut().filter(|_| !matches!(place, Place::Slot(_))) {
            needs.places.push(place);
        }
        self.engine.read(place).unwrap_or_default()
    }

    fn counter(&mut self, counter: Counter) -> Value {
        if let Some(needs) = &mut self.needs {
            *(if counter == Counter::Depth { &mut needs.calls } else { &mut needs.every_step }) = true;
        }
        match counter {
            Counter::Pc => self.engine.pc().0.into(),
            Counter::Time => self.engine.now().0 as Value,
            Counter::Depth => self.engine.depth() as Value,
            Counter::Operands => self.engine.operand_count() as Value,
        }
    }
}

impl Node {
    fn fails(&self, cause: Obstacle) -> EvalError<'_> {
        EvalError { node: self, cause }
    }

    fn cell(&self, number: Value, world: &impl Surroundings) -> Result<Place, EvalError<'_>> {
        let address =
            u32::try_from(number).ok().filter(|&address| address < world.program().image.memory_size);
        address.map(|address| Place::Cell(Address(address))).ok_or(self.fails(Obstacle::NoCell(number)))
    }

    pub fn place(&self, world: &mut impl Surroundings) -> Result<Option<Place>, EvalError<'_>> {
        Ok(Some(match &self.kind {
            Kind::Register(register) => Place::Register(*register),
            Kind::Cell(address) => self.cell(address.value(world, Purpose::Address)?, world)?,
            Kind::RegisterAt(number) => {
                let number = number.value(world, Purpose::Address)?;
                let exists = (0..world.program().architecture.registers.len() as Value).contains(&number);
                Place::Register(
                    exists
                        .then_some(Register(number as u8))
                        .ok_or(self.fails(Obstacle::NoRegister(number)))?,
                )
            }
            Kind::Slot(index) => {
                let (held, from_top) =
                    (world.counter(Counter::Operands), index.value(world, Purpose::Address)?);
                if !(0..held).contains(&from_top) {
                    return Err(self.fails(Obstacle::NoSlot));
                }
                Place::Slot((held - 1 - from_top) as u32)
            }
            _ => return Ok(None),
        }))
    }

    /// `purpose` is what the places that it reads are read for.
    pub fn value(&self, world: &mut impl Surroundings, purpose: Purpose) -> Result<Value, EvalError<'_>> {
        let arithmetic = |error| self.fails(Obstacle::Arithmetic(error));
        let word = world.program().architecture.word;
        match &self.kind {
            Kind::Constant(value) => Ok(*value),
            Kind::Field(mask) => Ok(extract(world.word(), *mask).into()),
            Kind::Key { takes, keyboard } => {
                let port = Port::wrapping(keyboard.value(world, Purpose::Address)?);
                world.key(port, *takes).ok_or(self.fails(Obstacle::NeedsInput))
            }
            Kind::RegisterAt(_) | Kind::Register(_) | Kind::Cell(_) | Kind::Slot(_) => {
                Ok(self.place(world)?.map_or(0, |place| world.read(place, purpose)))
            }
            Kind::Counter(counter) => Ok(world.counter(*counter)),
            Kind::Signed(inner) => Ok(word.as_signed(inner.value(world, purpose)?)),
            Kind::Unsigned(inner) => word
                .as_unsigned(inner.value(world, purpose)?)
                .try_into()
                .map_err(|_| arithmetic(ArithmeticError::Overflow)),
            Kind::Unary(operator, operand) => {
                operator.apply(operand.value(world, purpose)?).map_err(arithmetic)
            }
            Kind::Binary(operator, sides) => {
                let left = sides[0].value(world, purpose)?;
                match operator.short_circuit(left) {
                    Some(value) => Ok(value),
                    None => operator.apply(left, sides[1].value(world, purpose)?).map_err(arithmetic),
                }
            }
            Kind::SameWord(operator, sides) => {
                let (left, right) = (sides[0].value(world, purpose)?, sides[1].value(world, purpose)?);
                operator.apply(word.as_signed(left), word.as_signed(right)).map_err(arithmetic)
            }
            Kind::SameSequence(operator, sides) => {
                let sides = [sides[0].datum(world)?, sides[1].datum(world)?];
                let [left, right] =
                    sides.each_ref().map(|side| side.items().iter().map(|&item| word.as_signed(item)));
                Ok((left.eq(right) == (*operator == Binary::Equal)).into())
            }
            Kind::Choice(parts) => {
                let chosen = if parts[0].value(world, purpose)? != 0 { 1 } else { 2 };
                parts[chosen].value(world, purpose)
            }
            Kind::Cells(_) | Kind::StringAt(_) | Kind::List(_) | Kind::Text(_) => {
                Err(self.fails(Obstacle::NoNumber))
            }
        }
    }

    fn datum(&self, world: &mut impl Surroundings) -> Result<Datum, EvalError<'_>> {
        Ok(match &self.kind {
            Kind::Text(cells) => Datum::Text(cells.clone()),
            Kind::List(items) => Datum::List(
                items.iter().map(|item| item.value(world, Purpose::Data)).collect::<Result<_, _>>()?,
            ),
            Kind::Cells(_) | Kind::StringAt(_) => {
                let cells =
                    self.cells(world)?.into_iter().map(|cell| world.read(cell, Purpose::Data)).collect();
                if matches!(self.kind, Kind::Cells(_)) { Datum::List(cells) } else { Datum::Text(cells) }
            }
            _ => Datum::Number(self.value(world, Purpose::Data)?),
        })
    }

    /// The cells that hold its items, if it lies in memory.
    fn cells(&self, world: &mut impl Surroundings) -> Result<Vec<Place>, EvalError<'_>> {
        let (start, length) = match &self.kind {
            Kind::Cells(parts) => {
                (parts[0].value(world, Purpose::Address)?, parts[1].value(world, Purpose::Address)?)
            }
            Kind::StringAt(address) => {
                self.extent_of_string(address.value(world, Purpose::Address)?, world)?
            }
            _ => return Ok(Vec::new()),
        };
        if !(0..=MAX_SEQUENCE as Value).contains(&length) {
            return Err(self.fails(Obstacle::BadLength(length)));
        }
        (0..length).map(|offset| self.cell(start.saturating_add(offset), world)).collect()
    }

    fn extent_of_string(
        &self,
        address: Value,
        world: &mut impl Surroundings,
    ) -> Result<(Value, Value), EvalError<'_>> {
        if world.program().architecture.strings == StringLayout::LengthFirst {
            let length = world.read(self.cell(address, world)?, Purpose::Data);
            return Ok((address + 1, length));
        }
        let mut length = 0;
        while length <= MAX_SEQUENCE as Value
            && world.read(self.cell(address + length, world)?, Purpose::Data) != 0
        {
            length += 1;
        }
        Ok((address, length))
    }
}

/// The bits of a word that lie under a mask, packed together.
pub fn extract(word: u32, mask: u32) -> u32 {
    let low = mask.trailing_zeros() % 32;
    if (mask >> low).wrapping_add(1) & mask >> low == 0 {
        return (word & mask) >> low;
    }
    (0..32).rev().filter(|bit| mask >> bit & 1 == 1).fold(0, |packed, bit| packed << 1 | word >> bit & 1)
}

impl Obstacle {
    pub fn message(&self, world: &mut impl Surroundings) -> String {
        match self {
            Self::NoCell(address) => format!(
                "there is no cell {address}: addresses go from 0 to {}",
                world.program().image.memory_size - 1
            ),
            Self::NoSlot => format!("the stack holds {}", count(world.counter(Counter::Operands), "value")),
            Self::NoNumber => "this is a list or a text, and a number belongs here".to_owned(),
            Self::BadLength(length) => {
                format!("its length would be {length}, but must be from 0 to {}", grouped(MAX_SEQUENCE))
            }
            Self::Arithmetic(error) => error.to_string(),
            Self::NoRegister(number) => format!("there is no register {number}"),
            Self::NeedsInput => "this needs input".to_owned(),
        }
    }
}

impl Expr {
    pub(super) fn look<'e, T>(
        &'e self,
        engine: &dyn Engine,
        at: impl FnOnce(&mut Paused) -> Result<T, EvalError<'e>>,
    ) -> Result<T, ExprError> {
        let mut world = Paused { engine, needs: None };
        at(&mut world).map_err(|error| self.error(&error.node.at, error.cause.message(&mut world)))
    }

    pub fn value(&self, engine: &dyn Engine) -> Result<Value, ExprError> {
        self.look(engine, |world| self.root.value(world, Purpose::Data))
    }

    pub fn datum(&self, engine: &dyn Engine) -> Result<Datum, ExprError> {
        self.look(engine, |world| self.root.datum(world))
    }

    /// The value, or `None` where there is none yet. Adds what it depends on to `needs`.
    pub fn watched_value(&self, engine: &dyn Engine, needs: Option<&mut Needs>) -> Option<Datum> {
        self.root.datum(&mut Paused { engine, needs }).ok()
    }

    pub fn holds(&self, engine: &dyn Engine) -> bool {
        self.root.value(&mut Paused { engine, needs: None }, Purpose::Data).is_ok_and(|value| value != 0)
    }

    /// The register, cell or slot that the expression names.
    pub fn place(&self, engine: &dyn Engine) -> Result<Place, ExprError> {
        self.look(engine, |world| self.root.place(world))?.ok_or_else(|| {
            let hint = match self.root.kind {
                Kind::Counter(Counter::Pc) => "; `why pc` says how the program got here".into(),
                Kind::Counter(_) => String::new(),
                _ if self.is_sequence() => "; name one of its cells, as in `@(list + 1)`".into(),
                Kind::Constant(_) => format!("; the cell at that address is `@{}`", self.text),
                _ => format!("; the cell at that address is `@({})`", self.text),
            };
            self.error(&self.root.at, format!("this is not a register, a flag or a cell{hint}"))
        })
    }

    /// The places that hold its items: one, or the cells of `cells(…)` or `string(…)`.
    pub fn places(&self, engine: &dyn Engine) -> Result<Vec<Place>, ExprError> {
        match self.root.kind {
            Kind::Cells(_) | Kind::StringAt(_) => self.look(engine, |world| self.root.cells(world)),
            _ => Ok(vec![self.place(engine)?]),
        }
    }

    /// The cell that it names, or that its cells start at, just now.
    pub fn first_cell(&self, engine: &dyn Engine) -> Option<Value> {
        let address = match &self.root.kind {
            Kind::Cell(address) | Kind::StringAt(address) => address,
            Kind::Cells(parts) => &parts[0],
            _ => return None,
        };
        address.value(&mut Paused { engine, needs: None }, Purpose::Address).ok()
    }
}
