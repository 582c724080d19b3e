//! The values with which each try starts. They follow from the case's name and the try's number, so
//! they are never stored, and are alike for every submission and on any number of cores.

use std::ops::RangeInclusive;

use fastrand::Rng;

use crate::expr::split_assignment;
use crate::machine::Value;
use crate::source::formula::{self, ArithmeticError, Formula, Mistake, Shape};
use crate::source::literal;
use crate::source::wording::quoted;

/// One draw in this many is an end of its range or its simplest value, where bugs gather.
const EDGE_ODDS: u8 = 8;

/// An entry of `vary`, such as `R1 = 0..200`.
#[derive(Clone)]
pub struct Variation {
    pub place: String,
    pub range: RangeInclusive<Value>,
}

/// Why a text is not a [`Variation`].
#[derive(Debug, thiserror::Error)]
pub enum VariationError {
    #[error("expected `PLACE = LOW..HIGH`, such as `R1 = 0..200`")]
    Form,
    #[error("{}", .0.message)]
    Syntax(Mistake),
    #[error("the ends of a range are numbers or characters, so that every submission gets the same values")]
    NotConstant,
    #[error("{} is not a whole number without leading zeros", quoted(.0))]
    Number(String),
    #[error(transparent)]
    Arithmetic(#[from] ArithmeticError),
    #[error("this range is empty; write `{1}..{0}`")]
    Backwards(Value, Value),
}

impl Variation {
    pub fn parse(text: &str) -> Result<Self, VariationError> {
        let (place, range) = split_assignment(text).ok_or(VariationError::Form)?;
        let (low, high) = range.split_once("..").ok_or(VariationError::Form)?;
        let end = |text| constant(&formula::parse(text).map_err(VariationError::Syntax)?);
        let (low, high) = (end(low)?, end(high.strip_prefix('=').unwrap_or(high))?);
        if low > high {
            return Err(VariationError::Backwards(low, high));
        }
        Ok(Self { place: place.trim().to_owned(), range: low..=high })
    }

    /// The value nearest to 0, towards which failures shrink.
    pub fn simplest(&self) -> Value {
        0.clamp(*self.range.start(), *self.range.end())
    }
}

fn constant(formula: &Formula) -> Result<Value, VariationError> {
    Ok(match &formula.shape {
        Shape::Number(digits) => {
            let number = literal::integer(digits)
                .or_else(|| literal::textbook(digits))
                .filter(|_| !literal::is_ambiguous(digits));
            let number = number.ok_or_else(|| VariationError::Number((*digits).to_owned()))?;
            number.try_into().map_err(|_| ArithmeticError::Overflow)?
        }
        Shape::Name(name) if let Some(number) = literal::textbook(name) => {
            number.try_into().map_err(|_| ArithmeticError::Overflow)?
        }
        Shape::Character(character) => u32::from(*character).into(),
        Shape::Unary(operator, operand) => operator.apply(constant(operand)?)?,
        Shape::Binary(operator, sides) => operator.apply(constant(&sides[0])?, constant(&sides[1])?)?,
        _ => return Err(VariationError::NotConstant),
    })
}

/// The starting values of one try.
#[derive(Clone)]
pub struct Draw {
    seed: u32,
    number: u32,
    tries: u32,
    /// Values that replace those drawn: for each variation, one for each of its places.
    pub chosen: Vec<Vec<Value>>,
}

impl Draw {
    pub fn new(seed: u32, number: u32, tries: u32) -> Self {
        Self { seed, number, tries, chosen: Vec::new() }
    }

    /// The value for one place of the variation at `entry`.
    pub fn varied(&self, variation: &Variation, entry: usize, place: usize) -> Value {
        if let Some(&value) = self.chosen.get(entry).and_then(|values| values.get(place)) {
            return value;
        }
        let (low, high, number) = (*variation.range.start(), *variation.range.end(), u64::from(self.number));
        let is_walked = (entry, place) == (0, 0) && high.abs_diff(low) < u64::from(self.tries);
        match number {
            0 => low,
            1 => high,
            // Chance would leave holes in a range that the tries can cover.
            _ if is_walked && number <= high.abs_diff(low) => low.saturating_add_unsigned(number - 1),
            _ => {
                let mut random = self.generator(self.number, entry, place);
                match random.u8(..3 * EDGE_ODDS) {
                    0 => low,
                    1 => high,
                    2 => variation.simplest(),
                    _ => random.i64(low..=high),
                }
            }
        }
    }

    /// Bits for one place of the entry of `preserves` at `entry`. Each odd try has the opposite of the
    /// one before, so no constant can pass for a preserved value.
    pub fn arbitrary(&self, entry: usize, place: usize) -> Value {
        let bits = self.generator(self.number & !1, !entry, place).i64(..);
        if self.number.is_multiple_of(2) { bits } else { !bits }
    }

    fn generator(&self, number: u32, entry: usize, place: usize) -> Rng {
        let of_try = Rng::with_seed(u64::from(self.seed) << 32 | u64::from(number)).u64(..);
        Rng::with_seed(of_try ^ ((entry as u64) << 32 | place as u64)).fork()
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    fn drawn(text: &str, entry: usize) -> Vec<Value> {
        let variation = Variation::parse(text).unwrap();
        (0..100).map(|number| Draw::new(7, number, 100).varied(&variation, entry, 0)).collect()
    }

    #[test]
    fn both_ends_come_first_and_nothing_lies_beyond_them() {
        let values = drawn("R1 = -1000..'z'", 1);
        assert_eq!(values[..2], [-1000, 122]);
        assert!(values.iter().all(|value| (-1000..=122).contains(value)));
        assert!(BTreeSet::from_iter(values).len() > 70);
    }

    #[test]
    fn a_range_that_the_tries_can_cover_is_covered() {
        assert_eq!(BTreeSet::from_iter(drawn("R1 = 1..100", 0)), (1..=100).collect());
        assert_eq!(drawn("R1 = 01..100", 0), drawn("R1 = 1..100", 0));
    }

    #[test]
    fn the_widest_range_does_not_overflow() {
        assert_eq!(drawn("R1 = -0x7fffffffffffffff - 1..0x7fffffffffffffff", 0)[..2], [i64::MIN, i64::MAX]);
    }
}
