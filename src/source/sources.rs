//! The decoded files of one program, and positions in them.

use std::ops::{Index, Range};
use std::path::Path;
use std::sync::Arc;

use super::Decoded;

/// One of a program's [`Sources`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FileId(u32);

impl FileId {
    pub const MAIN: Self = Self(0);
}

/// A range of bytes in one file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Span {
    pub file: FileId,
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn new(file: FileId, bytes: Range<usize>) -> Self {
        Self { file, start: bytes.start as u32, end: bytes.end as u32 }
    }

    pub fn bytes(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    /// The part of this span at offsets from its start.
    pub fn part(self, bytes: Range<usize>) -> Self {
        Self::new(self.file, self.start as usize + bytes.start..self.start as usize + bytes.end)
    }

    /// This span, stretched to the end of a later one in the same file.
    pub fn to(self, last: Self) -> Self {
        if last.file == self.file { Self { end: self.end.max(last.end), ..self } } else { self }
    }
}

/// A line of a file, counted from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Position {
    pub file: FileId,
    pub line: usize,
}

/// A decoded file, with an index of its lines.
#[derive(Clone, Debug)]
pub struct SourceFile {
    pub name: String,
    pub text: Arc<str>,
    /// The encoding that its bytes were taken to have, if they did not say.
    pub guess: Option<&'static str>,
    line_starts: Vec<u32>,
}

impl SourceFile {
    pub fn line_count(&self) -> usize {
        self.line_starts.len()
    }

    /// The bytes of a line, without its newline; empty for a line that does not exist.
    pub fn line_bytes(&self, line: usize) -> Range<usize> {
        let Some(&start) = self.line_starts.get(line.wrapping_sub(1)) else {
            return self.text.len()..self.text.len();
        };
        let end = match self.line_starts.get(line) {
            Some(&next) => next as usize - 1,
            None => self.text.strip_suffix('\n').unwrap_or(&self.text).len(),
        };
        start as usize..end
    }

    pub fn line(&self, line: usize) -> &str {
        &self.text[self.line_bytes(line)]
    }

    fn line_at(&self, offset: u32) -> usize {
        self.line_starts.partition_point(|&start| start <= offset)
    }
}

/// A file that is included twice is here twice, so that each copy has its own code.
#[derive(Clone, Debug, Default)]
pub struct Sources(Vec<SourceFile>);

impl Sources {
    pub fn add(&mut self, name: String, text: Arc<str>) -> FileId {
        let later_lines = text.match_indices('\n').map(|(at, _)| at + 1).filter(|&start| start < text.len());
        let line_starts = std::iter::once(0).chain(later_lines).map(|start| start as u32).collect();
        self.0.push(SourceFile { name, text, guess: None, line_starts });
        FileId(self.0.len() as u32 - 1)
    }

    pub fn add_decoded(&mut self, path: &Path, Decoded { text, guess }: Decoded) -> FileId {
        let file = self.add(path.display().to_string(), text.into());
        self.0[file.0 as usize].guess = guess;
        file
    }

    pub fn iter(&self) -> impl Iterator<Item = (FileId, &SourceFile)> {
        (0..).map(FileId).zip(&self.0)
    }

    pub fn text(&self, span: Span) -> &str {
        self[span.file].text.get(span.bytes()).unwrap_or_default()
    }

    pub fn position(&self, span: Span) -> Position {
        Position { file: span.file, line: self[span.file].line_at(span.start) }
    }

    /// The column at which a span starts, in characters from 1.
    pub fn column(&self, span: Span) -> usize {
        let line = self[span.file].line_bytes(self.position(span).line);
        self.text(Span::new(span.file, line.start..span.start as usize)).chars().count() + 1
    }

    /// "line 7" in the main file, "lib.hera:7" in another.
    pub fn describe(&self, position: Position) -> String {
        match position.file {
            FileId::MAIN => format!("line {}", position.line),
            file => format!("{}:{}", self[file].name, position.line),
        }
    }
}

impl Index<FileId> for Sources {
    type Output = SourceFile;

    fn index(&self, file: FileId) -> &SourceFile {
        &self.0[file.0 as usize]
    }
}
