//! `info`.

use super::{Call, CommandError, Done, Line, Tone, describe, frames, stops};
use crate::debugger::{StateReport, to_json};
use crate::machine::{Address, Place, SymbolKind};
use crate::source::wording::{count, grouped, series};

/// How many cells beside the stack pointer `info stack` shows.
const STACK_CELLS: u32 = 16;

type Topic = (&'static str, fn(&mut Call) -> Done);

/// A prefix means the first that it fits.
pub const TOPICS: [Topic; 10] = [
    ("registers", registers),
    ("flags", flags),
    ("stack", stack),
    ("symbols", symbols),
    ("breakpoints", stops::list),
    ("history", history),
    ("output", output),
    ("json", json),
    ("frame", frames::show_frame),
    ("watchpoints", stops::list),
];

pub fn info(call: &mut Call) -> Done {
    let has_flags = !call.debugger.program().architecture.flags.is_empty();
    let default = if has_flags { "registers flags stack" } else { "registers stack" };
    let mut follows_registers = false;
    let mut words =
        if call.arguments.is_empty() { default } else { call.arguments }.split_whitespace().peekable();
    while let Some(word) = words.next() {
        let topic = |word: &str| TOPICS.iter().find(|(name, _)| name.starts_with(word));
        let program = call.debugger.program().clone();
        let register = |word: &str| {
            program.architecture.register(word.trim_start_matches('$')).filter(|_| topic(word).is_none())
        };
        // As in gdb, `info registers R1` shows that one alone.
        if let Some(register) = register(word).filter(|_| follows_registers) {
            let value = call.debugger.engine().read(Place::Register(register)).unwrap_or_default();
            call.say(Line::new(Tone::Strong, word).plain(format!(" = {}", describe::word(value, &program))));
            continue;
        }
        follows_registers =
            "registers".starts_with(word) && words.peek().is_some_and(|next| register(next).is_some());
        if follows_registers {
            continue;
        }
        let unknown = || {
            CommandError::unknown(
                "topic",
                word,
                format!(", only {}", series(TOPICS.map(|(name, _)| name), "and")),
            )
        };
        let (_, show) = topic(word).ok_or_else(unknown)?;
        show(call)?;
    }
    Ok(())
}

fn registers(call: &mut Call) -> Done {
    let engine = call.debugger.engine();
    call.reply.extend(describe::registers(engine, true));
    call.reply.push(
        Line::new(Tone::Strong, "pc ").plain(format!(" = {}", engine.program().address_text(engine.pc()))),
    );
    Ok(())
}

fn flags(call: &mut Call) -> Done {
    let none = || format!("{} has no flags.", call.debugger.program().architecture.title).into();
    call.say(describe::flags(call.debugger.engine()).unwrap_or_else(none));
    Ok(())
}

fn stack(call: &mut Call) -> Done {
    let (engine, image) = (call.debugger.engine(), &call.debugger.program().image);
    call.reply.extend(describe::operand_stack(engine));
    if let Some(register) = engine.program().architecture.stack_pointer {
        let top = engine.read(Place::Register(register)).unwrap_or_default() as u32;
        let base = image.first_value(register) as u32;
        let base = base.clamp(top.saturating_sub(STACK_CELLS), top.saturating_add(STACK_CELLS));
        let cells = (top.min(base)..=top.max(base)).filter(|&cell| top != base && cell < image.memory_size);
        call.reply.extend(describe::memory(cells.map(Address), engine));
    }
    frames::backtrace(call)
}

fn symbols(call: &mut Call) -> Done {
    let program = call.debugger.program();
    // In a program with source, a symbol without a place is a built-in library's.
    let own: Vec<_> =
        program.symbols.iter().filter(|symbol| symbol.span.is_some() || !program.has_source()).collect();
    call.reply.extend(own.iter().map(|symbol| {
        let (kind, value) = match symbol.kind {
            SymbolKind::Code => ("label", program.address_text(Address(symbol.value as u32))),
            SymbolKind::Data => ("data", program.address_text(Address(symbol.value as u32))),
            SymbolKind::Constant => ("constant", symbol.value.to_string()),
        };
        let place =
            symbol.span.map(|span| format!(", {}", program.sources.describe(program.sources.position(span))));
        Line::new(Tone::Strong, &symbol.name)
            .plain(format!(" = {value}"))
            .faint(format!("  {kind}{}", place.unwrap_or_default()))
    }));
    if own.is_empty() {
        call.say("The program defines no names.");
    }
    Ok(())
}

fn history(call: &mut Call) -> Done {
    let (timeline, reply) = (call.debugger.timeline(), &mut call.reply);
    let branch = timeline.branch();
    reply.push(format!("Now at {}; recorded up to {}.", timeline.now(), branch.end));
    let [used, budget] = [timeline.engine().core().ledger.bytes(), timeline.settings().budget_bytes]
        .map(|bytes| grouped(bytes.div_ceil(1024)));
    reply.push(format!("{} in {used} of {budget} KiB.", count(timeline.landmarks().count(), "checkpoint")));
    reply.push(format!(
        "{} on this timeline; {} to undo.",
        count(branch.edits.len(), "edit"),
        count(call.debugger.undo_depth(), "command")
    ));
    for mark in call.debugger.setup().marks.iter() {
        let line = Line::from("Mark ").and(Tone::Strong, &mark.name).plain(" at ");
        reply.push(if mark.is_on(branch) {
            line.at(mark.time)
        } else {
            line.plain(mark.time).faint(" on another timeline")
        });
    }
    Ok(())
}

fn output(call: &mut Call) -> Done {
    let text = call.debugger.engine().core().output.text();
    if text.is_empty() {
        call.say("Nothing has been printed yet.");
    }
    call.reply.extend(text.lines().map(Line::from));
    for (number, screen) in describe::screens(call.debugger.engine()) {
        call.reply.push(Line::new(Tone::Strong, format!("Screen {number}")));
        call.reply.extend(screen.text().lines().map(Line::from));
    }
    Ok(())
}

fn json(call: &mut Call) -> Done {
    let engine = call.debugger.engine();
    let mut report = StateReport::new(engine, &call.debugger.timeline().status(), call.debugger.findings());
    report.output = Some(engine.core().output.text());
    call.say(to_json(&report));
    Ok(())
}
