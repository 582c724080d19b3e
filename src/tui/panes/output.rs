//! What the program had printed by this time, then warnings, its ending and the last reply.

use ratatui::buffer::Buffer;
use ratatui::layout::{Margin, Rect};
use ratatui::text::Line;

use super::{Pane, Selection, emulator};
use crate::command::{self, Tone, describe};
use crate::timeline::Status;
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
    width: usize,
    /// Where the character starts that the user has moved to.
    selected: Option<u64>,
    /// Whether the last row is kept free for typing input.
    pub leaves_a_row: bool,
}

impl OutputPane {
    pub fn is_terminal(scene: &Scene) -> bool {
        scene.program().architecture.has_terminal && emulator::has_codes(&scene.engine.core().output)
    }

    /// Whether there are characters to select.
    pub fn has_text(scene: &Scene) -> bool {
        scene.engine.core().output.total_bytes() > 0 && !Self::is_terminal(scene)
    }

    pub fn has_room_for(&self, lines: &[command::Line]) -> bool {
        let rows =
            lines.iter().take(self.height + 1).map(|line| text::wrap(&text::line(line), self.width, 2).len());
        self.height == 0 || rows.sum::<usize>() <= self.height
    }

    /// The visible characters near the selected one, or else near the end, each with where it starts.
    fn nearby(&self, reach: usize, scene: &Scene) -> Vec<(u64, char)> {
        let output = &scene.engine.core().output;
        let from = self.selected.unwrap_or(output.total_bytes());
        let text = output.since(from.saturating_sub(reach as u64));
        let start = output.total_bytes() - text.len() as u64;
        text.char_indices().take(2 * reach).map(|(at, character)| (start + at as u64, character)).collect()
    }

    fn selected(&self, scene: &Scene) -> Option<u64> {
        let last = || {
            self.nearby(256, scene)
                .into_iter()
                .rfind(|(_, character)| !character.is_whitespace())
                .map(|(at, _)| at)
        };
        self.selected.or_else(last).filter(|_| Self::has_text(scene))
    }

    /// Selects the character before or after. Returns whether there is any text.
    pub fn select_beside(&mut self, step: isize, scene: &Scene) -> bool {
        let Some(from) = self.selected(scene) else { return false };
        let mut characters =
            self.nearby(256, scene).into_iter().filter(|&(_, character)| character != '\n').map(|(at, _)| at);
        let beside =
            if step < 0 { characters.rfind(|&at| at < from) } else { characters.find(|&at| at > from) };
        self.selected = beside.or(Some(from));
        true
    }

    fn messages(&self, scene: &Scene) -> Vec<command::Line> {
        let (engine, warnings) = (scene.engine, &scene.engine.core().warnings);
        let mut messages = Vec::new();
        for (number, screen) in describe::screens(engine) {
            let text = screen.last(self.height * self.width);
            messages.extend(
                text.lines()
                    .map(|line| command::Line::new(Tone::Faint, format!("Screen {number}: ")).plain(line)),
            );
        }
        let warnings = warnings.iter().skip(warnings.len().saturating_sub(WARNINGS_SHOWN));
        let untold =
            warnings.filter(|warning| self.replies.iter().all(|reply| reply.time != Some(warning.time)));
        messages.extend(untold.map(|warning| describe::finding(warning, scene.program())));
        let prompt =
            engine.prompt().lines().filter(|line| !line.is_empty() && scene.status == Status::Waiting);
        messages.extend(prompt.map(command::Line::from));
        messages.extend(describe::status(&scene.status, engine));

        messages.extend(self.replies.iter().cloned());
        messages
    }

