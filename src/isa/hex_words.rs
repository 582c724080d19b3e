//! Machine code as text: hexadecimal words, as Logisim reads them.

use std::path::Path;

use super::assembly::Assembly;
use crate::source::wording::quoted;
use crate::source::{Diagnostic, Span, decode};

/// One word a line, padded to `digits`.
pub fn write(words: impl IntoIterator<Item = u32>, digits: usize) -> String {
    words.into_iter().map(|word| format!("{word:0digits$x}\n")).collect()
}

/// What Logisim needs before the words of an image.
pub const LOGISIM_HEADER: &str = "v2.0 raw\n";
const HEADERS: [&str; 3] = ["v2.0 raw", "v3.0 hex words plain", "v3.0 hex words addressed"];

/// Each word, `N*word` run or `ADDRESS:`, without headers and comments.
fn items(text: &str) -> impl Iterator<Item = &str> {
    let lines = text.lines().filter_map(|line| line.split('#').next()?.split("//").next());
    let is_header = |line: &&str| HEADERS.iter().any(|header| line.trim().eq_ignore_ascii_case(header));
    lines
        .filter(move |line| !is_header(line))
        .flat_map(str::split_whitespace)
        .flat_map(|item| item.split_inclusive(':'))
}

/// Whether a file holds such words and nothing else.
pub fn recognises(bytes: &[u8]) -> bool {
    let is_numeric =
        |item: &str| item.trim_start_matches("0x").chars().all(|c| c.is_ascii_hexdigit() || "*:".contains(c));
    decode(bytes).is_ok_and(|text| {
        items(&text).all(is_numeric) && items(&text).any(|item| item.contains(char::is_numeric))
    })
}

/// Reads up to `capacity` words of up to `digits` digits.
pub fn read(assembly: &mut Assembly, path: &Path, bytes: &[u8], digits: usize, capacity: usize) -> Vec<u32> {
    let mut words = Vec::new();
    let Ok(text) = decode(bytes).map_err(|error| assembly.report(Diagnostic::unreadable(path, error))) else {
        return words;
    };
    let file = assembly.sources.add(path.display().to_string(), text.as_str().into());
    for item in items(&text) {
        let start = item.as_ptr().addr() - text.as_ptr().addr();
        let span = Span::new(file, start..start + item.len());
        if let Some(address) =
            item.strip_suffix(':').and_then(|digits| usize::from_str_radix(digits, 16).ok())
        {
            match address {
                _ if address > capacity => assembly.too_large(span, &format!("{capacity} words")),
                _ if address < words.len() => assembly.report(Diagnostic::error(
                    "bad-word",
                    span,
                    "this address has been filled already",
                )),
                _ => words.resize(address, 0),
            }
            continue;
        }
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
