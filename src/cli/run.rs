//! `stepback run`.

use std::io::IsTerminal;
use std::sync::Arc;

use super::args::{Common, RunArgs};
use super::json_stream::JsonStream;
use super::streams::Streams;
use super::{CliResult, Exit, check, files, print, tell};
use crate::command::{Line, Reply, Tone, describe, frames};
use crate::debugger::{Launch, StateReport, explain_warning, to_json};
use crate::homework::find_bugs;
use crate::machine::{Action, Address, Engine, Finding, Port, Time};
use crate::shell::Progress;
use crate::source::wording::count;
use crate::source::{Diagnostic, render};
use crate::timeline::{Edit, Host, InputPiece, Settings, Status, Timeline, Unattended, run_straight};

const MAX_FINDINGS_SHOWN: usize = 50;
const MAX_CELLS_SHOWN: usize = 256;
/// Enough checkpoints to explain a warning.
const REPLAY_BYTES: usize = 8 << 20;

pub fn run(args: &RunArgs, common: &Common) -> CliResult {
    let (path, machine) = (&args.program.file, &args.program.machine);
    let loaded = files::load_source(path, machine)
        .and_then(|program| Ok((program, files::preparation(&args.start, machine)?)));
    let (program, preparation) = match loaded {
        Err(error) if args.json => return Ok(print(&check::error_json(&error)).map(|()| Exit::Errors)?),
        loaded => loaded?,
    };
    files::tell_of_unread_input(&program, &preparation, common);
    let mut engine = program.boot();
    match preparation.apply(&mut *engine) {
        Err(error) if args.json => {
            print(&check::error_json(&Diagnostic::error("usage", None, error.to_string()).into()))?;
            return Err(error.into());
        }
        applied => applied?,
    };
    engine.core_mut().input.push(preparation.input.as_deref().unwrap_or_default());
    engine.core_mut().input.is_piped = preparation.input.is_some() || !std::io::stdin().is_terminal();

    let json = args.json.then(|| JsonStream::open(program.architecture.name)).transpose()?;
    let mut streams = Streams::new(json.clone(), preparation.input.is_none(), args.lint);
    if !args.json {
        files::tell_warnings(&program, common);
    } else if !common.quiet {
        files::tell_of_hardware(&program);
    }
    let status = run_straight(
        &mut *engine,
        args.max_steps.map_or(Time::NEVER, Time),
        args.max_steps.is_none(),
        &mut streams,
    );
    if let Err(error) = streams.flush() {
        json.map(|json| json.fail("unreadable", &error.to_string()));
        return Err(error.into());
    }
    let needs_replay = args.lint || engine.core().warnings.iter().any(|warning| warning.subject.is_some());
    let mut findings = None;
    if let Some(input) = streams.transcript.take().filter(|_| needs_replay) {
        let mut timeline = replay(Launch::new(Arc::clone(&program), preparation)?, input);
        let (mut progress, warnings) = (Progress::new(), std::mem::take(&mut engine.core_mut().warnings));
        if args.lint {
            findings =
                progress.supervise(|supervisor| find_bugs(&mut timeline, engine.now(), supervisor)).ok();
        }
        for warning in warnings.iter() {
            engine.core_mut().warnings.push_back(Arc::new(explain_warning(
                &mut timeline,
                warning,
                &mut Unattended,
            )));
        }
    }
    if let Some(json) = json {
        let mut report = StateReport::new(&*engine, &status, findings.as_deref().unwrap_or_default());
        report.isa = None;
        json.close(&to_json(&report))?;
    } else {
        for (number, screen) in describe::screens(&*engine) {
            let title = format!("{}--- screen {number} ---\n", if streams.ends_mid_line { "\n" } else { "" });
            let _ = streams.output(&(title + &screen.text()));
        }
        streams.flush()?;
        let account = account(&*engine, &status, findings.as_deref(), args, common);
        // Both streams may be going to one place.
        tell(&format!("{}{account}", if streams.ends_mid_line && !account.is_empty() { "\n" } else { "" }));
    }
    Ok(match status {
        Status::Halted => Exit::Success,
        Status::Fault(_) => Exit::Fault,
        _ => Exit::Unfinished,
    })
}

