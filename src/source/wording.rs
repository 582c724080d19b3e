//! Small helpers for messages.

use std::borrow::Cow;
use std::fmt::Display;

/// What to show for a character that a terminal would obey. Tabs are harmless.
pub fn stand_in(c: char) -> Option<char> {
    match c {
        '\t' => None,
        '\0'..='\x1f' => char::from_u32(0x2400 + u32::from(c)),
        '\x7f' => Some('␡'),
        '\u{80}'..='\u{9f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => Some('\u{fffd}'),
        _ => None,
    }
}

/// One line of text that a terminal will only show.
pub fn printable(text: &str) -> Cow<'_, str> {
    if text.chars().any(|c| stand_in(c).is_some()) {
        text.chars().map(|c| stand_in(c).unwrap_or(c)).collect()
    } else {
        text.into()
    }
}

/// The printable ASCII character that a number stands for.
pub fn character(value: i64) -> Option<char> {
    u8::try_from(value).ok().filter(|byte| (b' '..=b'~').contains(byte)).map(char::from)
}

/// At most `limit` characters of a text, with `…` for the rest.
pub fn shorten(text: &str, limit: usize) -> Cow<'_, str> {
    match text.char_indices().nth(limit) {
        Some((cut, _)) => format!("{}…", &text[..cut]).into(),
        None => text.into(),
    }
}

/// A user's text in backquotes, cut short if it would swamp the message.
pub fn quoted(text: &str) -> String {
    format!("`{}`", shorten(text, 60))
}

/// "1 step", "1,200 steps".
pub fn count(number: impl Display, noun: &str) -> String {
    let number = grouped(number);
    format!("{number} {noun}{}", if number == "1" { "" } else { "s" })
}

/// An unsigned number with commas between its thousands.
pub fn grouped(number: impl Display) -> String {
    let mut digits = number.to_string();
    for at in (1..digits.len()).rev().skip(2).step_by(3) {
        digits.insert(at, ',');
    }
    digits
}

pub fn first_sentence(text: &str) -> &str {
    text.find(". ").map_or(text, |end| &text[..=end])
}

/// "a, b or c".
pub fn series(items: impl IntoIterator<Item = impl Display>, conjunction: &str) -> String {
    let items: Vec<String> = items.into_iter().map(|item| item.to_string()).collect();
    match items.split_last() {
        Some((last, rest)) if !rest.is_empty() => format!("{} {conjunction} {last}", rest.join(", ")),
        _ => items.concat(),
    }
}

/// "did you mean `x`?" for the nearest of the known names, if one is near.
pub fn did_you_mean<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Option<String> {
    if name.len() > 64 {
        return None;
    }
    let folded = name.to_lowercase();
    let tolerance = (name.len() / 3).clamp(usize::from(name.len() > 1), 3);
    let known: Vec<&str> = known.into_iter().collect();
    if let Some(qualified) =
        known.iter().find(|other| other.rsplit_once("::").is_some_and(|(_, last)| last == name))
    {
        return Some(format!("did you mean `{qualified}`?"));
    }
    let (distance, nearest) = known
        .into_iter()
        .filter(|candidate| *candidate != name && candidate.len().abs_diff(name.len()) <= tolerance)
        .map(|candidate| (strsim::osa_distance(&folded, &candidate.to_lowercase()), candidate))
        .min_by_key(|(distance, _)| *distance)?;
    let reason = if distance == 0 { " Upper and lower case differ here" } else { "" };
    (distance <= tolerance).then(|| format!("did you mean `{nearest}`?{reason}"))
}

/// A hint as the end of a message: "; " and its text, or nothing.
pub fn hinted(hint: &Option<String>) -> String {
    hint.as_ref().map(|hint| format!("; {hint}")).unwrap_or_default()
}

/// A word as it is typed in this platform's shell.
pub fn shell_word(word: &str) -> String {
    if cfg!(windows) { windows_word(word) } else { posix_word(word) }
}

/// Double quotes suit both cmd and PowerShell. What they cannot hold is quoted for PowerShell.
fn windows_word(word: &str) -> String {
    match word {
        _ if !word.is_empty() && word.chars().all(|c| c.is_alphanumeric() || "-_./\\:".contains(c)) => {
            word.into()
        }
        _ if !word.contains(['"', '$', '`']) && !word.ends_with('\\') => format!("\"{word}\""),
        _ => format!("'{}'", word.replace('\'', "''")),
    }
}

fn posix_word(word: &str) -> String {
    match word {
        _ if !word.is_empty() && word.chars().all(|c| c.is_alphanumeric() || "-_./=+:@,".contains(c)) => {
            word.into()
        }
        _ if !word.contains(['"', '$', '`', '\\', '!']) => format!("\"{word}\""),
        _ => shlex::try_quote(word).map(Into::into).unwrap_or_default(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn thousands_are_grouped() {
        assert_eq!([0, 999, 1000, 1234567].map(grouped), ["0", "999", "1,000", "1,234,567"]);
    }

    #[test]
    fn control_characters_become_visible() {
        assert_eq!(printable("a\x1b[2J\u{9b}\tb\n"), "a␛[2J\u{fffd}\tb␊");
    }

    #[test]
    fn words_are_quoted_for_each_platform() {
        let words = [r"ann\hw.hera", "R1 = 7", "$c = 1"];
        assert_eq!(words.map(windows_word), [r"ann\hw.hera", "\"R1 = 7\"", "'$c = 1'"]);
        assert_eq!(shlex::split(&words.map(posix_word).join(" ")).unwrap(), words);
    }

    #[test]
    fn only_near_misses_are_suggested() {
        assert_eq!(did_you_mean("lopo", ["done", "loop"]).unwrap(), "did you mean `loop`?");
        assert_eq!(did_you_mean("main", ["mail", "global::main"]).unwrap(), "did you mean `global::main`?");
        assert_eq!(did_you_mean("banana", ["done", "loop"]), None);
    }
}
