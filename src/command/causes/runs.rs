//! The runs of one line: listing them, and going from one to the next.

use crate::command::movement::{settle, travel};
use crate::command::{Call, Done, Line, Move, Tone, describe};
use crate::debugger::{Answer, Arrival, Direction, Movement, Trace, Trigger};
use crate::machine::Address;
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

/// Goes to the next or the previous run of a line, whatever stops lie between. Where there is none that
/// way, it goes to the nearest the other way.
pub fn seek_run(call: &mut Call, text: &str, direction: Direction) -> Done {
    let (location, program) = (call.location(text)?, call.debugger.program().clone());
    let addresses = location.addresses(&program)?;
    let (anchor, trigger) =
        (call.debugger.timeline_mut().anchor(), Trigger::at(location.clone(), None, &program)?);
    let is_there = |call: &Call| trigger.fires_at(call.debugger.engine());
    let was_there = is_there(call);
    travel(call, Move::Go(call.debugger.plan(Movement::Visit(trigger.clone())), direction))?;
    let ran_out = call.reply.arrival == Some(Arrival::RanOut) && call.unfinished.is_none();
    if ran_out {
        let end = call.debugger.timeline().branch().end;
        call.debugger.timeline_mut().return_to(anchor);
        call.reply.lines.clear();
        let way = if direction == Direction::Forward { "later" } else { "earlier" };
        call.say(format!("There is no {way} run of {location}."));
        let last = call.debugger.inquire(call.supervisor, |inquiry| inquiry.last_run(&addresses))?;
        let time = last.filter(|_| !was_there).unwrap_or(call.debugger.now());
        call.debugger.timeline_mut().seek(end, call.supervisor)?;
        call.debugger.timeline_mut().seek(time, call.supervisor)?;
        settle(call, Ok(()));
    }
    if is_there(call) {
        let (number, total) = ordinal(call, &addresses)?;
        call.reply.lines.insert(
            0,
            Line::new(Tone::Strong, location).plain(format!(
                ": run {} of {}",
                grouped(number),
                grouped(total)
            )),
        );
    }
    Ok(())
}

/// Which run is next, and how many are recorded.
fn ordinal(call: &mut Call, addresses: &[Address]) -> Answer<(u64, u64)> {
    let number = call.debugger.engine().core().visits.counts().total(addresses) + 1;
    call.debugger.timeline_mut().excursion(|timeline| {
        timeline.seek(timeline.branch().end, call.supervisor)?;
        Ok((number, timeline.engine().core().visits.counts().total(addresses).max(number)))
    })
}
