//! Reads a file in whichever of the LC-3's formats it has.

use std::path::Path;
use std::sync::Arc;

use super::block::Unit;
use super::digits::Digits;
use super::{assemble, object};
use crate::isa::Assembly;
use crate::isa::load::has_extension;
use crate::source::{Diagnostic, FileId, ReadError, decode, decode_with};

pub const OBJECT: &str = "obj";
pub const SYMBOLS: &str = "sym";

pub fn main_text(assembly: &mut Assembly) -> Unit {
    text(assembly.main, FileId::MAIN, assembly)
}

/// The content decides, and the extension only says which mistakes to look for.
fn text(path: &Path, file: FileId, assembly: &mut Assembly) -> Unit {
    let text = Arc::clone(&assembly.sources[file].text);
    let by_extension = [("bin", Digits::Binary), ("hex", Digits::Hexadecimal)]
        .into_iter()
        .find(|(extension, _)| has_extension(path, extension) && !has_origin(&text));
    match Digits::of(&text).or(by_extension.map(|(_, digits)| digits)) {
        Some(digits) => {
            Unit { blocks: digits.read(file, assembly).into_iter().collect(), labels: Vec::new() }
        }
        None => assemble::assemble(file, assembly),
    }
}

fn has_origin(text: &str) -> bool {
    text.lines()
        .any(|line| line.trim_start().get(..5).is_some_and(|start| start.eq_ignore_ascii_case(".ORIG")))
}

/// An `.obj`, with the labels of the `.sym` beside it.
pub fn object(path: &Path, bytes: &[u8], assembly: &mut Assembly) -> Unit {
    let blocks = object::read(bytes).map_err(|error| assembly.report(Diagnostic::unreadable(path, error)));
    let beside = path.with_extension(SYMBOLS);
    let labels = match assembly.read(&beside).and_then(|bytes| decode(&bytes)) {
        Ok(text) => object::read_symbols(&text),
        Err(ReadError::Missing | ReadError::OutOfBounds) => Vec::new(),
        Err(error) => {
            let message = format!("cannot read the labels in {}: {error}", beside.display());
            assembly.report(Diagnostic::warning("unreadable", None, message));
            Vec::new()
        }
    };
    Unit { blocks: blocks.unwrap_or_default(), labels }
}

/// A file that `--load` names.
pub fn extra(path: &Path, assembly: &mut Assembly) -> Unit {
    let unit = assembly.read_named(path).and_then(|bytes| {
        match decode_with(&bytes, assembly.options.rules.fallback()) {
            _ if has_extension(path, OBJECT) => Ok(object(path, &bytes, assembly)),
            Err(ReadError::Binary) => Ok(object(path, &bytes, assembly)),
            decoded => {
                let file = assembly.sources.add_decoded(path, decoded?);
                Ok(text(path, file, assembly))
            }
        }
    });
    unit.map_err(|error| assembly.report(Diagnostic::unreadable(path, error))).unwrap_or_default()
}
