//! The six panes. Each keeps only its own scrolling and selection.

mod calls;
mod code;
mod emulator;
mod explanation;
mod frame_rows;
mod memory;
mod output;
mod registers;
mod source;
mod values;
mod watches;

pub use calls::CallsPane;
pub use memory::MemoryPane;
pub use output::OutputPane;
use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
pub use registers::RegistersPane;
pub use source::SourcePane;
pub use watches::WatchesPane;

use super::keys::KeyAction;
use super::scene::Scene;
use crate::debugger::{Location, Number};
use crate::machine::Frame;

/// What the keys `b`, `w`, `e`, `y` and their like act on.
#[derive(Default)]
pub struct Selection {
    pub code: Option<Location>,
    /// An expression.
    pub value: Option<String>,
    pub stop: Option<Number>,
    pub display: Option<Number>,
    /// A call, with the number of calls inside it.
    pub call: Option<(usize, Frame)>,
    /// A byte of the output.
    pub printed: Option<u64>,
    /// Whether the user moved to the line, rather than the program.
    pub is_picked: bool,
}

/// One part of the screen.
pub trait Pane {
    fn title(&self, scene: &Scene) -> String;
    fn draw(&mut self, area: Rect, buffer: &mut Buffer, scene: &Scene, focused: bool);
    /// Moves the selection, or scrolls where there is none.
    fn move_by(&mut self, rows: isize, scene: &Scene);
    /// How far a page is.
    fn page(&self) -> usize;

    /// The machine has moved or changed.
    fn follow(&mut self, _scene: &Scene) {}

    /// Selects what is there. A click may also stand for a key.
    fn click(&mut self, _at: Position, _scene: &Scene) -> Option<KeyAction> {
        None
    }

    fn selection(&self, _scene: &Scene) -> Selection {
        Selection::default()
    }

    /// What the bottom line offers while it has the focus, most useful first.
    fn hints(&self) -> &'static [(KeyAction, &'static str)];
}
