//! The binary `.obj` files of the classic tools and of lc3tools, and the `.sym` files beside them.

use super::block::{Block, Cell, Content, MAX_CELLS};
use super::{DEVICES, encoding, literal};
use crate::machine::{Symbol, SymbolKind};
use crate::source::Sources;

const MAGIC: &[u8] = &[0x1c, 0x30, 0x15, 0xc0, 0x01];
const VERSION: &[u8] = &[0x01, 0x01];

/// Why a file is not an `.obj`. The message continues "cannot read NAME: ".
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum ObjectError {
    #[error("it is empty, but an .obj starts with its origin")]
    Empty,
    #[error("it has an odd number of bytes, but a word has two; is it cut short, or not LC-3 machine code?")]
    OddLength,
    #[error("it is in a version of the lc3tools format other than 1.1; assemble its source again")]
    Version,
    #[error("it is cut short, in the middle of a word's record")]
    CutShort,
    #[error("it has a word before its first origin")]
    NoOrigin,
    #[error("its block at x{0:04X} reaches xFE00, where memory ends and the devices begin")]
    AmongDevices(u16),
    #[error("it has many times more words than the LC-3 has room for")]
    TooLarge,
}

pub fn read(bytes: &[u8]) -> Result<Vec<Block>, ObjectError> {
    let blocks = match bytes.strip_prefix(MAGIC) {
        Some(rest) => read_records(rest.strip_prefix(VERSION).ok_or(ObjectError::Version)?)?,
        None => vec![read_classic(bytes)?],
    };
    match blocks.iter().find(|block| !block.cells.is_empty() && block.end() > DEVICES.into()) {
        Some(block) => Err(ObjectError::AmongDevices(block.origin)),
        None => Ok(blocks),
    }
}

fn cell(word: u16) -> Cell {
    Cell { word, content: Content::Unknown, span: None }
}

fn read_classic(bytes: &[u8]) -> Result<Block, ObjectError> {
    let (pairs, []) = bytes.as_chunks() else { return Err(ObjectError::OddLength) };
    let mut words = pairs.iter().copied().map(u16::from_be_bytes);
    let origin = words.next().ok_or(ObjectError::Empty)?;
    Ok(Block { origin, span: None, cells: words.take(1 << 16).map(cell).collect() })
}

fn read_records(mut rest: &[u8]) -> Result<Vec<Block>, ObjectError> {
    let mut blocks = Vec::new();
    for _ in 0..MAX_CELLS {
        if rest.is_empty() {
            return Ok(blocks);
        }
        let (&[low, high, is_origin, length @ ..], after) =
            rest.split_first_chunk::<7>().ok_or(ObjectError::CutShort)?;
        rest = after.get(u32::from_le_bytes(length) as usize..).ok_or(ObjectError::CutShort)?;
        let word = u16::from_le_bytes([low, high]);
        match is_origin {
            0 => blocks
                .last_mut()
                .map(|block: &mut Block| block.cells.push(cell(word)))
                .ok_or(ObjectError::NoOrigin)?,
            _ => blocks.push(Block::new(word, None)),
        }
    }
    Err(ObjectError::TooLarge)
}

/// The classic format, which every simulator but lc3tools reads, has room for only one block.
pub fn write(blocks: &[Block], sources: &Sources) -> Vec<u8> {
    if let [block] = blocks {
        let words = std::iter::once(block.origin).chain(block.cells.iter().map(|cell| cell.word));
        return words.flat_map(u16::to_be_bytes).collect();
    }
    let mut bytes = [MAGIC, VERSION].concat();
    let mut record = |word: u16, is_origin: bool, line: &[u8]| {
        bytes.extend(word.to_le_bytes());
        bytes.push(is_origin.into());
        bytes.extend((line.len() as u32).to_le_bytes());
        bytes.extend(line);
    };
    let line = |span| {
        let position = sources.position(span);
        // Each cell of a `.BLKW` repeats its line.
        let text = sources[position.file].line(position.line);
        text[..text.floor_char_boundary(200)].to_owned()
    };
    for block in blocks {
        let origin = block.span.map_or_else(|| format!(".ORIG x{:04X}", block.origin), line);
        record(block.origin, true, origin.as_bytes());
        for (index, cell) in block.cells.iter().enumerate() {
            let string_goes_on = block.cells.get(index + 1).is_some_and(|next| next.span == cell.span);
            if cell.content == Content::Text && string_goes_on {
                record(cell.word, false, &[cell.word as u8]);
            } else {
                record(
                    cell.word,
                    false,
                    cell.span.map_or_else(|| encoding::raw_word(cell.word), line).as_bytes(),
                );
            }
        }
    }
    bytes
}

pub fn read_symbols(text: &str) -> Vec<Symbol> {
    let symbol = |line: &str| {
        let mut words = line.trim_start().strip_prefix("//")?.split_whitespace();
        let (name, digits, None) = (words.next()?, words.next()?, words.next()) else { return None };
        let value = literal::number(&format!("x{digits}"))?;
        (name != "$" && digits.len() == 4 && digits.bytes().all(|digit| digit.is_ascii_hexdigit()))
            .then(|| Symbol { name: name.to_owned(), kind: SymbolKind::Code, value, span: None })
    };
    text.lines().filter_map(symbol).collect()
}

pub fn write_symbols(labels: &[Symbol]) -> String {
    const HEADING: &str = "// Symbol table\n// Scope level 0:\n\
        //\tSymbol Name       Page Address\n//\t----------------  ------------\n";
    let lines = labels.iter().map(|label| format!("//\t{:<16}  {:04X}\n", label.name, label.value));
    format!("{HEADING}{}\n", lines.collect::<String>())
}
