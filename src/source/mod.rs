//! Text as students save it: reading, decoding, positions and diagnostics.

mod decode;
mod diagnostic;
mod diff;
mod files;
pub mod formula;
pub mod literal;
mod render;
mod sources;
mod typography;
pub mod wording;

pub use decode::{Decoded, Fallback, decode, decode_input, decode_with, is_utf16};
pub use diagnostic::{Diagnostic, Diagnostics, Severity};
pub use diff::LineDiff;
pub use files::{Archive, Disk, Files, ReadError, read_bytes, read_stream, read_text};
pub use render::{render, render_all};
pub use sources::{FileId, Position, Sources, Span};
pub use typography::{pasted_character, pasted_character_outside};

/// The most text that a program may have, includes and macro expansion together.
pub const MAX_SOURCE_BYTES: usize = 16 << 20;
