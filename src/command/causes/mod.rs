//! `why` in all its forms, and `runs`.

mod rows;
mod runs;

pub use runs::runs;

use super::outline::{FollowUp, Tree, lines_under};
use super::questions::place;
use super::{Call, CommandError, Done, Line, Tone, frames};
use crate::debugger::{Answer, Author, Inquiry, Meaning, Origin, Provenance, WhyNot};
use crate::expr::Expr;
use crate::machine::{Address, Finding, Place, Purpose, Time};
use crate::source::wording::count;

const DEFAULT_DEPTH: u64 = 3;
const MAX_DEPTH: u64 = 100;
/// How far a line's value or a printed one is followed.
const OWN_DEPTH: usize = 4;
const DECISIONS_SHOWN: usize = 6;

pub fn why(call: &mut Call) -> Done {
    let (program, text) = (call.debugger.program().clone(), call.arguments);
    let (word, rest) = text.split_once(' ').map_or((text, ""), |(word, rest)| (word, rest.trim()));
    let names_pc = program.architecture.names_pc(word.trim_start_matches('$'));
    let trees = match place(call) {
        // A name of the program's own wins over a keyword.
        Ok((place, rest)) if call.count(rest, 0).is_ok() => return why_place(call, place, rest),
        _ if names_pc && !rest.is_empty() => return Err(call.misuse()),
        _ if text.is_empty() || names_pc => {
            let warning = call
                .debugger
                .engine()
                .core()
                .warnings
                .iter()
                .rev()
                .find(|warning| warning.subject.is_some())
                .cloned();
            call.debugger.inquire(call.supervisor, |inquiry| how_it_got_here(inquiry, warning.as_deref()))?
        }
        _ if word == "not" => {
            let location = call.location(rest)?;
            let (name, addresses) = (location.to_string(), location.addresses(&program)?);
            vec![call.debugger.inquire(call.supervisor, |inquiry| why_not(inquiry, &name, &addresses))?]
        }
        _ if word == "output" => {
            let byte = printed_byte(call, rest)?;
            call.debugger.inquire(call.supervisor, |inquiry| why_printed(inquiry, byte))?
        }
        Ok((place, rest)) => return why_place(call, place, rest),
        Err(error) => {
            let addresses = call
                .location(text)
                .ok()
                .map(|location| Ok::<_, CommandError>((location.to_string(), location.addresses(&program)?)));
            let (name, addresses) = addresses.ok_or(error)??;
            call.debugger.inquire(call.supervisor, |inquiry| why_line(inquiry, &name, &addresses))?
        }
    };
    call.reply.extend(trees.into_iter().flat_map(Tree::into_lines));
    Ok(())
}

fn why_place(call: &mut Call, place: Place, depth: &str) -> Done {
    let depth = call.count(depth, DEFAULT_DEPTH)?;
    if !(1..=MAX_DEPTH).contains(&depth) {
        return Err(CommandError::OutOfRange { what: "the depth", most: MAX_DEPTH });
    }
    let (tree, name) = call.debugger.inquire(call.supervisor, |inquiry| {
        let origin = inquiry.origin(place, inquiry.now(), depth as usize)?;
        Answer::Ok((explain(inquiry, &origin, "is"), origin.name))
    })?;
    call.reply.extend(tree.into_lines());
    if call.reply.lines.iter().any(|line| matches!(line.outline.follow_up, Some(FollowUp::Origin { .. }))) {
        let deeper = format!(
            "`why {name} {}` follows the rows that end in … further back.",
            (2 * depth).min(MAX_DEPTH)
        );
        call.say(Line::new(Tone::Faint, deeper).advice());
    }
    Ok(())
}

/// A value's tree, with the decisions that bear on it. If that is interrupted, the tree is still worth having.
fn explain(inquiry: &mut Inquiry, origin: &Origin, verb: &str) -> Tree {
    let mut tree = rows::origin(origin, verb, &inquiry.program);
    if tree.line.outline.follow_up.is_some() {
        return tree;
    }
    tree.branches.splice(0..0, decisions_around(inquiry, origin).unwrap_or_default());
    let copies: Vec<&Origin> = std::iter::successors(Some(origin), |copy| copy.original()).collect();
    let (first, rest) = (copies[copies.len() - 1], &copies[..copies.len() - 1]);
    if !first.is_given() {
        return tree;
    }
    // Nothing computed this value, so what matters is the decision that left it as it is.
    let original = last_use(inquiry, first);
    match (!rest.is_empty() && original.as_ref().is_none_or(|(_, decides)| !decides))
        .then(|| last_use(inquiry, origin))
        .flatten()
    {
        Some((row, true)) => tree.branches.push(row),
        _ => {
            let mut row = &mut tree;
            for copy in rest {
                let index = row.branches.len() - copy.operands().len();
                row = &mut row.branches[index];
            }
            let is_unwritten = !matches!(first.source, Provenance::Written { .. });
            row.branches.extend(original.filter(|&(_, decides)| decides || is_unwritten).map(|(row, _)| row));
        }
    }
    tree
}

