//! A box over the panes, for an answer or for help.

use ratatui::buffer::Buffer;
use ratatui::layout::{Margin, Position, Rect};
use ratatui::text::Line;
use ratatui::widgets::{Block, BorderType, Clear, Widget};

use super::keys::{GROUPS, KeyAction};
use super::text::{self, span};
use super::{key_bar, theme};
use crate::command::{self, Outline, Tone};
use crate::machine::Time;

const HELP_COLUMN_WIDTH: usize = 38;

/// A line, with the rows under it that are hidden.
struct Row {
    line: command::Line,
    folded: Vec<Row>,
}

/// Folds the rows that start closed.
fn rows_of(lines: Vec<command::Line>) -> Vec<Row> {
    let mut rows: Vec<Row> = lines.into_iter().map(|line| Row { line, folded: Vec::new() }).collect();
    for index in (0..rows.len()).rev() {
        if rows[index].line.outline.is_closed {
            fold(&mut rows, index);
        }
    }
    rows
}

/// Returns whether there was anything to hide.
fn fold(rows: &mut Vec<Row>, index: usize) -> bool {
    let level = rows[index].line.outline.level;
    let under = rows[index + 1..].iter().take_while(|row| row.line.outline.level > level).count();
    if under > 0 {
        rows[index].folded = rows.drain(index + 1..=index + under).collect();
        rows[index].line.spans.push((Tone::Faint, Outline::MORE.into()));
    }
    under > 0
}

/// Lines to read, and to choose a moment from.
pub struct Popup {
    title: String,
    lines: Vec<Row>,
    /// The selected line; or the first on show, if none leads anywhere.
    selected: usize,
    first: usize,
    area: Rect,
    /// Which line each row showed when it was last drawn.
    rows: Vec<usize>,
    is_help: bool,
}

impl Popup {
    pub fn answer(title: &str, lines: Vec<command::Line>) -> Self {
        let selected = lines.iter().position(|line| line.time.is_some()).unwrap_or(0);
        Self {
            title: title.to_owned(),
            lines: rows_of(lines),
            selected,
            first: 0,
            area: Rect::default(),
            rows: Vec::new(),
            is_help: false,
        }
    }

    /// The key table, in two columns if the screen has room.
    pub fn help(screen_width: u16) -> Self {
        let column = |groups: &[(&str, &[super::keys::Binding])]| {
            let width = groups
                .iter()
                .flat_map(|(_, bindings)| bindings.iter())
                .map(|binding| binding.label.chars().count())
                .max()
                .unwrap_or(0);
            let mut lines = Vec::new();
            for (title, bindings) in groups {
                lines.push(command::Line::new(Tone::Strong, title));
                lines.extend(bindings.iter().map(|binding| {
                    command::Line::new(Tone::Code, format!(" {:<width$} ", binding.label)).plain(binding.help)
                }));
            }
            lines
        };
        let (left, right) = GROUPS.split_at(if usize::from(screen_width) >= 2 * HELP_COLUMN_WIDTH + 4 {
            GROUPS.len() / 2
        } else {
            GROUPS.len()
        });
        let mut lines = column(left);
        lines.resize(lines.len().max(column(right).len()), command::Line::default());
        for (line, beside) in lines.iter_mut().zip(column(right)) {
            let gap = " ".repeat((HELP_COLUMN_WIDTH + 2).saturating_sub(line.text().chars().count()));
            line.spans.extend([(Tone::Plain, gap)].into_iter().chain(beside.spans));
        }
        Self { is_help: true, ..Self::answer("Keys", lines) }
    }

    pub fn is_help(&self) -> bool {
        self.is_help
    }

    fn leads_somewhere(&self) -> bool {
        self.is_tree() || self.lines.iter().take(1000).any(|row| row.line.time.is_some())
    }

    pub fn is_tree(&self) -> bool {
        self.lines.iter().take(1000).any(|Row { line, folded }| {
            line.outline.level > 0 || line.outline.follow_up.is_some() || !folded.is_empty()
        })
    }

    /// The selected row, if the rows under it have yet to be asked for.
    pub fn question(&self) -> Option<command::Line> {
        self.lines
            .get(self.selected)
            .map(|row| &row.line)
            .filter(|line| line.outline.follow_up.is_some())
            .cloned()
    }

    /// Shows what is under the selected row: the answer to its question, or what was folded. If that is on show, it moves down.
    pub fn open(&mut self, answer: Vec<command::Line>) {
        let Some(row) = self.lines.get_mut(self.selected) else { return };
        let under = if row.line.outline.follow_up.take().is_some() {
            rows_of(answer)
        } else if row.folded.is_empty() {
            return self.move_by(1);
        } else {
            std::mem::take(&mut row.folded)
        };
        row.line.spans.pop();
        self.lines.splice(self.selected + 1..self.selected + 1, under);
        // What has been opened comes into view.
        self.first = self.first.max(self.selected.saturating_sub(self.page() / 2));
    }

    /// Hides what is under the selected row, or else goes to the row that it is under.
    pub fn close(&mut self) {
        if self.selected < self.lines.len() && !fold(&mut self.lines, self.selected) {
            let level = self.lines[self.selected].line.outline.level;
            self.selected = self.lines[..self.selected]
                .iter()
                .rposition(|row| row.line.outline.level < level)
                .unwrap_or(self.selected);
        }
    }

