//! A running program's connection to standard input and output.

use std::io::{self, BufRead, BufWriter, IsTerminal, Read, Stdout, Write};
use std::ops::ControlFlow;

use super::json_stream::JsonStream;
use crate::machine::{Engine, Time};
use crate::source::{MAX_SOURCE_BYTES, ReadError, decode_input, is_utf16, read_stream};
use crate::timeline::{Host, InputPiece};

/// The [`Host`] of `stepback run`.
pub struct Streams {
    stdout: BufWriter<Stdout>,
    /// Where the output goes instead, if it is part of a report.
    json: Option<JsonStream>,
    reads_stdin: bool,
    has_read: bool,
    /// What was read and when, so that the run can be replayed. It is given up if it grows large.
    pub transcript: Option<Vec<(Time, InputPiece)>>,
    /// How much more the transcript may hold.
    room: usize,
    /// The start of the coming output, which has been shown ahead as a prompt.
    prompted: &'static str,
    pub ends_mid_line: bool,
    /// Why the run was broken off.
    failure: Option<io::Error>,
}

impl Streams {
    pub fn new(json: Option<JsonStream>, reads_stdin: bool, keeps_all_input: bool) -> Self {
        Self {
            stdout: BufWriter::new(io::stdout()),
            json,
            reads_stdin,
            has_read: false,
            transcript: Some(Vec::new()),
            room: if keeps_all_input { usize::MAX } else { MAX_SOURCE_BYTES },
            prompted: "",
            ends_mid_line: false,
            failure: None,
        }
    }

    /// Writes out what is held, or says what went wrong during the run.
    pub fn flush(&mut self) -> io::Result<()> {
        self.failure.take().map_or_else(|| self.stdout.flush(), Err)
    }

    fn or_break<T>(&mut self, result: io::Result<T>) -> ControlFlow<(), T> {
        result
            .map_err(|error| self.failure = Some(error))
            .map_or(ControlFlow::Break(()), ControlFlow::Continue)
    }

    /// A line at a time, so that the program can hold a conversation.
    fn read(&mut self) -> Result<InputPiece, ReadError> {
        let mut stdin = io::stdin().lock();
        let mut bytes = Vec::new();
        if !std::mem::replace(&mut self.has_read, true) && is_utf16(stdin.fill_buf()?) {
            bytes = read_stream(stdin, MAX_SOURCE_BYTES)?;
        } else if stdin.take(MAX_SOURCE_BYTES as u64 + 1).read_until(b'\n', &mut bytes)? > MAX_SOURCE_BYTES {
            return Err(ReadError::TooLarge(MAX_SOURCE_BYTES));
        }
        Ok(if bytes.is_empty() { InputPiece::End } else { InputPiece::Text(decode_input(&bytes)) })
    }
}

impl Host for Streams {
    fn output(&mut self, text: &str) -> ControlFlow<()> {
        let text = if text.is_empty() {
            text
        } else {
            text.strip_prefix(std::mem::take(&mut self.prompted)).unwrap_or(text)
        };
        let written = match &self.json {
            Some(json) => json.print(text),
            None if text.is_empty() => self.stdout.flush(),
            None => self.stdout.write_all(text.as_bytes()),
        };
        self.ends_mid_line = text.chars().next_back().map_or(self.ends_mid_line, |last| last != '\n');
        self.or_break(written)
    }

    fn input(&mut self, engine: &dyn Engine) -> ControlFlow<(), InputPiece> {
        if self.reads_stdin && self.json.is_none() && self.prompted.is_empty() && io::stdin().is_terminal() {
            self.output(engine.prompt())?;
            self.prompted = engine.prompt();
        }
        self.output("")?;
        let piece = if self.reads_stdin { self.read() } else { Ok(InputPiece::End) };
        let piece = self.or_break(
            piece.map_err(|error| io::Error::other(format!("cannot read the program's input: {error}"))),
        )?;
        let size = size_of::<(Time, InputPiece)>()
            + if let InputPiece::Text(text) = &piece { text.len() } else { 0 };
        self.room = self.room.saturating_sub(size);
        self.transcript.take_if(|_| self.room == 0);
        self.transcript.iter_mut().for_each(|transcript| transcript.push((engine.now(), piece.clone())));
        ControlFlow::Continue(piece)
    }
}
