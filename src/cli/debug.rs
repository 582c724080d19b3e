//! `stepback debug` and `stepback demo`.

use std::io::{self, IsTerminal};
use std::path::Path;

use super::args::{Common, DebugArgs, DemoArgs, Scripted, SessionArgs};
use super::files::{self, NamedFile};
use super::{CliError, CliResult, Exit};
use crate::command::Session;
use crate::debugger::{Debugger, Launch, Preparation};
use crate::homework::grading::Spec;
use crate::homework::{Toolbox, recording};
use crate::isa::{self, Form, Request};
use crate::machine::Options;
use crate::shell::{self, Progress};
use crate::source::Archive;
use crate::timeline::Settings;
use crate::tui;

pub fn debug(args: DebugArgs, common: &Common) -> CliResult {
    let (path, machine) = (&args.program.file, &args.program.machine);
    let (file, mut preparation) = (NamedFile::read(path)?, files::preparation(&args.start, machine)?);
    if let Some((spec, name)) = args.spec.as_deref().zip(args.case.as_deref()) {
        let case = Spec::read(spec)?.case(name)?.preparation.clone();
        let assignments = [machine.assignments(), case.assignments, args.start.set.clone()].concat();
        preparation = Preparation { assignments, input: preparation.input.or(case.input), ..case };
    }
    let commands = commands(&args.session)?;
    let settings = settings(&args.session);
    let fixed_source = if file.is_recording() {
        Some("a recording")
    } else {
        files::is_stdin(path).then_some("standard input")
    };
    let debugger = if file.is_recording() {
        if !preparation.assignments.is_empty() || preparation.input.is_some() || !machine.words().is_empty() {
            return Err(CliError::OptionsForRecording);
        }
        let opened =
            Progress::new()?.supervise(|supervisor| recording::open(&file.bytes, settings, supervisor));
        opened.map_err(|cause| CliError::Recording { path: file.path.to_owned(), cause })?
    } else {
        let program = file.load(machine, Form::Source, &machine.options())?;
        files::tell_of_unread_input(&program, preparation.input.as_deref(), common);
        Debugger::new(Launch::new(program, preparation)?, settings)
    };
    start(debugger, Toolbox { fixed_source }, &commands, &args.session, common)
}

pub fn demo(DemoArgs { isa, session }: DemoArgs, common: &Common) -> CliResult {
    let (path, bytes) = (Path::new(isa.demo.name), isa.demo.text.as_bytes().into());
    let program = isa::load(Request {
        path,
        bytes,
        isa: Some(isa),
        form: Form::Source,
        options: &Options::default(),
        files: &Archive::default(),
    })?;
    let debugger = Debugger::new(Launch::new(program, Preparation::default())?, settings(&session));
    start(debugger, Toolbox { fixed_source: Some("stepback itself") }, &commands(&session)?, &session, common)
}

fn settings(args: &SessionArgs) -> Settings {
    Settings { budget_bytes: args.history_memory, unattended: args.batch, ..Settings::default() }
}

fn commands(args: &SessionArgs) -> Result<Vec<String>, CliError> {
    let mut commands = Vec::new();
    for scripted in &args.scripted {
        match scripted {
            Scripted::Command(command) => commands.push(command.clone()),
            // In a file, an empty line is only spacing.
            Scripted::File(path) => commands.extend(
                NamedFile::read(path)?
                    .text()?
                    .lines()
                    .filter(|line| !line.trim().is_empty())
                    .map(str::to_owned),
            ),
        }
    }
    Ok(commands)
}

fn start(
    debugger: Debugger,
    toolbox: Toolbox,
    commands: &[String],
    args: &SessionArgs,
    common: &Common,
) -> CliResult {
    let watches_files = toolbox.fixed_source.is_none();
    let mut session = Session::new(debugger, Box::new(toolbox));
    // When the program itself came from standard input, keys still come from the terminal.
    let can_draw = (io::stdin().is_terminal()
        || session.debugger.program().recipe.main == Path::new(files::STDIN_NAME))
        && io::stdout().is_terminal()
        && std::env::var_os("TERM").is_none_or(|name| name != "dumb");
    if can_draw && !args.batch && !args.plain {
        return Ok(tui::run(session, commands, watches_files).map(|()| Exit::Success)?);
    }
    files::tell_warnings(session.debugger.program(), common);
    let mut progress = Progress::new()?;
    if args.batch {
        return Ok(if shell::run_batch(&mut session, commands, &mut progress)? {
            Exit::Success
        } else {
            Exit::Errors
        });
    }
    Ok(shell::run(&mut session, commands, &mut progress).map(|()| Exit::Success)?)
}
