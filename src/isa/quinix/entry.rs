//! Recognises the output of Quinix's compiler, which leaves starting it to the linker.

use crate::isa::Assembly;
use crate::machine::Rules;
use crate::source::{FileId, Span};

pub const STACK_TOP: u32 = 0xf_ffff;
const PREFIX: &str = "global::";

/// Where the names `global::_init` and `global::main` are defined, if both are and nothing else calls main.
pub fn uncalled_functions(assembly: &Assembly) -> Option<[Span; 2]> {
    let text = &assembly.sources[FileId::MAIN].text;
    let (mut init, mut main, mut is_in_main) = (None, None, false);
    for (start, _) in text.match_indices(PREFIX).filter(|_| assembly.options.rules != Rules::First) {
        let rest = &text[start + PREFIX.len()..];
        let (name, after) = rest
            .split_at(rest.find(|c: char| !c.is_alphanumeric() && !"_$".contains(c)).unwrap_or(rest.len()));
        let is_label =
            after.trim_start_matches('`').strip_prefix(':').is_some_and(|more| !more.starts_with(':'));
        let is_comment = || text[..start].rsplit('\n').next().is_some_and(|line| line.contains(';'));
        let span = Span::new(FileId::MAIN, start..start + PREFIX.len() + name.len());
        match (name, is_label) {
            ("_init" | "main", _) if !text[..start].trim_end_matches('`').ends_with('@') || is_comment() => {
                continue;
            }
            ("_init", true) => init = Some(span),
            ("main", true) => main = Some(span),
            ("main", false) if !is_in_main && !after.starts_with("::") => return None,
            _ => {}
        }
        // The compiler's own labels inside a function hold a `$`.
        if is_label && !name.contains('$') {
            is_in_main = name == "main";
        }
    }
    Some([init?, main?])
}
