//! Commands that change the machine or its input.

use super::movement::{Departure, settle, tell_what_passed};
use super::{Call, CommandError, Done, Line, Tone, describe};
use crate::expr::{self, Expr};
use crate::machine::{Action, Place, Port};
use crate::source::literal;
use crate::source::wording::{count, series};
use crate::timeline::InputPiece;

const MAX_WRITES_SHOWN: usize = 12;

pub fn assign(call: &mut Call) -> Done {
    let (text, engine) = (call.required()?, call.debugger.engine());
    // In `assign R1 -5` the place ends at the first space that it can.
    let at_a_space = || {
        let mut halves = text.match_indices(' ').take(64).map(|(at, _)| text.split_at(at));
        halves
            .clone()
            .find(|(place, _)| Expr::parse(place, engine.program()).is_ok())
            .or_else(|| halves.next())
    };
    let (place, value) = expr::split_assignment(text).or_else(at_a_space).ok_or_else(|| call.misuse())?;
    let target = call.expression(place)?;
    let actions = expr::assignment_of(&target, &call.expression(value)?, engine)?;
    if !target.is_sequence() {
        return apply(call, actions);
    }
    replacing_the_future(call, |call| {
        actions.into_iter().try_for_each(|action| call.debugger.edit(action))?;
        let text = describe::watched(&target, call.debugger.engine());
        call.say(Line::new(Tone::Strong, target.text()).plain(format!(" = {text}")));
        Ok(())
    })
}

pub fn set_flags(call: &mut Call, on: bool) -> Done {
    let architecture = &call.debugger.program().architecture;
    let unknown = |name: &str| match architecture.flags {
        [] => CommandError::Lacks { machine: architecture.title, feature: "flags".into() },
        flags => {
            let known = series(flags.iter().map(|flag| flag.name), "and");
            CommandError::unknown("flag", name, format!(", only {known}"))
        }
    };
    let action = |name: &str| {
        architecture
            .flag(name)
            .map(|flag| Action::Set(Place::Register(flag.register), on.into()))
            .ok_or_else(|| unknown(name))
    };
    apply(
        call,
        call.required()?
            .split([' ', ','])
            .filter(|name| !name.is_empty())
            .map(action)
            .collect::<Result<_, _>>()?,
    )
}

pub fn goto(call: &mut Call) -> Done {
    let addresses = call.location(call.required()?)?.addresses(call.debugger.program())?;
    apply(call, addresses.into_iter().take(1).map(Action::Jump).collect())
}

pub fn execute(call: &mut Call) -> Done {
    apply(call, vec![Action::Execute(call.required()?.to_owned())])
}

fn apply(call: &mut Call, actions: Vec<Action>) -> Done {
    replacing_the_future(call, |call| {
        for action in actions {
            let (moves, resizes) = (matches!(action, Action::Jump(_)), matches!(action, Action::Execute(_)));
            call.debugger.edit(action)?;
            tell_writes(call);
            call.reply.extend(describe::operand_stack(call.debugger.engine()).filter(|_| resizes));
            if moves {
                settle(call, Ok(()));
            }
        }
        Ok(())
    })
}

fn replacing_the_future(call: &mut Call, edit: impl FnOnce(&mut Call) -> Done) -> Done {
    let (departure, future) =
        (Departure::of(call.debugger), call.debugger.timeline().branch().end - call.debugger.now());
    edit(call)?;
    tell_what_passed(call, &departure);
    if future > 0 {
        call.say(Line::new(
            Tone::Faint,
            format!("This replaces the next {}; `undo` brings that future back.", count(future, "step")),
        ));
    }
    Ok(())
}

/// The present values of what the last edit wrote.
fn tell_writes(call: &mut Call) {
    let (engine, edit) = (call.debugger.engine(), call.debugger.timeline().branch().edits.last());
    let Some(edit) = edit else { return };
    let is_direct = matches!(edit.action, Action::Set(..));
    let changed = edit
        .writes
        .iter()
        .filter(|write| is_direct || write.old != Some(write.new) && !matches!(write.place, Place::Slot(_)));
    let mut places: Vec<Place> = changed.map(|write| write.place).collect();
    places.sort();
    places.dedup();
    for (place, value) in
        places.into_iter().filter_map(|place| Some((place, engine.read(place)?))).take(MAX_WRITES_SHOWN)
    {
        let is_flag = engine.program().architecture.is_flag(place);
        let text = if is_flag { value.to_string() } else { describe::word(value, engine.program()) };
        call.reply.push(Line::new(Tone::Strong, engine.place_name(place)).plain(format!(" = {text}")));
    }
}

pub fn input(call: &mut Call) -> Done {
    give(call, Port::MAIN, call.arguments, "\n")
}

pub fn keyboard(call: &mut Call) -> Done {
    let (number, text) = call.required()?.split_once(' ').ok_or_else(|| call.misuse())?;
    let port = Port::parse(number)
        .ok_or_else(|| CommandError::unknown("keyboard", number, "; they go from 0 to 3"))?;
    let keys = literal::unescape_leniently(text).map_or_else(|_| text.to_owned(), |(keys, _)| keys);
    give(call, port, &keys, "")
}

fn give(call: &mut Call, port: Port, text: &str, ending: &str) -> Done {
    let (piece, news) = match text.trim() {
        "--end" => (InputPiece::End, "The program's input has ended."),
        _ if ending.is_empty() => (InputPiece::Text(text.to_owned()), "The keys are there from now on."),
        _ => (InputPiece::Text(format!("{text}{ending}")), "The program will get that line when it reads."),
    };
    let give = |call: &mut Call| {
        call.debugger.give_input(port, piece)?;
        call.say(news);
        Ok(())
    };
    if call.debugger.program().architecture.polls { replacing_the_future(call, give) } else { give(call) }
}
