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
use crate::tui::{FullScreen, ProgramSource};

pub fn debug(args: &DebugArgs, common: &Common) -> CliResult {
    let mut progress = Progress::new();
    let (path, mut screen) = (&args.program.file, None);
    let (debugger, toolbox) = loop {
        match progress.supervise(|supervisor| open(args, supervisor)) {
            Err(CliError::Load(error))
                if path.is_file()
                    && error.diagnostics.iter().any(|diagnostic| diagnostic.span.is_some())
                    && uses_full_screen(&args.session, path) =>
            {
                let screen = match &mut screen {
                    Some(screen) => screen,
                    None => screen.insert(FullScreen::enter()?),
                };
                if !screen.wait_for_change(path, &error.to_string())? {
                    return Err(error.into());
                }
            }
            opened => break opened?,
        }
    };
    files::tell_of_unread_input(debugger.program(), &debugger.setup().launch.preparation, common);
    start(debugger, toolbox, &args.session, common, progress, screen)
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
        None,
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

fn uses_full_screen(args: &SessionArgs, program: &Path) -> bool {
    // When the program itself came from standard input, keys still come from the terminal.
    (io::stdin().is_terminal() || program == Path::new(files::STDIN_NAME))
        && io::stdout().is_terminal()
        && std::env::var_os("TERM").is_none_or(|name| name != "dumb")
        && !args.batch
        && !args.plain
}

fn start(
    debugger: Debugger,
    toolbox: Toolbox,
    args: &SessionArgs,
    common: &Common,
    mut progress: Progress,
    screen: Option<FullScreen>,
) -> CliResult {
    let source = if toolbox.fixed_source.is_none() {
        ProgramSource::Files { fresh: args.fresh }
    } else {
        ProgramSource::Fixed
    };
    let commands = commands(args)?;
    let mut session = Session::new(debugger, Box::new(toolbox));
    let can_draw = uses_full_screen(args, &session.debugger.program().recipe.main);
    session.debugger.setup_mut().stops_at_warnings = !args.batch && (can_draw || io::stdin().is_terminal());
    if can_draw {
        screen.map_or_else(FullScreen::enter, Ok)?.run(session, &commands, source)?;
        return Ok(Exit::Success);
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
