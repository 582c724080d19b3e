//! A loaded program: its image, its source, and the names by which users know its parts.

use std::borrow::Cow;
use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

use super::{
    Address, Architecture, Backend, CodeStore, Engine, Extension, Instruction, Listing, Notation, Operation,
    Options, Place, Register, SymbolKind, Symbols, Value,
};
use crate::source::wording::shorten;
use crate::source::{Archive, Diagnostics, Position, Sources, Span};

/// All that it takes to load a program again without a disk.
#[derive(Clone)]
pub struct Recipe {
    pub main: PathBuf,
    pub files: Archive,
    pub options: Options,
}

/// Cells that a program declares, with their first values.
pub struct Segment {
    pub start: Address,
    pub cells: Vec<Value>,
}

impl Segment {
    pub fn range(&self) -> Range<Address> {
        self.start..self.start + self.cells.len() as u32
    }

    pub fn iter(&self) -> impl Iterator<Item = (Address, Value)> {
        (self.start.0..).map(Address).zip(self.cells.iter().copied())
    }
}

/// A machine's state at the start.
#[derive(Default)]
pub struct Image {
    pub memory_size: u32,
    /// From the first instruction to the last. The program starts at the first, unless it has an `entry`.
    pub code: Range<Address>,
    pub entry: Option<Address>,
    /// From the first cell of the program's own data to the last.
    pub data: Range<Address>,
    /// The parts of `data`, in order, if other things lie between them.
    pub data_blocks: Vec<Range<Address>>,
    /// Of two that overlap, the later wins.
    pub segments: Vec<Segment>,
    /// The registers that do not start at 0.
    pub registers: Vec<(Register, Value)>,
    /// What `assemble` writes as code.
    pub machine_code: Vec<u32>,
    /// The places that name a built-in routine, which has no machine code.
    pub native_calls: Vec<Span>,
}

impl Image {
    pub fn first_value(&self, register: Register) -> Value {
        self.registers.iter().find(|(other, _)| *other == register).map_or(0, |&(_, value)| value)
    }

    /// The first value of a cell that the program declares.
    pub fn declared(&self, address: Address) -> Option<Value> {
        let cell =
            |segment: &Segment| segment.cells.get(address.0.checked_sub(segment.start.0)? as usize).copied();
        self.segments.iter().rev().find_map(cell)
    }

    /// The unbroken stretch of data that a cell lies in.
    pub fn data_around(&self, address: Address) -> Option<&Range<Address>> {
        let blocks =
            if self.data_blocks.is_empty() { std::slice::from_ref(&self.data) } else { &self.data_blocks };
        blocks
            .get(blocks.partition_point(|block| block.end <= address))
            .filter(|block| block.contains(&address))
    }
}

/// An assembled program. It never changes, and any number of engines can run it.
pub struct Program {
    /// The machine's own, unless a hardware file or the program's habits add to it.
    pub architecture: Cow<'static, Architecture>,
    pub recipe: Recipe,
    pub sources: Sources,
    pub listing: Listing,
    pub symbols: Symbols,
    pub image: Image,
    /// The registers worth showing: all of them, unless the machine has too many.
    pub shown_registers: Vec<Register>,
    pub warnings: Diagnostics,
    pub backend: Arc<dyn Backend>,
    /// What a hardware file adds to the machine, with that file's path.
    pub hardware: Option<(PathBuf, Box<dyn Extension>)>,
}

impl Program {
    pub fn boot(self: &Arc<Self>) -> Box<dyn Engine> {
        Arc::clone(&self.backend).boot(Arc::clone(self))
    }

    pub fn extension(&self) -> Option<&dyn Extension> {
        self.hardware.as_ref().map(|(_, extension)| &**extension)
    }

    /// A word as a hardware file spells it.
    pub fn declared_text(&self, word: u32) -> Option<String> {
        self.extension()?.spell(word, self)
    }

    /// The same instruction, as a hardware file has it if it declares that word.
    pub(super) fn as_declared(&self, instruction: Instruction) -> Instruction {
        let declared = instruction
            .words
            .first()
            .and_then(|&word| Some(Instruction { text: self.declared_text(word)?, words: vec![word] }));
        declared.unwrap_or(instruction)
    }

    /// The instruction that some machine code starts with.
    pub fn disassemble(&self, words: &[u32]) -> Option<Instruction> {
        self.backend.disassemble(words).map(|instruction| self.as_declared(instruction))
    }

    /// Whether it was loaded from source rather than machine code.
    pub fn has_source(&self) -> bool {
        self.sources.iter().next().is_some()
    }