/// The row for the last use of a value, and whether that fed a decision.
fn last_use(inquiry: &mut Inquiry, origin: &Origin) -> Option<(Tree, bool)> {
    let since = if let Provenance::Written { time, .. } = origin.source { time + 1 } else { Time::START };
    let (reader, mut decisions) = inquiry.last_use(origin.place, since..origin.at).ok()??;
    let values = decisions.iter_mut().flat_map(|decision| &mut decision.values);
    values.filter(|value| value.value == origin.value).for_each(|value| value.mean(origin.meaning));
    Some((rows::last_use(&reader, &decisions, &inquiry.program), !decisions.is_empty()))
}

/// What let a write run, and what kept it from running again if it is in a loop.
fn decisions_around(inquiry: &mut Inquiry, origin: &Origin) -> Answer<Vec<Tree>> {
    let Provenance::Written { time, author: Author::Operation { address, .. }, .. } = origin.source else {
        return Ok(Vec::new());
    };
    let Some(guard) = inquiry.guard(time)? else { return Ok(Vec::new()) };
    let mut rows = vec![rows::brief_decision("ran because ", &guard, &inquiry.program)];
    if inquiry.run_counts().at(address) > 1
        && let WhyNot::Decided(decision) = inquiry.why_not(&[address], Some(time), origin.at)?
        // Of a value in the past, the loop may just not have come round yet.
        && (origin.at == inquiry.now() || decision.address == guard.address)
    {
        rows.push(rows::brief_decision("and not again because ", &decision, &inquiry.program));
    }
    Ok(rows)
}

fn how_it_got_here(inquiry: &mut Inquiry, warning: Option<&Finding>) -> Answer<Vec<Tree>> {
    let rounds = inquiry.latest_decisions(DECISIONS_SHOWN)?;
    let mut trees: Vec<Tree> = rounds.iter().map(|rounds| rows::rounds(rounds, &inquiry.program)).collect();
    if let Some((warning, place)) = warning.and_then(|warning| Some((warning, warning.subject?))) {
        let mut origin = inquiry.origin(place, warning.time, OWN_DEPTH)?;
        origin.mean(Meaning::Code);
        let line = Line::new(Tone::Warning, inquiry.program.describe_code(warning.pc))
            .plain(" returned to the wrong place at ")
            .at(warning.time);
        let newer = rounds.iter().take_while(|rounds| rounds.latest.time > warning.time).count();
        trees.insert(newer, Tree::new(line, [rows::origin(&origin, "was", &inquiry.program)]));
    }
    let heading = if trees.is_empty() {
        "No branch has decided anything yet."
    } else {
        "The latest decisions, newest first:"
    };
    trees.insert(0, Tree::leaf(Line::new(Tone::Faint, heading)));
    Ok(trees)
}

fn why_not(inquiry: &mut Inquiry, name: &str, addresses: &[Address]) -> Answer<Tree> {
    let last = inquiry.last_run(addresses)?;
    let line = Line::new(Tone::Strong, name).plain(match last {
        Some(time) => format!(
            " ran {}, last at {time}, and not again",
            count(inquiry.run_counts().total(addresses), "time")
        ),
        None => " has not run".to_owned(),
    });
    Ok(match inquiry.why_not(addresses, last, inquiry.now())? {
        WhyNot::Decided(decision) => {
            Tree::new(line, [rows::decision("because ", &decision, &inquiry.program)])
        }
        WhyNot::Ahead => Tree::leaf(line.plain(" so far; it still lies ahead.")),
        WhyNot::Passed if last.is_some() => {
            Tree::leaf(line.plain("; no decision since then could have led back there."))
        }
        WhyNot::Passed => Tree::leaf(line.plain("; no decision so far could have led there.")),
        WhyNot::Unreachable => {
            Tree::leaf(line.plain("; nothing leads there: no branch, jump or call, and no line above it."))
        }
    })
}

