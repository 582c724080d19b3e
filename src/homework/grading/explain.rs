//! Says why a try failed, and finds the moment at which it went wrong.

use std::fmt::Display;

use super::blame::{self, wrong_places};
use super::judge::{FINDINGS_AT_LOAD, Problem};
use super::replay::Replay;
use super::run::{Run, SPARE_OUTPUT_BYTES, Unfinished, Unjudged};
use super::start::{Start, Starter};
use crate::command::describe;
use crate::debugger::{InputError, explain_warning};
use crate::machine::{Finding, Place, Time};
use crate::source::wording::{count, quoted, series, shorten};
use crate::timeline::{Interrupted, Supervisor};

const WARNINGS_SHOWN: usize = 10;
/// A long list is given in full only in the command that debugs it.
const VALUE_WIDTH: usize = 200;

/// Why a submission failed a case.
#[derive(Clone, Debug)]
pub struct CaseFailure {
    pub message: String,
    /// The assignments that make the case start as the failing try did. `None` if it never started, so
    /// that the debugger has nothing to show.
    pub assignments: Option<Vec<String>>,
    pub moment: Option<Moment>,
}

/// Where a try went wrong.
#[derive(Clone, Debug)]
pub struct Moment {
    pub sign: Sign,
    pub time: Time,
}

/// What marks a [`Moment`].
#[derive(Clone, Debug)]
pub enum Sign {
    WrongCharacter,
    LastWrite { place: Place, name: String },
    Warning,
    End,
}

impl Sign {
    /// The lowest tells the most.
    fn rank(&self) -> u8 {
        match self {
            Self::WrongCharacter => 0,
            Self::LastWrite { .. } => 1,
            Self::Warning => 2,
            Self::End => 3,
        }
    }
}

impl CaseFailure {
    pub fn before_start(cause: impl Display) -> Self {
        Self { message: cause.to_string(), assignments: None, moment: None }
    }
}

/// What to look for in a replay.
enum Clue {
    Byte(usize),
    /// Places that hold a wrong value, with their names. The first that was written leads on.
    Places(Vec<(Place, String)>),
}

/// Takes the machine at the end of the run.
pub fn failure(
    starter: &Starter,
    run: &Run,
    problems: &[Problem],
    expected_output: Option<&String>,
    supervisor: &mut dyn Supervisor,
) -> Result<CaseFailure, Unjudged> {
    let end = starter.engine.now();
    let mut replay = Replay { timeline: starter.timeline(&run.start)?, end, supervisor };
    let (mut lines, mut moments) = (Vec::from_iter(starting_values(starter, &run.start)), Vec::new());
    for problem in problems {
        let (mut text, clue) = tell(problem, run, starter, expected_output);
        if let Some(clue) = clue {
            moments.extend(follow(clue, &mut replay, &mut text)?);
        }
        lines.push(text);
    }
    let (warnings, first_warning) = warnings(starter, problems, &mut replay);
    lines.extend(warnings);
    moments.extend(first_warning.map(|time| Moment { sign: Sign::Warning, time }));
    let moment = moments.into_iter().min_by_key(|moment| moment.sign.rank());
    Ok(CaseFailure {
        message: lines.join("\n"),
        assignments: assignments(starter, &run.start),
        moment: moment.or(Some(Moment { sign: Sign::End, time: end })),
    })
}

pub fn not_recursive(starter: &Starter, start: &Start) -> CaseFailure {
    let (label, tries) =
        (quoted(starter.case.preparation.call.as_deref().unwrap_or_default()), starter.case.tries);
    let within = if tries > 1 { format!(" in any of {tries} tries") } else { String::new() };
    let message = format!("{label} must be recursive, but it never called itself{within}");
    CaseFailure { message, assignments: assignments(starter, start), moment: None }
}

fn assignments(starter: &Starter, start: &Start) -> Option<Vec<String>> {
    Some([starter.drawn(start), starter.arbitrary(start)].concat())
}

pub fn listed(assignments: &[String]) -> String {
    series(assignments.iter().map(|text| shorten(text, VALUE_WIDTH)), "and")
}

fn starting_values(starter: &Starter, start: &Start) -> Option<String> {
    match (listed(&starter.drawn(start)), listed(&starter.arbitrary(start))) {
        (drawn, arbitrary) if drawn.is_empty() && arbitrary.is_empty() => None,
        (drawn, arbitrary) if arbitrary.is_empty() => Some(format!("with {drawn}:")),
        (drawn, arbitrary) if drawn.is_empty() => Some(format!("with arbitrary {arbitrary}:")),
        (drawn, arbitrary) => Some(format!("with {drawn} (and arbitrary {arbitrary}):")),
    }
}

