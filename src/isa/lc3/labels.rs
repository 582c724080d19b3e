//! The labels of one file. The exact spelling wins; failing that, the only match in any case.

use std::collections::{HashMap, HashSet};

use super::literal;
use super::statement::{Rule, Token};
use crate::isa::Assembly;
use crate::machine::{Symbol, SymbolKind};
use crate::source::Diagnostic;
use crate::source::wording::{quoted, series};

/// The labels defined so far, and which of them have been used.
#[derive(Default)]
pub struct Labels {
    symbols: Vec<Symbol>,
    exact: HashMap<String, usize>,
    by_lower_case: HashMap<String, Vec<usize>>,
    used: HashSet<usize>,
}

impl Labels {
    pub fn add(&mut self, symbol: Symbol) {
        self.exact.insert(symbol.name.clone(), self.symbols.len());
        self.by_lower_case.entry(symbol.name.to_lowercase()).or_default().push(self.symbols.len());
        self.symbols.push(symbol);
    }

    pub fn define(&mut self, name: &Token, address: u32, assembly: &mut Assembly) {
        if !literal::is_name(name.text) {
            let help = match name.rule {
                Rule::register => "that is a register; choose another name",
                _ => {
                    "a label has letters, digits, `_` and `-`, is not all digits and does not start with `-`"
                }
            };
            let message = format!("{} cannot be a label", quoted(name.text));
            return assembly.report(Diagnostic::error("bad-label", name.span, message).hint(help));
        }
        if let Some(&earlier) = self.exact.get(name.text) {
            return assembly.defined_twice(name.text, name.span, self.symbols[earlier].span);
        }
        let (value, span) = (address.into(), Some(name.span));
        self.add(Symbol { name: name.text.to_owned(), kind: SymbolKind::Code, value, span });
    }

    fn matches(&self, name: &str) -> &[usize] {
        match self.exact.get(name) {
            Some(index) => std::slice::from_ref(index),
            None => self.by_lower_case.get(&name.to_lowercase()).map_or(&[], Vec::as_slice),
        }
    }

    pub fn knows(&self, name: &str) -> bool {
        !self.matches(name).is_empty()
    }

    /// A label's address. If there is none, that is reported.
    pub fn resolve(&mut self, name: &Token, assembly: &mut Assembly) -> Option<u16> {
        let help = match *self.matches(name.text) {
            [index] => {
                self.used.insert(index);
                return Some(self.symbols[index].value as u16);
            }
            [] => assembly
                .suggest(name.text, self.symbols.iter().map(|symbol| symbol.name.as_str()))
                .unwrap_or_else(|| how_to_define(name.text)),
            ref several => {
                let names = several.iter().take(4).map(|&index| quoted(&self.symbols[index].name));
                format!("it could be {}; spell it as one of them", series(names, "or"))
            }
        };
        let message = format!("{} is not defined", quoted(name.text));
        assembly.report(Diagnostic::error("undefined-symbol", name.span, message).help(help));
        None
    }

    pub fn is_used(&self, name: &str) -> bool {
        self.exact.get(name).is_none_or(|index| self.used.contains(index))
    }

    pub fn into_symbols(self) -> Vec<Symbol> {
        self.symbols
    }
}

fn how_to_define(name: &str) -> String {
    if literal::number(&format!("x{name}")).is_some() && name.contains(|c: char| c.is_ascii_digit()) {
        return format!("a hexadecimal number starts with `x`, as in {}", quoted(&format!("x{name}")));
    }
    "put that name at the start of the line that it stands for, before the `.END`".to_owned()
}
