//! What the next operation will do, with its present values.

use ratatui::text::Line;

use crate::command::{self, Tone, describe};
use crate::source::wording::first_sentence;
use crate::timeline::Status;
use crate::tui::scene::Scene;
use crate::tui::text::{self, span};
use crate::tui::theme;

/// "taken → line 18" or "not taken", for a branch.
pub fn branch_note(scene: &Scene) -> Option<String> {
    let trace = scene.facts.preview.as_ref().filter(|_| !scene.busy)?;
    trace.branch().and_then(|_| describe::destination(trace, scene.engine))
}

/// The effect, then the meaning, wrapped into this many rows.
pub fn notes(scene: &Scene, width: u16, rows: usize) -> Vec<Line<'static>> {
    let mut notes = text::wrap(&effect(scene), usize::from(width).saturating_sub(1), 3);
    notes[0] = as_rule(std::mem::take(&mut notes[0]), width);
    notes.extend(text::wrap(&meaning(scene), width.into(), 3));
    // The last row takes what is left, and shows that it is cut.
    let rest: Vec<Line> = notes.drain(rows.min(notes.len())..).collect();
    notes.last_mut().into_iter().for_each(|last| last.extend(rest.first().map(|_| span("…", theme::FAINT))));
    notes.resize(rows, Line::default());
    notes
}

/// The operation's form and the first sentence of its help.
fn meaning(scene: &Scene) -> Line<'static> {
    let doc = scene.engine.doc_at(scene.next()).filter(|_| !scene.engine.core().halted && !scene.busy);
    doc.map(|doc| span(format!(" {}: {}", doc.form, first_sentence(&doc.help)), theme::FAINT).into())
        .unwrap_or_default()
}

/// Sets a line in a dashed rule, which parts it from the source above.
fn as_rule(mut line: Line<'static>, width: u16) -> Line<'static> {
    line.spans.insert(0, span("╌", theme::FAINT));
    let rest = usize::from(width).saturating_sub(line.width());
    line.extend((rest > 0).then(|| {
        span(
            format!("{}{}", if line.spans.len() > 1 { " " } else { "╌" }, "╌".repeat(rest - 1)),
            theme::FAINT,
        )
    }));
    line
}

fn effect(scene: &Scene) -> Line<'static> {
    let note = |text: &str, style| Line::from(span(format!(" {text}"), style));
    match (&scene.status, &scene.facts.preview) {
        _ if scene.busy => Line::default(),
        (Status::Halted, _) | (_, None) => note("Halted. ← goes back, y asks why.", theme::GOOD),
        (Status::Fault(_), _) => note("Faulted here. y asks why.", theme::ERROR),
        (_, Some(trace)) => match &trace.status {
            Status::Fault(fault) if trace.writes().is_empty() => {
                note(&format!("Will fault: {}", fault.message), theme::ERROR)
            }
            Status::Waiting => note("Needs input.", theme::WARNING),
            _ => text::line(
                &command::Line::new(Tone::Faint, " Next:").then(describe::effect(trace, scene.engine)),
            ),
        },
    }
}
