//! The editor at the other end: its requests in order, our messages to it, and how it counts.

use std::collections::VecDeque;
use std::io::Write;
use std::sync::mpsc::{Receiver, TryRecvError};

use serde::Deserialize;
use serde_json::{Value, json};

use super::error::{Handled, RequestError};
use super::protocol::{Request, THREAD};
use super::wire::{self, Incoming};

/// What the editor says of itself in `initialize`.
#[derive(Default, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Conventions {
    lines_start_at1: Option<bool>,
    columns_start_at1: Option<bool>,
    pub path_format: Option<String>,
    pub supports_progress_reporting: Option<bool>,
}

impl Conventions {
    pub fn first_line(&self) -> usize {
        self.lines_start_at1.unwrap_or(true).into()
    }

    pub fn first_column(&self) -> usize {
        self.columns_start_at1.unwrap_or(true).into()
    }

    /// One of the editor's line numbers, counted from 1.
    pub fn line_from_one(&self, line: usize) -> usize {
        line.saturating_add(1 - self.first_line())
    }
}

/// The connection to the editor.
pub struct Client {
    pub conventions: Conventions,
    incoming: Receiver<Incoming>,
    /// Requests that came during long work and wait for its end.
    pub backlog: VecDeque<Request>,
    /// The request in hand, until it is answered.
    unanswered: Option<Request>,
    output: Box<dyn Write>,
    last_seq: i64,
    input_has_ended: bool,
    is_gone: bool,
}

impl Client {
    pub fn new(incoming: Receiver<Incoming>, output: Box<dyn Write>) -> Self {
        let (conventions, backlog, unanswered) = Default::default();
        Self {
            conventions,
            incoming,
            backlog,
            unanswered,
            output,
            last_seq: 0,
            input_has_ended: false,
            is_gone: false,
        }
    }

    /// Waits for the next request, and takes it in hand.
    pub fn next_request(&mut self) -> Option<Request> {
        while !self.is_gone {
            let message = self.backlog.pop_front().map(Ok).or_else(|| self.incoming.recv().ok())?;
            if let Some(request) = self.screen(message) {
                self.take_in_hand(&request);
                return Some(request);
            }
        }
        None
    }

    /// A request that has come during long work, if one has.
    pub fn arrived_request(&mut self) -> Option<Request> {
        let message = self.incoming.try_recv();
        self.input_has_ended |= matches!(message, Err(TryRecvError::Disconnected));
        self.screen(message.ok()?)
    }

    fn screen(&mut self, message: Incoming) -> Option<Request> {
        message.map_err(|damaged| self.respond(&damaged.request, Err(damaged.damage.into()))).ok()
    }

    pub fn take_in_hand(&mut self, request: &Request) {
        self.unanswered =
            Some(Request { seq: request.seq, command: request.command.clone(), arguments: Value::Null });
    }

    /// Whether no one will be there to see the result of long work.
    pub fn is_leaving(&self) -> bool {
        self.is_gone || self.input_has_ended || self.backlog.iter().any(|next| next.command == "disconnect")
    }

    pub fn disconnect(&mut self) -> Handled {
        let handled = self.answer(json!({}));
        self.is_gone = true;
        handled
    }

    /// Answers the request in hand. It returns `Ok` so that it can be a handler's last word.
    pub fn answer(&mut self, body: Value) -> Handled {
        if let Some(request) = self.unanswered.take() {
            self.respond(&request, Ok(body));
        }
        Ok(())
    }

    /// Reports a failure: as the answer, or in the console if the request has been answered already.
    pub fn conclude(&mut self, handled: Handled) {
        let Err(error) = handled else { return };
        match self.unanswered.take() {
            Some(request) => self.respond(&request, Err(error)),
            None => self.print("stderr", &format!("error: {error}\n")),
        }
    }

    pub fn respond(&mut self, request: &Request, result: Result<Value, RequestError>) {
        let (message, body) = match result {
            Ok(body) => (None, body),
            Err(error) => match error.keyword() {
                Some(keyword) => {
                    (Some(keyword.to_owned()), json!({ "error": { "id": 1, "format": error.to_string() } }))
                }
                // A structured error would take braces in the user's text for placeholders.
                None => (Some(error.to_string()), json!({})),
            },
        };
        self.send(json!({
            "type": "response",
            "request_seq": request.seq,
            "command": request.command,
            "success": message.is_none(),
            "message": message,
            "body": body,
        }));
    }

    pub fn event(&mut self, name: &str, body: Value) {
        self.send(json!({ "type": "event", "event": name, "body": body }));
    }

    /// Announces a move that came by no request which the editor knows as one. Without this, VS Code keeps
    /// showing the reason of the stop before. It goes before the answer: VS Code muddles it with a `stopped`
    /// that follows at once.
    pub fn tell_of_move(&mut self) {
        self.event("continued", json!({ "threadId": THREAD, "allThreadsContinued": true }));
    }

    /// Writes in the editor's debug console.
    pub fn print(&mut self, category: &str, text: &str) {
        if !text.is_empty() {
            self.event("output", json!({ "category": category, "output": text }));
        }
    }

    fn send(&mut self, mut message: Value) {
        self.last_seq += 1;
        message["seq"] = self.last_seq.into();
        drop_nulls(&mut message);
        self.is_gone |= wire::write(&mut self.output, &message).is_err();
    }
}

/// The protocol's optional fields must be absent, not null. Only `dataId` says something by being null.
fn drop_nulls(value: &mut Value) {
    match value {
        Value::Object(fields) => {
            fields.retain(|name, field| !field.is_null() || name == "dataId");
            fields.values_mut().for_each(drop_nulls);
        }
        Value::Array(items) => items.iter_mut().for_each(drop_nulls),
        _ => {}
    }
}
