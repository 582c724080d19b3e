//! Finds the program in a TypeScript file: the template string that is given to `InterpretProgram`.

use std::ops::Range;

use crate::source::literal::quoted_length;

const INTERPRETER: &str = "InterpretProgram";

/// A name, a quoted text with its quotes, or any other character, by its bytes. Comments are passed over.
fn tokens(text: &str) -> Vec<Range<usize>> {
    let is_name_part = |c: char| c.is_alphanumeric() || "_$".contains(c);
    let (mut tokens, mut at) = (Vec::new(), 0);
    while let Some(first) = text[at..].chars().next() {
        let rest = &text[at..];
        let through = |close: &str| rest[2..].find(close).map_or(rest.len(), |end| 2 + end + close.len());
        let (length, counts) = match first {
            _ if rest.starts_with("//") => (through("\n"), false),
            _ if rest.starts_with("/*") => (through("*/"), false),
            '`' | '"' | '\'' => (quoted_length(rest).unwrap_or(rest.len()), true),
            _ if is_name_part(first) => (rest.find(|c| !is_name_part(c)).unwrap_or(rest.len()), true),
            _ => (first.len_utf8(), !first.is_whitespace()),
        };
        tokens.extend(counts.then_some(at..at + length));
        at += length;
    }
    tokens
}

/// The bytes of the first two programs, whether each stands in the call or has a name. None if this is no TypeScript.
pub fn programs(text: &str) -> Vec<Range<usize>> {
    let tokens = if text.contains(INTERPRETER) { tokens(text) } else { Vec::new() };
    let word = |index: usize| tokens.get(index).map_or("", |bytes| &text[bytes.clone()]);
    let template = |index: usize| {
        let inside = word(index).strip_prefix('`')?.strip_suffix('`')?;
        Some(tokens[index].start + 1..tokens[index].start + 1 + inside.len())
    };
    let named = |name: &str| {
        (0..tokens.len())
            .filter(|&at| word(at) == name && word(at + 1) == "=")
            .find_map(|at| template(at + 2))
    };
    let argument =
        |index: usize| template(index).or_else(|| named(word(index + usize::from(word(index) == "typeof"))));
    const MOST_CALLS: usize = 16;
    let calls =
        (0..tokens.len()).filter(|&at| word(at) == INTERPRETER && word(at + 1) == "<").take(MOST_CALLS);
    calls.filter_map(|at| argument(at + 2)).take(2).collect()
}
