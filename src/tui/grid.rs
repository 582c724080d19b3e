//! Rows of aligned fields that flow down one column and into the next. Where there is no room for
//! every field, the least important go.

use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::text::{Line, Span};

use super::{text, theme};

/// One column of a row.
#[derive(Clone, Copy)]
pub struct Field {
    pub width: usize,
    pub right_aligned: bool,
    /// Fields with higher ranks go first. Rank 0 always stays.
    pub rank: u8,
}

impl Field {
    pub const fn left(width: usize, rank: u8) -> Self {
        Self { width, right_aligned: false, rank }
    }

    pub const fn right(width: usize, rank: u8) -> Self {
        Self { width, right_aligned: true, rank }
    }
}

/// The width of the fields up to a rank, with a space before each.
pub fn width_of(fields: &[Field], rank: u8) -> usize {
    fields.iter().filter(|field| field.rank <= rank && field.width > 0).map(|field| field.width + 1).sum()
}

/// Lays out one row's fields in a width.
pub fn row(fields: &[Field], values: Vec<Span<'static>>, width: usize) -> Line<'static> {
    let rank = fields
        .iter()
        .map(|field| field.rank)
        .filter(|&rank| width_of(fields, rank) <= width)
        .max()
        .unwrap_or(0);
    let mut line = Line::default();
    for (field, mut value) in
        fields.iter().zip(values).filter(|(field, _)| field.rank <= rank && field.width > 0)
    {
        if value.width() > field.width && !field.right_aligned {
            while value.width() >= field.width && value.content.to_mut().pop().is_some() {}
            value.content.to_mut().push('…');
        }
        let padding = field.width.saturating_sub(value.width());
        let (before, after) = if field.right_aligned { (padding + 1, 0) } else { (1, padding) };
        line.extend([Span::raw(" ".repeat(before)), value, Span::raw(" ".repeat(after))]);
    }
    line
}

/// A window onto a long list, with a selection.
#[derive(Default)]
pub struct Grid {
    pub first: usize,
    pub selected: usize,
    area: Rect,
    columns: usize,
}

impl Grid {
    pub fn capacity(&self) -> usize {
        (self.columns * usize::from(self.area.height)).max(1)
    }

    pub fn move_by(&mut self, rows: isize, len: usize) {
        self.selected = self.selected.saturating_add_signed(rows).min(len.saturating_sub(1));
    }

    /// Selects what was clicked, and returns how far into its column the click was.
    pub fn click(&mut self, at: Position, len: usize) -> Option<usize> {
        let (x, width) = (usize::from(at.x.checked_sub(self.area.x)?), self.column_width());
        let index = self.first
            + x / width * usize::from(self.area.height)
            + usize::from(at.y.checked_sub(self.area.y)?);
        (self.area.contains(at) && index < len).then(|| self.selected = index).map(|()| x % width)
    }

    fn column_width(&self) -> usize {
        (usize::from(self.area.width) / self.columns.max(1)).max(1)
    }

    /// Takes an area, and scrolls so that the selection is in it. Returns the items on show.
    pub fn place(&mut self, area: Rect, columns: usize, len: usize) -> std::ops::Range<usize> {
        (self.area, self.columns) = (area, columns.max(1));
        self.move_by(0, len);
        self.first = self
            .first
            .clamp((self.selected + 1).saturating_sub(self.capacity()), self.selected)
            .min(len.saturating_sub(self.capacity()));
        self.first..len.min(self.first + self.capacity())
    }

    /// Draws the items on show. `line` makes one for a width.
    pub fn draw(
        &self,
        buffer: &mut Buffer,
        len: usize,
        shows_selection: bool,
        line: impl Fn(usize, usize) -> Line<'static>,
    ) {
        let (height, width) = (usize::from(self.area.height), self.column_width());
        for (slot, index) in (self.first..len).take(self.columns * height).enumerate() {
            let area = Rect::new(
                self.area.x + (slot / height * width) as u16,
                self.area.y + (slot % height) as u16,
                width as u16,
                1,
            )
            .intersection(self.area);
            text::put(buffer, area, 0, &line(index, width));
            if shows_selection && index == self.selected {
                buffer.set_style(area, theme::SELECTED);
            }
        }
    }
}
