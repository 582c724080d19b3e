//! Long work under the editor's eye: it reads requests, reports progress and passes output on.

use std::time::{Duration, Instant};

use serde_json::json;

use super::client::Client;
use super::console::Printed;
use super::error::RequestError;
use super::protocol::{self, Request};
use crate::command::describe;
use crate::machine::{Engine, Time};
use crate::timeline::{Interrupted, Supervisor};

const QUIET_START: Duration = Duration::from_millis(300);
const REFRESH: Duration = Duration::from_millis(100);

/// What is being waited for, which decides what becomes of requests meanwhile.
pub enum Work<'a> {
    /// Work that ends by itself. Requests wait for it.
    Finite,
    /// A console command. The editor does not know that it may be a run, and offers no pause until told.
    Console,
    /// A run forwards, which may never end. One that `can_resume` makes way for new breakpoints.
    Run { printed: &'a mut Printed, can_resume: bool },
}

/// What happened while work went on.
#[derive(Clone, Copy, Default)]
pub struct Attendance {
    /// It took long enough for the editor to be told.
    pub was_long: bool,
    /// The user wanted it to stop.
    pub was_stopped: bool,
    /// It was interrupted only so that breakpoints could be set.
    pub made_way: bool,
}

/// The adapter's [`Supervisor`].
struct Progress<'a> {
    client: &'a mut Client,
    work: Work<'a>,
    /// The request that began the work, whose number names the progress too.
    seq: i64,
    next_update: Instant,
    attendance: Attendance,
}

pub fn supervise<T>(
    client: &mut Client,
    seq: i64,
    work: Work,
    run: impl FnOnce(&mut dyn Supervisor) -> T,
) -> (T, Attendance) {
    let next_update = Instant::now() + QUIET_START;
    let mut progress = Progress { client, work, seq, next_update, attendance: Attendance::default() };
    let result = run(&mut progress);
    if progress.attendance.was_long {
        progress.report("progressEnd", json!({}));
    }
    (result, progress.attendance)
}

impl Progress<'_> {
    fn report(&mut self, event: &str, mut body: serde_json::Value) {
        if self.client.conventions.supports_progress_reporting == Some(true) {
            body["progressId"] = self.seq.to_string().into();
            self.client.event(event, body);
        }
    }

    fn update(&mut self, engine: &dyn Engine, end: Time) {
        let message = describe::progress(engine.now(), end);
        if std::mem::replace(&mut self.attendance.was_long, true) {
            self.report("progressUpdate", json!({ "message": message }));
        } else {
            if matches!(self.work, Work::Console) {
                self.client.tell_of_move();
            }
            let start = json!({ "title": "stepback", "message": message, "cancellable": true, "requestId": self.seq });
            self.report("progressStart", start);
        }
        if let Work::Run { printed, .. } = &mut self.work {
            printed.send_new(engine, self.client);
        }
    }

    fn receive(&mut self, request: Request) {
        let body = match request.command.as_str() {
            "threads" => protocol::threads(),
            "pause" => {
                self.attendance.was_stopped = true;
                json!({})
            }
            "cancel" => {
                self.cancel(&request);
                json!({})
            }
            _ => return self.client.backlog.push_back(request),
        };
        self.client.respond(&request, Ok(body));
    }

    fn cancel(&mut self, request: &Request) {
        let target = request.arguments["requestId"].as_i64();
        let progress = request.arguments["progressId"].as_str().and_then(|id| id.parse().ok());
        self.attendance.was_stopped |= target == Some(self.seq) || progress == Some(self.seq);
        let waiting = self.client.backlog.iter().position(|waiting| Some(waiting.seq) == target);
        if let Some(cancelled) = waiting.and_then(|index| self.client.backlog.remove(index)) {
            self.client.respond(&cancelled, Err(RequestError::Cancelled));
        }
    }

    /// No request may wait for the end of an endless run. A short run never gets here, so a client that
    /// sends requests without waiting has them answered in order.
    fn clear_backlog(&mut self, can_resume: bool) {
        for request in std::mem::take(&mut self.client.backlog) {
            self.attendance.was_stopped |= request.command == "restart";
            if self.attendance.was_stopped || request.sets_breakpoints() {
                self.attendance.made_way |= can_resume;
                self.client.backlog.push_back(request);
            } else {
                self.client.respond(&request, Err(RequestError::Running));
            }
        }
    }
}

impl Supervisor for Progress<'_> {
    fn poll(&mut self, engine: &dyn Engine, end: Time) -> Result<(), Interrupted> {
        // What follows a `pause` is meant for after it, and may be another run with its own `pause`.
        while !self.attendance.was_stopped
            && let Some(request) = self.client.arrived_request()
        {
            self.receive(request);
        }
        self.attendance.was_stopped |= self.client.is_leaving();
        if Instant::now() >= self.next_update {
            self.next_update = Instant::now() + REFRESH;
            self.update(engine, end);
        }
        if let Work::Run { can_resume, .. } = self.work
            && self.attendance.was_long
        {
            self.clear_backlog(can_resume);
        }
        self.attendance.made_way &= !self.attendance.was_stopped;
        if self.attendance.was_stopped || self.attendance.made_way { Err(Interrupted) } else { Ok(()) }
    }
}

/// Allows a little work, for details that the editor asks for at every stop and can do without.
#[derive(Default)]
pub struct Allowance {
    polls: u32,
}

impl Supervisor for Allowance {
    fn poll(&mut self, _: &dyn Engine, _: Time) -> Result<(), Interrupted> {
        const MOST_POLLS: u32 = 50;
        self.polls += 1;
        if self.polls > MOST_POLLS { Err(Interrupted) } else { Ok(()) }
    }
}
