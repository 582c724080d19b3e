//! Commands about the session as a whole.

use std::path::Path;
use std::sync::Arc;

use super::movement::settle;
use super::{Call, CommandError, Done, Line, Tone};
use crate::source::wording::{count, quoted, shell_word};

pub fn undo(call: &mut Call) -> Done {
    let (command, arrived) = call.debugger.undo(call.supervisor).ok_or(CommandError::NothingTo("undo"))?;
    call.say(format!("Undid {}.", quoted(&command)));
    settle(call, arrived);
    Ok(())
}

pub fn redo(call: &mut Call) -> Done {
    let (command, arrived) = call.debugger.redo(call.supervisor).ok_or(CommandError::NothingTo("redo"))?;
    call.say(format!("Redid {}.", quoted(&command)));
    settle(call, arrived);
    Ok(())
}

pub fn restart(call: &mut Call) -> Done {
    let arrived = call.debugger.restart(call.supervisor);
    call.say("Restarted.");
    settle(call, arrived);
    Ok(())
}

pub fn reload(call: &mut Call) -> Done {
    let program = call.services.reload(call.debugger.program())?;
    let losses = call.debugger.reload(Arc::clone(&program))?;
    let warnings = Some(program.warnings.total())
        .filter(|&total| total > 0)
        .map(|total| format!(", with {}", count(total, "warning")));
    call.say(format!("Reloaded {}{}.", program.recipe.main.display(), warnings.unwrap_or_default()));
    call.reply.extend(losses.into_iter().map(|loss| Line::new(Tone::Warning, loss)));
    settle(call, Ok(()));
    Ok(())
}

pub fn save(call: &mut Call) -> Done {
    let path = Path::new(call.arguments.trim_matches(['"', '\'']));
    if path.as_os_str().is_empty() {
        return Err(call.misuse());
    }
    let path = if path.extension().is_some() { path.to_owned() } else { path.with_extension("stepback") };
    call.services.save(call.debugger, &path)?;
    call.say(format!("Saved. `stepback {}` opens it at this moment.", shell_word(&path.to_string_lossy())));
    Ok(())
}

pub fn quit(call: &mut Call) -> Done {
    call.reply.quit = true;
    Ok(())
}
