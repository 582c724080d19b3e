//! `PLACE = EXPR`.

use std::ops::RangeInclusive;

use super::{Counter, Dialect, Expr, ExprError, Kind};
use crate::machine::{Action, Address, Engine, Place, Program, Purpose, StringLayout, Value};
use crate::source::formula::{self, Mistake};
use crate::source::wording::count;

/// The two sides of a text that is an expression, `=`, and anything.
pub fn split_assignment(text: &str) -> Option<(&str, &str)> {
    let (place, rest) = text.split_at(formula::parse_start(text).ok()?.1);
    Some((place, rest.trim_start().strip_prefix('=')?))
}

/// The `N` of an assignment `$stack[N] = ...`, if it is a plain number.
pub fn assigned_stack_index(text: &str, program: &Program) -> Option<usize> {
    match &Expr::parse(split_assignment(text)?.0, program).ok()?.root.kind {
        Kind::Slot(index) if let Kind::Constant(index) = index.kind => index.try_into().ok(),
        _ => None,
    }
}

/// The actions that `PLACE = EXPR` stands for: one, or one for each cell of a list or a text.
pub fn assignment(dialect: Dialect, text: &str, engine: &dyn Engine) -> Result<Vec<Action>, ExprError> {
    let malformed = || ExprError {
        text: text.into(),
        mistake: Mistake::new(&(0..text.len()), "expected `PLACE = EXPR`, such as `R1 = 5`"),
    };
    let (place, value) = split_assignment(text).ok_or_else(malformed)?;
    let parse = |text| Expr::parse_as(dialect, text, engine.program());
    assignment_of(&parse(place)?, &parse(value)?, engine)
}

pub fn assignment_of(target: &Expr, source: &Expr, engine: &dyn Engine) -> Result<Vec<Action>, ExprError> {
    let (program, architecture) = (engine.program(), &engine.program().architecture);
    let fitting = |value: Value, range: RangeInclusive<Value>| {
        let message = || {
            format!(
                "{value} does not fit in {}, which holds {} to {}",
                target.text,
                range.start(),
                range.end()
            )
        };
        if range.contains(&value) { Ok(value) } else { Err(source.error(&source.root.at, message())) }
    };
    if matches!(target.root.kind, Kind::Counter(Counter::Pc)) {
        let address = fitting(source.value(engine)?, 0..=i64::from(program.code_space()) - 1)?;
        return Ok(vec![Action::Jump(Address(address as u32))]);
    }
    let set = |(place, value): (Place, Value)| match place {
        Place::Register(register) if Some(register) == architecture.zero_register => {
            Err(target.error(&target.root.at, "this register is always 0"))
        }
        _ if architecture.is_flag(place) => Ok(Action::Set(place, fitting(value, 0..=1)?)),
        _ => Ok(Action::Set(place, fitting(value, architecture.word.range())?)),
    };
    if !target.is_sequence() {
        let value = source.value(engine)?;
        return Ok(vec![set((target.place(engine)?, value))?]);
    }
    cell_values(target, source, engine)?.into_iter().map(set).collect()
}

/// Each cell that a list or a text is to fill, with its value. A string gets its length or its end too.
fn cell_values(target: &Expr, source: &Expr, engine: &dyn Engine) -> Result<Vec<(Place, Value)>, ExprError> {
    let (datum, program) = (source.datum(engine)?, engine.program());
    let mistake = |message: String| Err(source.error(&source.root.at, message));
    if datum.number().is_some() {
        return mistake("a list or a text belongs here, such as `[3, 1, 2]` or `\"hi\"`".into());
    }
    let mut items = datum.items().to_vec();
    let Kind::StringAt(address) = &target.root.kind else {
        let cells = target.places(engine)?;
        if cells.len() != items.len() {
            return mistake(format!(
                "this has {}, for {}",
                count(items.len(), "value"),
                count(cells.len(), "cell")
            ));
        }
        return Ok(cells.into_iter().zip(items).collect());
    };
    match program.architecture.strings {
        StringLayout::LengthFirst => items.insert(0, items.len() as Value),
        StringLayout::ZeroLast => items.push(0),
    }
    let start = target.look(engine, |world| address.value(world, Purpose::Address))?;
    if !(0..=Value::from(program.image.memory_size) - items.len() as Value).contains(&start) {
        return mistake(format!("this does not fit in memory at {start}"));
    }
    Ok((start as u32..).map(|cell| Place::Cell(Address(cell))).zip(items).collect())
}
