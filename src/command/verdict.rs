//! `verdict`: judges the open case, and goes to where it went wrong.

use super::movement::settle;
use super::{Call, Done, Line, Tone};

pub fn verdict(call: &mut Call) -> Done {
    let verdict = call.services.verdict(&call.debugger.setup().launch, call.supervisor)?;
    let has_edits = call.debugger.timeline().branch().edits.iter().any(|edit| !edit.before_start);
    if has_edits {
        let aside = if verdict.time.is_some() { "; `undo` brings them back" } else { "" };
        call.say(Line::new(Tone::Faint, format!("The case runs without your edits{aside}.")));
    }
    call.reply.extend(verdict.reply.lines);
    if let Some(time) = verdict.time {
        let origin = call.debugger.setup().launch.origin.clone();
        let timeline = call.debugger.timeline_mut();
        let arrived = if origin.repeats(timeline.branch()) {
            timeline.seek(time, call.supervisor)
        } else {
            timeline.switch(origin, time, call.supervisor)
        };
        settle(call, arrived);
    }
    Ok(())
}
