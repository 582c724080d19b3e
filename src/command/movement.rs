//! Commands that move through time, and the account of what happened on the way.

use std::sync::Arc;

use super::{Call, CommandError, Done, Line, Move, Tone, describe};
use crate::debugger::{Arrival, Debugger, Direction, Mark, Movement, Reason, Trigger, explain_warning};
use crate::expr::Datum;
use crate::machine::{Address, Program, Time};
use crate::source::wording::{character, count, did_you_mean, quoted};
use crate::timeline::{Interrupted, Status};

/// More output than this is summed up rather than shown.
const MAX_OUTPUT_LINES: usize = 1000;

/// How things stood before a move.
pub struct Departure {
    time: Time,
    output_bytes: u64,
    screen_bytes: Vec<u64>,
    warnings: usize,
}

impl Departure {
    pub fn of(debugger: &Debugger) -> Self {
        let core = debugger.engine().core();
        Self {
            time: core.now,
            output_bytes: core.output.total_bytes(),
            screen_bytes: core.screens.iter().map(|screen| screen.total_bytes()).collect(),
            warnings: core.warnings.len(),
        }
    }
}

pub fn go(call: &mut Call, movement: Movement, direction: Direction) -> Done {
    travel(call, Move::Go(call.debugger.plan(movement), direction))
}

pub fn counted(call: &mut Call, movement: fn(u64) -> Movement, direction: Direction) -> Done {
    go(call, movement(call.count(call.arguments, 1)?), direction)
}

pub fn instructions(call: &mut Call, direction: Direction) -> Done {
    let (now, steps) = (call.debugger.now(), call.count(call.arguments, 1)?);
    travel(
        call,
        Move::Seek(if direction == Direction::Forward { now + steps } else { now.earlier_by(steps) }),
    )
}

pub fn finish(call: &mut Call, direction: Direction) -> Done {
    if call.debugger.engine().depth() == 0 {
        return Err(CommandError::NotInACall);
    }
    counted(call, Movement::Finish, direction)
}

/// gdb's `run`.
pub fn run_afresh(call: &mut Call) -> Done {
    call.debugger.restart(call.supervisor)?;
    go(call, Movement::Continue(1), Direction::Forward)
}

pub fn until(call: &mut Call) -> Done {
    let location = call.location(call.required()?)?;
    go(call, Movement::Until(Trigger::at(location, None, call.debugger.program())?), Direction::Forward)
}

/// A time or a mark that the user named, as a mark.
pub fn moment(call: &Call) -> Result<Arc<Mark>, CommandError> {
    let (text, now, setup) = (call.required()?, call.debugger.now(), call.debugger.setup());
    let branch = call.debugger.timeline().branch();
    if let Some(mark) = setup.mark(text) {
        return Ok(mark);
    }
    let steps = |digits: &str| {
        if digits.trim().is_empty() { Err(call.misuse()) } else { call.count(digits.trim(), 0) }
    };
    let time = match text.split_at_checked(1) {
        _ if text == "start" => Time::START,
        _ if text == "end" => branch.end,
        Some(("+", digits)) => now + steps(digits)?,
        Some(("-", digits)) => now.earlier_by(steps(digits)?),
        _ => Time(steps(text.strip_prefix("t=").unwrap_or(text)).map_err(|_| {
            let hint =
                did_you_mean(text, setup.marks.iter().map(|mark| mark.name.as_str()).chain(["start", "end"]));
            let hint = hint.unwrap_or_else(|| call.misuse().to_string());
            CommandError::argument(text, format!("a time or a mark; {hint}"))
        })?),
    };
    Ok(Arc::new(Mark { name: String::new(), time, branch: branch.clone() }))
}

pub fn when(call: &mut Call) -> Done {
    let condition = call.condition(call.arguments)?;
    if call.debugger.when(&condition, call.supervisor)? {
        call.say(
            Line::from(format!("{} is first true at ", condition.text())).at(call.debugger.now()).plain("."),
        );
        settle(call, Ok(()));
    } else {
        call.say(format!("{} is never true, as far as the program can run.", condition.text()));
        if condition.depends_on_history() {
            call.say(Line::new(
                Tone::Faint,
                "It is checked between source operations; `seek` reaches any time.",
            ));
        }
    }
    Ok(())
}

pub fn travel(call: &mut Call, mut wanted: Move) -> Done {
    let departure = Departure::of(call.debugger);
    let arrival = match &mut wanted {
        Move::Go(plan, direction) => call.debugger.go(plan, *direction, call.supervisor),
        Move::Seek(time) => call.debugger.seek(*time, call.supervisor),
    };
    tell_what_passed(call, &departure);
    match &arrival {
        Arrival::Arrived(reasons) => {
            reasons.iter().for_each(|reason| call.say(explain(reason, call.debugger)))
        }
        Arrival::RanOut if matches!(wanted, Move::Go(_, Direction::Backward)) => {
            call.say("This is the start of the program.")
        }
        Arrival::RanOut if call.debugger.timeline().status() == Status::Waiting => {
            *call.unfinished = Some(wanted)
        }
        Arrival::RanOut
            if departure.time == call.debugger.now()
                && matches!(wanted, Move::Go(..))
                && call.debugger.engine().core().halted =>
        {
            call.say("This is the end; `reverse-continue` (C in the full screen) goes back to the last stop.")
        }
        Arrival::RanOut | Arrival::Interrupted => {}
    }
    settle(call, if arrival == Arrival::Interrupted { Err(Interrupted) } else { Ok(()) });
    call.reply.arrival = Some(arrival);
    Ok(())
}

