//! `stepback debug` and `stepback demo`.

use std::io::{self, IsTerminal};
use std::path::Path;

use super::args::{Common, DebugArgs, DemoArgs, Scripted, SessionArgs};
use super::files::{self, NamedFile};
use super::{CliError, CliResult, Exit};
use crate::command::Session;
use crate::debugger::{Debugger, Launch, Preparation};
use crate::homework::grading::{OpenCase, Overrides, Spec};
use crate::homework::{Toolbox, recording};
use crate::isa::{self, Form, Request};
use crate::machine::Options;
use crate::shell::{self, Progress, Turn};
use crate::source::Archive;
use crate::timeline::{Settings, Supervisor};
use crate::tui;

pub fn debug(args: &DebugArgs, common: &Common) -> CliResult {
    let mut progress = Progress::new();
    let (debugger, toolbox) = progress.supervise(|supervisor| open(args, supervisor))?;
    let input = debugger.setup().launch.preparation.input.as_deref();
    files::tell_of_unread_input(debugger.program(), input, common);
    start(debugger, toolbox, &args.session, common, progress)
}

/// Loads a program or a recording.
pub fn open(args: &DebugArgs, supervisor: &mut dyn Supervisor) -> Result<(Debugger, Toolbox), CliError> {
    let (path, machine, settings) = (&args.program.file, &args.program.machine, settings(&args.session));
    let (file, mut preparation) = (NamedFile::read(path)?, files::preparation(&args.start, machine)?);
    if file.is_recording() {
        if !preparation.assignments.is_empty()
            || !preparation.keyboards.is_empty()
            || preparation.input.is_some()
            || args.spec.is_some()
            || !machine.words().is_empty()
        {
            return Err(CliError::OptionsForRecording);
        }
        let debugger = recording::open(&file.bytes, settings, supervisor)
            .map_err(|cause| CliError::Recording { path: file.path.to_owned(), cause })?;
        return Ok((debugger, Toolbox { fixed_source: Some("a recording"), case: None }));
    }
    let (mut options, mut case) = (machine.options(), None);
    if let Some((spec, name)) = args.spec.as_deref().zip(args.case.as_deref()) {
        let spec = Spec::read(spec)?;
        let Preparation { input, keyboards, .. } = preparation.clone();
        let overrides =
            Overrides { before: machine.assignments(), pinned: args.start.set.clone(), input, keyboards };
        options = spec.options(options);
        case = Some(OpenCase { case: spec.case(name)?.clone(), isa: machine.isa, overrides });
    }
    let program = file.load(machine, Form::Source, &options)?;
    if let Some(case) = &case {
        preparation = case.preparation(&program, supervisor)?;
    }
    let launch = Launch::new(program, preparation)?;
    Ok((
        Debugger::new(launch, settings),
        Toolbox { fixed_source: files::is_stdin(path).then_some("standard input"), case },
    ))
}

pub fn demo(DemoArgs { isa, session }: &DemoArgs, common: &Common) -> CliResult {
    let (path, bytes) = (Path::new(isa.demo.name), isa.demo.text.as_bytes().into());
    let program = isa::load(Request {
        path,
        bytes,
        isa: Some(isa),
        form: Form::Source,
        options: &Options::default(),
        files: &Archive::default(),
    })?;
    let debugger = Debugger::new(Launch::new(program, Preparation::default())?, settings(session));
    start(
        debugger,
        Toolbox { fixed_source: Some("stepback itself"), case: None },
        session,
        common,
        Progress::new(),
    )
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
    args: &SessionArgs,
    common: &Common,
    mut progress: Progress,
) -> CliResult {
    let (watches_files, commands) = (toolbox.fixed_source.is_none(), commands(args)?);
    let mut session = Session::new(debugger, Box::new(toolbox));
    // When the program itself came from standard input, keys still come from the terminal.
    let can_draw = (io::stdin().is_terminal()
        || session.debugger.program().recipe.main == Path::new(files::STDIN_NAME))
        && io::stdout().is_terminal()
        && std::env::var_os("TERM").is_none_or(|name| name != "dumb");
    session.debugger.setup_mut().stops_at_warnings = !args.batch && (can_draw || io::stdin().is_terminal());
    if can_draw && !args.batch && !args.plain {
        return Ok(tui::run(session, &commands, watches_files).map(|()| Exit::Success)?);
    }
    files::tell_warnings(session.debugger.program(), common);
    progress.catch_interrupts()?;
    let run = if args.batch { shell::run_batch } else { shell::run };
    Ok(match run(&mut session, &commands, &mut progress)? {
        Turn::Succeeded | Turn::Quit => Exit::Success,
        Turn::Failed => Exit::Errors,
        Turn::Interrupted => Exit::Interrupted,
    })
}
