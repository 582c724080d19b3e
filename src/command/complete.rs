//! Completion, for the shell and the full-screen prompt alike.

use super::call::Offer;
use super::info::TOPICS;
use super::lookup;
use super::table::GROUPS;
use crate::debugger::Setup;
use crate::expr;

/// Where the word at the end of `typed` starts, and what it could become.
pub fn complete(typed: &str, setup: &Setup) -> (usize, Vec<String>) {
    let program = &setup.launch.program;
    let first_word = typed.split_whitespace().next().unwrap_or_default();
    let in_first_word =
        typed.trim_start().len() == first_word.len() && !first_word.contains(['@', '$', '(', '=']);
    let start = typed
        .trim_end_matches(|c: char| c.is_alphanumeric() || "_$".contains(c) || c == '-' && in_first_word)
        .len();
    let owned = |names: &mut dyn Iterator<Item = &str>| names.map(str::to_owned).collect::<Vec<_>>();
    let commands = || owned(&mut lookup::all(GROUPS).map(|command| command.name()).chain(["back"]));
    let known = match lookup::find(GROUPS, first_word).map_or(Offer::Names, |command| command.offer) {
        _ if in_first_word && start < typed.len() => [commands(), expr::names(program)]
            .into_iter()
            .find(|names| names.iter().any(|name| fits(name, &typed[start..])))
            .unwrap_or_default(),
        _ if in_first_word => commands(),
        Offer::Commands => commands(),
        Offer::Names => expr::names(program),
        Offer::Times => owned(&mut setup.marks.iter().map(|mark| mark.name.as_str()).chain(["start", "end"])),
        Offer::Flags => owned(&mut program.architecture.flags.iter().map(|flag| flag.long_name)),
        Offer::Topics => owned(&mut TOPICS.iter().map(|(name, _)| *name)),
        Offer::Operations => {
            [owned(&mut program.architecture.operation_names()), expr::names(program)].concat()
        }
        Offer::Nothing => Vec::new(),
    };
    let mut candidates: Vec<String> = known.into_iter().filter(|name| fits(name, &typed[start..])).collect();
    candidates.sort();
    candidates.dedup();
    (start, candidates)
}

fn fits(name: &str, prefix: &str) -> bool {
    name.get(..prefix.len()).is_some_and(|start| start.eq_ignore_ascii_case(prefix))
}