/// The same run again, with a history.
fn replay(launch: Launch, input: Vec<(Time, InputPiece)>) -> Timeline {
    let mut branch = launch.origin;
    for (time, piece) in input {
        if launch.program.architecture.polls {
            branch.edits.push(Edit {
                time,
                action: Action::Type(Port::MAIN, piece),
                writes: Vec::new(),
                before_start: false,
            });
        } else {
            branch.input.push(piece);
        }
    }
    Timeline::new(
        &launch.program,
        branch,
        Settings { budget_bytes: REPLAY_BYTES, unattended: true, ..Settings::default() },
    )
}

/// Warnings, the ending and the final state, with ANSI styles. There are `findings` if the bug finder saw the whole run.
fn account(
    engine: &dyn Engine,
    status: &Status,
    findings: Option<&[Finding]>,
    args: &RunArgs,
    common: &Common,
) -> String {
    let program = engine.program();
    let go_there = |command: String| {
        let words = args
            .program
            .machine
            .words()
            .into_iter()
            .chain(args.start.words())
            .chain(["-x".to_owned(), command]);
        let reminder = if files::is_stdin(&args.program.file) {
            ", pipe the program into"
        } else if args.start.input.is_none() && engine.core().input.has_been_read() {
            ", give the same input to"
        } else {
            ""
        };
        format!("to go there{reminder}: {}", files::debug_command(&args.program.file, words))
    };
    let mut warnings: Vec<&Finding> = engine
        .core()
        .warnings
        .iter()
        .map(|warning| &**warning)
        .filter(|_| !common.quiet)
        .chain(findings.into_iter().flatten())
        .collect();
    warnings.sort_by_key(|warning| warning.time);
    let show = |warning: &&Finding| {
        let diagnostic = Diagnostic {
            message: format!("at {}, {}", warning.time, warning.message),
            ..warning.diagnostic(program)
        };
        render(&diagnostic.help(go_there(format!("seek {}", warning.time.0))), &program.sources) + "\n\n"
    };
    let mut text: String = warnings.iter().take(MAX_FINDINGS_SHOWN).map(show).collect();
    let mut summary = Reply::default();
    summary.extend(and_more(warnings.len(), MAX_FINDINGS_SHOWN, "warning").map(Line::from));
    if findings.is_some() && warnings.is_empty() && !common.quiet {
        summary.push(Line::new(Tone::Good, "No findings."));
    }
    let problem = match status {
        Status::Fault(fault) => Some(("fault", fault.message.clone())),
        Status::Loop(cycle) => Some(("endless-loop", describe::endless(cycle.as_deref(), program))),
        _ => None,
    };
    if let Some((code, message)) = problem {
        let address = engine.visible_address(engine.pc());
        // A program that has run off its code is shown the last line that it had.
        let last = engine
            .operation_at(Address(address.0.wrapping_sub(1)))
            .filter(|_| address == program.image.code.end);
        let (span, place) = match (engine.operation_at(address), last) {
            (Some(operation), _) => (Some(operation.span), String::new()),
            (None, Some(last)) => (Some(last.span), ", just after this line".to_owned()),
            (None, None) => (None, format!(", {}", describe::code(address, engine))),
        };
        let error = Diagnostic::error(code, span, format!("at {}{place}, {message}", engine.now()));
        text += &(render(&error.help(go_there("continue".into())), &program.sources) + "\n");
        summary.extend(frames::call_stack(engine, &[]));
        summary.extend(describe::declaration(status, engine));
    } else if !common.quiet || *status != Status::Halted {
        summary.extend(describe::status(status, engine));
    }
    if !common.quiet {
        summary.extend(final_state(engine, common.verbose));
    }
    text + &summary.styled()
}

fn final_state(engine: &dyn Engine, verbose: bool) -> Vec<Line> {
    let mut lines = describe::registers(engine, verbose);
    lines.extend(describe::flags(engine).into_iter().chain(describe::operand_stack(engine)));
    if verbose {
        let image = &engine.program().image;
        let changed: Vec<_> = engine
            .non_zero_cells()
            .into_iter()
            .filter(|&(address, value)| image.declared(address) != Some(value))
            .collect();
        lines.extend(describe::memory(
            changed.iter().take(MAX_CELLS_SHOWN).map(|(address, _)| *address),
            engine,
        ));
        lines.extend(
            and_more(changed.len(), MAX_CELLS_SHOWN, "cell").map(|more| Line::new(Tone::Faint, more)),
        );
    }
    lines
}

fn and_more(total: usize, shown: usize, noun: &str) -> Option<String> {
    (total > shown).then(|| format!("... and {}", count(total - shown, &format!("more {noun}"))))
}
