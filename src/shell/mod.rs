//! The line shell, and batch mode.

mod editor;
pub mod history;
mod progress;
pub mod signals;

use std::collections::VecDeque;
use std::io::{self, IsTerminal, Write};
use std::sync::Arc;

use editor::Completer;
pub use progress::Progress;
use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{CompletionType, Config, Editor};

use crate::command::{CommandError, Line, Reply, Session, Tone, describe};
use crate::timeline::InputPiece;

/// What came of a command, or of a whole script.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Turn {
    Succeeded,
    Failed,
    Interrupted,
    Quit,
}

fn show(result: Result<Reply, CommandError>) -> io::Result<Turn> {
    match result {
        Ok(reply) => {
            anstream::stdout().write_all(reply.styled().as_bytes())?;
            Ok(if reply.quit { Turn::Quit } else { Turn::Succeeded })
        }
        Err(error) => anstream::stderr().write_all(error.reply().styled().as_bytes()).map(|()| Turn::Failed),
    }
}

/// Runs commands and prints their replies. After Ctrl-C no more are run, since they would act at the wrong moment.
pub fn run_batch(session: &mut Session, commands: &[String], progress: &mut Progress) -> io::Result<Turn> {
    let mut worst = Turn::Succeeded;
    for command in commands {
        if progress.is_interrupted() {
            break;
        }
        match show(progress.supervise(|supervisor| session.execute(command, supervisor)))? {
            Turn::Failed => worst = Turn::Failed,
            Turn::Quit => break,
            _ => {}
        }
    }
    Ok(if progress.is_interrupted() { Turn::Interrupted } else { worst })
}

/// Runs `commands`, then those that the user types.
pub fn run(session: &mut Session, commands: &[String], progress: &mut Progress) -> io::Result<Turn> {
    let is_interactive = io::stdin().is_terminal();
    signals::guard_terminal()?;
    // Without bracketed paste, pasted lines arrive one by one, as if they were typed.
    let config = Config::builder().completion_type(CompletionType::List).bracketed_paste(false).build();
    let history = if is_interactive { history::load() } else { FileHistory::new() };
    let mut editor = Editor::with_history(config, history).map_err(io::Error::other)?;
    let mut greeting = Reply::default();
    greeting.extend(is_interactive.then(|| {
        Line::new(
            Tone::Faint,
            "`help` lists the commands. `step` and `back` move; `why R1` explains a value.",
        )
    }));
    greeting.push(describe::position(session.debugger.engine()));
    show(Ok(greeting))?;
    let (mut scripted, mut pasted, mut declined_input) = (commands.iter(), VecDeque::new(), false);
    loop {
        if progress.is_interrupted() {
            if !is_interactive {
                return Ok(Turn::Interrupted);
            }
            (scripted, pasted) = Default::default();
        }
        let asks_for_input =
            session.wants_input() && !declined_input && scripted.len() == 0 && is_interactive;
        editor.set_helper((!asks_for_input).then(|| Completer(Arc::clone(session.debugger.setup()))));
        let prompt = if asks_for_input { "input (Ctrl-D ends it)> " } else { "(stepback) " };
        let line = match scripted.next().cloned().or_else(|| pasted.pop_front()) {
            Some(line) => Ok(line),
            None => editor.readline(prompt).map(|text| {
                pasted.extend(text.lines().map(str::to_owned));
                pasted.pop_front().unwrap_or_default()
            }),
        };
        if is_interactive {
            progress.forget_interrupt();
        }
        declined_input = matches!(line, Err(ReadlineError::Interrupted));
        let result = match line {
            Ok(text) if asks_for_input => {
                progress.supervise(|supervisor| session.answer(InputPiece::Text(text + "\n"), supervisor))
            }
            Err(ReadlineError::Eof) if asks_for_input => {
                progress.supervise(|supervisor| session.answer(InputPiece::End, supervisor))
            }
            Ok(command) => {
                if is_interactive {
                    history::remember(editor.history_mut(), &command);
                }
                progress.supervise(|supervisor| session.execute(&command, supervisor))
            }
            Err(ReadlineError::Interrupted) => continue,
            Err(ReadlineError::Eof) => return Ok(Turn::Quit),
            Err(ReadlineError::Io(error)) if error.kind() == io::ErrorKind::InvalidData => {
                Err(CommandError::argument("that line", "UTF-8 text"))
            }
            Err(error) => return Err(io::Error::other(error)),
        };
        if show(result)? == Turn::Quit {
            return Ok(Turn::Quit);
        }
    }
}