    /// Enough lines of the output to fill the pane, oldest first.
    fn printed(&self, selected: Option<u64>, scene: &Scene) -> Vec<Line<'static>> {
        let output = &scene.engine.core().output;
        let below = selected.map_or(0, |at| (output.total_bytes() - at) as usize);
        let text = output.last(below + (self.height + self.scrolled) * (self.width + 1) * BYTES_PER_COLUMN);
        let mut start = output.total_bytes() - text.len() as u64;
        let line = |whole: &str| {
            let (line, at) = (whole.trim_end_matches('\n'), selected.and_then(|at| at.checked_sub(start)));
            start += whole.len() as u64;
            let line = line.strip_suffix('\r').unwrap_or(line);
            let (before, rest) = at.and_then(|at| line.split_at_checked(at as usize)).unwrap_or((line, ""));
            let (character, after) = rest.split_at(rest.ceil_char_boundary(1));
            Line::from(vec![
                span(before, theme::PLAIN),
                span(character, theme::SELECTED),
                span(after, theme::PLAIN),
            ])
        };
        text.split_inclusive('\n').map(line).collect()
    }
}

impl Pane for OutputPane {
    fn title(&self, _: &Scene) -> String {
        if self.scrolled > 0 { format!("Output ({} more below)", self.scrolled) } else { "Output".into() }
    }

    fn draw(&mut self, area: Rect, buffer: &mut Buffer, scene: &Scene, focused: bool) {
        let area = area.inner(Margin::new(1, 0));
        self.width = usize::from(area.width).max(1);
        self.height = usize::from(area.height).saturating_sub(self.leaves_a_row.into());
        let selected = if focused { self.selected(scene) } else { self.selected };
        let printed = if Self::is_terminal(scene) {
            emulator::rows(&scene.engine.core().output, area.height, area.width)
        } else {
            self.printed(selected, scene)
        };
        let messages = self.messages(scene).into_iter().rev().map(|message| (text::line(&message), 2));
        let newest_first = messages.chain(printed.into_iter().rev().map(|line| (line, 0)));
        let rows: Vec<Line> = newest_first
            .flat_map(|(line, hang)| text::wrap(&line, self.width, hang).into_iter().rev())
            .collect();
        let is_selected =
            |row: &Line| row.iter().any(|piece| piece.style == theme::SELECTED && !piece.content.is_empty());
        if let Some(row) = rows.iter().position(is_selected) {
            self.scrolled = self.scrolled.max((row + 1).saturating_sub(self.height)).min(row);
        }
        self.scrolled = self.scrolled.min(rows.len().saturating_sub(self.height));
        let shown = rows.iter().skip(self.scrolled).take(self.height).rev();
        shown.enumerate().for_each(|(row, line)| text::put(buffer, area, row, line));
    }

    /// A row is a line, or as much of a long one as the pane is wide. Below the last, it scrolls to the replies.
    fn move_by(&mut self, rows: isize, scene: &Scene) {
        for _ in 0..rows.unsigned_abs() {
            let from = self.selected(scene);
            let nearby = self.nearby(BYTES_PER_COLUMN * (self.width + 1), scene);
            let beyond =
                nearby.iter().filter(|&&(at, _)| if rows < 0 { Some(at) < from } else { Some(at) > from });
            let beyond: Vec<_> = if rows < 0 { beyond.rev().collect() } else { beyond.collect() };
            let row_end = beyond
                .iter()
                .take(self.width)
                .position(|(_, character)| *character == '\n')
                .unwrap_or(self.width);
            match beyond[row_end.min(beyond.len())..]
                .iter()
                .find(|(_, character)| *character != '\n')
                .filter(|_| from.is_some())
            {
                Some(&&(at, _)) => self.selected = Some(at),
                None => self.scrolled = self.scrolled.saturating_add_signed(-rows.signum()),
            }
        }
    }

    fn page(&self) -> usize {
        self.height
    }

    fn follow(&mut self, _: &Scene) {
        (self.scrolled, self.selected) = (0, None);
    }

    fn selection(&self, scene: &Scene) -> Selection {
        Selection { printed: self.selected(scene), ..Selection::default() }
    }

    fn hints(&self) -> &'static [(KeyAction, &'static str)] {
        &[
            (KeyAction::Move(1), "scroll"),
            (KeyAction::Why, "why"),
            (KeyAction::Choose, "go there"),
            (KeyAction::Zoom, "zoom"),
        ]
    }
}
