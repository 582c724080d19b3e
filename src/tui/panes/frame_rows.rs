//! The rows of Memory that belong to a call's frame.

use std::collections::HashMap;

use ratatui::text::Line;

use crate::command::describe;
use crate::command::frames::{cell_text, name_in_frame};
use crate::debugger::{CellNote, frame_places};
use crate::machine::{Address, Frame, Place, Value};
use crate::tui::frame_facts::frame_at;
use crate::tui::scene::Scene;
use crate::tui::text::span;
use crate::tui::theme;

/// How far beyond the stack pointer a cell is taken for a leftover of the stack.
const DEAD_CELLS: Value = 64;

/// A cell's part in a frame.
pub struct FrameCell {
    frame: Frame,
    is_selected: bool,
    is_first: bool,
    is_last: bool,
}

/// The cells of one call's frame, in the order of their addresses.
pub fn cells(level: usize, scene: &Scene) -> Vec<Address> {
    let places = frame_places(scene.engine, level).into_iter();
    let mut cells: Vec<_> =
        places.filter_map(|place| if let Place::Cell(cell) = place { Some(cell) } else { None }).collect();
    cells.sort();
    cells
}

/// The cells of the selected call and of its neighbours.
pub fn annotated(scene: &Scene) -> HashMap<Address, FrameCell> {
    let mut annotated = HashMap::new();
    for level in scene.facts.frames.annotated_levels() {
        let Some(&frame) = frame_at(scene.engine, level) else { continue };
        let (cells, is_selected) = (cells(level, scene), level == scene.facts.frames.level);
        for (index, &cell) in cells.iter().enumerate() {
            annotated.entry(cell).or_insert(FrameCell {
                frame,
                is_selected,
                is_first: index == 0,
                is_last: index + 1 == cells.len(),
            });
        }
    }
    annotated
}

/// Whether a cell lies just beyond the top of a stack that is in use.
pub fn is_dead(cell: Address, scene: &Scene) -> bool {
    let (program, growth) = (scene.program(), scene.program().architecture.stack_growth);
    let pointer =
        program.architecture.stack_pointer.and_then(|pointer| scene.engine.read(Place::Register(pointer)));
    let is_beyond = pointer
        .is_some_and(|pointer| (1..=DEAD_CELLS).contains(&growth.above(cell.0.into(), growth.top(pointer))));
    is_beyond && scene.engine.core().calls.made > 0 && program.image.declared(cell).is_none()
}

impl FrameCell {
    /// A frame's last row runs out in a rule.
    pub fn line(&self, cell: Address, width: usize, scene: &Scene) -> Line<'static> {
        let (program, place) = (scene.program(), Place::Cell(cell));
        let (value, note) = (
            scene.engine.read(place).unwrap_or_default(),
            scene.facts.frames.note(&self.frame, place, scene.engine.now()),
        );
        let text = note.map_or_else(
            || describe::number(value, program),
            |note| cell_text(value, note, &self.frame, program),
        );
        let edge = if self.is_selected { theme::KEY } else { theme::FAINT };
        let style = match note {
            _ if scene.facts.changed.contains(&place) => theme::CHANGED,
            Some(CellNote::Unwritten) => theme::FAINT,
            _ => theme::PLAIN,
        };
        let mut line = Line::from(vec![
            span(
                if self.is_last {
                    "└"
                } else if self.is_first {
                    "┌"
                } else {
                    "│"
                },
                edge,
            ),
            span(name_in_frame(place, &self.frame, program).unwrap_or_default(), edge),
            span(if scene.facts.next_cell() == Some(cell) { "▸" } else { " " }, theme::GOOD),
            span(text, style),
        ]);
        let rest = width.saturating_sub(line.width() + 1);
        line.extend((self.is_last && rest > 0).then(|| span(format!(" {}", "─".repeat(rest)), theme::FAINT)));
        line
    }
}
