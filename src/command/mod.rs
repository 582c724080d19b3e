//! The debugger's commands. The shell, batch mode and every key of the full-screen interface run these.

mod complete;
pub mod describe;
mod edit;
mod error;
mod info;
mod inspect;
mod listing;
mod manage;
mod movement;
mod questions;
pub mod reference;
mod reply;
mod stops;
mod table;

use std::path::Path;
use std::sync::Arc;

pub use complete::complete;
pub use error::CommandError;
pub use reply::{Line, Reply, Role, Tone};
use table::Kind;

use crate::debugger::Debugger;
use crate::expr::{self, Expr};
use crate::machine::{Finding, Program, Time};

use crate::timeline::{InputPiece, Interrupted, Status, Supervisor, Timeline};

/// What commands need from the layers below this one, which may touch files.
pub trait Services {
    /// Reads the program's files again.
    fn reload(&mut self, old: &Program) -> Result<Arc<Program>, CommandError>;
    fn save(&mut self, debugger: &Debugger, path: &Path) -> Result<(), CommandError>;
    fn find_bugs(
        &mut self,
        timeline: &mut Timeline,
        end: Time,
        supervisor: &mut dyn Supervisor,
    ) -> Result<Vec<Finding>, Interrupted>;
}

/// A debugger that takes lines of text. Every front end holds one.
pub struct Session {
    pub debugger: Debugger,
    services: Box<dyn Services>,
    /// The last movement, which an empty line repeats.
    repeat: Option<String>,
    /// A movement that waits for input.
    unfinished: Option<movement::Move>,
}

/// One run of a command.
struct Call<'a> {
    debugger: &'a mut Debugger,
    services: &'a mut dyn Services,
    supervisor: &'a mut dyn Supervisor,
    unfinished: &'a mut Option<movement::Move>,
    arguments: &'a str,
    /// How the command is written, for error messages.
    usage: String,
    reply: Reply,
}

type Done = Result<(), CommandError>;

impl Session {
    pub fn new(debugger: Debugger, services: Box<dyn Services>) -> Self {
        Self { debugger, services, repeat: None, unfinished: None }
    }

    /// Runs one line. A command that fails has changed nothing.
    pub fn execute(&mut self, line: &str, supervisor: &mut dyn Supervisor) -> Result<Reply, CommandError> {
        let line = match (line.trim(), &self.repeat) {
            ("", Some(repeat)) => repeat.clone(),
            _ => line.trim_start().to_owned(),
        };
        if line.trim().is_empty() || line.starts_with('#') {
            return Ok(Reply::default());
        }
        let (command, arguments) = self.interpret(&line)?;
        self.unfinished = None;
        let reply = self.call(&line, command, arguments, supervisor, command.run)?;
        if command.kind == Kind::Movement {
            self.repeat = Some(line);
        }
        Ok(reply)
    }

    /// Whether the last command stopped short because the program wants input.
    pub fn wants_input(&self) -> bool {
        self.unfinished.is_some() && self.debugger.timeline().status() == Status::Waiting
    }

    /// Gives the program what it is waiting for, and goes on with the movement that it held up.
    pub fn answer(
        &mut self,
        piece: InputPiece,
        supervisor: &mut dyn Supervisor,
    ) -> Result<Reply, CommandError> {
        self.call("input", table::find("input")?, "", supervisor, |call| {
            call.debugger.give_input(piece)?;
            call.unfinished.take().map_or(Ok(()), |wanted| movement::travel(call, wanted))
        })
    }

    fn interpret<'l>(&self, line: &'l str) -> Result<(&'static table::Command, &'l str), CommandError> {
        let (word, rest) = line
            .split_at(line.find(|c: char| !c.is_alphanumeric() && !"-_?".contains(c)).unwrap_or(line.len()));
        let may_assign = word.is_empty() || rest.trim_start().starts_with('=') || table::find(word).is_err();
        if may_assign && expr::split_assignment(line).is_some() {
            return Ok((table::find("assign")?, line));
        }
        let is_prefix =
            rest.trim().is_empty() && table::all().any(|command| command.name().starts_with(word));
        match table::find(word) {
            Ok(command) if command.kind == Kind::Verbatim => {
                Ok((command, rest.strip_prefix(' ').unwrap_or(rest)))
            }
            Ok(command) => Ok((command, rest.trim())),
            Err(_) if word.is_empty() || !is_prefix && Expr::parse(line, self.debugger.program()).is_ok() => {
                Ok((table::find("print")?, line))
            }
            Err(_)
                if Expr::parse(word, self.debugger.program()).is_ok_and(|expr| !expr.is_constant())
                    && !is_prefix =>
            {
                Err(CommandError::HalfAnAssignment(word.to_owned()))
            }
            Err(unknown) => Err(unknown),
        }
    }

    fn call(
        &mut self,
        line: &str,
        command: &table::Command,
        arguments: &str,
        supervisor: &mut dyn Supervisor,
        run: impl FnOnce(&mut Call) -> Done,
    ) -> Result<Reply, CommandError> {
        if command.arguments.is_empty() && !arguments.is_empty() {
            return Err(CommandError::TakesNothing(command.name()));
        }
        let (services, unfinished) = (&mut *self.services, &mut self.unfinished);
        let perform = |debugger: &mut Debugger| {
            let mut call = Call {
                debugger,
                services,
                supervisor,
                unfinished,
                arguments,
                usage: command.usage(),
                reply: Reply::default(),
            };
            run(&mut call).map(|()| call.reply)
        };
        if command.kind == Kind::Undo {
            perform(&mut self.debugger)
        } else {
            self.debugger.transaction(line.trim(), perform)
        }
    }
}

impl<'a> Call<'a> {
    fn misuse(&self) -> CommandError {
        CommandError::Usage(self.usage.clone())
    }

    /// The arguments, which must not be empty.
    fn required(&self) -> Result<&'a str, CommandError> {
        if self.arguments.is_empty() { Err(self.misuse()) } else { Ok(self.arguments) }
    }

    fn expression(&self, text: &str) -> Result<Expr, CommandError> {
        if text.trim().is_empty() {
            Err(self.misuse())
        } else {
            Ok(Expr::parse(text, self.debugger.program())?)
        }
    }

    /// Reads a count, with `,` or `_` between digits if the user likes.
    fn count(&self, text: &str, default: u64) -> Result<u64, CommandError> {
        let number = crate::source::literal::integer(&text.replace([',', '_'], ""))
            .and_then(|number| u64::try_from(number).ok());
        number
            .or(text.is_empty().then_some(default))
            .ok_or_else(|| CommandError::argument(text, format!("a count; {}", self.misuse())))
    }

    fn say(&mut self, line: impl Into<Line>) {
        self.reply.push(line);
    }
}
