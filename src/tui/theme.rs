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
pub const MATCH: Style = Style::new().yellow().bold().underlined();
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

/// What the terminal can show.
#[derive(Clone, Copy)]
pub struct Capabilities {
    pub colours: bool,
    pub unicode: bool,
}

impl Capabilities {
    pub fn detect() -> Self {
        let locale = ["LC_ALL", "LC_CTYPE", "LANG"]
            .into_iter()
            .find_map(|name| std::env::var(name).ok().filter(|value| !value.is_empty()));
        Self {
            colours: anstream::AutoStream::choice(&std::io::stdout()) != anstream::ColorChoice::Never,
            unicode: cfg!(windows)
                || locale.is_some_and(|locale| locale.to_lowercase().replace('-', "").contains("utf8")),
        }
    }

    /// Takes out of a frame what the terminal cannot show.
    pub fn adapt(self, buffer: &mut Buffer) {
        for cell in &mut buffer.content {
            if !self.colours {
                (cell.fg, cell.bg) = (Color::Reset, Color::Reset);
            }
            if let Some(symbol) =
                cell.symbol().chars().next().filter(|_| !self.unicode && !cell.symbol().is_ascii())
            {
                cell.set_char(in_ascii(symbol));
            }
        }
    }
}

fn in_ascii(symbol: char) -> char {
    const STAND_INS: [(&str, char); 13] = [
        ("─╌━╶", '-'),
        ("│┃", '|'),
        ("▶▸→⇒", '>'),
        ("◂←⏎", '<'),
        ("↑", '^'),
        ("↓▼", 'v'),
        ("●◉◆", '*'),
        ("○", 'o'),
        ("▲", '!'),
        ("…·", '.'),
        ("×✗", 'x'),
        ("▁▂", '_'),
        ("▃▄▅", '='),
    ];
    match (STAND_INS.iter().find(|(symbols, _)| symbols.contains(symbol)), symbol) {
        (Some(&(_, plain)), _) => plain,
        (_, '\u{2500}'..='\u{257f}') => '+',
        (_, '\u{2580}'..='\u{259f}') => '#',
        _ => '?',
    }
}
