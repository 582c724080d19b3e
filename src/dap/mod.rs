//! The Debug Adapter Protocol: the front end that editors talk to. Requests become the debugger's commands.

mod adapter;
mod breakpoints;
mod client;
mod console;
mod error;
mod files;
mod launch;
mod memory;
mod movement;
mod progress;
mod protocol;
mod references;
mod scopes;
mod stack;
mod stop_list;
mod stopped;
#[cfg(test)]
mod tests;
mod variables;
mod wire;

use std::io::{self, Read, Write};

use serde_json::json;

use adapter::Adapter;
use client::Client;
use error::{Handled, RequestError};
pub use launch::{OpenFailure, Opened, Opener};
use protocol::Request;

/// Serves one editor until it disconnects or its input ends.
pub fn serve(input: impl Read + Send + 'static, output: Box<dyn Write>, open: Opener) -> io::Result<()> {
    let mut client = Client::new(wire::listen(input)?, output);
    while let Some(request) = client.next_request() {
        let handled = match request.command.as_str() {
            "launch" => match launch::open(&request, open, &mut client) {
                Ok(launched) => {
                    Adapter::new(client, launched).serve();
                    return Ok(());
                }
                Err(error) => Err(error),
            },
            "attach" => Err(RequestError::CannotAttach),
            _ => without_a_program(&request, &mut client).unwrap_or(Err(RequestError::NotLaunched)),
        };
        client.conclude(handled);
    }
    Ok(())
}

/// Handles the requests that mean the same before and after a launch.
fn without_a_program(request: &Request, client: &mut Client) -> Option<Handled> {
    Some(match request.command.as_str() {
        "initialize" => initialize(request, client),
        "threads" => client.answer(protocol::threads()),
        // Long work answers these itself, so here there is nothing left to stop.
        "pause" | "cancel" => client.answer(json!({})),
        "disconnect" => client.disconnect(),
        _ => return None,
    })
}

fn initialize(request: &Request, client: &mut Client) -> Handled {
    let conventions: client::Conventions = request.arguments()?;
    if conventions.path_format.as_ref().is_some_and(|format| format != "path") {
        return Err(RequestError::PathFormat);
    }
    client.conventions = conventions;
    client.answer(json!({
        "supportsCancelRequest": true,
        "supportsCompletionsRequest": true,
        "supportsConditionalBreakpoints": true,
        "supportsConfigurationDoneRequest": true,
        "supportsDataBreakpoints": true,
        "supportsDisassembleRequest": true,
        "supportsDelayedStackTraceLoading": true,
        "supportsEvaluateForHovers": true,
        "supportsFunctionBreakpoints": true,
        "supportsGotoTargetsRequest": true,
        "supportsInstructionBreakpoints": true,
        "supportsReadMemoryRequest": true,
        "supportsRestartRequest": true,
        "supportsSetVariable": true,
        "supportsStepBack": true,
        "supportsSteppingGranularity": true,
    }))
}
