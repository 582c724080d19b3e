//! A program's input and output.

use std::sync::Arc;

use super::persistent::Vector;
use super::{Blocked, Charge, Ledger};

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

    /// How much has been printed since the start.
    pub fn total_bytes(&self) -> u64 {
        self.total_bytes
    }

    pub(super) fn unshared_bytes(&self) -> usize {
        self.tail.len()
    }

    /// All that the debugger holds.
    pub fn text(&self) -> String {
        self.last(HELD_BYTES)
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

/// How far the program has read. Checkpoints hold this, and not the text.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Cursor {
    offset: usize,
    /// The size of the last character read, while it can be put back.
    last_len: usize,
}

/// The input given so far. It only grows, and a read waits until more input could not change its
/// result, so a replay reads the same.
#[derive(Default)]
pub struct Input {
    text: String,
    /// How many bytes before `text` were forgotten.
    start: usize,
    ended: bool,
    pub(super) cursor: Cursor,
}

impl Input {
    pub fn push(&mut self, text: &str) {
        self.text += text;
    }

    pub fn end(&mut self) {
        self.ended = true;
    }

    pub fn has_been_read(&self) -> bool {
        self.cursor.offset > 0
    }

    /// Takes back all that was given, to give it anew. The position stays.
    pub fn clear(&mut self) {
        *self = Self { cursor: self.cursor, ..Self::default() };
    }

    /// Frees what has been read, for a run that will never go back.
    pub fn forget_read(&mut self) {
        let read = self.cursor.offset - self.cursor.last_len - self.start;
        self.text.drain(..read);
        self.start += read;
    }

    /// As many bytes as `length` finds in the unread text. When it finds no end, the read waits, or
    /// gets the rest if no more will come.
    pub fn peek(&self, length: impl FnOnce(&str) -> Option<usize>) -> Result<&str, Box<Blocked>> {
        let unread = self.text.get(self.cursor.offset - self.start..).unwrap_or_default();
        Ok(&unread[..length(unread).or(self.ended.then_some(unread.len())).ok_or(Blocked::NeedsInput)?])
    }

    pub(super) fn take(&mut self, length: impl FnOnce(&str) -> Option<usize>) -> Result<&str, Box<Blocked>> {
        let (from, taken) = (self.cursor.offset - self.start, self.peek(length)?);
        let (len, last_len) = (taken.len(), taken.chars().next_back().map_or(0, char::len_utf8));
        self.cursor = Cursor { offset: self.cursor.offset + len, last_len };
        Ok(self.text.get(from..from + len).unwrap_or_default())
    }

    /// Puts back the last character read, if there is one.
    pub fn put_back(&mut self) {
        self.cursor = Cursor { offset: self.cursor.offset - self.cursor.last_len, last_len: 0 };
    }
}

#[cfg(test)]
mod tests {
    use super::*;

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
