//! A program's labels and constants.

use std::collections::HashMap;
use std::sync::OnceLock;

use super::{Address, Value};
use crate::source::Span;

/// What a symbol's value is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum SymbolKind {
    Code,
    Data,
    Constant,
}

/// A label or a constant.
#[derive(Clone, Debug)]
pub struct Symbol {
    pub name: String,
    pub kind: SymbolKind,
    pub value: Value,
    /// `None` for a symbol of a built-in library.
    pub span: Option<Span>,
}

/// Every symbol of a program, to be found by name or by value.
#[derive(Clone, Default)]
pub struct Symbols {
    in_order: Vec<Symbol>,
    by_name: HashMap<String, usize>,
    by_value: OnceLock<Vec<usize>>,
}

impl Symbols {
    /// Adds a symbol, or returns the earlier one of that name.
    pub fn define(&mut self, symbol: Symbol) -> Result<(), &Symbol> {
        if let Some(&earlier) = self.by_name.get(&symbol.name) {
            return Err(&self.in_order[earlier]);
        }
        self.by_name.insert(symbol.name.clone(), self.in_order.len());
        self.in_order.push(symbol);
        self.by_value.take();
        Ok(())
    }

    pub fn get(&self, name: &str) -> Option<&Symbol> {
        self.by_name.get(name).map(|&index| &self.in_order[index])
    }

    pub fn iter(&self) -> impl Iterator<Item = &Symbol> {
        self.in_order.iter()
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.iter().map(|symbol| symbol.name.as_str())
    }

    /// The last label at or before an address, and the distance from it. Of several labels on one
    /// address, the first defined.
    pub fn label_before(&self, kind: SymbolKind, address: Address) -> Option<(&Symbol, u32)> {
        let key = |&index: &usize| (self.in_order[index].kind, self.in_order[index].value);
        let order = self.by_value.get_or_init(|| {
            let mut order: Vec<usize> = (0..self.in_order.len()).rev().collect();
            order.sort_by_key(key);
            order
        });
        let after = order.partition_point(|index| key(index) <= (kind, address.0.into()));
        let symbol = &self.in_order[*order[..after].last()?];
        (symbol.kind == kind).then(|| (symbol, address.0 - symbol.value as u32))
    }

    pub fn label_at(&self, kind: SymbolKind, address: Address) -> Option<&str> {
        self.label_before(kind, address)
            .filter(|(_, offset)| *offset == 0)
            .map(|(symbol, _)| symbol.name.as_str())
    }
}
