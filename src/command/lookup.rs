//! Finds a command by its name, or by the start of it.

use super::call::{Command, Groups};
use super::error::CommandError;
use crate::source::wording::{did_you_mean, quoted, series};

/// As in hera-py, a prefix of one of these means the first that it fits.
const SHORTENED_FIRST: [&str; 14] = [
    "assign", "break", "continue", "clear", "execute", "goto", "help", "info", "list", "next", "print",
    "quit", "step", "undo",
];

pub fn all(groups: &'static Groups) -> impl Iterator<Item = &'static Command> {
    groups.iter().flat_map(|(_, commands)| commands.iter())
}

pub fn find(groups: &'static Groups, word: &str) -> Result<&'static Command, CommandError> {
    let word = word.to_lowercase();
    let named = |name: &str| all(groups).find(|command| command.names.contains(&name));
    let shortened = || SHORTENED_FIRST.into_iter().find(|name| !word.is_empty() && name.starts_with(&word));
    if let Some(command) = named(&word).or_else(|| named(shortened()?)) {
        return Ok(command);
    }
    let mut candidates: Vec<&Command> =
        all(groups).filter(|command| command.name().starts_with(&word)).collect();
    if candidates.iter().filter(|command| !command.is_added).count() == 1 {
        candidates.retain(|command| !command.is_added);
    }
    let hint = match candidates[..] {
        [only] => return Ok(only),

        [] => {
            did_you_mean(&word, all(groups).map(Command::name)).unwrap_or_else(|| "`help` lists them".into())
        }
        _ => format!("it could be {}", series(candidates.iter().map(|command| quoted(command.name())), "or")),
    };
    Err(CommandError::unknown("command", &word, format!("; {hint}")))
}
