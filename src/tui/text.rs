//! Fitting text to the screen.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::{Line, Span};
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use super::theme;
use crate::command;
use crate::source::wording::printable;

const TAB_WIDTH: usize = 4;

/// Text that starts at `column`, with tabs as spaces and nothing that a terminal would obey.
pub fn visible(text: &str, mut column: usize) -> String {
    let mut visible = String::new();
    for (index, piece) in printable(text).split('\t').enumerate() {
        let gap = if index == 0 { 0 } else { TAB_WIDTH - column % TAB_WIDTH };
        visible.extend(std::iter::repeat_n(' ', gap).chain(piece.chars()));
        column += gap + piece.width();
    }
    visible
}

pub fn span(text: impl AsRef<str>, style: Style) -> Span<'static> {
    Span::styled(visible(text.as_ref(), 0), style)
}

pub fn line(reply: &command::Line) -> Line<'static> {
    reply.spans.iter().map(|(tone, text)| span(text, theme::of(*tone))).collect()
}

/// Draws a line in one row of an area, with `…` if it is cut.
pub fn put(buffer: &mut Buffer, area: Rect, row: usize, line: &Line) {
    let Some(area) = area.intersection(buffer.area).rows().nth(row).filter(|area| area.width > 0) else {
        return;
    };
    let is_cut = line.width() > area.width.into();
    let (end, _) = buffer.set_line(area.x, area.y, line, area.width - u16::from(is_cut));
    if is_cut {
        buffer.set_span(end.min(area.right() - 1), area.y, &Span::styled("…", theme::FAINT), 1);
    }
}

/// Breaks a line into rows, at spaces where it can. Later rows are indented by `hang`.
pub fn wrap(line: &Line<'static>, width: usize, hang: usize) -> Vec<Line<'static>> {
    if line.width() <= width {
        return vec![line.clone()];
    }
    let hang = hang.min(width / 2);
    let (mut rows, mut row, mut used) = (Vec::new(), Line::default(), 0);
    for (word, style) in
        line.spans.iter().flat_map(|span| span.content.split_inclusive(' ').map(|word| (word, span.style)))
    {
        let word_width = word.trim_end().width();
        for (index, character) in word.chars().enumerate() {
            let needed = if index == 0 && hang + word_width <= width {
                word_width
            } else {
                character.width().unwrap_or(0)
            };
            if used + needed.max(1) > width && used > hang {
                if character == ' ' {
                    continue;
                }
                rows.push(std::mem::replace(&mut row, Line::raw(" ".repeat(hang))));
                used = hang;
            }
            match row.spans.last_mut().filter(|last| last.style == style) {
                Some(last) => last.content.to_mut().push(character),
                None => row.push_span(Span::styled(character.to_string(), style)),
            }
            used += character.width().unwrap_or(0);
        }
    }
    rows.push(row);

    rows
}

/// A count in at most four columns.
pub fn brief(count: u64) -> String {
    let power = count.max(1).ilog(1000);
    let (whole, unit) = (count / 1000_u64.pow(power), ['×', 'k', 'M', 'G', 'T', 'P', 'E'][power as usize]);
    if power > 0 && whole < 10 {
        format!("{whole}.{}{unit}", count / (1000_u64.pow(power) / 10) % 10)
    } else {
        format!("{whole}{unit}")
    }
}

/// A bar whose height shows where `value` lies from 0 to `top`.
pub fn bar(value: u64, top: u64) -> &'static str {
    const BARS: [&str; 8] = ["▁", "▂", "▃", "▄", "▅", "▆", "▇", "█"];
    BARS[(u128::from(value.min(top)) * 7).div_ceil(top.max(1).into()) as usize]
}
