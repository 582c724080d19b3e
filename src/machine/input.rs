//! A program's keyboards.

use std::sync::Arc;

use super::Blocked;

/// One of a machine's keyboards or screens. Number 0 is the usual input or output.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Port(u8);

impl Port {
    pub const COUNT: usize = 4;
    pub const MAIN: Self = Self(0);

    pub fn all() -> impl Iterator<Item = Self> {
        (0..Self::COUNT as u8).map(Self)
    }

    /// Only a number's low bits count, as on a bus.
    pub fn wrapping(number: i64) -> Self {
        Self(number as u8 % Self::COUNT as u8)
    }

    pub fn parse(text: &str) -> Option<Self> {
        Self::all().find(|port| text.parse() == Ok(port.0))
    }

    pub fn index(self) -> usize {
        self.0.into()
    }
}

impl std::fmt::Display for Port {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        self.0.fmt(f)
    }
}

/// Input as it is given: some text, or the news that no more will come.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum InputPiece {
    Text(String),
    End,
}

/// How far a keyboard has been read.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Cursor {
    offset: usize,
    /// The size of the last character read, while it can be put back.
    last_len: usize,
}

/// The part of the input that snapshots hold.
#[derive(Clone, Default, PartialEq, Eq)]
pub struct Keyboards {
    pub(super) cursors: [Cursor; Port::COUNT],
    /// What was unread when a key was last typed, with that key, and the offset at which it starts.
    typed: [Option<(Arc<str>, usize)>; Port::COUNT],
    ended: [bool; Port::COUNT],
}

/// Input comes in two ways. What is *given* has no time: it only grows, and a read waits until more
/// could not change its result, so a replay reads the same. That does not hold for a program that asks
/// without waiting, so its keys are *typed*: each is an edit, and part of the state from its time on.
#[derive(Default)]
pub struct Input {
    given: String,
    /// How many bytes before `given` were forgotten.
    start: usize,
    given_has_ended: bool,
    /// Whether the rest of the main input is there already, in a pipe. Even asking for a key then waits
    /// for it to be fetched.
    pub is_piped: bool,
    /// How often each keyboard has been found empty while more could come. It is no part of the state.
    pub misses: [u64; Port::COUNT],
    pub(super) keyboards: Keyboards,
}

impl Input {
    pub fn push(&mut self, text: &str) {
        self.given += text;
    }

    pub fn give(&mut self, piece: &InputPiece) {
        match piece {
            InputPiece::Text(text) => self.push(text),
            InputPiece::End => self.given_has_ended = true,
        }
    }

    pub(super) fn type_keys(&mut self, port: Port, piece: &InputPiece) {
        let InputPiece::Text(keys) = piece else { return self.keyboards.ended[port.index()] = true };
        let (Cursor { offset, last_len }, (text, start)) =
            (self.keyboards.cursors[port.index()], self.buffer(port));
        let kept = text.floor_char_boundary((offset - last_len).saturating_sub(start));
        self.keyboards.typed[port.index()] = Some(([&text[kept..], keys].concat().into(), start + kept));
    }

    pub fn has_ended(&self, port: Port) -> bool {
        self.keyboards.ended[port.index()] || port == Port::MAIN && self.given_has_ended
    }

    pub fn has_been_read(&self) -> bool {
        self.keyboards.cursors[0].offset > 0
    }

    /// Takes back all that was given, to give it anew. The position stays.
    pub fn clear(&mut self) {
        *self = Self { keyboards: std::mem::take(&mut self.keyboards), ..Self::default() };
    }

    /// Frees what has been given and read, for a run that will never go back.
    pub fn forget_read(&mut self) {
        let Cursor { offset, last_len } = self.keyboards.cursors[0];
        let read = self.given.floor_char_boundary(offset - last_len - self.start);
        self.given.drain(..read);
        self.start += read;
    }

    /// A keyboard's text, and the offset at which it starts.
    fn buffer(&self, port: Port) -> (&str, usize) {
        match &self.keyboards.typed[port.index()] {
            Some((text, start)) => (text, *start),
            None if port == Port::MAIN => (&self.given, self.start),
            None => ("", 0),
        }
    }

    /// The next byte, if one is there.
    pub fn poll(&mut self, port: Port) -> Result<Option<u8>, Box<Blocked>> {
        let (text, start) = self.buffer(port);
        let byte = text.as_bytes().get(self.keyboards.cursors[port.index()].offset - start).copied();
        if byte.is_none() && !self.has_ended(port) {
            if self.is_piped && port == Port::MAIN {
                return Err(Blocked::NeedsInput.into());
            }
            self.misses[port.index()] += 1;
        }
        Ok(byte)
    }

    pub(super) fn take_key(&mut self, port: Port) -> Result<Option<u8>, Box<Blocked>> {
        let (byte, cursor) = (self.poll(port)?, &mut self.keyboards.cursors[port.index()]);
        if byte.is_some() {
            *cursor = Cursor { offset: cursor.offset + 1, last_len: 0 };
        }
        Ok(byte)
    }

    /// The main input's unread text, and its offset.
    fn unread(&self) -> (&str, usize) {
        let (text, start) = self.buffer(Port::MAIN);
        let from = text.ceil_char_boundary(self.keyboards.cursors[0].offset - start);
        (&text[from..], start + from)
    }

    /// As many bytes as `length` finds in the unread text. When it finds no end, the read waits, or
    /// gets the rest if no more will come.
    pub fn peek(&self, length: impl FnOnce(&str) -> Option<usize>) -> Result<&str, Box<Blocked>> {
        let (unread, _) = self.unread();
        Ok(&unread[..length(unread)
            .or(self.has_ended(Port::MAIN).then_some(unread.len()))
            .ok_or(Blocked::NeedsInput)?])
    }

    pub(super) fn take(&mut self, length: impl FnOnce(&str) -> Option<usize>) -> Result<&str, Box<Blocked>> {
        let ((_, from), taken) = (self.unread(), self.peek(length)?);
        let (len, last_len) = (taken.len(), taken.chars().next_back().map_or(0, char::len_utf8));
        self.keyboards.cursors[0] = Cursor { offset: from + len, last_len };
        let (text, start) = self.buffer(Port::MAIN);
        Ok(text.get(from - start..from - start + len).unwrap_or_default())
    }

    /// Puts back the last character read, if there is one.
    pub fn put_back(&mut self) {
        let cursor = &mut self.keyboards.cursors[0];
        *cursor = Cursor { offset: cursor.offset - cursor.last_len, last_len: 0 };
    }
}
