//! Words for values, positions and endings, shared by commands, `run` and the screen.

use std::cmp::Ordering;

use super::{Line, Tone};
use crate::debugger::{Display, Trace};
use crate::expr::{Datum, Expr};
use crate::machine::Purpose;
use crate::machine::{
    Address, Engine, FaultKind, Finding, Frame, HardwareFile, Notation, Operation, Output, Place, Program,
    Register, Time, Value,
};
use crate::source::wording::{character, count, grouped, series, shorten};
use crate::source::{Position, Span};
use crate::timeline::{Cycle, Status};

pub fn hex(value: Value, program: &Program) -> String {
    let word = program.architecture.word;
    // Sixteen digits for every small number would be noise.
    let digits = if word.bits > 32 { 2 } else { word.hex_digits() };
    match program.architecture.notation {
        Notation::C => format!("0x{:0digits$x}", word.as_unsigned(value)),
        Notation::Textbook => format!("x{:0digits$X}", word.as_unsigned(value)),
    }
}

/// Every likely reading of a word, such as `0xfffd = 65533 = -3`.
pub fn word(value: Value, program: &Program) -> String {
    let kind = program.architecture.word;
    if !kind.range().contains(&value) {
        return value.to_string();
    }
    let (hex, signed) = (hex(value, program), kind.as_signed(value));
    match character(value) {
        _ if kind.signed && signed != value => format!("{hex} = {value} = {signed}"),
        _ if !kind.signed && signed < 0 => format!("{hex} = {} = {signed}", kind.as_unsigned(value)),
        Some(character) => format!("{hex} = {value} = {character:?}"),
        None => format!("{hex} = {value}"),
    }
}

pub fn value_of(expr: &Expr, datum: &Datum, program: &Program) -> String {
    match *datum {
        Datum::Number(value) if expr.is_word(program) => word(value, program),
        Datum::Number(value) => value.to_string(),
        _ => self::datum(Some(datum), program),
    }
}

/// A number, a list or a text, briefly. It may not exist.
pub fn datum(datum: Option<&Datum>, program: &Program) -> String {
    const MOST_ITEMS: usize = 256;
    match datum {
        Some(Datum::List(items)) => {
            let shown = items.iter().take(MOST_ITEMS).map(|&item| number(item, program));
            let more =
                (items.len() > MOST_ITEMS).then(|| format!("… {} more", grouped(items.len() - MOST_ITEMS)));
            format!("[{}]", shown.chain(more).collect::<Vec<_>>().join(", "))
        }
        Some(Datum::Text(cells)) => {
            format!("{:?}", shorten(&program.architecture.decode(cells), 4 * MOST_ITEMS))
        }
        _ => maybe(datum.and_then(Datum::number), program),
    }
}

/// The present value of an expression that may have none.
pub fn watched(expr: &Expr, engine: &dyn Engine) -> String {
    expr.watched_value(engine, None)
        .map_or_else(|| "none".to_owned(), |datum| value_of(expr, &datum, engine.program()))
}

/// A value that may not exist, such as the top of an empty stack.
pub fn maybe(value: Option<Value>, program: &Program) -> String {
    value.map_or_else(|| "none".to_owned(), |value| program.value_text(value))
}

pub fn display(Display { number, expr }: &Display, engine: &dyn Engine) -> Line {
    let value = watched(expr, engine);
    Line::new(Tone::Faint, format!("{number}: ")).and(Tone::Strong, expr.text()).plain(format!(" = {value}"))
}

/// The line of an address, or the address itself where the source does not say what is there.
pub fn code(address: Address, engine: &dyn Engine) -> String {
    let program = engine.program();
    match engine.operation_at(address) {
        Some(_) => program.describe_code(address),
        None => format!("address {}", program.address_text(address)),
    }
}

pub fn call_site(frame: &Frame, engine: &dyn Engine) -> String {
    match frame.site {
        Frame::OUTSIDE => "the test".into(),
        site if frame.is_interrupt() => format!("an interrupt before {}", code(site, engine)),
        site => code(site, engine),
    }
}

