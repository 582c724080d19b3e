//! The bottom line: the keys that matter now.

use ratatui::text::Line;

use super::keys::{self, KeyAction};
use super::text::span;
use super::theme;

const FIRST: [(KeyAction, &str); 2] = [(KeyAction::Sideways(1), "step"), (KeyAction::Sideways(-1), "back")];
/// For a pane in which the arrows select.
const FIRST_WITH_ARROWS: [(KeyAction, &str); 2] =
    [(KeyAction::Sideways(-1), "previous"), (KeyAction::Sideways(1), "next")];
const LAST: [(KeyAction, &str); 4] = [
    (KeyAction::CycleFocus(1), "pane"),
    (KeyAction::Prompt, "command"),
    (KeyAction::Help, "help"),
    (KeyAction::Quit, "quit"),
];

pub fn hints<'a>(hints: impl IntoIterator<Item = &'a (KeyAction, &'a str)>) -> Line<'static> {
    named(hints.into_iter().map(|&(action, label)| (keys::name(action), label)))
}

pub fn named<'a>(hints: impl IntoIterator<Item = (String, &'a str)>) -> Line<'static> {
    hints
        .into_iter()
        .flat_map(|(key, label)| {
            [span(format!(" {key}"), theme::KEY), span(format!(" {label} "), theme::PLAIN)]
        })
        .collect()
}

/// Stepping and help are always on offer, and as many of a pane's own hints as there is room for.
pub fn for_pane(own: &[(KeyAction, &str)], takes_arrows: bool, width: usize) -> Line<'static> {
    const MOST_NEEDED: usize = 4;
    let first = if takes_arrows { &FIRST_WITH_ARROWS } else { &FIRST };
    let line =
        |count: usize, last: &[(KeyAction, &str)]| hints(first.iter().chain(&own[..count]).chain(last));
    let (needed, essentials) = (own.len().min(MOST_NEEDED), &LAST[2..]);
    let roomy = (needed..=own.len()).rev().map(|count| line(count, &LAST));
    let tight = (0..=needed)
        .rev()
        .flat_map(|count| [line(count, &[LAST[0], LAST[2], LAST[3]]), line(count, essentials)]);
    roomy.chain(tight).find(|line| line.width() <= width + 1).unwrap_or_else(|| hints(essentials))
}
