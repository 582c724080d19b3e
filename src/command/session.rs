//! From a line of text to a command's reply.

use super::call::{Call, Command, Done, Kind, Move, Services};
use super::table::GROUPS;
use super::{CommandError, Line, Reply, causes, habits, lookup, movement};
use crate::debugger::{Debugger, Direction, Movement};
use crate::expr::{self, Expr};
use crate::machine::Port;
use crate::source::FileId;
use crate::timeline::{InputPiece, Status, Supervisor, Unattended};

fn find(word: &str) -> Result<&'static Command, CommandError> {
    lookup::find(GROUPS, word)
}

/// A debugger that takes lines of text. Every front end holds one.
pub struct Session {
    pub debugger: Debugger,
    /// The file that the front end shows, if it may differ from that of the next operation.
    pub shown_file: Option<FileId>,
    /// The call that is selected, counted from the innermost. Any move selects that one.
    pub frame_level: usize,
    services: Box<dyn Services>,
    /// The last movement, which an empty line repeats.
    repeat: Option<String>,
    /// A movement that waits for input.
    unfinished: Option<Move>,
}

impl Session {
    pub fn new(debugger: Debugger, services: Box<dyn Services>) -> Self {
        Self { debugger, shown_file: None, frame_level: 0, services, repeat: None, unfinished: None }
    }

    /// Runs one line. A command that fails has changed neither the run nor the setup.
    pub fn execute(&mut self, line: &str, supervisor: &mut dyn Supervisor) -> Result<Reply, CommandError> {
        let line = match (line.trim(), &self.repeat) {
            ("", Some(repeat)) => repeat.clone(),
            _ => line.trim_start().to_owned(),
        };
        if line.trim().is_empty() || line.starts_with('#') {
            return Ok(Reply::default());
        }
        let line = habits::translate(&line, self.debugger.program()).unwrap_or(line);
        let (command, arguments) = self.interpret(&line)?;
        self.unfinished = None;
        let reply = self.call(&line, command, arguments, supervisor, command.run)?;
        if command.kind == Kind::Movement {
            self.repeat = Some(line);
        }
        Ok(reply)
    }

    /// Runs a line that the user did not type, such as an editor's hover. A movement that waits for input still does.
    pub fn execute_aside(&mut self, line: &str) -> Result<Reply, CommandError> {
        let unfinished = self.unfinished.take();
        let result = self.execute(line, &mut Unattended);
        self.unfinished = unfinished;
        result
    }

    /// The name of the command that a line would run.
    pub fn command_of(&self, line: &str) -> Option<&'static str> {
        self.interpret(line.trim()).ok().map(|(command, _)| command.name())
    }

    /// The rows that go under a row of an answer which ends in `…`.
    pub fn follow_up(&mut self, line: &Line, supervisor: &mut dyn Supervisor) -> Result<Reply, CommandError> {
        self.call("why", find("why")?, "", supervisor, |call| causes::follow_up(call, line))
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
        self.call("input", find("input")?, "", supervisor, |call| {
            call.debugger.give_input(call.debugger.timeline().awaited_keyboard(), piece)?;
            call.unfinished.take().map_or(Ok(()), |wanted| movement::travel(call, wanted))
        })
    }

    /// Continues for a few steps, so that a front end can let the program run at a human pace.
    pub fn continue_for(
        &mut self,
        steps: u64,
        supervisor: &mut dyn Supervisor,
    ) -> Result<Reply, CommandError> {
        self.unfinished = None;
        self.call("continue", find("continue")?, "", supervisor, |call| {
            let plan = call.debugger.plan(Movement::Continue(1)).no_further_than(call.debugger.now() + steps);
            movement::travel(call, Move::Go(plan, Direction::Forward))
        })
    }

    pub fn type_keys(&mut self, port: Port, piece: InputPiece) -> Result<Reply, CommandError> {
        self.call("keyboard", find("keyboard")?, "", &mut Unattended, |call| {
            Ok(call.debugger.give_input(port, piece)?)
        })
    }

    fn interpret<'l>(&self, line: &'l str) -> Result<(&'static Command, &'l str), CommandError> {
        let (word, rest) = line
            .split_at(line.find(|c: char| !c.is_alphanumeric() && !"-_?".contains(c)).unwrap_or(line.len()));
        let is_expression = || Expr::parse(line, self.debugger.program()).is_ok();
        let found = find(word).ok().filter(|command| !command.is_added);
        let may_assign = word.is_empty() || rest.trim_start().starts_with('=') || found.is_none();
        if may_assign && expr::split_assignment(line).is_some() {
            return Ok((find("assign")?, line));
        }
        let is_prefix = rest.trim().is_empty()
            && lookup::all(GROUPS).any(|command| !command.is_added && command.name().starts_with(word));
        match find(word) {
            // A program's own name, such as a label `calls`, wins over an added command.
            Ok(_) if found.is_none() && !is_prefix && is_expression() => Ok((find("print")?, line)),
            Ok(command) if command.kind == Kind::Verbatim => {
                Ok((command, rest.strip_prefix(' ').unwrap_or(rest)))
            }
            Ok(command) => Ok((command, rest.trim())),
            Err(_) if word.is_empty() || !is_prefix && is_expression() => Ok((find("print")?, line)),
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
        command: &Command,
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
                commands: GROUPS,
                shown_file: self.shown_file,
                frame_level: &mut self.frame_level,
                arguments,
                usage: command.usage(),
                reply: Reply::default(),
            };
            run(&mut call).map(|()| call.reply)
        };
        let before = self.debugger.now();
        let reply = if command.kind == Kind::Undo {
            perform(&mut self.debugger)
        } else {
            self.debugger.transaction(line.trim(), perform)
        };
        if self.debugger.now() != before {
            self.frame_level = 0;
        }
        reply
    }
}
