//! A running program's connection to standard input and output.

use std::io::{self, BufRead, BufWriter, Read, Stdout, Write};
use std::ops::ControlFlow;

use super::json_stream::JsonStream;
use crate::source::{MAX_SOURCE_BYTES, ReadError, decode_input, is_utf16, read_stream};
use crate::timeline::{Host, InputPiece};

/// The [`Host`] of `stepback run`.
pub struct Streams {
    stdout: BufWriter<Stdout>,
    /// Where the output goes instead, if it is part of a report.
    json: Option<JsonStream>,
    reads_stdin: bool,
    has_read: bool,
    /// What was read, if the run is to be replayed.
    pub transcript: Option<Vec<InputPiece>>,
    pub ends_mid_line: bool,
    /// Why the run was broken off.
    failure: Option<io::Error>,
}

impl Streams {
    pub fn new(json: Option<JsonStream>, reads_stdin: bool, keeps_input: bool) -> Self {
        let (stdout, transcript) = (BufWriter::new(io::stdout()), keeps_input.then(Vec::new));
        Self { stdout, json, reads_stdin, has_read: false, transcript, ends_mid_line: false, failure: None }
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
        let written = match &self.json {
            Some(json) => json.print(text),
            None if text.is_empty() => self.stdout.flush(),
            None => self.stdout.write_all(text.as_bytes()),
        };
        self.ends_mid_line = text.chars().next_back().map_or(self.ends_mid_line, |last| last != '\n');
        self.or_break(written)
    }

    fn input(&mut self) -> ControlFlow<(), InputPiece> {
        self.output("")?;
        let piece = if self.reads_stdin { self.read() } else { Ok(InputPiece::End) };
        let piece = self.or_break(
            piece.map_err(|error| io::Error::other(format!("cannot read the program's input: {error}"))),
        )?;
        self.transcript.iter_mut().for_each(|transcript| transcript.push(piece.clone()));
        ControlFlow::Continue(piece)
    }
}
