//! Styles. They use the terminal's own palette and background, so they suit dark and light alike,
//! and whatever a colour says is also said by a symbol or a weight.

use ratatui::buffer::Buffer;
use ratatui::style::{Color, Style};

use crate::command::Tone;

pub const PLAIN: Style = Style::new();
pub const FAINT: Style = Style::new().dim();
pub const STRONG: Style = Style::new().bold();
pub const ACCENT: Style = Style::new().cyan();
pub const KEY: Style = Style::new().cyan().bold();
pub const NUMBER: Style = Style::new().magenta();
pub const NAME: Style = Style::new().green();
pub const GOOD: Style = Style::new().green().bold();
pub const CHANGED: Style = Style::new().yellow().bold();
pub const WARNING: Style = Style::new().yellow().bold();
pub const ERROR: Style = Style::new().red().bold();
/// The next operation.
pub const NEXT: Style = Style::new().green().bold().reversed();
pub const SELECTED: Style = Style::new().fg(Color::Reset).not_dim().reversed();

pub fn of(tone: Tone) -> Style {
    match tone {
        Tone::Plain => PLAIN,
        Tone::Faint => FAINT,
        Tone::Strong => STRONG,
        Tone::Time => NUMBER,
        Tone::Code => ACCENT,
        Tone::Good => GOOD,
        Tone::Warning => WARNING,
        Tone::Error => ERROR,
    }
}

pub fn remove_colours(buffer: &mut Buffer) {
    buffer.content.iter_mut().for_each(|cell| (cell.fg, cell.bg) = (Color::Reset, Color::Reset));
}
