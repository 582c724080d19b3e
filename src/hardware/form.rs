//! `form`: how a declared instruction is written.

use std::ops::Range;

use super::pattern::{Pattern, deposit};
use crate::expr::extract;
use crate::machine::{Architecture, Register, Value};
use crate::source::wording::quoted;

/// A mnemonic and its operands.
#[derive(Clone)]
pub struct Form {
    pub name: String,
    /// As it was declared, such as `PUTCHAR(r, s)`.
    pub text: String,
    pub operands: Vec<FormOperand>,
    /// The word with every field 0.
    bits: u32,
}

/// One operand of a [`Form`].
#[derive(Clone)]
pub struct FormOperand {
    pub is_register: bool,
    mask: u32,
    /// Its letter's place in the form's text.
    at: Range<usize>,
}

/// What is wrong with a form.
#[derive(Debug, thiserror::Error)]
pub enum FormError {
    #[error("a form starts with a name, as in `PUTCHAR(r, s)` or `inc a`")]
    NoName,
    #[error("`bits` has no field {}; each operand is one field's letter", quoted(.0))]
    NoField(String),
    #[error("the field {} is an operand twice", quoted(.0))]
    Twice(String),
}

impl FormOperand {
    pub fn largest(&self) -> Value {
        (1 << self.mask.count_ones()) - 1
    }
}

impl Form {
    /// `is_register` says whether `do` uses a field as a register's number.
    pub(super) fn parse(
        text: &str,
        pattern: &Pattern,
        is_register: impl Fn(&str) -> bool,
    ) -> Result<Self, FormError> {
        let text = text.trim();
        let mut words =
            text.split(|c: char| c.is_whitespace() || "(),".contains(c)).filter(|word| !word.is_empty());
        let is_name = |word: &&str| {
            word.starts_with(char::is_alphabetic)
                && word.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
        };
        let name =
            words.next().filter(is_name).filter(|name| text.starts_with(name)).ok_or(FormError::NoName)?;
        let mut operands: Vec<FormOperand> = Vec::new();
        for word in words {
            let mask = pattern.field(word).ok_or_else(|| FormError::NoField(word.to_owned()))?;
            if operands.iter().any(|earlier| earlier.mask == mask) {
                return Err(FormError::Twice(word.to_owned()));
            }
            let start = word.as_ptr().addr() - text.as_ptr().addr();
            operands.push(FormOperand {
                is_register: is_register(word),
                mask,
                at: start..start + word.len(),
            });
        }
        Ok(Self { name: name.to_owned(), text: text.to_owned(), operands, bits: pattern.bits })
    }

    /// The operands must be in range.
    pub fn encode(&self, values: impl Iterator<Item = u32>) -> u32 {
        self.operands
            .iter()
            .zip(values)
            .fold(self.bits, |word, (operand, value)| word | deposit(value, operand.mask))
    }

    /// The text that assembles to exactly this word, if there is one.
    pub(super) fn spell(&self, word: u32, architecture: &Architecture) -> Option<String> {
        let mut text = self.text.clone();
        for operand in self.operands.iter().rev() {
            let value = extract(word, operand.mask);
            let register = || {
                Some(architecture.register_name(Register(
                    value.try_into().ok().filter(|_| (value as usize) < architecture.registers.len())?,
                )))
            };
            text.replace_range(
                operand.at.clone(),
                &if operand.is_register { register()? } else { value.to_string() },
            );
        }
        (self.encode(self.operands.iter().map(|operand| extract(word, operand.mask))) == word).then_some(text)
    }
}