    /// The number of addresses at which an instruction can lie.
    pub fn code_space(&self) -> u32 {
        match self.architecture.code_store {
            CodeStore::Apart(size) => size,
            CodeStore::InMemory => self.image.memory_size,
        }
    }

    pub fn position(&self, address: Address) -> Option<Position> {
        self.listing.at(address).map(|operation| self.sources.position(operation.span))
    }

    /// The operations that start on a line.
    pub fn operations_on(&self, position: Position) -> impl Iterator<Item = &Operation> {
        self.listing.within(Span::new(position.file, self.sources[position.file].line_bytes(position.line)))
    }

    /// An operation's text on one line.
    pub fn text_of(&self, operation: &Operation) -> String {
        let text = shorten(self.sources.text(operation.span), 60);
        text.split_whitespace().collect::<Vec<_>>().join(" ")
    }

    /// "line 7", or the address where there is no source.
    pub fn describe_code(&self, address: Address) -> String {
        match self.position(address) {
            Some(position) => self.sources.describe(position),
            None => format!("address {}", self.address_text(address)),
        }
    }

    /// The label of a routine, or its address. The label that ends the routine above may stand there too,
    /// so of several, one that looks like an ending loses, and then one that no operation names.
    pub fn routine_name(&self, address: Address) -> String {
        const MOST_LABELS: usize = 8;
        let labels: Vec<&str> = self.symbols.labels_at(SymbolKind::Code, address).take(MOST_LABELS).collect();
        let is_local =
            |label: &str| label.contains('$') || label.ends_with("_end") || label.ends_with("_done");
        let rank = |label: &&str| {
            (is_local(label), labels.len() > 1 && !self.listing.mentions(label, &self.sources))
        };
        labels.iter().copied().min_by_key(rank).map_or_else(|| self.address_text(address), str::to_owned)
    }

    /// Small addresses read best in decimal, and large ones in hexadecimal.
    pub fn address_text(&self, address: Address) -> String {
        match self.architecture.notation {
            Notation::Textbook => format!("x{:04X}", address.0),
            Notation::C if address.0 < 0x1000 => address.0.to_string(),
            Notation::C => format!("{:#x}", address.0),
        }
    }

    /// `list` or `list+2`, for a cell of the program's data.
    pub fn cell_label(&self, address: Address) -> Option<String> {
        let (symbol, offset) = self.symbols.label_before(SymbolKind::Data, address)?;
        let plain = |c: char| c.is_alphanumeric() || c == '_';
        let is_plain = symbol.name.chars().all(plain)
            && !symbol.name.starts_with(|c: char| c.is_ascii_digit())
            && self.architecture.register(&symbol.name).is_none();
        let name = if is_plain { symbol.name.clone() } else { format!("`{}`", symbol.name) };
        match offset {
            0 => Some(name),
            _ => self
                .image
                .data_around(address)
                .is_some_and(|block| block.start.0 <= address.0 - offset)
                .then(|| format!("{name}+{offset}")),
        }
    }

    /// The label of the cell that a value points at. A small number is more likely to be a count.
    pub fn pointed_label(&self, value: Value) -> Option<String> {
        const LOWEST_LIKELY_POINTER: u32 = 0x100;
        self.cell_label(Address(u32::try_from(value).ok().filter(|&cell| cell >= LOWEST_LIKELY_POINTER)?))
    }

    /// A place as it is written in an expression, while the operand stack has this many entries.
    pub fn place_name(&self, place: Place, operand_count: usize) -> String {
        match place {
            Place::Register(register) => match self.architecture.info(register).and_then(|info| info.role) {
                Some(role) if self.symbols.get(role).is_none() => role.to_owned(),
                _ => self.architecture.register_name(register),
            },
            Place::Cell(address) => match self.cell_label(address) {
                Some(label) if label.contains('+') => format!("@({label})"),
                Some(label) => format!("@{label}"),
                None => format!("@{}", self.address_text(address)),
            },
            Place::Slot(slot) => format!("$stack[{}]", operand_count.saturating_sub(slot as usize + 1)),
        }
    }

    /// The signed reading of an unsigned word that is more likely to be a small negative number.
    pub fn likely_negative(&self, value: Value) -> Option<Value> {
        let (word, signed) = (self.architecture.word, self.architecture.word.as_signed(value));
        // Every value of a byte is an everyday number.
        let is_unsigned_word = word.bits > 8 && word.range().contains(&value) && signed != value;
        (is_unsigned_word && (*word.range().start() / 4..0).contains(&signed)).then_some(signed)
    }

    /// A word as a person would say it, both ways if it may be negative.
    pub fn value_text(&self, value: Value) -> String {
        self.likely_negative(value).map_or_else(|| value.to_string(), |signed| format!("{value} ({signed})"))
    }
}
