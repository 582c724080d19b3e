//! The stack trace, and the texts that its rows point into.

use serde::Deserialize;
use serde_json::{Value, json};

use super::adapter::Adapter;
use super::error::Handled;
use super::progress::Allowance;
use super::protocol::{self, Request, Source};
use super::references::Referent;
use crate::command::frames;
use crate::debugger::CallSummary;
use crate::machine::{Address, Engine, Frame};
use crate::source::wording::count;

/// How many calls of one page are shown with their inputs, which take a replay each.
const MOST_SUMMARIES: usize = 32;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Page {
    start_frame: Option<usize>,
    levels: Option<usize>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Wanted {
    source: Option<Source>,
    source_reference: Option<usize>,
}

/// The active calls, outermost first. A built-in routine has no source, so its call stands for it.
fn visible_calls(engine: &dyn Engine) -> &[Frame] {
    let calls = engine.core().calls.frames();
    let is_in_library = engine.visible_address(engine.pc()) != engine.pc();
    &calls[..calls.len().saturating_sub(is_in_library.into())]
}

/// The call that a row of the stack trace is inside, with the depth that it made.
pub fn call_at(level: usize, engine: &dyn Engine) -> Option<(Frame, usize)> {
    let calls = visible_calls(engine);
    let index = calls.len().checked_sub(level + 1)?;
    Some((calls[index], engine.depth() - engine.core().calls.frames().len() + index + 1))
}

/// The code to show as the present. A program that has halted stands on the operation before its pc.
fn present(engine: &dyn Engine) -> Address {
    let (program, address) = (engine.program(), engine.visible_address(engine.pc()));
    let has_code = program.listing.at(address).is_some()
        || !program.has_source() && program.image.code.contains(&address);
    if has_code || !engine.core().halted {
        return address;
    }
    let before = program.listing.operations().iter().rfind(|operation| operation.address < address);
    before.map_or(Address(program.image.code.end.0.saturating_sub(1)), |operation| operation.address)
}

impl Adapter {
    pub fn stack_trace(&mut self, request: &Request) -> Handled {
        let Page { start_frame, levels } = request.arguments()?;
        let total = visible_calls(self.engine()).len() + 1;
        let levels = protocol::page(start_frame, levels, total);
        let calls: Vec<_> =
            levels.clone().take(MOST_SUMMARIES).map_while(|level| call_at(level, self.engine())).collect();
        let summaries: Vec<_> = self.session.debugger.inquire(&mut Allowance::default(), |inquiry| {
            calls.iter().map_while(|(call, depth)| inquiry.call_summary(call, *depth, None).ok()).collect()
        });
        let frames: Vec<Value> =
            levels.enumerate().map(|(row, level)| self.frame(level, summaries.get(row))).collect();
        self.client.answer(json!({ "stackFrames": frames, "totalFrames": total }))
    }

    fn frame(&mut self, level: usize, summary: Option<&CallSummary>) -> Value {
        let id = self.references.number(Referent::Frame(level));
        let (engine, program) = (self.engine(), self.session.debugger.program());
        let (calls, forgotten) = (visible_calls(engine), engine.depth() - engine.core().calls.frames().len());
        let depth = calls.len() - level;
        let (address, pc) =
            calls.get(depth).map_or((present(engine), engine.pc()), |call| (call.site, call.site));
        let name = match depth.checked_sub(1) {
            Some(own) => {
                let note = if calls[own].is_interrupt() { " (interrupt)" } else { "" };
                frames::signature(&calls[own], summary, program).text() + note
            }
            None if address == Frame::OUTSIDE => "the test".to_owned(),
            None if forgotten > 0 => count(forgotten, "outer call"),
            None => "top level".to_owned(),
        };
        let spot = self.documents.spot(address, &self.client.conventions);
        json!({
            "id": id,
            "name": name,
            "line": spot.as_ref().map_or(0, |spot| spot.line),
            "column": spot.as_ref().map_or(0, |spot| spot.column),
            "source": spot.map(|spot| spot.source),
            "instructionPointerReference": (pc != Frame::OUTSIDE).then(|| protocol::code_reference(pc)),
        })
    }

    pub fn source(&mut self, request: &Request) -> Handled {
        let Wanted { source, source_reference } = request.arguments()?;
        let source = source.unwrap_or_default();
        let source = Source { source_reference: source.source_reference.or(source_reference), ..source };
        let body = json!({ "content": self.documents.text(&source)? });
        self.client.answer(body)
    }
}
