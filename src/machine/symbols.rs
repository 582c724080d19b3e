//! A program's labels and constants.

use std::collections::HashMap;
use std::sync::OnceLock;

use super::{Address, Notation, Value};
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

    /// The symbol with this name, or else the only one that has it in another letter case.
    pub fn get_in_any_case(&self, name: &str) -> Option<&Symbol> {
        let mut alike = self.iter().filter(|symbol| symbol.name.eq_ignore_ascii_case(name));
        self.get(name).or_else(|| alike.next().filter(|_| alike.next().is_none()))
    }

    /// A symbol as the user of a machine would name it.
    pub fn find(&self, name: &str, notation: Notation) -> Option<&Symbol> {
        if notation == Notation::Textbook { self.get_in_any_case(name) } else { self.get(name) }
    }

    /// For a program whose text is not kept.
    pub fn forget_spans(&mut self) {
        self.in_order.iter_mut().for_each(|symbol| symbol.span = None);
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
        let symbol = &self.in_order[*self.at_or_before(kind, address).last()?];
        (symbol.kind == kind).then(|| (symbol, address.0 - symbol.value as u32))
    }

    /// Every label on an address, in the order of their definitions.
    pub fn labels_at(&self, kind: SymbolKind, address: Address) -> impl Iterator<Item = &str> {
        let symbols = self.at_or_before(kind, address).iter().rev().map(|&index| &self.in_order[index]);
        symbols
            .take_while(move |symbol| (symbol.kind, symbol.value) == (kind, address.0.into()))
            .map(|symbol| symbol.name.as_str())
    }

    fn at_or_before(&self, kind: SymbolKind, address: Address) -> &[usize] {
        let key = |&index: &usize| (self.in_order[index].kind, self.in_order[index].value);
        let order = self.by_value.get_or_init(|| {
            let mut order: Vec<usize> = (0..self.in_order.len()).rev().collect();
            order.sort_by_key(key);
            order
        });
        &order[..order.partition_point(|index| key(index) <= (kind, address.0.into()))]
    }

    pub fn label_at(&self, kind: SymbolKind, address: Address) -> Option<&str> {
        self.labels_at(kind, address).next()
    }
}
