//! What one file holds, whatever its format: blocks of cells, and labels.

use crate::machine::Symbol;
use crate::source::{Diagnostic, Span};

/// Blocks may overlap, so the machine's size does not bound a file's.
pub const MAX_CELLS: usize = 1 << 20;
pub const LIMIT: &str = "65,024 words, from x0000 to xFDFF";

/// What a cell was declared as.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Content {
    Instruction,
    Fill,
    Reserved,
    Text,
    /// From a file of machine code, which does not say.
    Unknown,
}

/// One word of a file.
#[derive(Clone, Copy)]
pub struct Cell {
    pub word: u16,
    pub content: Content,
    /// The statement that made it, if the file is text.
    pub span: Option<Span>,
}

/// Cells at consecutive addresses, all below the devices.
pub struct Block {
    pub origin: u16,
    /// Where the origin is given, if the file is text.
    pub span: Option<Span>,
    pub cells: Vec<Cell>,
}

impl Block {
    pub fn new(origin: u16, span: Option<Span>) -> Self {
        Self { origin, span, cells: Vec::new() }
    }

    /// The address after its last cell.
    pub fn end(&self) -> u32 {
        u32::from(self.origin) + self.cells.len() as u32
    }

    pub fn iter(&self) -> impl Iterator<Item = (u16, &Cell)> {
        (self.origin..=u16::MAX).zip(&self.cells)
    }
}

/// The contents of one file.
#[derive(Default)]
pub struct Unit {
    pub blocks: Vec<Block>,
    pub labels: Vec<Symbol>,
}

impl Unit {
    pub fn cells(&self) -> impl Iterator<Item = (u16, &Cell)> {
        self.blocks.iter().flat_map(Block::iter)
    }
}

pub fn out_of_memory(span: Span) -> Diagnostic {
    Diagnostic::error("too-large", span, "this reaches xFE00, where memory ends and the devices begin")
}
