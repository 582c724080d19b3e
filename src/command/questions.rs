//! Commands that ask the past.

use super::movement::moment;
use super::{Call, CommandError, Done, Line, Tone, describe};
use crate::debugger::{Author, StateCopy, explain_warning};
use crate::expr::Expr;
use crate::machine::{Engine, Place, SymbolKind};
use crate::source::Position;
use crate::source::wording::{count, grouped, shorten};
use crate::timeline::Status;

const MAX_DIFFERENCES: usize = 100;
const MAX_PROFILE_ROWS: usize = 200;
/// How far `lint` runs ahead of what is recorded, for a program that does not end.
const LINT_LOOKAHEAD: u64 = 10_000_000;

/// The place that the arguments start with, and the rest. A data label stands for its cell.
pub fn place<'a>(call: &Call<'a>) -> Result<(Place, &'a str), CommandError> {
    let (engine, program) = (call.debugger.engine(), call.debugger.program());
    let (expr, rest) = Expr::parse_start(call.required()?, program)?;
    let is_data = expr.is_constant()
        && program
            .symbols
            .find(expr.text(), program.architecture.notation)
            .is_some_and(|symbol| symbol.kind == SymbolKind::Data);
    let expr = if is_data { Expr::parse(&format!("@{}", expr.text()), program)? } else { expr };
    Ok((expr.place(engine)?, rest))
}

pub fn history(call: &mut Call) -> Done {
    let (place, "") = place(call)? else { return Err(call.misuse()) };
    let (total, changes) = call.debugger.history(place, call.supervisor)?;
    let (program, name) = (call.debugger.program(), call.debugger.engine().place_name(place));
    call.reply.push(Line::new(Tone::Strong, name).plain(match total {
        0 => " has never been written.".to_owned(),
        _ if total > changes.len() as u64 => {
            format!(" has been written {}. The newest {}:", count(total, "time"), changes.len())
        }
        _ => format!(" has been written {}:", count(total, "time")),
    }));
    let cells = changes.iter().map(|change| {
        let (place, text) = match &change.author {
            Author::Operation { address, text } => (program.describe_code(*address), text.clone()),
            Author::Interrupt { side, address } => {
                (format!("an interrupt {side} {}", program.describe_code(*address)), String::new())
            }
            Author::Edit { before_start } => {
                (if *before_start { "set before the start" } else { "your edit" }.to_owned(), String::new())
            }
        };
        [
            change.time.to_string(),
            place,
            describe::maybe(change.write.old, program),
            program.value_text(change.write.new),
            text,
        ]
    });
    let cells: Vec<[String; 5]> = cells.collect();
    let [time_width, place_width, old_width, new_width] =
        [0, 1, 2, 3].map(|column| cells.iter().map(|row| row[column].chars().count()).max().unwrap_or(0));
    for (change, [time, place, old, new, text]) in changes.iter().zip(&cells) {
        let values = format!(
            "{:pad$}  {place:<place_width$}  {old:>old_width$} → {new:<new_width$}  ",
            "",
            pad = time_width - time.len()
        );
        call.reply.push(Line::from("  ").at(change.time).plain(values).and(Tone::Code, text));
    }
    Ok(())
}

pub fn mark(call: &mut Call) -> Done {
    let name = call.required()?;
    if !name.starts_with(char::is_alphabetic)
        || name.contains(|c: char| c.is_whitespace() || c == '=')
        || ["start", "end"].contains(&name)
    {
        let rule = "a name for a mark: use one word that starts with a letter, other than `start` and `end`";
        return Err(CommandError::argument(name, rule));
    }
    call.debugger.add_mark(name);
    call.say(format!("Marked {} as {name}; `seek {name}` comes back here.", call.debugger.now()));
    Ok(())
}

pub fn diff(call: &mut Call) -> Done {
    let mark = moment(call)?;
    let then = call.debugger.copy_state_at(&mark, call.supervisor)?;
    let engine = call.debugger.engine();
    let (now, program) = (StateCopy::of(engine), engine.program());
    let name =
        if mark.name.is_empty() { then.time.to_string() } else { format!("{} ({})", mark.name, then.time) };
    let differences = then.differences(&now);
    let row = |name: &str, then: String, now: String| {
        (then != now).then(|| Line::new(Tone::Strong, format!("  {name}")).plain(format!(": {then} → {now}")))
    };
    let mut rows: Vec<Line> = differences
        .iter()
        .take(MAX_DIFFERENCES)
        .filter_map(|difference| {
            row(
                &row_name(difference.place, engine),
                describe::maybe(difference.then, program),
                describe::maybe(difference.now, program),
            )
        })
        .collect();
    let hidden = differences.len().saturating_sub(MAX_DIFFERENCES);
    rows.extend((hidden > 0).then(|| Line::new(Tone::Faint, format!("  ... and {} more", grouped(hidden)))));
    rows.extend(row("next", program.describe_code(then.pc), program.describe_code(now.pc)));
    rows.extend(row("$depth", then.depth.to_string(), now.depth.to_string()));
    let common: usize = then
        .output
        .split_inclusive('\n')
        .zip(now.output.split_inclusive('\n'))
        .take_while(|(a, b)| a == b)
        .map(|(line, _)| line.len())
        .sum();
    let [before, after] = [&then, &now].map(|state| format!("{:?}", shorten(&state.output[common..], 60)));
    rows.extend(row(if common > 0 { "output, after the lines in common" } else { "output" }, before, after));
    call.reply.push(if rows.is_empty() {
        format!("Nothing differs between {name} and now.")
    } else {
        format!("From {name} to now ({}):", now.time)
    });
    call.reply.extend(rows);
    Ok(())
}