/// The time and the next operation.
pub fn position(engine: &dyn Engine) -> Line {
    let (program, core, address) = (engine.program(), engine.core(), engine.visible_address(engine.pc()));
    let line = Line::new(Tone::Time, core.now).plain("  ");
    let text = engine.code_text(address);
    if text.is_empty() || core.halted && program.listing.is_library(address) {
        return line.faint("past the end of the code");
    }
    let routine = core
        .calls
        .innermost()
        .map(|frame| format!(" in {}", program.routine_name(frame.target)))
        .unwrap_or_default();
    let line = line.plain(format!("{}{routine}: ", code(address, engine)));
    let line = match engine.operation_at(address).and_then(|operation| neighbours(operation, program)) {
        Some([before, after]) => line.faint(before).and(Tone::Code, format!("▶{text}")).faint(after),
        None => line.and(Tone::Code, text),
    };
    match engine.instruction_at(core.pc).filter(|_| !engine.at_boundary() && address == core.pc) {
        Some(instruction) => line.faint(format!("  (part-way through; next is {})", instruction.text)),
        None => line,
    }
}

/// The code on each side of an operation that shares its line with others.
fn neighbours<'a>(operation: &Operation, program: &'a Program) -> Option<[&'a str; 2]> {
    const REACH: u32 = 32;
    let (span, position) = (operation.span, program.sources.position(operation.span));
    let line = program.sources[span.file].line_bytes(position.line);
    let near = Span {
        start: span.start.saturating_sub(REACH).max(line.start as u32),
        end: (span.end + REACH).min(line.end as u32),
        ..span
    };
    let all = program
        .listing
        .within(near)
        .take(2 * REACH as usize)
        .fold(span, |all, other| Span { start: all.start.min(other.span.start), ..all.to(other.span) });
    (all != span && all.end as usize <= line.end).then(|| {
        [Span { end: span.start, ..all }, Span { start: span.end, ..all }]
            .map(|side| program.sources.text(side))
    })
}

/// Says that a hardware file is in use which the user did not name.
pub fn hardware(program: &Program) -> Option<Line> {
    let (path, _) =
        program.hardware.as_ref().filter(|_| program.recipe.options.hardware == HardwareFile::Beside)?;
    Some(Line::new(Tone::Faint, format!("Using the hardware in {}.", path.display())))
}

/// After a fault on a word that may be the user's own instruction, a declaration to start from.
pub fn declaration(status: &Status, engine: &dyn Engine) -> Vec<Line> {
    let (program, is_unknown) = (
        engine.program(),
        matches!(status, Status::Fault(fault) if fault.kind == FaultKind::InvalidInstruction),
    );
    let word = engine.instruction_at(engine.pc()).and_then(|next| next.words.first().copied());
    // A zero word is empty memory, reached for want of a halt.
    let Some((word, bits)) =
        word.filter(|&word| is_unknown && word != 0).zip(program.architecture.instruction_bits)
    else {
        return Vec::new();
    };
    if program.extension().is_some_and(|extension| extension.patterns().find(word).is_some()) {
        return Vec::new();
    }
    let nibbles: Vec<String> =
        (0..bits / 4).rev().map(|nibble| format!("{:04b}", word >> (4 * nibble) & 15)).collect();
    let register = program.architecture.register_name(Register(1));
    vec![
        Line::new(
            Tone::Faint,
            "If your own hardware has this instruction, declare it in a hardware.toml beside the program:",
        ),
        Line::new(Tone::Code, "  [[instruction]]"),
        Line::new(Tone::Code, format!("  bits = \"{}\"", nibbles.join(" ")))
            .faint("  # letters in place of bits make a field"),
        Line::new(Tone::Code, format!("  do = [\"put(0, {register})\"]"))
            .faint("  # or, with a field r, \"R[r] = get(0)\""),
    ]
}

/// The screens other than the usual one that have been used, each with its number.
pub fn screens(engine: &dyn Engine) -> impl Iterator<Item = (usize, &Output)> {
    (1..).zip(&engine.core().screens).filter(|(_, screen)| screen.total_bytes() > 0)
}

