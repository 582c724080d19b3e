//! The numbers by which the editor asks for frames, scopes and the like. They last until the next stop.

use std::collections::HashMap;

use super::error::RequestError;
use super::scopes::Group;
use crate::machine::Address;

/// What a number stands for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Referent {
    /// A row of the stack trace.
    Frame(usize),
    Variables(Group),
    GotoTarget(Address),
}

/// No number is used twice, so a stale one cannot be taken for a new one.
#[derive(Default)]
pub struct References {
    expired: usize,
    referents: Vec<Referent>,
    numbers: HashMap<Referent, usize>,
}

impl References {
    pub fn number(&mut self, referent: Referent) -> usize {
        *self.numbers.entry(referent).or_insert_with(|| {
            self.referents.push(referent);
            self.expired + self.referents.len()
        })
    }

    pub fn get(&self, number: usize) -> Result<Referent, RequestError> {
        let index = number.checked_sub(self.expired + 1);
        index.and_then(|index| self.referents.get(index).copied()).ok_or(RequestError::Stale)
    }

    pub fn group(&self, number: usize) -> Result<Group, RequestError> {
        if let Referent::Variables(group) = self.get(number)? { Ok(group) } else { Err(RequestError::Stale) }
    }

    pub fn expire(&mut self) {
        *self = Self { expired: self.expired + self.referents.len(), ..Self::default() };
    }
}
