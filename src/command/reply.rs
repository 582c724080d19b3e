//! What a command says, apart from how a front end shows it.

use std::fmt::Display;

use super::Outline;
use crate::debugger::Arrival;
use crate::machine::Time;
use crate::source::wording::printable;

/// What a piece of text is, from which each front end chooses its style.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tone {
    Plain,
    Faint,
    Strong,
    Time,
    Code,
    Good,
    Warning,
    Error,
}

/// Whether a line is news, or something that a front end may be showing anyway.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Role {
    #[default]
    Message,
    /// What a full screen shows all the time: position, displays and the program's output.
    Context,
    /// Tells of a command that a full screen has a key for.
    Advice,
}

/// One line of a reply.
#[derive(Clone, Debug, Default)]
pub struct Line {
    /// Free of control characters, except for tabs.
    pub spans: Vec<(Tone, String)>,
    pub role: Role,
    /// The time that the line speaks of.
    pub time: Option<Time>,
    pub outline: Outline,
}

impl Line {
    pub fn new(tone: Tone, text: impl Display) -> Self {
        Self::default().and(tone, text)
    }

    pub fn and(mut self, tone: Tone, text: impl Display) -> Self {
        self.spans.push((tone, printable(&text.to_string()).into_owned()));
        self
    }

    pub fn plain(self, text: impl Display) -> Self {
        self.and(Tone::Plain, text)
    }

    pub fn faint(self, text: impl Display) -> Self {
        self.and(Tone::Faint, text)
    }

    /// Names a time, which the user can then travel to.
    pub fn at(self, time: Time) -> Self {
        Self { time: Some(time), ..self.and(Tone::Time, time) }
    }

    pub fn then(mut self, more: Self) -> Self {
        self.spans.extend(more.spans);
        Self { time: self.time.or(more.time), ..self }
    }

    pub fn advice(self) -> Self {
        Self { role: Role::Advice, ..self }
    }

    pub fn context(self) -> Self {
        Self { role: Role::Context, ..self }
    }

    pub fn text(&self) -> String {
        self.spans.iter().map(|(_, text)| text.as_str()).collect()
    }
}

impl<T: Display> From<T> for Line {
    fn from(text: T) -> Self {
        Self::new(Tone::Plain, text)
    }
}

/// All that one command says.
#[derive(Clone, Debug, Default)]
pub struct Reply {
    pub lines: Vec<Line>,
    pub quit: bool,
    /// How the command's move through time ended, if it made one.
    pub arrival: Option<Arrival>,
}

impl Reply {
    pub fn push(&mut self, line: impl Into<Line>) {
        self.lines.push(line.into());
    }

    /// A message of one or more lines that starts with "error".
    pub fn error(error: &dyn Display) -> Self {
        let mut lines: Vec<Line> = error.to_string().lines().map(Line::from).collect();
        if let Some(first) = lines.first_mut() {
            first.spans.insert(0, (Tone::Error, "error: ".into()));
        }
        Self { lines, ..Self::default() }
    }

    /// The text with ANSI styles, which `anstream` removes where they are not wanted.
    pub fn styled(&self) -> String {
        use anstyle::{AnsiColor, Style};
        let span = |(tone, text): &(Tone, String)| {
            let style = match tone {
                Tone::Plain => Style::new(),
                Tone::Faint => Style::new().dimmed(),
                Tone::Strong => Style::new().bold(),
                Tone::Time => AnsiColor::Magenta.on_default(),
                Tone::Code => AnsiColor::Cyan.on_default(),
                Tone::Good => AnsiColor::Green.on_default(),
                Tone::Warning => AnsiColor::Yellow.on_default().bold(),
                Tone::Error => AnsiColor::Red.on_default().bold(),
            };
            format!("{style}{text}{style:#}")
        };
        self.lines.iter().flat_map(|line| line.spans.iter().map(span).chain(["\n".to_owned()])).collect()
    }
}

impl Extend<Line> for Reply {
    fn extend<I: IntoIterator<Item = Line>>(&mut self, lines: I) {
        self.lines.extend(lines);
    }
}

impl FromIterator<Line> for Reply {
    fn from_iter<I: IntoIterator<Item = Line>>(lines: I) -> Self {
        Self { lines: lines.into_iter().collect(), ..Self::default() }
    }
}
