//! What a program has printed.

use std::sync::Arc;

use super::persistent::Vector;
use super::{Charge, Ledger};

const HELD_BYTES: usize = 8 << 20;
const CHUNK_BYTES: usize = 8 << 10;

struct Chunk {
    text: Box<str>,
    _charge: Charge,
}

/// The newest output. A clone shares all but the last few kilobytes.
#[derive(Clone, Default)]
pub struct Output {
    /// Full chunks, in two generations so that old ones go without being taken off the front.
    older: Vector<Arc<Chunk>>,
    newer: Vector<Arc<Chunk>>,
    newer_bytes: usize,
    tail: String,
    total_bytes: u64,
    /// The first bytes of a character whose rest has not been printed yet.
    unfinished: Vec<u8>,
}

impl Output {
    pub(super) fn print(&mut self, text: &str, ledger: &Ledger) {
        self.tail += text;
        self.total_bytes += text.len() as u64;
        if self.tail.len() >= CHUNK_BYTES {
            if self.newer_bytes >= HELD_BYTES {
                self.older = std::mem::take(&mut self.newer);
                self.newer_bytes = 0;
            }
            let text: Box<str> = std::mem::take(&mut self.tail).into();
            self.newer_bytes += text.len();
            self.newer.push_back(Arc::new(Chunk { _charge: ledger.charge(text.len()), text }));
        }
    }

    /// Prints UTF-8 that may come a byte at a time. A stray byte stands for its character in Latin-1.
    pub(super) fn print_bytes(&mut self, bytes: &[u8], ledger: &Ledger) {
        let all = [&std::mem::take(&mut self.unfinished), bytes].concat();
        let mut chunks = all.utf8_chunks().peekable();
        while let Some(chunk) = chunks.next() {
            self.print(chunk.valid(), ledger);
            self.unfinished = chunk.invalid().to_vec();
            let may_go_on =
                std::str::from_utf8(chunk.invalid()).is_err_and(|error| error.error_len().is_none());
            if chunks.peek().is_some() || !may_go_on {
                self.finish(ledger);
            }
        }
    }

    /// Nothing more will be printed, so an unfinished character is stray bytes.
    pub fn finish(&mut self, ledger: &Ledger) {
        let strays: String = self.unfinished.drain(..).map(char::from).collect();
        self.print(&strays, ledger);
    }

    /// How much has been printed since the start.
    pub fn total_bytes(&self) -> u64 {
        self.total_bytes
    }

    pub(super) fn unfinished(&self) -> &[u8] {
        &self.unfinished
    }

    pub(super) fn unshared_bytes(&self) -> usize {
        self.tail.len()
    }

    /// All that the debugger holds.
    pub fn text(&self) -> String {
        self.last(HELD_BYTES) + &self.unfinished.iter().copied().map(char::from).collect::<String>()
    }

    /// What was printed after the first `bytes`, as far as it is held. The last print always is.
    pub fn since(&self, bytes: u64) -> String {
        self.last(self.total_bytes.saturating_sub(bytes).try_into().unwrap_or(usize::MAX))
    }

    pub fn last(&self, mut bytes: usize) -> String {
        let chunks = self.newer.iter().rev().chain(self.older.iter().rev()).map(|chunk| &*chunk.text);
        let mut pieces = Vec::new();
        for text in std::iter::once(self.tail.as_str()).chain(chunks) {
            pieces.push(&text[text.ceil_char_boundary(text.len().saturating_sub(bytes))..]);
            bytes = bytes.saturating_sub(text.len());
            if bytes == 0 {
                break;
            }
        }
        pieces.into_iter().rev().collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bytes_are_utf8_where_they_can_be_and_else_latin_1() {
        let (ledger, mut output) = (Ledger::default(), Output::default());
        b"\xc3\xa9 \xe9a \xff\xe2\x82".chunks(1).for_each(|byte| output.print_bytes(byte, &ledger));
        assert_eq!(output.text(), "é éa ÿâ\u{82}");
    }

    #[test]
    fn endless_output_keeps_its_newest_part_in_bounded_memory() {
        let (ledger, mut output) = (Ledger::default(), Output::default());
        let line = "é".repeat(500) + "\n";
        for _ in 0..40_000 {
            output.print(&line, &ledger);
        }
        output.print("end", &ledger);
        let held = output.text();
        assert!(held.ends_with("é\nend") && HELD_BYTES - held.len() < 2);
        assert_eq!(output.since(output.total_bytes() - 6), "é\nend");
        assert!(ledger.bytes() < 2 * HELD_BYTES + 2 * CHUNK_BYTES + 2 * line.len());
    }
}
