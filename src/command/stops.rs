//! Commands for breakpoints and watches.

use std::collections::HashSet;

use super::{Call, CommandError, Done, Line, Tone};
use crate::debugger::{Location, Number, Trigger};
use crate::expr::Expr;
use crate::source::wording::count;

const STOP: &str = "breakpoint or watch";
const WARNINGS_STOP: &str = "A warning stops the program; `clear warning` lets it run on.";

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
    if names_warnings(call) && !temporary {
        return stop_at_warnings(call, true);
    }
    let (location, condition) = split_condition(call.required()?);
    let condition = condition.map(|text| call.condition(text)).transpose()?;
    let trigger = match (location, condition) {
        ("", Some(condition)) => Trigger::TurnsTrue(condition),
        (_, condition) => Trigger::at(call.location(location)?, condition, call.debugger.program())?,
    };
    add(call, trigger, None, temporary)
}

/// A label of that name wins.
fn names_warnings(call: &Call) -> bool {
    call.arguments == "warning" && call.debugger.program().symbols.get("warning").is_none()
}

fn stop_at_warnings(call: &mut Call, stops: bool) -> Done {
    call.debugger.setup_mut().stops_at_warnings = stops;
    call.say(if stops { WARNINGS_STOP } else { "A warning no longer stops the program." });
    Ok(())
}

pub fn condition(call: &mut Call) -> Done {
    let (number, text) = numbered(call)?;
    let condition = (!text.is_empty()).then(|| call.condition(text)).transpose()?;
    call.debugger.setup_mut().change_stop(number, |stop| stop.set_condition(condition.clone()));
    announce(call, "Now", &[number]);
    Ok(())
}

pub fn ignore(call: &mut Call) -> Done {
    let (number, text) = numbered(call)?;
    let hits = if text.is_empty() { Err(call.misuse()) } else { call.count(text, 0) }?;
    call.debugger.setup_mut().change_stop(number, |stop| stop.ignore = hits);
    announce(call, &format!("Will pass over {}", count(hits, "hit")), &[number]);
    Ok(())
}

/// The stop that the arguments start with, and the rest.
fn numbered<'a>(call: &Call<'a>) -> Result<(Number, &'a str), CommandError> {
    let (word, rest) = call.required()?.split_once(' ').unwrap_or((call.arguments, ""));
    Ok((number(word, STOP, |number| is_stop(call, number))?, rest.trim()))
}

/// What a watch looks at, and its condition.
fn guarded<'a>(call: &Call<'a>) -> Result<(&'a str, Option<Expr>), CommandError> {
    // A text or a label may hold the word `if`.
    if call.expression(call.required()?).is_ok() {
        return Ok((call.arguments, None));
    }
    let (subject, guard) = split_condition(call.arguments);
    Ok((subject, guard.map(|text| call.condition(text)).transpose()?))
}

pub fn watch(call: &mut Call) -> Done {
    let (subject, guard) = guarded(call)?;
    let expr = call.expression(subject)?;
    if expr.is_constant() {
        return Err(CommandError::ConstantWatch(expr.text().to_owned()));
    }
    add(call, Trigger::Changes(expr), guard, false)
}

pub fn watch_reads(call: &mut Call) -> Done {
    let (subject, guard) = guarded(call)?;
    add(call, Trigger::read(subject, call.debugger.engine())?, guard, false)
}

fn add(call: &mut Call, trigger: Trigger, guard: Option<Expr>, temporary: bool) -> Done {
    let stop = call.debugger.setup_mut().add_stop(trigger, guard, temporary);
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
    for stop in stops.iter() {
        let ignored = (stop.ignore > 0).then(|| format!(" (passes over {})", count(stop.ignore, "more hit")));
        call.reply.push(
            Line::from(stop)
                .faint(if stop.enabled { "" } else { " (disabled)" })
                .faint(ignored.unwrap_or_default()),
        );
    }
    if call.debugger.setup().stops_at_warnings {
        call.say(Line::new(Tone::Faint, WARNINGS_STOP));
    }
    Ok(())
}

pub fn clear(call: &mut Call) -> Done {
    let stops = &call.debugger.setup().stops;
    let numbers = match call.required()? {
        _ if names_warnings(call) => return stop_at_warnings(call, false),
        "*" if stops.is_empty() => return list(call),
        text if call.location(text).is_ok() => stops_at(call, text)?,
        text => {
            text.split_whitespace().map(|word| stops_at(call, word)).collect::<Result<Vec<_>, _>>()?.concat()
        }
    };
    remove(call, &each_once(numbers))
}

/// The breakpoints at a location, or for `*` all stops.
fn stops_at(call: &Call, text: &str) -> Result<Vec<Number>, CommandError> {
    let stops = call.debugger.setup().stops.iter();
    if text == "*" {
        return Ok(stops.map(|stop| stop.number).collect());
    }
    let wanted = Trigger::at(call.location(text)?, None, call.debugger.program())?;
    let is_there = |trigger: &Trigger| {
        wanted.addresses().iter().any(|&address| trigger.is_at(address))
            || wanted.rewritable_operation().is_some_and(|name| trigger.rewritable_operation() == Some(name))
    };
    let numbers: Vec<Number> = stops.filter(|stop| is_there(&stop.trigger)).map(|stop| stop.number).collect();
    if numbers.is_empty() { Err(CommandError::unknown("breakpoint at", text, "")) } else { Ok(numbers) }
}

fn each_once(mut numbers: Vec<Number>) -> Vec<Number> {
    let mut seen = HashSet::new();
    numbers.retain(|number| seen.insert(number.0));
    numbers
}

fn number(word: &str, noun: &'static str, known: impl Fn(Number) -> bool) -> Result<Number, CommandError> {
    let number = word.parse().ok().map(Number).filter(|&number| known(number));
    number.ok_or_else(|| CommandError::unknown(noun, word, ""))
}

/// The numbers in the arguments. Each must be `known`, as a `noun`.
pub fn numbers(
    call: &Call,
    noun: &'static str,
    known: impl Fn(Number) -> bool,
) -> Result<Vec<Number>, CommandError> {
    let words = call.arguments.split([' ', ',']).filter(|word| !word.is_empty());
    let numbers: Vec<Number> = words.map(|word| number(word, noun, &known)).collect::<Result<_, _>>()?;
    if numbers.is_empty() { Err(call.misuse()) } else { Ok(each_once(numbers)) }
}

fn is_stop(call: &Call, number: Number) -> bool {
    call.debugger.setup().stop(number).is_some()
}

fn stop_numbers(call: &Call) -> Result<Vec<Number>, CommandError> {
    numbers(call, STOP, |number| is_stop(call, number))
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
    for number in numbers {
        call.debugger.setup_mut().change_stop(number, |stop| stop.enabled = enabled);
    }
    Ok(())
}

fn announce(call: &mut Call, verb: &str, numbers: &[Number]) {
    let only = if let &[number] = numbers { call.debugger.setup().stop(number) } else { None };
    let what = only.map_or_else(|| count(numbers.len(), "stop"), ToString::to_string);
    call.say(format!("{verb}: {what}."));
}