/// Registers go by their numbers, in order. A slot that is gone has no name that counts from the top.
fn row_name(place: Place, engine: &dyn Engine) -> String {
    match place {
        Place::Slot(slot) if engine.read(place).is_none() => format!("slot {slot} from the bottom"),
        Place::Register(register) => engine.program().architecture.register_name(register),
        _ => engine.place_name(place),
    }
}

pub fn profile(call: &mut Call) -> Done {
    let now = call.debugger.now();
    if now.0 == 0 {
        call.say("Nothing has run yet; `continue` first.");
        return Ok(());
    }
    let mut routines: Vec<_> = call.debugger.routine_costs(call.supervisor)?.into_iter().collect();
    routines.sort_by_key(|(_, cost)| std::cmp::Reverse(cost.steps));
    let (program, reply) = (call.debugger.program(), &mut call.reply);
    let width = grouped(now.0).len().max(5);
    reply.push(Line::new(Tone::Faint, format!("{:>width$}  share  {:>width$}  function", "steps", "calls")));
    for (routine, cost) in routines.iter().take(MAX_PROFILE_ROWS) {
        let (name, calls) = routine.map_or(("(outside any call)".to_owned(), String::new()), |address| {
            (program.routine_name(address), grouped(cost.calls))
        });
        let share = 100.0 * cost.steps as f64 / now.0 as f64;
        reply.push(
            Line::from(format!("{:>width$}  {share:>4.0}%  {calls:>width$}  ", grouped(cost.steps)))
                .and(Tone::Strong, name),
        );
    }
    let counts: Vec<(Position, u64)> = call.debugger.line_counts().into_iter().collect();
    let mut ran: Vec<_> = counts.iter().filter(|(_, runs)| *runs > 0).collect();
    ran.sort_by_key(|(_, runs)| std::cmp::Reverse(*runs));
    let hidden = ran.split_off(ran.len().min(MAX_PROFILE_ROWS)).len();
    ran.sort();
    reply.extend(ran.first().map(|_| Line::new(Tone::Faint, format!("{:>width$}  line", "runs"))));
    for (position, runs) in ran {
        let text = shorten(program.sources[position.file].line(position.line).trim(), 60);
        reply.push(
            Line::from(format!("{:>width$}  {:<9} ", grouped(runs), program.sources.describe(*position)))
                .and(Tone::Code, text),
        );
    }
    reply.extend(
        (hidden > 0).then(|| {
            Line::new(Tone::Faint, format!("... and {} that ran less often", count(hidden, "line")))
        }),
    );
    let idle =
        counts.chunk_by(|a, b| a.0.file == b.0.file && (a.1 == 0) == (b.1 == 0)).filter(|run| run[0].1 == 0);
    let idle: Vec<String> =
        idle.map(|run| describe::lines(run[0].0, run[run.len() - 1].0, program)).collect();
    if !counts.is_empty() {
        reply.push(if idle.is_empty() {
            "Every line has run.".to_owned()
        } else {
            format!("Never run: {}.", shorten(&idle.join(", "), 2000))
        });
    }
    Ok(())
}

pub fn lint(call: &mut Call) -> Done {
    let (end, ending) = call.debugger.foresee_end(LINT_LOOKAHEAD, call.supervisor)?;
    let (found, branch, mut all) = call.debugger.timeline_mut().excursion(|timeline| {
        let found = call.services.find_bugs(timeline, end, call.supervisor);
        let warnings = timeline.engine().core().warnings.clone();
        let explained: Vec<_> =
            warnings.iter().map(|warning| explain_warning(timeline, warning, call.supervisor)).collect();
        (found, timeline.branch().clone(), explained)
    });
    call.debugger.set_findings(branch, found?);
    all.extend_from_slice(call.debugger.findings());
    all.sort_by_key(|finding| finding.time);
    call.reply.extend(all.iter().map(|finding| describe::finding(finding, call.debugger.program())));
    call.say(match all.first() {
        Some(first) => Line::new(
            Tone::Faint,
            format!(
                "{} in {}; `seek {}` goes to the first.",
                count(all.len(), "finding"),
                count(end.0, "step"),
                first.time.0
            ),
        ),
        None => Line::new(Tone::Good, format!("No findings in {}.", count(end.0, "step"))),
    });
    if let Status::Loop(_) = ending {
        call.reply.extend(describe::status(&ending, call.debugger.engine()));
    }
    Ok(())
}
