//! The `stopped` event: why the program stands where it does.

use serde_json::json;

use super::adapter::Adapter;
use super::protocol::THREAD;
use crate::command::describe;
use crate::debugger::{Arrival, Reason};
use crate::machine::Time;
use crate::timeline::Status;

impl Adapter {
    /// `usual` is the reason to give if nothing got in the move's way.
    pub fn stopped(&mut self, arrival: Option<&Arrival>, usual: &'static str) {
        let (status, now) = (self.session.debugger.timeline().status(), self.session.debugger.now());
        let reasons = if let Some(Arrival::Arrived(reasons)) = arrival { reasons.as_slice() } else { &[] };
        let is_data = |reason: &Reason| matches!(reason, Reason::Changed { .. } | Reason::Read { .. });
        let (reason, state) = match (arrival, &status) {
            _ if reasons.iter().any(is_data) => ("data breakpoint", "At a data breakpoint"),
            _ if reasons == [Reason::Warning] => ("breakpoint", "At a warning"),
            _ if !reasons.is_empty() => ("breakpoint", "At a breakpoint"),
            (_, Status::Fault(_)) => ("exception", "Fault"),
            (Some(Arrival::RanOut), Status::Loop(_)) => ("exception", "Endless loop"),
            (Some(Arrival::Interrupted), _) => ("pause", "Paused"),
            (_, Status::Waiting) => ("pause", "Waiting for input"),
            (_, Status::Halted) => (usual, "Halted"),
            (Some(Arrival::RanOut), _) if now == Time::START => ("entry", "At the start"),
            _ => (usual, "Paused"),
        };
        let hits: Vec<usize> =
            reasons.iter().filter_map(|reason| self.stops.id_of(reason.number()?)).collect();
        let text = describe::status(&status, self.engine())
            .filter(|_| reason == "exception")
            .map(|line| line.text());
        self.references.expire();
        self.client.event(
            "stopped",
            json!({
                "reason": reason,
                "description": format!("{state}, {now}"),
                "text": text,
                "threadId": THREAD,
                "allThreadsStopped": true,
                "hitBreakpointIds": (!hits.is_empty()).then_some(hits),
            }),
        );
        if self.session.wants_input() {
            self.client.event("stepback/input", json!({}));
        }
    }
}