/// What long work is doing.
pub fn progress(Time(now): Time, Time(end): Time) -> String {
    if now >= end {
        format!("Running, t={}", grouped(now))
    } else {
        format!("Replaying, t={} of {}", grouped(now), grouped(end))
    }
}

/// How the program has ended or why it stands still, if it does.
pub fn status(status: &Status, engine: &dyn Engine) -> Option<Line> {
    let steps = count(engine.now().0, "step");
    Some(match status {
        Status::Running => return None,
        Status::Waiting => Line::new(Tone::Warning, "The program is waiting for input."),
        Status::Halted => Line::new(Tone::Good, format!("The program halted after {steps}.")),
        Status::Limit => {
            Line::new(Tone::Warning, format!("The program was stopped at its limit of {steps}."))
        }
        Status::Fault(fault) => Line::new(Tone::Error, "Fault: ").plain(&fault.message),
        Status::Loop(cycle) => {
            Line::new(Tone::Warning, "Endless loop: ").plain(endless(cycle.as_deref(), engine.program()))
        }
    })
}

/// "line 7" or "lines 7-9".
pub fn lines(first: Position, last: Position, program: &Program) -> String {
    let start = program.sources.describe(first);
    if first == last { start } else { format!("{}-{}", start.replacen("line ", "lines ", 1), last.line) }
}

pub fn endless(cycle: Option<&Cycle>, program: &Program) -> String {
    const MOST_RANGES: usize = 6;
    let Some(cycle) = cycle else { return "the program waits for an interrupt that can never come".into() };
    let mut lines: Vec<Position> =
        cycle.addresses.iter().filter_map(|&address| program.position(address)).collect();
    lines.sort();
    lines.dedup();
    let no_code_between = |a: &Position, b: &Position| {
        a.file == b.file
            && (a.line + 1..b.line)
                .all(|line| program.operations_on(Position { line, ..*a }).next().is_none())
    };
    let range = |run: &[Position]| self::lines(run[0], run[run.len() - 1], program);
    let mut ranges: Vec<String> = lines.chunk_by(no_code_between).take(MOST_RANGES + 1).map(range).collect();
    if let Some(last) = ranges.get_mut(MOST_RANGES) {
        *last = "more".into();
    }
    let place = match (cycle.addresses.first(), cycle.addresses.last()) {
        _ if !ranges.is_empty() => format!(", in {}", series(ranges, "and")),
        (Some(&first), Some(&last)) => {
            format!(", at addresses {} to {}", program.address_text(first), program.address_text(last))
        }
        _ => String::new(),
    };
    format!(
        "the whole machine returns to the same state every {}{place}",
        count(cycle.period, "step").trim_start_matches("1 ")
    )
}

pub fn finding(finding: &Finding, program: &Program) -> Line {
    let place = program.describe_code(finding.pc);
    Line::new(Tone::Warning, format!("warning[{}]", finding.code))
        .plain(format!(" {place}, "))
        .at(finding.time)
        .plain(format!(": {}", finding.message))
}

/// A word with its likelier sign.
pub fn number(value: Value, program: &Program) -> String {
    program.likely_negative(value).unwrap_or(value).to_string()
}

/// Where an operation leads, unless it simply goes on.
pub fn destination(trace: &Trace, engine: &dyn Engine) -> Option<String> {
    Some(match trace.depth_change() {
        _ if trace.status == Status::Halted && trace.next == trace.address => "halts".into(),
        Ordering::Greater => format!("calls {}", engine.program().routine_name(trace.next)),
        Ordering::Less => format!("returns to {}", code(trace.next, engine)),
        Ordering::Equal if trace.branch()? => format!("taken → {}", code(trace.next, engine)),
        Ordering::Equal => "not taken".into(),
    })
}

