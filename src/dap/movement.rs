//! Starting and moving.

use serde::Deserialize;
use serde_json::json;

use super::adapter::Adapter;
use super::console;
use super::error::{Handled, RequestError};
use super::progress::{self, Work};
use super::protocol::{Request, Source};
use super::references::Referent;
use crate::command::{CommandError, Reply, Session, describe};
use crate::debugger::{Arrival, Direction, Reason};
use crate::machine::Time;
use crate::source::render_all;
use crate::timeline::{InputPiece, Status, Supervisor};

#[derive(Deserialize)]
struct Step {
    granularity: Option<String>,
}

#[derive(Deserialize)]
struct GotoQuestion {
    source: Source,
    line: usize,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Goto {
    target_id: usize,
}

/// The arguments of `stepback/input`. With no line, the input ends.
#[derive(Deserialize)]
struct Input {
    line: Option<String>,
}

impl Adapter {
    pub fn start(&mut self, request: &Request) -> Handled {
        self.client.answer(json!({}))?;
        if std::mem::replace(&mut self.has_started, true) {
            return Ok(());
        }
        self.tell_warnings();
        self.printed.send_new(self.session.debugger.engine(), &mut self.client);
        let (before, mut arrival) = (self.session.debugger.now(), None);
        for command in self.configuration.commands.clone().unwrap_or_default() {
            let (result, attendance) = self.run_typed(request, &command);
            match result {
                Ok(reply) if reply.quit => return self.terminate(),
                Ok(reply) => {
                    self.client.print("console", &console::text(&reply.lines));
                    arrival = reply.arrival.or(arrival);
                }
                Err(error) => self.client.conclude(Err(error.into())),
            }
            // The rest would act at the wrong moment.
            if attendance.was_stopped {
                arrival = Some(Arrival::Interrupted);
                break;
            }
        }
        self.tell_of_stops();
        if self.is_debugging() && (arrival.is_some() || self.session.debugger.now() != before) {
            self.stopped(arrival.as_ref(), "step");
            return Ok(());
        }
        self.begin(request)
    }

    pub fn restart(&mut self, request: &Request) -> Handled {
        self.check_started()?;
        self.as_one_command(|this| {
            for command in if this.is_recording { &["restart"][..] } else { &["reload", "restart"] } {
                let reply = this.session.execute_aside(command)?;
                this.tell_news(&reply);
            }
            this.client.answer(json!({}))?;
            this.tell_of_stops();
            Ok::<_, RequestError>(())
        })?;
        self.tell_warnings();
        self.printed = Default::default();
        self.begin(request)
    }

    fn tell_warnings(&mut self) {
        let program = self.session.debugger.program();
        self.client.print("console", &console::text(&describe::hardware(program)));
        let styled = render_all(&program.warnings, &program.sources);
        self.client.print("console", &anstream::adapter::strip_str(&styled).to_string());
    }

    /// Runs from the start, unless there is a reason to stay.
    fn begin(&mut self, request: &Request) -> Handled {
        let (debugger, engine) = (&self.session.debugger, self.engine());
        // `continue` would pass over the breakpoint that it starts on.
        let here = debugger.setup().stops.iter().filter(|stop| stop.enabled && stop.trigger.fires_at(engine));
        let reasons: Vec<Reason> = here.map(|stop| Reason::Breakpoint(stop.number)).collect();
        if !self.is_debugging() {
            self.run_to_the_end(request)
        } else if self.is_recording || self.configuration.stop_on_entry == Some(true) {
            self.stopped(None, if debugger.now() == Time::START { "entry" } else { "step" });
            Ok(())
        } else if reasons.is_empty() {
            self.travel(request, Direction::Forward, true, |session, supervisor| {
                session.execute("continue", supervisor)
            });
            Ok(())
        } else {
            self.stopped(Some(&Arrival::Arrived(reasons)), "entry");
            Ok(())
        }
    }

