//! What the next operation will do, with its present values.

use std::cmp::Ordering;

use ratatui::text::Line;

use crate::command::describe;
use crate::debugger::Trace;
use crate::machine::{Place, Purpose};
use crate::source::wording::first_sentence;
use crate::timeline::Status;
use crate::tui::scene::Scene;
use crate::tui::text::span;
use crate::tui::theme;

const MAX_VALUES: usize = 4;

/// "taken → line 18" or "not taken", for a branch.
pub fn branch_note(scene: &Scene) -> Option<String> {
    let trace = scene.facts.preview.as_ref().filter(|_| !scene.busy)?;
    Some(if trace.branch()? {
        format!("taken → {}", describe::code(trace.next, scene.engine))
    } else {
        "not taken".into()
    })
}

/// The operation's form and the first sentence of its help.
pub fn meaning(scene: &Scene) -> Line<'static> {
    let doc = scene.engine.doc_at(scene.next()).filter(|_| !scene.engine.core().halted && !scene.busy);
    doc.map(|doc| span(format!(" {}: {}", doc.form, first_sentence(&doc.help)), theme::FAINT).into())
        .unwrap_or_default()
}

/// Sets a line in a dashed rule, which parts it from the source above.
pub fn as_rule(mut line: Line<'static>, width: u16) -> Line<'static> {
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

pub fn effect(scene: &Scene) -> Line<'static> {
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
            _ => values(trace, scene),
        },
    }
}

/// Where the program goes, unless it simply goes on.
fn destination(trace: &Trace, scene: &Scene) -> Option<String> {
    match trace.depth_change() {
        _ if trace.status == Status::Halted => Some("halts".into()),
        Ordering::Greater => Some(format!("calls {}", scene.program().routine_name(trace.next))),
        Ordering::Less => Some(format!("returns to {}", describe::code(trace.next, scene.engine))),
        Ordering::Equal => branch_note(scene),
    }
}

/// Such as `R2=9 R1=1 ⇒ R2=10`.
fn values(trace: &Trace, scene: &Scene) -> Line<'static> {
    let (program, operands) = (scene.program(), trace.operands());
    let is_flag = |place| program.architecture.is_flag(place);
    let text = |place, value, operand_count| {
        let value = program.likely_negative(value).unwrap_or(value);
        match place {
            Place::Slot(_) if operands.is_empty() => format!("pushes {value}"),
            Place::Slot(_) => value.to_string(),
            _ => format!("{}={value}", program.place_name(place, operand_count).trim_start_matches('$')),
        }
    };
    let mut writes = trace.writes();
    let branches = trace.branch().is_some();
    let only_flags = writes.iter().all(|write| is_flag(write.place));
    writes.retain(|write| (only_flags || !is_flag(write.place)) && !branches);
    let reads = operands.iter().filter(|operand| operand.purpose != Purpose::Shift);
    let reads: Vec<String> = reads
        .take(MAX_VALUES)
        .map(|operand| text(operand.place, operand.value, trace.operand_counts.0))
        .collect();
    let written =
        writes.iter().take(MAX_VALUES).map(|write| text(write.place, write.new, trace.operand_counts.1));
    let results: Vec<String> = destination(trace, scene).into_iter().chain(written).collect();
    let mut line = Line::from(span(" Next:", theme::FAINT));
    line.extend(reads.iter().map(|read| span(format!(" {read}"), theme::PLAIN)));
    line.extend((!reads.is_empty() && !results.is_empty()).then(|| span(" ⇒", theme::FAINT)));
    line.extend(results.iter().map(|result| span(format!(" {result}"), theme::STRONG)));
    line.extend(
        (reads.is_empty() && results.is_empty()).then(|| span(format!(" {}", trace.text), theme::PLAIN)),
    );
    line
}
