//! The debug console: commands, their replies, and the program's output.

use std::sync::Arc;

use serde::Deserialize;
use serde_json::json;

use super::adapter::Adapter;
use super::client::Client;
use super::error::Handled;
use super::progress::{self, Attendance, Work};
use super::protocol::Request;
use crate::command::{self, CommandError, Line, Reply, Role, describe};
use crate::machine::Engine;
use crate::source::wording::{count, stand_in};
use crate::timeline::Status;

/// An editor slows to a crawl under more output than this at a time.
pub const MAX_OUTPUT_BYTES: usize = 64 << 10;

/// How much of the program's output the console shows.
#[derive(Default)]
pub struct Printed {
    bytes: u64,
    /// Whether the last of it left a line open.
    is_mid_line: bool,
}

impl Printed {
    pub fn send_new(&mut self, engine: &dyn Engine, client: &mut Client) {
        let output = &engine.core().output;
        let Some(new) = output.total_bytes().checked_sub(self.bytes).filter(|&new| new > 0) else { return };
        let text = output.last(new.min(MAX_OUTPUT_BYTES as u64) as usize);
        if new > text.len() as u64 {
            let skipped = count(new - text.len() as u64, "byte");
            self.note(&format!("({skipped} of output skipped; see `info output`)\n"), client);
        }
        let shown = |c: char| if c == '\n' { c } else { stand_in(c).unwrap_or(c) };
        client.print("stdout", &text.replace("\r\n", "\n").chars().map(shown).collect::<String>());
        (self.bytes, self.is_mid_line) = (output.total_bytes(), !text.ends_with('\n'));
    }

    /// Sends what is new, or says that some of what was sent has not happened yet.
    pub fn catch_up(&mut self, engine: &dyn Engine, client: &mut Client) {
        self.send_new(engine, client);
        self.skip_to(engine, client);
    }

    /// For after a reply that holds the new output itself.
    fn skip_to(&mut self, engine: &dyn Engine, client: &mut Client) {
        let total = engine.core().output.total_bytes();
        if total < self.bytes {
            let undone = count(self.bytes - total, "byte");
            self.note(
                &format!("(went back over {undone} of output; Run shows what is printed by now)\n"),
                client,
            );
        }
        self.bytes = total;
    }

    /// The debugger's own words, which start on a line of their own.
    fn note(&mut self, text: &str, client: &mut Client) {
        if !text.is_empty() {
            let gap = if std::mem::take(&mut self.is_mid_line) { "\n" } else { "" };
            client.print("console", &format!("{gap}{text}"));
        }
    }
}

pub fn text<'a>(lines: impl IntoIterator<Item = &'a Line>) -> String {
    lines.into_iter().map(|line| line.text() + "\n").collect()
}

#[derive(Deserialize)]
struct Evaluation {
    expression: String,
    context: Option<String>,
}

#[derive(Deserialize)]
struct Typed {
    text: String,
    line: Option<usize>,
    column: usize,
}

impl Adapter {
    /// The lines of a reply that the editor's own views do not show.
    pub fn tell_news(&mut self, reply: &Reply) {
        self.printed
            .note(&text(reply.lines.iter().filter(|line| line.role == Role::Message)), &mut self.client);
    }

    pub fn tell_status(&mut self) {
        let status = self.session.debugger.timeline().status();
        let mut lines = Vec::from_iter(describe::status(&status, self.engine()));
        lines.extend(describe::declaration(&status, self.engine()));
        if status == Status::Waiting {
            lines.extend(self.engine().prompt().lines().filter(|line| !line.is_empty()).map(Line::from));
            lines.push(
                "In this console, `input TEXT` gives it a line and `input --end` ends its input.".into(),
            );
        }
        self.printed.note(&text(&lines), &mut self.client);
    }

    /// Runs a line as the shell would.
    pub fn run_typed(&mut self, request: &Request, line: &str) -> (Result<Reply, CommandError>, Attendance) {
        let before = self.session.debugger.now();
        let ran = progress::supervise(&mut self.client, request.seq, Work::Console, |supervisor| {
            self.session.execute(line, supervisor)
        });
        // A move's reply holds the output on its way. A jump, such as `redo`, only says where it landed.
        let is_jump =
            ran.0.as_ref().is_ok_and(|reply| reply.arrival.is_none()) && self.session.debugger.now() > before;
        let engine = self.session.debugger.engine();
        if is_jump {
            self.printed.send_new(engine, &mut self.client);
        }
        self.printed.skip_to(engine, &mut self.client);
        ran
    }

    pub fn evaluate(&mut self, request: &Request) -> Handled {
        let Evaluation { expression, context } = request.arguments()?;
        if context.as_deref() == Some("repl") {
            return self.as_one_command(|this| this.run_console_line(request, &expression));
        }
        let reply = self.session.execute_aside(&format!("print {expression}"))?;
        let whole = text(&reply.lines);
        // The editor shows the expression itself.
        let value = match &reply.lines[..] {
            [only] => only.spans.first().and_then(|(_, name)| whole.strip_prefix(name)?.strip_prefix(" = ")),
            _ => None,
        };
        self.client.answer(json!({ "result": value.unwrap_or(&whole).trim_end(), "variablesReference": 0 }))
    }

    fn run_console_line(&mut self, request: &Request, line: &str) -> Handled {
        self.check_started()?;
        let debugger = &self.session.debugger;
        let (program, time, edits) =
            (Arc::clone(debugger.program()), debugger.now(), debugger.timeline().branch().edits.clone());
        let (result, attendance) = self.run_typed(request, line);
        let debugger = &self.session.debugger;
        let new_edits = &debugger.timeline().branch().edits;
        let has_moved = result.as_ref().is_ok_and(|reply| reply.arrival.is_some())
            || !Arc::ptr_eq(&program, debugger.program())
            || time != debugger.now()
            || edits.len() != new_edits.len()
            || !edits.starts_like(new_edits, edits.len());
        // Long work has been announced as a move already, whatever it was.
        if has_moved && !attendance.was_long {
            self.client.tell_of_move();
        }
        let reply = match result {
            Ok(reply) => {
                self.client
                    .answer(json!({ "result": text(&reply.lines).trim_end(), "variablesReference": 0 }))?;
                reply
            }
            Err(error) => {
                self.client.conclude(Err(error.into()));
                Reply::default()
            }
        };
        if reply.quit {
            return self.terminate();
        }
        if has_moved || attendance.was_long {
            self.stopped(reply.arrival.as_ref(), "step");
        }
        self.tell_of_stops();
        Ok(())
    }

    pub fn completions(&mut self, request: &Request) -> Handled {
        let Typed { text, line, column } = request.arguments()?;
        let conventions = &self.client.conventions;
        let row = line.map_or(0, |line| line.saturating_sub(conventions.first_line()));
        let units = text.lines().nth(row).unwrap_or_default().encode_utf16();
        let typed = String::from_utf16_lossy(&Vec::from_iter(
            units.take(column.saturating_sub(conventions.first_column())),
        ));
        let (start, candidates) = command::complete(&typed, self.session.debugger.setup());
        let [start, length] = [&typed[..start], &typed[start..]].map(|part| part.encode_utf16().count());
        let start = start + conventions.first_column();
        let target = |label: &String| json!({ "label": label, "start": start, "length": length });
        self.client.answer(json!({ "targets": Vec::from_iter(candidates.iter().map(target)) }))
    }
}
