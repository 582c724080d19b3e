//! What a run-time warning cannot know when it is raised, and a replay can.

use super::{Answer, Inquiry, Origin, Provenance};
use crate::debugger::Author;
use crate::machine::{Address, Finding, Place};
use crate::timeline::{Supervisor, Timeline};

/// A load, the store before it, and what that stored.
const DEPTH: usize = 3;

/// A warning's message, with the line that wrote the value that was wrong. The timeline stays where it is.
pub fn explain_warning(
    timeline: &mut Timeline,
    finding: &Finding,
    supervisor: &mut dyn Supervisor,
) -> Finding {
    let explain =
        |place| Inquiry::hold(timeline, supervisor, |inquiry| inquiry.wrong_return(place, finding)).ok();
    Finding {
        message: finding.subject.and_then(explain).unwrap_or_else(|| finding.message.clone()),
        ..finding.clone()
    }
}

impl Inquiry<'_> {
    fn wrong_return(&mut self, holder: Place, finding: &Finding) -> Answer<String> {
        self.seek(finding.time)?;
        let expected = self.timeline.engine().core().calls.innermost().map(|frame| frame.return_to);
        let origin = self.origin(holder, finding.time, DEPTH)?;
        let place = |address| self.program.describe_code(address);
        let goes = place(Address(origin.value as u32));
        let instead = expected.map(|address| format!(", not back to {}", place(address))).unwrap_or_default();
        let cause = match (self.writer(&origin)?, origin.original()) {
            (None, _) => format!("{} was not set by a call", origin.name),
            (Some(line), Some(Origin { name, source: Provenance::NeverWritten, .. })) => {
                format!("{line} loaded {} from {name}, which was never written", origin.name)
            }
            (Some(line), Some(original)) => {
                let stored =
                    self.writer(original)?.map(|line| format!(", which {line} wrote")).unwrap_or_default();
                format!("{line} took {} from {}{stored}", origin.name, original.name)
            }
            (Some(line), None) => {
                format!("{line} overwrote {}; save it before that, and restore it", origin.name)
            }
        };
        Ok(format!("this returns to {goes}{instead}, because {cause}"))
    }

    /// The line that wrote a value. Where a return did, the call is to blame.
    fn writer(&mut self, origin: &Origin) -> Answer<Option<String>> {
        let Provenance::Written { time, author: Author::Operation { address, .. }, .. } = origin.source
        else {
            return Ok(None);
        };
        let returns = self.trace(time, origin.at)?.depth_change().is_lt();
        self.seek(time)?;
        let engine = self.timeline.engine();
        let address = engine.core().calls.innermost().filter(|_| returns).map_or(address, |frame| frame.site);
        Ok(Some(format!("`{}` on {}", engine.code_text(address), self.program.describe_code(address))))
    }
}
