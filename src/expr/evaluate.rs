//! The value of an expression, and what that value depends on.

use super::{Counter, Expr, ExprError, Kind, Node};
use crate::machine::{Address, Engine, Place, Value};
use crate::source::formula::ArithmeticError;
use crate::source::wording::count;

/// What must change before some expressions' values can.
#[derive(Default, PartialEq, Eq)]
pub struct Needs {
    pub places: Vec<Place>,
    pub calls: bool,
    /// They depend on something that any instruction may change.
    pub every_step: bool,
}

/// Cheap to make, since a watch may fail at every step.
struct EvalError<'a> {
    node: &'a Node,
    cause: Obstacle,
}

enum Obstacle {
    NoCell(Value),
    NoSlot,
    Arithmetic(ArithmeticError),
}

struct Evaluator<'a> {
    engine: &'a dyn Engine,
    needs: Option<&'a mut Needs>,
}

impl Evaluator<'_> {
    fn need(&mut self, note: impl FnOnce(&mut Needs)) {
        self.needs.as_deref_mut().map(note);
    }

    fn place<'n>(&mut self, node: &'n Node) -> Result<Option<Place>, EvalError<'n>> {
        Ok(Some(match &node.kind {
            Kind::Register(register) => Place::Register(*register),
            Kind::Cell(address) => {
                let number = self.value(address)?;
                let address = u32::try_from(number)
                    .ok()
                    .filter(|&address| address < self.engine.program().image.memory_size);
                Place::Cell(Address(address.ok_or(EvalError { node, cause: Obstacle::NoCell(number) })?))
            }
            Kind::Slot(index) => {
                self.need(|needs| needs.every_step = true);
                let from_top = usize::try_from(self.value(index)?).ok();
                let slot =
                    from_top.and_then(|from_top| self.engine.operand_count().checked_sub(from_top + 1));
                Place::Slot(slot.ok_or(EvalError { node, cause: Obstacle::NoSlot })? as u32)
            }
            _ => return Ok(None),
        }))
    }

    fn value<'n>(&mut self, node: &'n Node) -> Result<Value, EvalError<'n>> {
        let arithmetic = |error| EvalError { node, cause: Obstacle::Arithmetic(error) };
        let engine = self.engine;
        let word = || engine.program().architecture.word;
        match &node.kind {
            Kind::Constant(value) => Ok(*value),
            Kind::Register(_) | Kind::Cell(_) | Kind::Slot(_) => {
                let place = self.place(node)?;
                self.need(|needs| {
                    needs.places.extend(place.filter(|place| !matches!(place, Place::Slot(_))))
                });
                Ok(place.and_then(|place| engine.read(place)).unwrap_or_default())
            }
            Kind::Counter(counter) => {
                self.need(|needs| {
                    if *counter == Counter::Depth { needs.calls = true } else { needs.every_step = true }
                });
                Ok(match counter {
                    Counter::Pc => engine.pc().0.into(),
                    Counter::Time => engine.now().0 as Value,
                    Counter::Depth => engine.depth() as Value,
                    Counter::Operands => engine.operand_count() as Value,
                })
            }
            Kind::Signed(inner) => Ok(word().as_signed(self.value(inner)?)),
            Kind::Unsigned(inner) => word()
                .as_unsigned(self.value(inner)?)
                .try_into()
                .map_err(|_| arithmetic(ArithmeticError::Overflow)),
            Kind::Unary(operator, operand) => operator.apply(self.value(operand)?).map_err(arithmetic),
            Kind::Binary(operator, sides) => {
                let left = self.value(&sides[0])?;
                match operator.short_circuit(left) {
                    Some(value) => Ok(value),
                    None => operator.apply(left, self.value(&sides[1])?).map_err(arithmetic),
                }
            }
            Kind::SameWord(operator, sides) => {
                let (left, right, word) = (self.value(&sides[0])?, self.value(&sides[1])?, word());
                operator.apply(word.as_signed(left), word.as_signed(right)).map_err(arithmetic)
            }
            Kind::Choice(parts) => {
                let chosen = if self.value(&parts[0])? != 0 { 1 } else { 2 };
                self.value(&parts[chosen])
            }
        }
    }
}

impl Expr {
    pub fn value(&self, engine: &dyn Engine) -> Result<Value, ExprError> {
        Evaluator { engine, needs: None }.value(&self.root).map_err(|failure| self.explain(failure, engine))
    }

    /// The value, or `None` where there is none yet. Adds what it depends on to `needs`.
    pub fn watched_value(&self, engine: &dyn Engine, needs: Option<&mut Needs>) -> Option<Value> {
        Evaluator { engine, needs }.value(&self.root).ok()
    }

    pub fn holds(&self, engine: &dyn Engine) -> bool {
        self.watched_value(engine, None).is_some_and(|value| value != 0)
    }

    /// The register, cell or slot that the expression names.
    pub fn place(&self, engine: &dyn Engine) -> Result<Place, ExprError> {
        let place = Evaluator { engine, needs: None }
            .place(&self.root)
            .map_err(|failure| self.explain(failure, engine))?;
        place.ok_or_else(|| {
            let cell = if matches!(self.root.kind, Kind::Constant(_)) {
                format!("@{}", self.text)
            } else {
                format!("@({})", self.text)
            };
            let hint = match self.root.kind {
                Kind::Counter(Counter::Pc) => "; `back` and `backtrace` show how the program got here".into(),
                Kind::Counter(_) => String::new(),
                _ => format!("; the cell at that address is `{cell}`"),
            };
            self.error(&self.root.at, format!("this is not a register, a flag or a cell{hint}"))
        })
    }

    fn explain(&self, failure: EvalError, engine: &dyn Engine) -> ExprError {
        let message = match failure.cause {
            Obstacle::NoCell(address) => format!(
                "there is no cell {address}: addresses go from 0 to {}",
                engine.program().image.memory_size - 1
            ),
            Obstacle::NoSlot => format!("the stack holds {}", count(engine.operand_count(), "value")),
            Obstacle::Arithmetic(error) => error.to_string(),
        };
        self.error(&failure.node.at, message)
    }
}
