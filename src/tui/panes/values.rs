//! The ways in which a register or a cell is shown.

use ratatui::text::Span;

use crate::command::describe;
use crate::machine::{Place, Program, Value};
use crate::source::wording::character;
use crate::tui::grid::Field;
use crate::tui::keys::KeyAction;
use crate::tui::scene::Scene;
use crate::tui::text::span;
use crate::tui::theme;

pub const HINTS: &[(KeyAction, &str)] = &[
    (KeyAction::Move(1), "select"),
    (KeyAction::Why, "why"),
    (KeyAction::History, "history"),
    (KeyAction::Watch, "watch"),
    (KeyAction::Edit, "edit"),
];

/// `→list+2`, for a value that points into the program's data.
fn pointer(value: Value, program: &Program) -> Option<String> {
    program.pointed_label(value).map(|label| format!("→{label}"))
}

/// The reading that is always shown.
fn decimal(value: Value, program: &Program) -> String {
    const LONGEST_POINTER: usize = 8;
    pointer(value, program)
        .filter(|text| text.chars().count() <= LONGEST_POINTER)
        .unwrap_or_else(|| describe::number(value, program))
}

fn hex(value: Value, program: &Program) -> String {
    describe::hex(value, program).trim_start_matches("0x").to_owned()
}

/// Another reading that may help: the other sign, a character, or the data that it points at.
fn note(value: Value, program: &Program) -> String {
    let word = program.architecture.word;
    match (pointer(value, program), character(value)) {
        (Some(pointer), _) if pointer == decimal(value, program) => value.to_string(),
        (Some(pointer), _) => pointer,
        (_, Some(character)) => format!("'{character}'"),
        _ if program.likely_negative(value).is_some() => value.to_string(),
        _ if word.as_signed(value) != value => word.as_signed(value).to_string(),
        _ => String::new(),
    }
}

/// The fields of [`spans`] for these values: hexadecimal, binary, decimal with a mark if it changed, and a note.
pub fn fields(values: impl Iterator<Item = Value> + Clone, program: &Program, hex_rank: u8) -> [Field; 4] {
    let bits = program.architecture.word.bits as usize;
    let widest = |text: fn(Value, &Program) -> String| {
        values.clone().map(|value| text(value, program).chars().count()).max().unwrap_or(0)
    };
    [
        Field::right(widest(hex), hex_rank),
        Field::right(if bits <= 8 { bits } else { 0 }, 1),
        Field::right(widest(decimal).max(if bits <= 8 { 3 } else { 5 }) + 1, 0),
        Field::left(widest(note).clamp(3, 12), hex_rank + 1),
    ]
}

pub fn spans(place: Place, scene: &Scene) -> [Span<'static>; 4] {
    let (program, value) = (scene.program(), scene.engine.read(place).unwrap_or_default());
    let changed = scene.facts.changed.contains(&place) && !scene.busy;
    let style = if changed {
        theme::CHANGED
    } else if value == 0 {
        theme::FAINT
    } else {
        theme::PLAIN
    };
    [
        span(hex(value, program), theme::FAINT),
        span(format!("{:08b}", value as u8), theme::FAINT),
        span(decimal(value, program) + if changed { "◂" } else { " " }, style),
        span(note(value, program), theme::NAME),
    ]
}
