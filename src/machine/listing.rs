//! The map between code addresses and source operations.

use std::collections::HashSet;
use std::ops::Range;
use std::sync::OnceLock;

use super::Address;
use crate::source::{Sources, Span};

/// One operation as the student wrote it. It may be several machine instructions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Operation {
    pub address: Address,
    /// The number of addresses that it takes.
    pub size: u32,
    pub span: Span,
}

impl Operation {
    /// Its name, as written.
    pub fn mnemonic<'a>(&self, sources: &'a Sources) -> &'a str {
        leading_name(sources.text(self.span))
    }
}

/// The name that an operation's text starts with.
pub(super) fn leading_name(text: &str) -> &str {
    text.split(|c: char| c.is_whitespace() || c == '(').next().unwrap_or(text)
}

/// Every source operation of a program, to be found by address or by position.
#[derive(Default)]
pub struct Listing {
    /// In the order of their addresses.
    operations: Vec<Operation>,
    /// The addresses that stepping passes over: later instructions of an operation, and library code.
    interior: Vec<bool>,
    /// Indices of `operations` in the order of the text.
    text_order: OnceLock<Vec<u32>>,
    /// Every word in the operations' text.
    words: OnceLock<HashSet<String>>,
}

impl Listing {
    /// Puts operations that were added out of order in order, before any is looked up.
    pub fn sort(&mut self) {
        self.operations.sort_by_key(|operation| operation.address);
    }

    pub fn add(&mut self, operation: Operation) {
        self.operations.push(operation);
    }

    pub fn mark_interior(&mut self, addresses: Range<Address>) {
        if !addresses.is_empty() {
            self.interior.resize(self.interior.len().max(addresses.end.index()), false);
            self.interior[addresses.start.index()..addresses.end.index()].fill(true);
        }
    }

    pub fn operations(&self) -> &[Operation] {
        &self.operations
    }

    /// Whether a machine whose next instruction is here stands between two source operations.
    pub fn is_boundary(&self, address: Address) -> bool {
        self.interior.get(address.index()) != Some(&true)
    }

    /// Whether an address is in a built-in library, which has no source.
    pub fn is_library(&self, address: Address) -> bool {
        !self.is_boundary(address) && self.at(address).is_none()
    }

    pub fn at(&self, address: Address) -> Option<&Operation> {
        let after = self.operations.partition_point(|operation| operation.address <= address);
        self.operations[..after].last().filter(|operation| address.0 - operation.address.0 < operation.size)
    }

    /// Whether any operation has this name among its operands.
    pub fn mentions(&self, name: &str, sources: &Sources) -> bool {
        let words = |operation: &Operation| {
            sources.text(operation.span).split(|c: char| c.is_whitespace() || "(),@`".contains(c))
        };
        self.words
            .get_or_init(|| self.operations.iter().flat_map(words).map(str::to_owned).collect())
            .contains(name)
    }

    /// The operations that start in a span, in the order of the text.
    pub fn within(&self, span: Span) -> impl Iterator<Item = &Operation> {
        let start = |&index: &u32| {
            let span = self.operations[index as usize].span;
            (span.file, span.start)
        };
        let order = self.text_order.get_or_init(|| {
            let mut order: Vec<u32> = (0..self.operations.len() as u32).collect();
            order.sort_by_key(start);
            order
        });
        let first = order.partition_point(|index| start(index) < (span.file, span.start));
        let inside = order[first..].iter().take_while(move |index| start(index) < (span.file, span.end));
        inside.map(|&index| &self.operations[index as usize])
    }
}