/// The output and warnings since a departure.
pub fn tell_what_passed(call: &mut Call, departure: &Departure) {
    let engine = call.debugger.engine();
    if engine.now() < departure.time {
        return;
    }
    let output = engine.core().output.since(departure.output_bytes);
    let hidden = output.lines().count().saturating_sub(MAX_OUTPUT_LINES);
    if hidden > 0 {
        call.reply.push(
            Line::new(
                Tone::Faint,
                format!("({} of output first; see `info output`)", count(hidden, "more line")),
            )
            .context(),
        );
    }
    call.reply.extend(output.lines().skip(hidden).map(|line| Line::from(line).context()));
    for (number, screen) in describe::screens(engine) {
        let text = screen.since(departure.screen_bytes.get(number - 1).copied().unwrap_or(0));
        let lines = text.lines().skip(text.lines().count().saturating_sub(MAX_OUTPUT_LINES));
        call.reply.extend(
            lines.map(|line| Line::new(Tone::Faint, format!("Screen {number}: ")).plain(line).context()),
        );
    }
    for warning in engine.core().warnings.clone().iter().skip(departure.warnings) {
        let warning = explain_warning(call.debugger.timeline_mut(), warning, call.supervisor);
        call.say(describe::finding(&warning, call.debugger.program()));
    }
}

/// Says where the debugger now stands.
pub fn settle(call: &mut Call, arrived: Result<(), Interrupted>) {
    let (engine, reply) = (call.debugger.engine(), &mut call.reply);
    if arrived.is_err() {
        reply.push(Line::new(Tone::Warning, "Interrupted.").plain(" The history is intact."));
    }
    let launch = &call.debugger.setup().launch;
    if let Some(label) = &launch.preparation.call
        && launch.test_call.is_some_and(|frame| engine.has_returned_from(&frame))
    {
        reply.push(format!("{} has returned to the test, which ends here.", quoted(label)));
    }
    reply.extend(describe::status(&call.debugger.timeline().status(), engine).map(Line::context));
    reply.extend(
        describe::declaration(&call.debugger.timeline().status(), engine).into_iter().map(Line::context),
    );
    if call.debugger.timeline().status() == Status::Waiting {
        reply.extend(
            engine.prompt().lines().filter(|line| !line.is_empty()).map(|line| Line::from(line).context()),
        );
        reply.push(
            Line::new(
                Tone::Faint,
                "As commands, `input TEXT` gives it a line and `input --end` ends its input.",
            )
            .context(),
        );
    }
    reply.push(describe::position(engine).context());
    reply.extend(
        call.debugger.setup().displays.iter().map(|display| describe::display(display, engine).context()),
    );
}

/// Names the first item that differs, in a list or a text that has kept its length.
fn change(
    subject: &str,
    old: Option<&Datum>,
    new: Option<&Datum>,
    moved: Option<[Address; 2]>,
    program: &Program,
) -> String {
    let [before, after] = [old, new].map(|datum| describe::datum(datum, program));
    if let Some([from, to]) = moved.map(|cells| cells.map(|cell| program.address_text(cell))) {
        return format!(
            "{subject} was not written, but moved from cell {from} ({before}) to cell {to} ({after})"
        );
    }
    let lists =
        old.zip(new).filter(|(old, new)| old.number().is_none() && old.items().len() == new.items().len());
    let pairs = lists.into_iter().flat_map(|(old, new)| old.items().iter().zip(new.items()));
    let mut differing = pairs.enumerate().filter(|(_, (old, new))| old != new);
    let Some((index, (&was, &is))) = differing.next() else {
        return format!("{subject} changed {before} → {after}");
    };
    let item = |value| {
        character(value)
            .filter(|_| matches!(new, Some(Datum::Text(_))))
            .map_or_else(|| program.value_text(value), |character| format!("{character:?}"))
    };
    let others =
        Some(differing.count()).filter(|&others| others > 0).map(|others| format!(" (and {others} more)"));
    format!("element {index} of {subject} changed {} → {}{}", item(was), item(is), others.unwrap_or_default())
}

fn explain(reason: &Reason, debugger: &Debugger) -> Line {
    let (engine, stop) =
        (debugger.engine(), reason.number().and_then(|number| debugger.setup().stop(number)));
    let culprit = |by: &Option<_>| {
        by.map_or_else(
            || "by an edit".to_owned(),
            |address| format!("at {}", describe::code(address, engine)),
        )
    };
    let subject = match stop.map(|stop| &stop.trigger) {
        Some(Trigger::Read { name, .. }) => name,
        trigger => trigger.and_then(Trigger::expression).map_or("", |expr| expr.text()),
    };
    match reason {
        Reason::Breakpoint(number) => Line::new(
            Tone::Strong,
            stop.map_or_else(|| format!("Temporary breakpoint {number}"), ToString::to_string),
        ),
        Reason::Changed { number, old, new, moved, by } => {
            let change = change(subject, old.as_ref(), new.as_ref(), *moved, engine.program());
            Line::new(Tone::Strong, format!("Watch {number}")).plain(format!(": {change} {}", culprit(by)))
        }
        Reason::Read { number, by } => Line::new(Tone::Strong, format!("Watch {number}"))
            .plain(format!(": {subject} was read {}", culprit(by))),
        Reason::Warning => Line::new(Tone::Strong, "Stopped just after the warning.")
            .faint(" `why` tells how it came to that."),
        Reason::Requested => Line::new(Tone::Strong, "The program asked the debugger to stop."),
    }
}
