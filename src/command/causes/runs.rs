//! The runs of one line.

use crate::command::{Call, Done, Line, Tone, describe};
use crate::debugger::{Answer, Trace};
use crate::source::wording::{count, grouped};

const RUNS_AT_EACH_END: u64 = 8;

pub fn runs(call: &mut Call) -> Done {
    let program = call.debugger.program().clone();
    let location = call.location(if call.arguments.is_empty() { "." } else { call.arguments })?;
    let addresses = location.addresses(&program)?;
    let total = call.debugger.engine().core().visits.counts().total(&addresses);
    let first = 0..total.min(RUNS_AT_EACH_END);
    let last = total.saturating_sub(RUNS_AT_EACH_END).max(first.end)..total;
    let traces = call.debugger.inquire(call.supervisor, |inquiry| {
        let times =
            [inquiry.runs(&addresses, first.clone())?, inquiry.runs(&addresses, last.clone())?].concat();
        times.into_iter().map(|time| inquiry.trace(time, inquiry.now())).collect::<Answer<Vec<Trace>>>()
    })?;
    let heading = Line::new(Tone::Strong, &location);
    call.say(match (&addresses[..], traces.first()) {
        (_, None) => heading.plain(" has not run; `why not` says why."),
        ([_], Some(trace)) => {
            heading.plain(format!(" has run {}: ", count(total, "time"))).and(Tone::Code, &trace.text)
        }
        _ => heading.plain(format!(" has run {}:", count(total, "time"))),
    });
    let width = traces.last().map_or(0, |trace| trace.time.to_string().len());
    for (index, trace) in traces.iter().enumerate() {
        if index as u64 == first.end && last.start > first.end {
            call.say(Line::new(Tone::Faint, format!("  ... {} more", grouped(last.start - first.end))));
        }
        let gap = " ".repeat(width + 1 - trace.time.to_string().len());
        call.say(
            Line::from("  ").at(trace.time).plain(gap).then(describe::effect(trace, call.debugger.engine())),
        );
    }
    Ok(())
}
