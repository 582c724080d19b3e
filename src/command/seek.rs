//! `seek`: to a time, to a printed text, or from one run of a line to the next.

use super::causes::printed_byte;
use super::movement::{moment, settle, travel};
use super::{Call, CommandError, Done, Line, Move, Tone};
use crate::debugger::{Answer, Arrival, Direction, Movement, Trigger};
use crate::machine::{Address, Time};
use crate::source::wording::grouped;

pub fn seek(call: &mut Call) -> Done {
    if let Some(("output", text)) = call.arguments.split_once(' ') {
        let time = time_of_output(call, text.trim())?;
        return travel(call, Move::Seek(time));
    }
    match call.arguments.split_at_checked(1) {
        Some((">", location)) => return seek_run(call, location.trim(), Direction::Forward),
        Some(("<", location)) => return seek_run(call, location.trim(), Direction::Backward),
        _ => {}
    }
    let mark = moment(call)?;
    if call.debugger.timeline().branch().continues(&mark.branch) {
        return travel(call, Move::Seek(mark.time));
    }
    let arrived = call.debugger.seek_mark(&mark, call.supervisor);
    call.say(format!("Now on the timeline of mark {}.", mark.name));
    settle(call, arrived);
    Ok(())
}

/// When the operation that printed a text was next.
fn time_of_output(call: &mut Call, text: &str) -> Result<Time, CommandError> {
    let byte = printed_byte(call, text)?;
    let printer = call.debugger.inquire(call.supervisor, |inquiry| {
        inquiry.print_of(byte)?.map(|time| inquiry.trace(time, time + 1)).transpose()
    })?;
    Ok(printer.ok_or_else(|| CommandError::argument(text, "printed by the program itself"))?.time)
}

/// Goes to the next or the previous run of a line, whatever stops lie between. Where there is none that
/// way, it goes to the nearest the other way.
fn seek_run(call: &mut Call, text: &str, direction: Direction) -> Done {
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
