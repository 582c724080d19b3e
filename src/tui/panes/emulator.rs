//! Output with ANSI codes, as a terminal would show it. The codes go to an emulator, never to the user's terminal.

use std::num::NonZero;

use ratatui::style::{Color, Modifier, Style};
use ratatui::text::Line;

use crate::machine::Output;
use crate::tui::text::span;

/// How much of the output is played. It holds many whole screens.
const BYTES_PLAYED: usize = 1 << 15;
const CLEAR: &str = "\x1b[2J";
/// Programs are written for at least this screen.
const USUAL_SIZE: (u16, u16) = (24, 80);

pub fn has_codes(output: &Output) -> bool {
    output.last(BYTES_PLAYED).contains("\x1b[")
}

/// The screen's rows, down to the last that has anything in it.
pub fn rows(output: &Output, height: u16, width: u16) -> Vec<Line<'static>> {
    let (text, size) = (output.last(BYTES_PLAYED), (height.max(USUAL_SIZE.0), width.max(USUAL_SIZE.1)));
    // The screen before the last may have set the colours and the cursor.
    let start = text.rmatch_indices(CLEAR).nth(1).map_or(0, |(at, _)| at);
    let mut terminal = vt100::Parser::new(
        size.0.try_into().unwrap_or(NonZero::<u16>::MIN),
        size.1.try_into().unwrap_or(NonZero::<u16>::MIN),
        0,
    );
    terminal.process(text[start..].replace('\n', "\r\n").as_bytes());
    let row = |row| {
        let cells = (0..width)
            .filter_map(|column| terminal.screen().cell(row, column))
            .filter(|cell| !cell.is_wide_continuation());
        cells
            .map(|cell| span(if cell.has_contents() { cell.contents() } else { " " }, style(cell)))
            .collect::<Line>()
    };
    let mut rows: Vec<Line> = (0..size.0).map(row).collect();
    let is_blank =
        |row: &mut Line| row.iter().all(|cell| cell.content == " " && cell.style.bg == Some(Color::Reset));
    while rows.pop_if(is_blank).is_some() {}
    rows
}

fn style(cell: &vt100::Cell) -> Style {
    let colour = |colour| match colour {
        vt100::Color::Default => Color::Reset,
        vt100::Color::Idx(index) => Color::Indexed(index),
        vt100::Color::Rgb(red, green, blue) => Color::Rgb(red, green, blue),
    };
    let modifiers = [
        (cell.bold(), Modifier::BOLD),
        (cell.underline(), Modifier::UNDERLINED),
        (cell.inverse(), Modifier::REVERSED),
    ];
    let style = Style::new().fg(colour(cell.fgcolor())).bg(colour(cell.bgcolor()));
    modifiers
        .into_iter()
        .filter(|&(is_on, _)| is_on)
        .fold(style, |style, (_, modifier)| style.add_modifier(modifier))
}
