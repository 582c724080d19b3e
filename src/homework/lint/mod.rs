//! The bug finder: checks that read a replay of the run.

mod overwritten_code;
mod stack_balance;
mod unwritten;

use std::collections::HashSet;
use std::sync::Arc;

use overwritten_code::OverwrittenCode;
use stack_balance::StackBalance;
use unwritten::Unwritten;

use crate::machine::{Action, Address, Check, CodeStore, Event, Finding, Step, Time};
use crate::timeline::{Happening, Interrupted, Supervisor, Timeline};

/// Replays from the start to `end`. Gives each kind of finding once a source line, in order of time.
pub fn find_bugs(
    timeline: &mut Timeline,
    end: Time,
    supervisor: &mut dyn Supervisor,
) -> Result<Vec<Finding>, Interrupted> {
    let program = Arc::clone(timeline.engine().program());
    let (mut unwritten, mut balance) = (Unwritten::new(&program), StackBalance::new(&program));
    let mut others: Vec<Box<dyn Check>> = program.backend.own_check().into_iter().collect();
    if program.architecture.code_store == CodeStore::InMemory {
        others.push(Box::new(OverwrittenCode));
    }
    let (mut findings, mut reported, mut last_call) = (Vec::new(), HashSet::new(), Address::default());
    timeline.narrate(end, supervisor, &mut |happening| match happening {
        Happening::Step(step) => {
            // A finding inside a library routine belongs to the line that called it.
            let pc = if program.listing.is_library(step.pc) { last_call } else { step.pc };
            last_call = if step.events.iter().any(|event| matches!(event, Event::Call(_))) {
                step.pc
            } else {
                last_call
            };
            let mut report = |code, message: &dyn Fn() -> String| {
                if reported.insert((code, pc)) {
                    findings.push(Finding { code, message: message(), time: step.time, pc, subject: None });
                }
            };
            unwritten.inspect(Step { pc, ..step });
            balance.inspect(step, &program, &mut report);
            others.iter_mut().for_each(|check| check.inspect(step, &program, &mut report));
        }
        Happening::Edit(edit) => {
            for &write in &edit.writes {
                unwritten.edited(write);
                balance.edited(write);
                others.iter_mut().for_each(|check| check.edited(write));
            }
            if let Action::Call(target) = edit.action {
                balance.called(target);
            }
        }
    })?;
    findings.extend(unwritten.findings());
    findings.sort_by_key(|finding| (finding.time, finding.code));
    let mut lines = HashSet::new();
    findings.retain(|finding| lines.insert((finding.code, program.position(finding.pc).ok_or(finding.pc))));
    Ok(findings)
}
