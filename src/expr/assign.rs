//! `PLACE = EXPR`.

use super::{Counter, Dialect, Expr, ExprError, Kind};
use crate::machine::{Action, Address, Engine, Place, Program};
use crate::source::formula::{self, Mistake};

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

/// The action that `PLACE = EXPR` stands for.
pub fn assignment(dialect: Dialect, text: &str, engine: &dyn Engine) -> Result<Action, ExprError> {
    let malformed = || ExprError {
        text: text.into(),
        mistake: Mistake::new(&(0..text.len()), "expected `PLACE = EXPR`, such as `R1 = 5`"),
    };
    let (place, value) = split_assignment(text).ok_or_else(malformed)?;
    let parse = |text| Expr::parse_as(dialect, text, engine.program());
    assignment_of(&parse(place)?, &parse(value)?, engine)
}

pub fn assignment_of(target: &Expr, source: &Expr, engine: &dyn Engine) -> Result<Action, ExprError> {
    let (program, value) = (engine.program(), source.value(engine)?);
    let architecture = &program.architecture;
    let fitting = |range: std::ops::RangeInclusive<i64>| {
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
        return Ok(Action::Jump(Address(fitting(0..=i64::from(program.code_space()) - 1)? as u32)));
    }
    let place = target.place(engine)?;
    let range = match place {
        Place::Register(register) if Some(register) == architecture.zero_register => {
            return Err(target.error(&target.root.at, "this register is always 0"));
        }
        _ if architecture.is_flag(place) => 0..=1,
        _ => architecture.word.range(),
    };
    Ok(Action::Set(place, fitting(range)?))
}
