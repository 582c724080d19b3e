//! Constant C expressions, in `#if` and in arguments.

use std::ops::Range;

use crate::machine::Value;
use crate::source::formula::{Formula, Mistake, Shape};
use crate::source::literal;
use crate::source::wording::quoted;

/// Gives the value of a name that stands at some bytes.
pub type Lookup<'a> = dyn FnMut(&str, &Range<usize>) -> Result<Value, Mistake> + 'a;

fn without_suffix(number: &str) -> &str {
    number.trim_end_matches(['u', 'U', 'l', 'L'])
}

/// Whether C reads this number as octal.
pub fn is_octal(text: &str) -> bool {
    let text = without_suffix(text);
    text.len() > 1 && text.starts_with('0') && text.bytes().all(|byte| byte.is_ascii_digit())
}

fn number(text: &str, at: &Range<usize>) -> Result<Value, Mistake> {
    let text = without_suffix(text);
    let value = if is_octal(text) { literal::integer(&format!("0o{text}")) } else { literal::integer(text) };
    let why = if is_octal(text) { "; a leading 0 makes it octal, which has no digits 8 and 9" } else { "" };
    let mistake = |problem: &str| Mistake::new(at, format!("{} is {problem}", quoted(text)));
    value
        .ok_or_else(|| mistake(&format!("not a whole number{why}")))?
        .try_into()
        .map_err(|_| mistake("far too large"))
}

pub fn evaluate(formula: &Formula, lookup: &mut Lookup) -> Result<Value, Mistake> {
    let mistake = |message: &str| Mistake::new(&formula.at, message);
    let arithmetic = |error| Mistake::new(&formula.at, error);
    match &formula.shape {
        Shape::Number(text) => number(text, &formula.at),
        Shape::Character(character) => Ok(u32::from(*character).into()),
        Shape::Name(name) => lookup(name, &formula.at),
        Shape::Unary(operator, operand) => operator.apply(evaluate(operand, lookup)?).map_err(arithmetic),
        Shape::Binary(operator, sides) => {
            let left = evaluate(&sides[0], lookup)?;
            match operator.short_circuit(left) {
                Some(value) => Ok(value),
                None => operator.apply(left, evaluate(&sides[1], lookup)?).map_err(arithmetic),
            }
        }
        Shape::Choice(parts) => {
            let chosen = if evaluate(&parts[0], lookup)? != 0 { 1 } else { 2 };
            evaluate(&parts[chosen], lookup)
        }
        Shape::Cell(_) => Err(mistake("HERA writes a label without `@` or `*`")),
        Shape::QuotedName(_) | Shape::Call(..) | Shape::Index(..) | Shape::List(_) | Shape::Text(_) => {
            Err(mistake("this is not a constant expression"))
        }
    }
}
