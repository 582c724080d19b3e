//! Commands for breakpoints and watches.

use super::{Call, CommandError, Done, Line, Tone};
use crate::debugger::{Location, Number, Trigger};
use crate::source::wording::count;

/// Splits `LOCATION if EXPR`, where either may be missing.
fn split_condition(text: &str) -> (&str, Option<&str>) {
    let is_keyword = |&(at, _): &(usize, &str)| {
        (at == 0 || text[..at].ends_with(char::is_whitespace))
            && text[at + 2..].chars().next().is_none_or(|c| c.is_whitespace() || "(@$".contains(c))
    };
    text.match_indices("if")
        .find(is_keyword)
        .map_or((text, None), |(at, _)| (text[..at].trim(), Some(&text[at + 2..])))
}

pub fn add_breakpoint(call: &mut Call, temporary: bool) -> Done {
    if call.arguments.is_empty() && !temporary {
        return list(call);
    }
    let (location, condition) = split_condition(call.required()?);
    let condition = condition.map(|text| call.condition(text)).transpose()?;
    let trigger = match (location, condition) {
        ("", Some(condition)) => Trigger::TurnsTrue(condition),
        (_, condition) => Trigger::at(call.location(location)?, condition, call.debugger.program())?,
    };
    add(call, trigger, temporary)
}

pub fn watch(call: &mut Call) -> Done {
    let expr = call.expression(call.arguments)?;
    if expr.is_constant() {
        return Err(CommandError::ConstantWatch(expr.text().to_owned()));
    }
    add(call, Trigger::Changes(expr), false)
}

pub fn watch_reads(call: &mut Call) -> Done {
    add(call, Trigger::read(call.required()?, call.debugger.engine())?, false)
}

fn add(call: &mut Call, trigger: Trigger, temporary: bool) -> Done {
    let stop = call.debugger.setup_mut().add_stop(trigger, temporary);
    let line = match (&stop.trigger, stop.trigger.addresses()) {
        (Trigger::At { location: Location::Label(_) | Location::Address(_), .. }, &[address]) => {
            call.debugger.program().position(address)
        }
        _ => None,
    };
    let line = line.map(|position| format!(" ({})", call.debugger.program().sources.describe(position)));
    call.say(format!("{stop}{}.", line.unwrap_or_default()));
    let code = &call.debugger.program().image.code;
    if stop.trigger.addresses().iter().any(|address| !code.contains(address)) {
        call.say(Line::new(Tone::Warning, "That address is outside the program's code."));
    }
    Ok(())
}

pub fn list(call: &mut Call) -> Done {
    let stops = &call.debugger.setup().stops;
    if stops.is_empty() {
        call.reply.push("There are no breakpoints or watches.");
    }
    call.reply.extend(
        stops
            .iter()
            .map(|stop| Line::from(stop).and(Tone::Faint, if stop.enabled { "" } else { " (disabled)" })),
    );
    Ok(())
}

pub fn clear(call: &mut Call) -> Done {
    let (text, engine) = (call.required()?, call.debugger.engine());
    let wanted =
        if text == "*" { None } else { Some(Trigger::at(call.location(text)?, None, engine.program())?) };
    let is_there = |trigger: &Trigger| {
        wanted.as_ref().is_none_or(|wanted| {
            wanted.addresses().iter().any(|&address| trigger.is_at(address))
                || wanted
                    .rewritable_operation()
                    .is_some_and(|name| trigger.rewritable_operation() == Some(name))
        })
    };
    let numbers: Vec<Number> = call
        .debugger
        .setup()
        .stops
        .iter()
        .filter(|stop| is_there(&stop.trigger))
        .map(|stop| stop.number)
        .collect();
    match (numbers.is_empty(), wanted) {
        (true, Some(_)) => Err(CommandError::unknown("breakpoint at", text, "")),
        (true, None) => list(call),
        (false, _) => remove(call, &numbers),
    }
}

/// The numbers in the arguments. Each must be `known`, as a `noun`.
pub fn numbers(
    call: &Call,
    noun: &'static str,
    known: impl Fn(Number) -> bool,
) -> Result<Vec<Number>, CommandError> {
    let number = |word: &str| {
        word.parse()
            .ok()
            .map(Number)
            .filter(|&number| known(number))
            .ok_or_else(|| CommandError::unknown(noun, word, ""))
    };
    call.required()?.split([' ', ',']).filter(|word| !word.is_empty()).map(number).collect()
}

fn stop_numbers(call: &Call) -> Result<Vec<Number>, CommandError> {
    numbers(call, "breakpoint or watch", |number| call.debugger.setup().stop(number).is_some())
}

pub fn delete(call: &mut Call) -> Done {
    remove(call, &stop_numbers(call)?)
}

fn remove(call: &mut Call, numbers: &[Number]) -> Done {
    announce(call, "Deleted", numbers);
    call.debugger.setup_mut().remove_stops(numbers);
    Ok(())
}

pub fn enable(call: &mut Call, enabled: bool) -> Done {
    let numbers = stop_numbers(call)?;
    announce(call, if enabled { "Enabled" } else { "Disabled" }, &numbers);
    call.debugger.setup_mut().enable_stops(&numbers, enabled);
    Ok(())
}

fn announce(call: &mut Call, verb: &str, numbers: &[Number]) {
    let only = if let &[number] = numbers { call.debugger.setup().stop(number) } else { None };
    let what = only.map_or_else(|| count(numbers.len(), "stop"), ToString::to_string);
    call.say(format!("{verb}: {what}."));
}