/// What one run of an operation read and did, such as ` R2=9 R1=1 ⇒ R2=10`.
pub fn effect(trace: &Trace, engine: &dyn Engine) -> Line {
    const MOST_VALUES: usize = 4;
    let (program, operands) = (engine.program(), trace.operands());
    let is_flag = |place| program.architecture.is_flag(place);
    let text = |place, value, operand_count| match (place, number(value, program)) {
        (Place::Slot(_), value) if operands.is_empty() => format!(" pushes {value}"),
        (Place::Slot(_), value) => format!(" {value}"),
        (_, value) => {
            format!(" {}={value}", program.place_name(place, operand_count).trim_start_matches('$'))
        }
    };
    let mut writes = trace.writes();
    let only_flags = writes.iter().all(|write| is_flag(write.place));
    writes.retain(|write| (only_flags || !is_flag(write.place)) && trace.branch().is_none());
    let reads = operands.iter().filter(|operand| operand.purpose != Purpose::Shift).take(MOST_VALUES);
    let reads: String =
        reads.map(|operand| text(operand.place, operand.value, trace.operand_counts.0)).collect();
    let written =
        writes.iter().take(MOST_VALUES).map(|write| text(write.place, write.new, trace.operand_counts.1));
    let results: String =
        destination(trace, engine).map(|place| format!(" {place}")).into_iter().chain(written).collect();
    match (reads.is_empty(), results.is_empty()) {
        (true, true) => Line::from(format!(" {}", trace.text)),
        (false, false) => Line::from(reads).faint(" ⇒").and(Tone::Strong, results),
        _ => Line::from(reads).and(Tone::Strong, results),
    }
}

/// A line for each register, or for each that is not 0.
pub fn registers(engine: &dyn Engine, with_zeros: bool) -> Vec<Line> {
    let program = engine.program();
    let rows = program.architecture.each_register().filter_map(|(register, info)| {
        let value = engine.read(Place::Register(register))?;
        let alias = info.role.map(|role| format!("  {role}")).unwrap_or_default();
        let shown = value != 0 || with_zeros && program.shown_registers.contains(&register);
        shown.then(|| {
            Line::new(Tone::Strong, format!("{:<3}", info.name))
                .plain(format!(" = {}", word(value, program)))
                .faint(alias)
        })
    });
    rows.collect()
}

pub fn flags(engine: &dyn Engine) -> Option<Line> {
    let flags = engine.program().architecture.flags;
    let state = |register| if engine.read(Place::Register(register)) == Some(0) { "off" } else { "on" };
    let states: Vec<String> =
        flags.iter().map(|flag| format!("{} {}", flag.name, state(flag.register))).collect();
    (!flags.is_empty()).then(|| Line::new(Tone::Strong, "Flags").plain(format!(": {}", states.join(", "))))
}

pub fn operand_stack(engine: &dyn Engine) -> Option<Line> {
    const MOST_VALUES: usize = 32;
    let (held, hidden) = (engine.operand_count(), engine.operand_count().saturating_sub(MOST_VALUES));
    let values: String = (hidden..held)
        .filter_map(|slot| engine.read(Place::Slot(slot as u32)))
        .map(|value| format!(" {value}"))
        .collect();
    let start = if hidden > 0 { format!(" ({} more)", grouped(hidden)) } else { String::new() };
    let line = Line::new(Tone::Strong, "Stack").plain(", top last:").faint(start).plain(if held == 0 {
        " empty"
    } else {
        &values
    });
    engine.program().architecture.has_operand_stack.then_some(line)
}

/// A line for each cell.
pub fn memory(addresses: impl Iterator<Item = Address> + Clone, engine: &dyn Engine) -> Vec<Line> {
    let program = engine.program();
    let label = |address| program.cell_label(address).unwrap_or_default();
    let label_width =
        addresses.clone().map(|address| label(address).chars().count()).max().unwrap_or(0).min(40);
    let address_width = addresses.clone().last().map_or(0, |last| program.address_text(last).len());
    let row = |address: Address| {
        let pointers: String = engine.pointers_to(address).map(|name| format!("  ← {name}")).collect();
        let value = word(engine.read(Place::Cell(address)).unwrap_or_default(), program);
        let address_text = format!("{:>address_width$}  ", program.address_text(address));
        let gap = if label_width > 0 { "  " } else { "" };
        Line::new(Tone::Faint, address_text)
            .and(Tone::Strong, format!("{:<label_width$}{gap}", label(address)))
            .plain(value)
            .faint(pointers)
    };
    addresses.map(row).collect()
}
