//! What is shown of a file that does not load, until it is saved in a state that does.

use ratatui::Frame;
use ratatui::layout::{Margin, Rect};
use ratatui::text::Line;
use ratatui::widgets::{Block, Widget};

use super::key_bar;
use super::keys::KeyAction;
use super::text::{self, span};
use super::theme::{self, Capabilities};

/// Returns the first row on show, which is `first` unless that is past the end.
pub fn draw(frame: &mut Frame, errors: &str, first: usize, style: Capabilities) -> usize {
    let (screen, buffer) = (frame.area(), frame.buffer_mut());
    let pane = Rect { height: screen.height.saturating_sub(1), ..screen };
    Block::bordered().border_style(theme::FAINT).title(span(" Errors ", theme::ERROR)).render(pane, buffer);
    let inner = pane.inner(Margin::new(2, 1));
    let line = |line: &str| {
        Line::from(span(line, if line.starts_with("error") { theme::ERROR } else { theme::PLAIN }))
    };
    let rows: Vec<Line> =
        errors.lines().flat_map(|row| text::wrap(&line(row), usize::from(inner.width).max(1), 4)).collect();
    let first = first.min(rows.len().saturating_sub(inner.height.into()));
    rows[first..]
        .iter()
        .take(inner.height.into())
        .enumerate()
        .for_each(|(row, line)| text::put(buffer, inner, row, line));
    let hints = key_bar::hints(&[
        (KeyAction::Move(1), "scroll"),
        (KeyAction::Command("reload"), "try again"),
        (KeyAction::Quit, "quit"),
    ]);
    let notice = span(" Mend the file, and it loads when you save it. ", theme::WARNING);
    text::put(buffer, screen, pane.height.into(), &std::iter::once(notice).chain(hints).collect());
    style.adapt(buffer);
    first
}
