//! What the program had printed by this time, then warnings, its ending and the last reply.

use ratatui::buffer::Buffer;
use ratatui::layout::{Margin, Rect};
use ratatui::text::Line;

use super::Pane;
use crate::command::{self, describe};
use crate::tui::keys::KeyAction;
use crate::tui::scene::Scene;
use crate::tui::text::{self, span};
use crate::tui::theme;

/// Enough for any character, so that a byte budget always fills a row.
const BYTES_PER_COLUMN: usize = 4;
const WARNINGS_SHOWN: usize = 3;

/// The end of the output, and the replies under it.
#[derive(Default)]
pub struct OutputPane {
    pub replies: Vec<command::Line>,
    /// How many rows are hidden below.
    scrolled: usize,
    height: usize,
    /// Whether the last row is kept free for typing input.
    pub leaves_a_row: bool,
}

impl Pane for OutputPane {
    fn title(&self, _: &Scene) -> String {
        if self.scrolled > 0 { format!("Output ({} more below)", self.scrolled) } else { "Output".into() }
    }

    fn draw(&mut self, area: Rect, buffer: &mut Buffer, scene: &Scene, _: bool) {
        let area = area.inner(Margin::new(1, 0));
        let width = usize::from(area.width).max(1);
        self.height = usize::from(area.height).saturating_sub(self.leaves_a_row.into());
        let wanted = self.height + self.scrolled;
        let warnings = &scene.engine.core().warnings;
        let warnings = warnings
            .iter()
            .skip(warnings.len().saturating_sub(WARNINGS_SHOWN))
            .map(|warning| describe::finding(warning, scene.program()));
        let mut messages: Vec<_> = warnings
            .filter(|warning| self.replies.iter().all(|reply| reply.text() != warning.text()))
            .collect();
        messages.extend(
            describe::status(&scene.status, scene.engine).into_iter().chain(self.replies.iter().cloned()),
        );
        let printed = scene.engine.core().output.last(wanted * (width + 1) * BYTES_PER_COLUMN);
        let printed = printed.lines().rev().map(|line| (Line::from(span(line, theme::PLAIN)), 0));
        let newest_first = messages.iter().rev().map(|message| (text::line(message), 2)).chain(printed);
        let rows: Vec<Line> = newest_first
            .flat_map(|(line, hang)| text::wrap(&line, width, hang).into_iter().rev())
            .take(wanted)
            .collect();
        self.scrolled = rows.len().saturating_sub(self.height);
        rows.iter()
            .skip(self.scrolled)
            .rev()
            .enumerate()
            .for_each(|(row, line)| text::put(buffer, area, row, line));
    }

    fn move_by(&mut self, rows: isize, _: &Scene) {
        self.scrolled = self.scrolled.saturating_add_signed(-rows);
    }

    fn page(&self) -> usize {
        self.height
    }

    fn follow(&mut self, _: &Scene) {
        self.scrolled = 0;
    }

    fn hints(&self) -> &'static [(KeyAction, &'static str)] {
        &[(KeyAction::Move(1), "scroll"), (KeyAction::Zoom, "zoom"), (KeyAction::Why, "why")]
    }
}
