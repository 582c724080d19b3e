//! The line shell, and batch mode.

mod editor;
pub mod history;
mod progress;

use std::io::{self, IsTerminal, Write};
use std::sync::Arc;

use editor::Completer;
pub use progress::Progress;
use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{CompletionType, Config, Editor};

use crate::command::{CommandError, Line, Reply, Session, Tone, describe};
use crate::timeline::InputPiece;

/// What came of a command.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Turn {
    Succeeded,
    Failed,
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

/// Runs commands and prints their replies. Returns whether all succeeded.
pub fn run_batch(session: &mut Session, commands: &[String], progress: &mut Progress) -> io::Result<bool> {
    let mut all_succeeded = true;
    for command in commands {
        match show(progress.supervise(|supervisor| session.execute(command, supervisor)))? {
            Turn::Succeeded => {}
            Turn::Failed => all_succeeded = false,
            Turn::Quit => break,
        }
    }
    Ok(all_succeeded)
}

/// Runs `commands`, then those that the user types.
pub fn run(session: &mut Session, commands: &[String], progress: &mut Progress) -> io::Result<()> {
    let is_interactive = io::stdin().is_terminal();
    let config = Config::builder().completion_type(CompletionType::List).build();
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
    let (mut scripted, mut declined_input) = (commands.iter(), false);
    loop {
        editor.set_helper(Some(Completer(Arc::clone(session.debugger.setup()))));
        let asks_for_input =
            session.wants_input() && !declined_input && scripted.len() == 0 && is_interactive;
        let line = match scripted.next() {
            Some(command) => Ok(command.clone()),
            None => editor.readline(if asks_for_input { "input (Ctrl-D ends it)> " } else { "(stepback) " }),
        };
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
            Err(ReadlineError::Eof) => return Ok(()),
            Err(ReadlineError::Io(error)) if error.kind() == io::ErrorKind::InvalidData => {
                Err(CommandError::argument("that line", "UTF-8 text"))
            }
            Err(error) => return Err(io::Error::other(error)),
        };
        if show(result)? == Turn::Quit {
            return Ok(());
        }
    }
}
