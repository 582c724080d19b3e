//! A launched program, and the table of the requests about it.

use serde_json::json;

use super::client::Client;
use super::console::Printed;
use super::error::{Handled, RequestError};
use super::files::Documents;
use super::launch::{Configuration, Launched};
use super::protocol::Request;
use super::references::References;
use super::stop_list::StopList;
use crate::command::Session;
use crate::debugger::Direction::{Backward, Forward};
use crate::machine::Engine;

/// A session, with what the editor has been told about it.
pub struct Adapter {
    pub client: Client,
    pub session: Session,
    pub configuration: Configuration,
    pub is_recording: bool,
    /// Whether `configurationDone` has come.
    pub has_started: bool,
    pub documents: Documents,
    pub references: References,
    pub stops: StopList,
    pub printed: Printed,
}

impl Adapter {
    pub fn new(client: Client, Launched { opened, configuration, folder }: Launched) -> Self {
        let program = opened.session.debugger.program();
        let mut documents = Documents::new(program, folder, opened.is_recording);
        documents.learn_spelling(&configuration.program);
        let (references, stops, printed) = Default::default();
        let (session, is_recording) = (opened.session, opened.is_recording);
        Self {
            client,
            session,
            configuration,
            is_recording,
            has_started: false,
            documents,
            references,
            stops,
            printed,
        }
    }

    /// Answers the launch, and every request after it.
    pub fn serve(mut self) {
        let launched = self.client.answer(json!({}));
        self.client.conclude(launched);
        self.client.event("initialized", json!({}));
        while let Some(request) = self.client.next_request() {
            self.handle(&request);
        }
    }

    pub fn engine(&self) -> &dyn Engine {
        self.session.debugger.engine()
    }

    pub fn is_debugging(&self) -> bool {
        self.configuration.no_debug != Some(true)
    }

    pub fn check_started(&self) -> Handled {
        if self.has_started { Ok(()) } else { Err(RequestError::NotConfigured) }
    }

    /// Makes all the commands of one request count as one for `undo`.
    pub fn as_one_command<T>(&mut self, run: impl FnOnce(&mut Self) -> T) -> T {
        let depth = self.session.debugger.undo_depth();
        let result = run(self);
        self.session.debugger.merge_undo_since(depth);
        result
    }

    pub fn handle(&mut self, request: &Request) {
        let handled = match request.command.as_str() {
            "launch" | "attach" => Err(RequestError::AlreadyLaunched),
            "configurationDone" => self.start(request),
            "restart" => self.restart(request),
            "continue" => self.step(request, Forward, "continue", "continue"),
            "next" => self.step(request, Forward, "next", "stepi"),
            "stepIn" => self.step(request, Forward, "step", "stepi"),
            "stepOut" => self.step(request, Forward, "finish", "finish"),
            "reverseContinue" => self.step(request, Backward, "reverse-continue", "reverse-continue"),
            "stepBack" => self.step(request, Backward, "reverse-next", "reverse-stepi"),
            "gotoTargets" => self.goto_targets(request),
            "goto" => self.goto(request),
            "setBreakpoints" => self.set_line_breakpoints(request),
            "setFunctionBreakpoints" => self.set_function_breakpoints(request),
            "setInstructionBreakpoints" => self.set_instruction_breakpoints(request),
            "setDataBreakpoints" => self.set_data_breakpoints(request),
            // A fault always stops the program, so there are no filters to choose among.
            "setExceptionBreakpoints" => self.client.answer(json!({})),
            "dataBreakpointInfo" => self.data_breakpoint_info(request),
            "stackTrace" => self.stack_trace(request),
            "source" => self.source(request),
            "scopes" => self.scopes(request),
            "variables" => self.variables(request),
            "setVariable" => self.set_variable(request),
            "evaluate" => self.evaluate(request),
            "completions" => self.completions(request),
            "disassemble" => self.disassemble(request),
            "readMemory" => self.read_memory(request),
            "stepback/input" => self.give_input(request),
            other => super::without_a_program(request, &mut self.client)
                .unwrap_or_else(|| Err(RequestError::Unknown(other.to_owned()))),
        };
        self.client.conclude(handled);
    }
}
