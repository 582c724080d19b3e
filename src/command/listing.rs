//! `list` and `ll`: the source, or disassembly where there is none.

use super::{Call, Done, Line, Tone};
use crate::debugger::Debugger;
use crate::machine::Address;
use crate::source::{FileId, Position};

pub fn list(call: &mut Call) -> Done {
    let reach = call.count(call.arguments, 3)?;
    show(call, usize::try_from(reach).unwrap_or(usize::MAX))
}

pub fn list_all(call: &mut Call) -> Done {
    show(call, usize::MAX)
}

fn show(call: &mut Call, reach: usize) -> Done {
    let (engine, program) = (call.debugger.engine(), call.debugger.program());
    let pc = engine.visible_address(engine.pc());
    let current = engine.operation_at(pc).map(|operation| program.sources.position(operation.span));
    let ran_off = current.is_none() && engine.core().halted && program.listing.at(pc).is_none();
    let end_of_main = || {
        program
            .sources
            .iter()
            .next()
            .map(|(_, main)| Position { file: FileId::MAIN, line: main.line_count() })
    };
    let lines = match current.or_else(|| end_of_main().filter(|_| ran_off)) {
        Some(centre) => source(call.debugger, centre, current.is_some(), reach),
        None => disassembly(call.debugger, pc, reach),
    };
    call.reply.extend(lines);
    Ok(())
}

fn row(
    debugger: &Debugger,
    addresses: impl Iterator<Item = Address>,
    is_next: bool,
    number: String,
    text: &str,
) -> Line {
    let stops_at = |address| debugger.setup().stops.iter().filter(move |stop| stop.trigger.is_at(address));
    let is_enabled = addresses.flat_map(stops_at).map(|stop| stop.enabled).max();
    let gutter = Line::new(Tone::Error, is_enabled.map_or(" ", |enabled| if enabled { "●" } else { "○" }))
        .and(Tone::Good, if is_next { "▶" } else { " " });
    gutter.faint(format!("{number:>5}  ")).and(if is_next { Tone::Strong } else { Tone::Plain }, text)
}

fn source(debugger: &Debugger, centre: Position, is_next: bool, reach: usize) -> Vec<Line> {
    let (program, file) = (debugger.program(), &debugger.program().sources[centre.file]);
    let lines =
        centre.line.saturating_sub(reach).max(1)..=centre.line.saturating_add(reach).min(file.line_count());
    let rows = lines.map(|line| {
        let addresses = program.operations_on(Position { line, ..centre }).map(|operation| operation.address);
        row(debugger, addresses, is_next && line == centre.line, line.to_string(), file.line(line))
    });
    std::iter::once(Line::new(Tone::Faint, &file.name)).chain(rows).collect()
}

fn disassembly(debugger: &Debugger, pc: Address, reach: usize) -> Vec<Line> {
    let (engine, program) = (debugger.engine(), debugger.program());
    let before = engine.instructions_before(pc, reach);
    let end = program.image.code.end.max(pc + 4);
    let after =
        engine.instructions_from(pc).take_while(|(address, _)| *address < end).take(reach.saturating_add(1));
    let rows = before.into_iter().chain(after);
    rows.map(|(address, instruction)| {
        row(debugger, [address].into_iter(), address == pc, program.address_text(address), &instruction.text)
    })
    .collect()
}
