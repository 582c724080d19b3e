//! The words for origins and decisions.

use crate::command::outline::{FollowUp, Tree};
use crate::command::{Line, Tone, describe};
use crate::debugger::{Author, Decision, Meaning, Origin, Provenance, Rounds, Trace};
use crate::machine::{Address, Place, Program, Purpose, SymbolKind, Time};
use crate::source::wording::{character, count};

/// Such as `line 7 at t=12: ADD(R1, R1, R2)`.
pub fn operation(address: Address, time: Time, text: &str, program: &Program) -> Line {
    Line::from(format!("{} at ", program.describe_code(address))).at(time).plain(": ").and(Tone::Code, text)
}

/// A value as what it stands for, if not just for a number.
fn reading(origin: &Origin, program: &Program) -> Option<String> {
    let address = u32::try_from(origin.value).ok().map(Address);
    match origin.meaning {
        Meaning::Number => None,
        _ if matches!(origin.source, Provenance::NeverWritten) => None,
        Meaning::Character => character(origin.value).map(|character| format!("{character:?}")),
        Meaning::Code | Meaning::ReturnAddress => Some(program.sources.describe(program.position(address?)?)),
        Meaning::Data => program.cell_label(address?).map(|label| format!("→{label}")),
    }
}

pub fn origin(origin: &Origin, verb: &str, program: &Program) -> Tree {
    let role = if origin.purpose == Purpose::Address { " (the address)" } else { "" };
    let line = Line::new(Tone::Strong, &origin.name).plain(format!("{role} {verb} "));
    let line = match reading(origin, program) {
        Some(reading) => line.and(Tone::Strong, reading).faint(format!(" ({})", origin.value)),
        None => line.and(Tone::Strong, program.value_text(origin.value)),
    };
    let Provenance::Written { time, author, input, operands, unexplored } = &origin.source else {
        return Tree::leaf(match origin.source {
            Provenance::Repeated(time) => line.plain(", from ").at(time).plain(" as above"),
            Provenance::Declared => line
                .plain(format!(" from the start{}", declaration(origin.place, program).unwrap_or_default())),
            Provenance::Interrupted => line.and(Tone::Warning, "; the search was interrupted"),
            _ => line.plain(", never written"),
        });
    };
    let how = match operands.first() {
        _ if *input => "read from the input by",
        _ if origin.meaning == Meaning::ReturnAddress => "the return address from",
        None if *unexplored == 0 => "a constant from",
        Some(Origin { purpose: Purpose::Shift, place: Place::Slot(_), .. }) => "moved down by",
        _ => "from",
    };
    let line = match author {
        Author::Operation { address, text } => {
            line.plain(format!(", {how} ")).then(operation(*address, *time, text, program))
        }
        Author::Interrupt { side, address } => line
            .plain(format!(", {how} the interrupt {side} {} at ", program.describe_code(*address)))
            .at(*time),
        Author::Edit { before_start: true } => line.plain(", set before the start"),
        Author::Edit { before_start: false } => line.plain(", set by your edit at ").at(*time),
    };
    if operands.is_empty() && *unexplored > 0 {
        return Tree::asking(line, FollowUp::Origin { place: origin.place, at: origin.at });
    }
    let line = if *unexplored > 0 { line.faint(format!(" (and {unexplored} more)")) } else { line };
    Tree::new(line, operands.iter().map(|operand| self::origin(operand, "was", program)))
        .closed(origin.purpose == Purpose::Address)
}

fn declaration(place: Place, program: &Program) -> Option<String> {
    let Place::Cell(address) = place else { return None };
    let (label, offset) = program.symbols.label_before(SymbolKind::Data, address)?;
    program.image.data_around(address).filter(|block| block.start.0 <= address.0 - offset)?;
    Some(format!(", as declared at {}", program.sources.describe(program.sources.position(label.span?))))
}

fn outcome(decision: &Decision) -> &'static str {
    if decision.taken { "taken" } else { "not taken" }
}

/// Such as `line 15 was taken at t=51: BLE(loop), after CMP(R2, R5) with R2=4, R5=4`.
fn decision_line(lead: &str, outcome: &str, decision: &Decision, program: &Program) -> Line {
    let line = Line::from(lead).and(Tone::Strong, program.describe_code(decision.address));
    let mut line = line
        .plain(format!(" was {outcome} at "))
        .at(decision.time)
        .plain(": ")
        .and(Tone::Code, &decision.text);
    if let Some((text, _)) = &decision.comparison {
        line = line.plain(", after ").and(Tone::Code, text);
    }
    for (index, origin) in decision.values.iter().enumerate() {
        let value = reading(origin, program).unwrap_or_else(|| describe::number(origin.value, program));
        let name =
            if matches!(origin.place, Place::Slot(_)) { String::new() } else { format!("{}=", origin.name) };
        line = line.plain(if index == 0 { " with " } else { ", " }).and(Tone::Strong, name + &value);
    }
    let result = decision.comparison.as_ref().and_then(|(_, result)| *result);
    match result.filter(|result| !matches!(&decision.values[..], [only] if only.value == result.new)) {
        Some(result) => line.plain(" gave ").and(Tone::Strong, describe::number(result.new, program)),
        None => line,
    }
}

fn values(decision: &Decision, program: &Program) -> Vec<Tree> {
    decision.values.iter().map(|value| origin(value, "was", program)).collect()
}

pub fn decision(lead: &str, decision: &Decision, program: &Program) -> Tree {
    Tree::new(decision_line(lead, outcome(decision), decision, program), values(decision, program))
}

/// In one row, with the origins of its values a question away.
pub fn brief_decision(lead: &str, decision: &Decision, program: &Program) -> Tree {
    let line = decision_line(lead, outcome(decision), decision, program);
    if decision.values.is_empty() {
        Tree::leaf(line)
    } else {
        Tree::asking(line, FollowUp::Decision(decision.time))
    }
}

pub fn rounds(Rounds { latest, earlier, is_cut }: &Rounds, program: &Program) -> Tree {
    let Some((earlier, rounds)) = earlier else { return brief_decision("", latest, program) };
    let times = |rounds| {
        format!("{} {}{}", outcome(earlier), if *is_cut { "at least " } else { "" }, count(rounds, "time"))
    };
    let folded = match (earlier.taken, latest.taken) {
        (true, false) => format!("{}, then not,", times(*rounds)),
        (false, true) => format!("{}, then taken,", times(*rounds)),
        _ => format!("{}, last", times(rounds + 1)),
    };
    let before = brief_decision("the time before, ", earlier, program);
    Tree::new(decision_line("", &folded, latest, program), [before])
}

pub fn last_use(reader: &Trace, decisions: &[Decision], program: &Program) -> Tree {
    let line =
        Line::from("last read by ").then(operation(reader.address, reader.time, &reader.text, program));
    // The last decision is the one that settled its fate.
    let row = |(index, fed)| {
        if index + 1 == decisions.len() {
            decision("so ", fed, program)
        } else {
            brief_decision("so ", fed, program)
        }
    };
    Tree::new(line, decisions.iter().enumerate().map(row))
}