    fn run_to_the_end(&mut self, request: &Request) -> Handled {
        let work = Work::Run { printed: &mut self.printed, can_resume: false };
        let mut warnings = Reply::default();
        let (result, _) = progress::supervise(&mut self.client, request.seq, work, |supervisor| {
            loop {
                let reply = self.session.execute("continue", supervisor)?;
                warnings.extend(reply.lines.into_iter().filter(|line| line.time.is_some()));
                if !matches!(reply.arrival, Some(Arrival::Arrived(_))) {
                    return Ok::<_, CommandError>(());
                }
                // A program that asks for a stop in every round never works long enough to be polled.
                let timeline = self.session.debugger.timeline();
                if supervisor.poll(timeline.engine(), timeline.branch().end).is_err() {
                    return Ok(());
                }
            }
        });
        self.client.conclude(result.map_err(Into::into));
        self.printed.send_new(self.session.debugger.engine(), &mut self.client);
        self.tell_news(&warnings);
        self.tell_status();
        // As those of `stepback run`.
        let code = match self.session.debugger.timeline().status() {
            Status::Halted => 0,
            Status::Fault(_) => 3,
            Status::Running => 130,
            _ => 4,
        };
        self.client.event("exited", json!({ "exitCode": code }));
        self.terminate()
    }

    pub fn terminate(&mut self) -> Handled {
        self.client.event("terminated", json!({}));
        Ok(())
    }

    pub fn step(
        &mut self,
        request: &Request,
        direction: Direction,
        by_line: &str,
        by_instruction: &str,
    ) -> Handled {
        let Step { granularity } = request.arguments()?;
        self.check_started()?;
        self.client.answer(json!({ "allThreadsContinued": (by_line == "continue").then_some(true) }))?;
        let command = if granularity.as_deref() == Some("instruction") { by_instruction } else { by_line };
        self.travel(request, direction, command == "continue", |session, supervisor| {
            session.execute(command, supervisor)
        });
        Ok(())
    }

    pub fn give_input(&mut self, request: &Request) -> Handled {
        let Input { line } = request.arguments()?;
        self.check_started()?;
        self.client.tell_of_move();
        self.client.answer(json!({}))?;
        let piece = line.map_or(InputPiece::End, |line| InputPiece::Text(line + "\n"));
        self.travel(request, Direction::Forward, false, |session, supervisor| {
            session.answer(piece.clone(), supervisor)
        });
        Ok(())
    }

    /// Makes a move that has been answered already, so that even its failure ends in a stop.
    fn travel(
        &mut self,
        request: &Request,
        direction: Direction,
        can_resume: bool,
        go: impl Fn(&mut Session, &mut dyn Supervisor) -> Result<Reply, CommandError>,
    ) {
        let result = loop {
            let work = match direction {
                Direction::Forward => Work::Run { printed: &mut self.printed, can_resume },
                Direction::Backward => Work::Finite,
            };
            let (result, attendance) =
                progress::supervise(&mut self.client, request.seq, work, |supervisor| {
                    go(&mut self.session, supervisor)
                });
            self.printed.catch_up(self.session.debugger.engine(), &mut self.client);
            match result {
                Ok(mut reply) if attendance.made_way && reply.arrival == Some(Arrival::Interrupted) => {
                    reply.lines.retain(|line| line.time.is_some());
                    self.tell_news(&reply);
                    while let Some(waiting) = self.client.backlog.pop_front() {
                        self.client.take_in_hand(&waiting);
                        self.handle(&waiting);
                    }
                }
                result => break result,
            }
        };
        match result {
            Ok(reply) => {
                self.tell_news(&reply);
                self.tell_status();
                self.stopped(reply.arrival.as_ref(), "step");
            }
            Err(error) => {
                self.client.conclude(Err(error.into()));
                self.stopped(None, "step");
            }
        }
        self.tell_of_stops();
    }

    pub fn goto_targets(&mut self, request: &Request) -> Handled {
        let GotoQuestion { source, line } = request.arguments()?;
        let (location, _) = self.documents.locate(&source, self.client.conventions.line_from_one(line))?;
        let mut targets = Vec::new();
        for address in location.addresses(self.session.debugger.program())? {
            targets.push(json!({
                "id": self.references.number(Referent::GotoTarget(address)),
                "label": self.engine().code_text(address),
                "line": self.documents.spot(address, &self.client.conventions).map_or(line, |spot| spot.line),
            }));
        }
        self.client.answer(json!({ "targets": targets }))
    }

    pub fn goto(&mut self, request: &Request) -> Handled {
        let Referent::GotoTarget(address) = self.references.get(request.arguments::<Goto>()?.target_id)?
        else {
            return Err(RequestError::Stale);
        };
        self.check_started()?;
        let reply = self.session.execute_aside(&format!("goto *{}", address.0))?;
        self.client.answer(json!({}))?;
        self.tell_news(&reply);
        self.stopped(None, "goto");
        Ok(())
    }
}