    pub fn destination(&self) -> Option<Time> {
        self.lines.get(self.selected)?.line.time
    }

    pub fn page(&self) -> usize {
        self.area.height.into()
    }

    pub fn move_by(&mut self, rows: isize) {
        let at_end = self.rows.last().is_some_and(|&last| last + 1 == self.lines.len());
        if self.leads_somewhere() || rows < 0 || !at_end {
            self.selected = self.selected.saturating_add_signed(rows).min(self.lines.len().saturating_sub(1));
        }
    }

    pub fn contains(&self, at: Position) -> bool {
        self.area.outer(Margin::new(2, 1)).contains(at)
    }

    pub fn click(&mut self, at: Position) {
        let row = self.area.contains(at).then(|| self.rows.get(usize::from(at.y - self.area.y))).flatten();
        self.selected = row.copied().filter(|_| self.leads_somewhere()).unwrap_or(self.selected);
    }

    pub fn hints(&self) -> Line<'static> {
        let close = (KeyAction::Cancel, "close");
        if self.is_tree() {
            let (open, fold) = ((KeyAction::Sideways(1), "open"), (KeyAction::Sideways(-1), "fold"));
            key_bar::hints(&[
                (KeyAction::Move(1), "select"),
                open,
                fold,
                (KeyAction::Choose, "travel to that moment"),
                close,
            ])
        } else if self.leads_somewhere() {
            key_bar::hints(&[
                (KeyAction::Move(1), "select"),
                (KeyAction::Choose, "travel to that moment"),
                close,
            ])
        } else {
            key_bar::hints(&[(KeyAction::Move(1), "scroll"), close])
        }
    }

    fn wrapped(&self, index: usize, width: usize) -> Vec<Line<'static>> {
        let line = &self.lines[index].line;
        let indent = line.text().chars().take_while(|&c| " │├└─".contains(c)).count();
        let text = crate::source::wording::shorten(&line.text(), 100 * width).into_owned();
        let whole =
            if text.len() < line.text().len() { span(text, theme::PLAIN).into() } else { text::line(line) };
        let (mut rows, trunk) = (text::wrap(&whole, width, indent + 2), &line.outline.indent);
        for first in rows.iter_mut().skip(1).filter_map(|row| row.spans.first_mut()) {
            first.content = first.content.replacen(&" ".repeat(trunk.chars().count()), trunk, 1).into();
        }
        rows
    }

    /// An answer sits at the bottom, so that the source above stays in view.
    pub fn draw(&mut self, within: Rect, buffer: &mut Buffer) {
        let widest = self.lines.iter().take(100).map(|row| text::line(&row.line).width()).max().unwrap_or(0);
        let width =
            if self.is_help && widest + 8 < within.width.into() { widest as u16 + 4 } else { within.width };
        let inner_width = usize::from(width.saturating_sub(4)).max(1);
        let most = usize::from(within.height.saturating_sub(2)).max(1);
        let height = (0..self.lines.len().min(most))
            .map(|index| self.wrapped(index, inner_width).len())
            .sum::<usize>()
            .min(most);
        let fits = (0..self.lines.len().min(most + 1))
            .map(|index| self.wrapped(index, inner_width).len())
            .sum::<usize>()
            <= most;
        self.first = if fits { 0 } else { self.first };
        let spare = within.height.saturating_sub(height as u16 + 2);
        let area = Rect::new(
            within.x + (within.width - width) / 2,
            within.y + if self.is_help { spare / 2 } else { spare },
            width,
            height as u16 + 2,
        )
        .intersection(within);
        self.area = area.inner(Margin::new(2, 1));

        let selects = self.leads_somewhere();
        self.first = if selects {
            self.first.clamp(self.selected.saturating_sub(height), self.selected)
        } else {
            self.selected
        };
        while self.first < self.selected
            && (self.first..=self.selected).map(|index| self.wrapped(index, inner_width).len()).sum::<usize>()
                > height
        {
            self.first += 1;
        }
        let rows = (self.first..self.lines.len())
            .flat_map(|index| self.wrapped(index, inner_width).into_iter().map(move |row| (index, row)));
        let rows: Vec<_> = rows.take(height).collect();
        self.rows = rows.iter().map(|(index, _)| *index).collect();

        let more = self.lines.len().saturating_sub(self.rows.last().map_or(0, |last| last + 1));
        let block = Block::bordered()
            .border_type(BorderType::Rounded)
            .border_style(theme::ACCENT)
            .title(span(format!(" {} ", self.title), theme::KEY));
        Clear.render(area, buffer);
        if more > 0 {
            block.title_bottom(Line::from(format!(" {more} more ↓ ")).right_aligned())
        } else {
            block
        }
        .render(area, buffer);
        for ((index, line), row_area) in rows.iter().zip(self.area.rows()) {
            text::put(buffer, row_area, 0, line);
            if selects && *index == self.selected {
                buffer.set_style(row_area.outer(Margin::new(1, 0)), theme::SELECTED);
            }
        }
    }
}
