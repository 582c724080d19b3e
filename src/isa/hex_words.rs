//! Machine code as text: hexadecimal words, as Logisim reads them.

use std::path::Path;

use super::assembly::Assembly;
use crate::source::wording::quoted;
use crate::source::{Diagnostic, Span, decode};

/// One word a line, padded to `digits`.
pub fn write(words: impl IntoIterator<Item = u32>, digits: usize) -> String {
    words.into_iter().map(|word| format!("{word:0digits$x}\n")).collect()
}

/// Reads up to `capacity` words of up to `digits` digits. A `v2.0 raw` header, `#` comments and
/// `N*word` runs are understood.
pub fn read(assembly: &mut Assembly, path: &Path, bytes: &[u8], digits: usize, capacity: usize) -> Vec<u32> {
    let mut words = Vec::new();
    let Ok(text) = decode(bytes).map_err(|error| assembly.report(Diagnostic::unreadable(path, error))) else {
        return words;
    };
    let file = assembly.sources.add(path.display().to_string(), text.as_str().into());
    let lines = text.lines().filter(|line| !line.trim().eq_ignore_ascii_case("v2.0 raw"));
    for item in lines.flat_map(|line| line.split('#').next().unwrap_or(line).split_whitespace()) {
        let start = item.as_ptr().addr() - text.as_ptr().addr();
        let span = Span::new(file, start..start + item.len());
        let (repeats, word) = item.split_once('*').unwrap_or(("1", item));
        let word = u32::from_str_radix(word.trim_start_matches("0x"), 16)
            .ok()
            .filter(|word| word >> (4 * digits) == 0);
        match repeats.parse::<usize>().ok().zip(word) {
            Some((repeats, _)) if repeats > capacity - words.len() => {
                assembly.too_large(span, &format!("{capacity} words"));
                break;
            }
            Some((repeats, word)) => words.extend(std::iter::repeat_n(word, repeats)),
            None => {
                let error = Diagnostic::error(
                    "bad-word",
                    span,
                    format!("{} is not a word of machine code", quoted(item)),
                );
                assembly.report(error.help(format!("each line holds {digits} hexadecimal digits")));
            }
        }
    }
    words
}
