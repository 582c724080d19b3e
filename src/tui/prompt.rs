//! A line that the user types.

use crossterm::event::{Event, KeyCode, KeyEvent};
use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::text::Line;
use rustyline::history::{FileHistory, History};
use tui_input::backend::crossterm::EventHandler;
use tui_input::{Input, InputRequest};
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use super::text::{self, span};
use super::theme;
use crate::command::complete;
use crate::debugger::Setup;
use crate::source::wording::stand_in;

/// What is done with the line.
#[derive(Clone, PartialEq, Eq)]
pub enum PromptKind {
    /// It is run after this start, which may be empty.
    Command(String),
    Search,
    GoTo,
    ProgramInput,
}

/// A line being typed, and what it is for.
pub struct Prompt {
    pub kind: PromptKind,
    label: String,
    /// What Enter alone means.
    default: String,
    input: Input,
    /// How far back in the history the line is from.
    recalled: usize,
    pub candidates: Vec<String>,
}

impl Prompt {
    pub fn new(kind: PromptKind, label: impl Into<String>, default: impl Into<String>) -> Self {
        Self {
            kind,
            label: label.into(),
            default: default.into(),
            input: Input::default(),
            recalled: 0,
            candidates: Vec::new(),
        }
    }

    pub fn for_any_command() -> Self {
        Self::new(PromptKind::Command(String::new()), ":", "")
    }

    /// Asks for the rest of a command.
    pub fn for_command(start: impl Into<String>, default: impl Into<String>) -> Self {
        let start = start.into();
        Self::new(PromptKind::Command(start.clone()), start, default)
    }

    pub fn text(&self) -> &str {
        if self.input.value().is_empty() { &self.default } else { self.input.value() }
    }

    pub fn paste(&mut self, text: &str) {
        for character in text.lines().next().unwrap_or_default().chars().filter(|&c| stand_in(c).is_none()) {
            self.input.handle(InputRequest::InsertChar(if character == '\t' { ' ' } else { character }));
        }
    }

    pub fn edit(&mut self, key: KeyEvent, history: &FileHistory, setup: &Setup) {
        self.candidates.clear();
        match (key.code, &self.kind) {
            (KeyCode::Up | KeyCode::Down, PromptKind::Command(start)) if start.is_empty() => {
                self.recalled = self
                    .recalled
                    .saturating_add_signed(if key.code == KeyCode::Up { 1 } else { -1 })
                    .min(history.len());
                self.input = Input::default();
                self.paste(history.iter().nth(history.len() - self.recalled).map_or("", String::as_str));
            }
            (KeyCode::Tab, PromptKind::Command(start)) => self.complete(&start.clone(), setup),
            (KeyCode::Tab, PromptKind::GoTo) => self.complete("x ", setup),
            (KeyCode::Tab, _) => {}
            (KeyCode::Right, _) if self.input.value().is_empty() => self.paste(&self.default.clone()),
            _ => drop(self.input.handle_event(&Event::Key(key))),
        }
    }

    /// Extends the word before the cursor as far as all candidates agree.
    fn complete(&mut self, start: &str, setup: &Setup) {
        let typed: String =
            start.chars().chain(self.input.value().chars().take(self.input.cursor())).collect();
        let (word_start, candidates) = complete(&typed, setup);
        let Some(first) = candidates.first() else { return };
        let agreed = candidates
            .iter()
            .map(|other| first.chars().zip(other.chars()).take_while(|(a, b)| a == b).count())
            .min()
            .unwrap_or(0);
        let word_length = typed[word_start.max(start.len())..].chars().count();
        if agreed >= word_length {
            for _ in 0..word_length {
                self.input.handle(InputRequest::DeletePrevChar);
            }
            self.paste(&first.chars().take(agreed).collect::<String>());
        }
        self.candidates = if candidates.len() > 1 { candidates } else { Vec::new() };
    }

    /// Returns where the cursor belongs.
    pub fn draw(&self, area: Rect, buffer: &mut Buffer) -> Position {
        let label = span(format!(" {}", self.label), theme::KEY);
        let room = usize::from(area.width).saturating_sub(label.width() + 2);
        let mut hidden = 0;
        let hides = |c: &char| {
            let hide = self.input.visual_cursor().saturating_sub(hidden) > room;
            hidden += if hide { c.width().unwrap_or(0) } else { 0 };
            hide
        };
        let shown: String = self.input.value().chars().skip_while(hides).collect();
        let cursor = label.width()
            + self
                .input
                .visual_cursor()
                .saturating_sub(self.input.value().width().saturating_sub(shown.width()));
        let offer = (self.input.value().is_empty() && !self.default.is_empty())
            .then(|| format!("{}   (Enter takes this, or type another)", self.default));
        text::put(
            buffer,
            area,
            0,
            &Line::from(vec![
                label,
                span(shown, theme::PLAIN),
                span(offer.unwrap_or_default(), theme::FAINT),
            ]),
        );
        Position::new(area.x + cursor.min(area.width.saturating_sub(1).into()) as u16, area.y)
    }
}
