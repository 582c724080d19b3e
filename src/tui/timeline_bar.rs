//! The recorded run at a glance: call depth over time, with the present, marks and trouble on it.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};

use super::scene::Scene;
use super::text::{self, span};
use super::theme;
use crate::machine::{Blocked, Time};
use crate::source::wording::grouped;

pub fn caption(scene: &Scene) -> Line<'static> {
    let (now, end) = (grouped(scene.engine.now().0), grouped(scene.end.0));
    Line::from(vec![
        span(format!(" t={now}"), theme::NUMBER.bold().not_dim()),
        span(format!(" of {end} "), theme::PLAIN),
    ])
}

/// The time under a column of the screen.
pub fn time_at(x: u16, area: Rect, end: Time) -> Time {
    let last = area.width.saturating_sub(1).max(1);
    Time((u128::from(end.0) * u128::from(x.saturating_sub(area.x).min(last))).div_ceil(last.into()) as u64)
}

pub fn draw(area: Rect, buffer: &mut Buffer, scene: &Scene) {
    if scene.end == Time::START {
        let hint = span(" Nothing has run yet. Every step will be recorded here.", theme::FAINT);
        return text::put(buffer, area, 0, &Line::from(vec![span("●", theme::GOOD), hint]));
    }
    let last = area.width.saturating_sub(1);
    let column = |time: Time| {
        (u128::from(time.min(scene.end).0) * u128::from(last) / u128::from(scene.end.0)) as usize
    };
    let (present, depths) =
        (column(scene.engine.now()), if scene.busy { &[] } else { &scene.facts.depths[..] });
    // Shallow calls stay low, so that one level does not fill the bar.
    let deepest = depths.iter().copied().max().unwrap_or(0).max(3) as u64;
    let bar = |x: usize| {
        Span::styled(
            text::bar(depths.get(x).map_or(0, |&depth| depth as u64), deepest),
            if x < present { theme::ACCENT } else { theme::FAINT },
        )
    };
    let mut cells: Vec<Span> = (0..=usize::from(last)).map(bar).collect();
    let marks = scene
        .setup
        .marks
        .iter()
        .filter(|mark| mark.is_on(scene.branch))
        .map(|mark| (mark.time, "◆", theme::NUMBER));
    let warnings = scene.warnings().map(|warning| (warning.time, "▲", theme::WARNING));
    let fault =
        matches!(scene.branch.blocked, Some(Blocked::Fault(_))).then_some((scene.end, "✗", theme::ERROR));
    let at_fault = fault.is_some() && scene.engine.now() == scene.end;
    for (time, symbol, style) in marks.chain(warnings).chain(fault).chain((!at_fault).then_some((
        scene.engine.now(),
        "●",
        theme::GOOD,
    ))) {
        cells[column(time)] = Span::styled(symbol, style);
    }
    text::put(buffer, area, 0, &Line::from(cells));
}
