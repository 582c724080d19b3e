//! What a command is, and what it has to work with.

use std::path::Path;
use std::sync::Arc;

use super::error::CommandError;
use super::reply::{Line, Reply};
use crate::debugger::{Debugger, Direction, Launch, Location, MovePlan};
use crate::expr::Expr;
use crate::machine::{Finding, Program, Time};
use crate::source::FileId;
use crate::timeline::{Interrupted, Supervisor, Timeline};

/// Commands under their headings.
pub type Groups = [(&'static str, &'static [Command])];

/// How a command takes part in repeating, undoing and parsing.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Plain,
    /// An empty line repeats it.
    Movement,
    /// It works on the undo history, and so is not part of it.
    Undo,
    /// The spaces in its argument count.
    Verbatim,
}

/// What completion offers for the arguments.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Offer {
    Nothing,
    Names,
    Times,
    Flags,
    Topics,
    Operations,
    Commands,
}

/// One row of the table.
pub struct Command {
    /// The first is its own name.
    pub names: &'static [&'static str],
    pub arguments: &'static str,
    pub help: &'static str,
    pub kind: Kind,
    pub offer: Offer,
    /// An added command gives way to any other meaning of a line, so that older scripts keep working.
    pub is_added: bool,
    pub run: fn(&mut Call) -> Done,
}

impl Command {
    pub const fn new(
        names: &'static [&'static str],
        arguments: &'static str,
        run: fn(&mut Call) -> Done,
        help: &'static str,
    ) -> Self {
        Self { names, arguments, help, kind: Kind::Plain, offer: Offer::Nothing, is_added: false, run }
    }

    pub const fn kind(self, kind: Kind) -> Self {
        Self { kind, ..self }
    }

    pub const fn added(self) -> Self {
        Self { is_added: true, ..self }
    }

    pub const fn offers(self, offer: Offer) -> Self {
        Self { offer, ..self }
    }

    pub fn name(&self) -> &'static str {
        self.names[0]
    }

    pub fn usage(&self) -> String {
        format!("{} {}", self.name(), self.arguments).trim_end().to_owned()
    }
}

/// What commands need from `homework`, which may touch files.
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
    /// Judges the case that the program was started for.
    fn verdict(&self, launch: &Launch, supervisor: &mut dyn Supervisor) -> Result<Verdict, CommandError>;
}

/// What there is to say of a test case, and the time at which it went wrong.
pub struct Verdict {
    pub reply: Reply,
    pub time: Option<Time>,
}

/// A move through time that may have to wait for input and go on afterwards.
pub enum Move {
    Go(MovePlan, Direction),
    Seek(Time),
}

/// One run of a command.
pub struct Call<'a> {
    pub debugger: &'a mut Debugger,
    pub services: &'a mut dyn Services,
    pub supervisor: &'a mut dyn Supervisor,
    pub unfinished: &'a mut Option<Move>,
    /// The whole table, for `help`.
    pub commands: &'static Groups,
    pub shown_file: Option<FileId>,
    /// The call that `up` and `down` have selected, counted from the innermost.
    pub frame_level: &'a mut usize,
    pub arguments: &'a str,
    /// How the command is written, for error messages.
    pub usage: String,
    pub reply: Reply,
}

/// How a command ends. What it says is in its [`Call`].
pub type Done = Result<(), CommandError>;

impl<'a> Call<'a> {
    pub fn misuse(&self) -> CommandError {
        CommandError::Usage(self.usage.clone())
    }

    /// The arguments, which must not be empty.
    pub fn required(&self) -> Result<&'a str, CommandError> {
        if self.arguments.is_empty() { Err(self.misuse()) } else { Ok(self.arguments) }
    }

    pub fn expression(&self, text: &str) -> Result<Expr, CommandError> {
        if text.trim().is_empty() {
            Err(self.misuse())
        } else {
            Ok(Expr::parse(text, self.debugger.program())?)
        }
    }

    pub fn condition(&self, text: &str) -> Result<Expr, CommandError> {
        let expr = self.expression(text)?;
        if expr.is_sequence() {
            Err(CommandError::argument(text.trim(), "a condition; compare it with `==`"))
        } else {
            Ok(expr)
        }
    }

    pub fn location(&self, text: &str) -> Result<Location, CommandError> {
        if text.trim().is_empty() {
            return Err(self.misuse());
        }
        Ok(Location::parse(text, self.shown_file, self.debugger.engine())?)
    }

    /// Reads a count, with `,` or `_` between digits if the user likes.
    pub fn count(&self, text: &str, default: u64) -> Result<u64, CommandError> {
        let number = crate::source::literal::integer(&text.replace([',', '_'], ""))
            .and_then(|number| u64::try_from(number).ok());
        number
            .or(text.is_empty().then_some(default))
            .ok_or_else(|| CommandError::argument(text, format!("a count; {}", self.misuse())))
    }

    pub fn say(&mut self, line: impl Into<Line>) {
        self.reply.push(line);
    }
}