fn tell(problem: &Problem, run: &Run, starter: &Starter, output: Option<&String>) -> (String, Option<Clue>) {
    let (engine, matching) = (&*starter.engine, starter.case.matching);
    let program = engine.program();
    let wrong_byte = |expected: &String| matching.first_wrong_byte(expected, &run.output).map(Clue::Byte);
    let clue = |places: Vec<Place>| {
        let named = places.iter().map(|&place| (place, engine.place_name(place)));
        (!places.is_empty()).then(|| Clue::Places(named.collect()))
    };
    match problem {
        Problem::Unfinished => {
            let text = run.unfinished.as_ref().map(|how| unfinished(how, starter));
            (text.unwrap_or_default(), output.and_then(wrong_byte))
        }
        Problem::Unsuitable(error) => {
            (format!("the spec's {} cannot be checked: {}", quoted(&error.text), error.mistake.message), None)
        }
        Problem::NoValue(error) => (format!("{} has no value: {}", error.text, error.mistake.message), None),
        Problem::Undecided(error) => {
            (format!("expected {}, but {}", error.text, error.mistake.message), None)
        }
        Problem::Unmet(expr) => (
            format!("expected {}, but {}", expr.text(), blame::facts(expr, engine)),
            clue(wrong_places(expr, engine)),
        ),
        Problem::Differs { expr, value, models } => {
            let [ours, theirs] = [value, models].map(|datum| describe::datum(Some(datum), program));
            let text = format!("{} is {ours}, but the model's is {theirs}", expr.text());
            (text, clue(blame::differing_places(expr, value, models, engine)))
        }
        Problem::Output { expected, is_models } => {
            let whose = if *is_models { "the model's" } else { "expected" };
            (matching.difference(expected, &run.output, whose), wrong_byte(expected))
        }
        &Problem::Clobbered { place, was } => {
            let (name, was) = (engine.place_name(place), program.value_text(was));
            match engine.read(place).map(|now| program.value_text(now)) {
                Some(now) => {
                    (format!("{name} must be preserved, but it went from {was} to {now}"), clue(vec![place]))
                }
                None => (format!("the {was} on the stack must be preserved, but it was taken off"), None),
            }
        }
        Problem::Lint(_) => ("the bug finder must find nothing, but it warns:".into(), None),
    }
}

fn unfinished(how: &Unfinished, starter: &Starter) -> String {
    let (engine, case) = (&*starter.engine, starter.case);
    let place = describe::code(engine.visible_address(engine.pc()), engine);
    let label = quoted(case.preparation.call.as_deref().unwrap_or_default());
    match how {
        Unfinished::HaltedInCall => format!("the program halted at {place} before {label} returned"),
        Unfinished::Strayed => {
            format!(
                "{label} never returned to the test: a return went astray, and the program halted at {place}"
            )
        }
        Unfinished::Fault(fault) => format!("fault at {place}, {}: {}", engine.now(), fault.message),
        Unfinished::Loop(cycle) => {
            format!("endless loop: {}", describe::endless(cycle.as_deref(), engine.program()))
        }
        Unfinished::Flooded => {
            format!("it printed over {} MiB more than expected, and was stopped", SPARE_OUTPUT_BYTES >> 20)
        }
        Unfinished::TimedOut => "it took far too long, and was stopped".into(),
        Unfinished::OutOfSteps => {
            format!("it was still running, at {place}, after the limit of {}", count(case.max_steps, "step"))
        }
    }
}

/// The lines that tell of warnings, and the time of the first.
fn warnings(starter: &Starter, problems: &[Problem], replay: &mut Replay) -> (Vec<String>, Option<Time>) {
    let (program, mut lines) = (starter.engine.program(), Vec::new());
    let mut findings: Vec<&Finding> = starter.engine.core().warnings.iter().map(AsRef::as_ref).collect();
    for problem in problems {
        let Problem::Lint(found) = problem else { continue };
        findings.extend(found);
        let at_load = program.warnings.iter().filter(|warning| FINDINGS_AT_LOAD.contains(&warning.code));
        lines.extend(at_load.map(|warning| {
            format!("warning[{}] {}", warning.code, blame::located(warning, &program.sources))
        }));
    }
    findings.sort_by_key(|finding| finding.time);
    let hidden = (lines.len() + findings.len()).saturating_sub(WARNINGS_SHOWN);
    lines.truncate(WARNINGS_SHOWN);
    // Explaining one is a search of the past, so only those that are shown get it.
    for finding in findings.iter().take(WARNINGS_SHOWN - lines.len()) {
        let finding = explain_warning(&mut replay.timeline, finding, replay.supervisor);
        lines.push(describe::finding(&finding, program).text());
    }
    if hidden > 0 {
        lines.push(format!("and {}", count(hidden, "more warning")));
    }
    if starter.has_input() && !program.architecture.reads_input {
        lines.push(format!(
            "warning: the case has `input`, but {}",
            InputError::CannotRead(program.architecture.title)
        ));
    }
    (lines, findings.first().map(|finding| finding.time))
}

/// Finds the line to which a clue leads, and adds it to the problem's text.
fn follow(clue: Clue, replay: &mut Replay, text: &mut String) -> Result<Option<Moment>, Interrupted> {
    match clue {
        Clue::Byte(byte) => {
            let Some(time) = replay.printing_of(byte)? else { return Ok(None) };
            let (time, line) = replay.operation_at(time)?;
            *text += &format!("\n{line} printed the first wrong character");
            Ok(Some(Moment { sign: Sign::WrongCharacter, time }))
        }
        Clue::Places(places) => {
            for (place, name) in &places {
                let Some(time) = replay.last_write(*place)? else { continue };
                let (time, line) = replay.operation_at(time)?;
                *text += &format!("; {line} last wrote {name}");
                return Ok(Some(Moment {
                    sign: Sign::LastWrite { place: *place, name: name.clone() },
                    time,
                }));
            }
            *text += &format!("; nothing wrote {}", series(places.iter().map(|(_, name)| name), "or"));
            Ok(None)
        }
    }
}