/// The latest run of a line: its decision or its value. Or else why there is none.
fn why_line(inquiry: &mut Inquiry, name: &str, addresses: &[Address]) -> Answer<Vec<Tree>> {
    let Some(time) = inquiry.last_run(addresses)? else {
        return Ok(vec![why_not(inquiry, name, addresses)?]);
    };
    let trace = inquiry.trace(time, inquiry.now())?;
    let printed = trace.operands().into_iter().find(|operand| operand.purpose == Purpose::Output);
    let value = printed
        .map(|operand| (operand.place, time))
        .or_else(|| Some((trace.result(&inquiry.program)?, trace.end)));
    let mut trees = match value {
        _ if trace.is_decision() => vec![rows::decision("", &inquiry.decision(time, 2)?, &inquiry.program)],
        Some((place, at)) => {
            let origin = inquiry.origin(place, at, OWN_DEPTH)?;
            vec![explain(inquiry, &origin, "was")]
        }
        None => {
            let guard =
                inquiry.guard(time)?.map(|guard| rows::decision("because ", &guard, &inquiry.program));
            vec![Tree::new(Line::new(Tone::Strong, name).plain(" last ran at ").at(time), guard)]
        }
    };
    trees.extend(Some(why_not(inquiry, name, addresses)?).filter(|tree| !tree.branches.is_empty()));
    Ok(trees)
}

fn why_printed(inquiry: &mut Inquiry, byte: u64) -> Answer<Vec<Tree>> {
    let Some((trace, origin)) = inquiry.printed(byte, OWN_DEPTH)? else { return Ok(Vec::new()) };
    let line = Line::from("Printed by ").then(rows::operation(
        trace.address,
        trace.time,
        &trace.text,
        &inquiry.program,
    ));
    let mut trees = vec![Tree::leaf(line)];
    match origin {
        Some(origin) => trees.push(explain(inquiry, &origin, "was")),
        None => trees[0].branches.extend(
            inquiry.guard(trace.time)?.map(|guard| rows::decision("because ", &guard, &inquiry.program)),
        ),
    }
    Ok(trees)
}

/// The byte of the output at which the latest such text starts. A number counts bytes from the first.
pub fn printed_byte(call: &Call, text: &str) -> Result<u64, CommandError> {
    let (engine, output) = (call.debugger.engine(), &call.debugger.engine().core().output);
    if text.is_empty() {
        return Err(call.misuse());
    }
    if let Ok(byte) = text.parse::<u64>() {
        let hint = format!("; to look for the text, write \"{text}\"");
        return Some(byte).filter(|&byte| byte < output.total_bytes()).ok_or(CommandError::unknown(
            "byte of output",
            text,
            hint,
        ));
    }
    let datum =
        Expr::parse(text, engine.program()).ok().filter(Expr::is_sequence).map(|expr| expr.datum(engine));
    let datum =
        datum.ok_or_else(|| CommandError::argument(text, "a text in quotes, such as \"hello\""))??;
    let (wanted, held) = (engine.program().architecture.decode(datum.items()), output.text());
    let at = held.rfind(&wanted).filter(|_| !wanted.is_empty());
    let at = at.ok_or_else(|| CommandError::argument(&wanted, "in what has been printed so far"))?;
    Ok(output.total_bytes().saturating_sub((held.len() - at) as u64))
}

/// The rows that go under one that ends in `…`.
pub fn follow_up(call: &mut Call, line: &Line) -> Done {
    let Some(question) = line.outline.follow_up.clone() else { return Ok(()) };
    let branches = call.debugger.inquire(call.supervisor, |inquiry| {
        Answer::Ok(match question {
            FollowUp::Origin { place, at } => {
                let origin = inquiry.origin(place, at, DEFAULT_DEPTH as usize)?;
                explain(inquiry, &origin, "was").branches
            }
            FollowUp::Decision(time) => {
                rows::decision("", &inquiry.decision(time, 1)?, &inquiry.program).branches
            }
            FollowUp::Calls { times, routine } => {
                frames::call_rows(inquiry.call_tree(times, routine)?, routine, &inquiry.program)
            }
        })
    })?;
    call.reply.extend(lines_under(&line.outline, branches));
    Ok(())
}
