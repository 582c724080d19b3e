//! One case on one submission.

use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use similar::{ChangeTag, TextDiff};

use super::spec::Case;
use crate::command::describe;
use crate::debugger::{InputError, Preparation};
use crate::expr::{Dialect, Expr, Needs};
use crate::machine::{Engine, Time};
use crate::source::wording::{count, quoted, series, shorten};
use crate::timeline::{Host, InputPiece, Status, run_straight};

/// How much more than the expected output a program may print before it is stopped.
const SPARE_OUTPUT_BYTES: usize = 1 << 20;
/// A backstop for steps that are each very costly, such as comparing huge strings. It is far above
/// what ordinary steps take on any computer, so it does not decide ordinary cases.
const TIME_PER_CASE: Duration = Duration::from_secs(10);
const TIME_PER_STEP: Duration = Duration::from_micros(1);
const MAX_DIFF_LINES: usize = 16;

struct Bench {
    output: String,
    output_limit: usize,
    deadline: Option<Instant>,
}

impl Bench {
    fn excess(&self) -> Option<String> {
        if self.output.len() > self.output_limit {
            Some(format!(
                "it printed over {} MiB more than expected, and was stopped",
                SPARE_OUTPUT_BYTES >> 20
            ))
        } else {
            self.deadline
                .filter(|&deadline| Instant::now() > deadline)
                .map(|_| "it took far too long, and was stopped".into())
        }
    }
}

impl Host for Bench {
    fn output(&mut self, text: &str) -> ControlFlow<()> {
        self.output += text;
        if self.excess().is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    fn input(&mut self, _: &dyn Engine) -> ControlFlow<(), InputPiece> {
        ControlFlow::Continue(InputPiece::End)
    }
}

/// Why a submission failed a case.
#[derive(Clone)]
pub struct CaseFailure {
    pub message: String,
    /// Whether the program got to start, so that the debugger has something to show.
    pub started: bool,
}

/// Runs a case on a machine at its start.
pub fn attempt(engine: &mut dyn Engine, case: &Case, assignments: &[String]) -> Result<(), CaseFailure> {
    let assignments = [assignments, &case.preparation.assignments].concat();
    Preparation {
        assignments,
        call: case.preparation.call.clone(),
        dialect: Dialect::Spec,
        ..Preparation::default()
    }
    .apply(engine)
    .map_err(|error| CaseFailure { message: error.to_string(), started: false })?;
    let architecture = &engine.program().architecture;
    let is_unread =
        !architecture.reads_input && case.preparation.input.as_ref().is_some_and(|text| !text.is_empty());
    let warning = is_unread.then(|| {
        format!("\nwarning: the case has `input`, but {}", InputError::CannotRead(architecture.title))
    });
    run(engine, case)
        .map_err(|message| CaseFailure { message: message + &warning.unwrap_or_default(), started: true })
}

fn run(engine: &mut dyn Engine, case: &Case) -> Result<(), String> {
    let input = &mut engine.core_mut().input;
    input.clear();
    input.push(case.preparation.input.as_deref().unwrap_or_default());
    let allowance = TIME_PER_CASE + TIME_PER_STEP * u32::try_from(case.max_steps).unwrap_or(u32::MAX);
    let output_limit = case.output.as_ref().map_or(0, String::len) + SPARE_OUTPUT_BYTES;
    let mut bench =
        Bench { output: String::new(), output_limit, deadline: Instant::now().checked_add(allowance) };
    let test_call = engine.core().calls.innermost().copied();
    let status = run_straight(engine, Time(case.max_steps), true, &mut bench);
    let place = || describe::code(engine.visible_address(engine.pc()), engine);
    match (status, &case.preparation.call) {
        (Status::Halted, Some(label)) if engine.depth() > 0 => {
            Err(format!("the program halted at {} before {} returned", place(), quoted(label)))
        }
        (Status::Halted, Some(label)) if test_call.is_some_and(|frame| !engine.has_returned_from(&frame)) => {
            Err(format!(
                "{} never returned to the test: a return went astray, and the program halted at {}",
                quoted(label),
                place()
            ))
        }
        (Status::Halted, _) => judge(engine, case, &bench.output),
        (Status::Fault(fault), _) => {
            Err(format!("fault at {}, {}: {}", place(), engine.now(), fault.message))
        }
        (Status::Loop(cycle), _) => {
            Err(format!("endless loop: {}", describe::endless(cycle.as_deref(), engine.program())))
        }
        _ => Err(bench.excess().unwrap_or_else(|| {
            format!(
                "it was still running, at {}, after the limit of {}",
                place(),
                count(case.max_steps, "step")
            )
        })),
    }
}

fn judge(engine: &dyn Engine, case: &Case, output: &str) -> Result<(), String> {
    let mut problems: Vec<String> =
        case.expectations.iter().filter_map(|text| check(text, engine).err()).collect();
    problems.extend(
        case.output
            .as_deref()
            .filter(|expected| *expected != output)
            .map(|expected| difference(expected, output)),
    );
    if problems.is_empty() { Ok(()) } else { Err(problems.join("\n")) }
}

fn check(text: &str, engine: &dyn Engine) -> Result<(), String> {
    let unmet = |reason: &str| format!("expected {text}, but {reason}");
    let expr = Expr::parse_as(Dialect::Spec, text, engine.program()).map_err(|error| {
        format!("the spec's {} cannot be checked: {}", quoted(text), error.mistake.message)
    })?;
    if expr.value(engine).map_err(|error| unmet(&error.mistake.message))? != 0 {
        return Ok(());
    }
    let (mut needs, program) = (Needs::default(), engine.program());
    expr.watched_value(engine, Some(&mut needs));
    needs.places.sort();
    needs.places.dedup();
    let mut facts: Vec<String> = needs
        .places
        .iter()
        .map(|&place| {
            format!("{} is {}", engine.place_name(place), describe::maybe(engine.read(place), program))
        })
        .collect();
    if needs.every_step || needs.calls {
        let standing =
            format!("it ended at {} with pc {} and $depth {}", engine.now(), engine.pc().0, engine.depth());
        facts.push(
            describe::operand_stack(engine)
                .filter(|_| !expr.depends_on_history())
                .map_or(standing, |line| format!("the {}", line.text().to_lowercase())),
        );
    }
    Err(unmet(&if facts.is_empty() { "it is false".into() } else { series(facts, "and") }))
}

/// Lines are quoted, so that a missing newline or a trailing space shows.
fn difference(expected: &str, actual: &str) -> String {
    let actual = shorten(actual, expected.len() + 4096);
    let diff = TextDiff::from_lines(expected, &*actual);
    let changes = diff.grouped_ops(1).concat();
    let mut lines = changes.iter().flat_map(|op| diff.iter_changes(op)).map(|change| {
        let sign = match change.tag() {
            ChangeTag::Delete => '-',
            ChangeTag::Insert => '+',
            ChangeTag::Equal => ' ',
        };
        format!("\n{sign} {:?}", shorten(change.value(), 200))
    });
    let shown: String = lines.by_ref().take(MAX_DIFF_LINES).collect();
    format!(
        "the output differs (- expected, + printed):{shown}{}",
        if lines.next().is_some() { "\n  ..." } else { "" }
    )
}
