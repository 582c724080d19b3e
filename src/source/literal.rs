//! Numbers, characters and strings.

/// Reads a signed decimal, `0x`, `0o` or `0b` number. One that is too large saturates, so that the
/// caller's range check can name the limit.
pub fn integer(text: &str) -> Option<i128> {
    let (sign, unsigned) = match text.strip_prefix('-') {
        Some(rest) => (-1, rest),
        None => (1, text.strip_prefix('+').unwrap_or(text)),
    };
    let (radix, digits) = match unsigned.split_at_checked(2) {
        Some(("0x" | "0X", digits)) => (16, digits),
        Some(("0o" | "0O", digits)) => (8, digits),
        Some(("0b" | "0B", digits)) => (2, digits),
        _ => (10, unsigned),
    };
    let valid = !digits.is_empty() && digits.chars().all(|digit| digit.is_digit(radix));
    valid.then(|| sign * i128::from_str_radix(digits, radix).unwrap_or(i128::MAX))
}

/// Whether a number starts with a 0 that makes it octal for some assemblers, and so another number.
pub fn is_ambiguous(digits: &str) -> bool {
    digits.starts_with('0') && digits.bytes().all(|byte| byte.is_ascii_digit()) && integer(digits) > Some(7)
}

/// Reads `x1F`, `b101` or `#-3`.
pub fn textbook(text: &str) -> Option<i128> {
    match text.split_at_checked(1)? {
        ("#", digits) => digits.parse().ok(),
        ("x" | "X" | "b" | "B", _) => integer(&format!("0{text}")),
        _ => None,
    }
}

/// The length of the quoted text that `text` starts with, if it does. All but backquotes end with their line.
pub fn quoted_length(text: &str) -> Option<usize> {
    let quote = text.chars().next().filter(|&quote| "\"'`".contains(quote))?;
    let mut escaped = false;
    let is_end = |c: char| {
        let ends = c == quote && !escaped || c == '\n' && quote != '`';
        escaped = c == '\\' && !escaped;
        ends
    };
    Some(text[1..].find(is_end).map_or(text.len(), |end| end + 2))
}

/// What is wrong with a backslash in quoted text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum EscapeError {
    #[error("a `\\` needs a character after it")]
    Unfinished,
    #[error("`\\{0}` needs the hexadecimal code of a character after it")]
    NoCode(char),
    #[error("`\\{0}` is not an escape; write `\\\\` for a backslash")]
    Unknown(char),
}

/// Resolves C's escapes in the text between two quotes.
pub fn unescape(body: &str) -> Result<String, EscapeError> {
    match unescape_leniently(body)? {
        (text, None) => Ok(text),
        (_, Some(unknown)) => Err(unknown),
    }
}

/// Keeps an unknown escape as it stands, backslash and all, and names the first such.
pub fn unescape_leniently(body: &str) -> Result<(String, Option<EscapeError>), EscapeError> {
    let mut unknown = None;
    let mut text = String::new();
    let mut rest = body;
    while let Some((plain, escape)) = rest.split_once('\\') {
        text += plain;
        let letter = escape.chars().next().ok_or(EscapeError::Unfinished)?;
        rest = &escape[letter.len_utf8()..];
        let mut code = |digits: &str, radix, most, skipped: usize| {
            let length = digits.chars().take(most).take_while(|digit| digit.is_digit(radix)).count();
            rest = &escape[skipped + length..];
            let code = u32::from_str_radix(&digits[..length], radix).ok().and_then(char::from_u32);
            code.ok_or(EscapeError::NoCode(letter))
        };
        let character = match letter {
            'n' => '\n',
            't' => '\t',
            'r' => '\r',
            'a' => '\x07',
            'b' => '\x08',
            'e' => '\x1b',
            'f' => '\x0c',
            'v' => '\x0b',
            '\\' | '\'' | '"' | '?' => letter,
            '0'..='7' => code(escape, 8, 3, 0)?,
            'x' => code(&escape[1..], 16, 2, 1)?,
            'u' => code(&escape[1..], 16, 4, 1)?,
            _ => {
                unknown.get_or_insert(EscapeError::Unknown(letter));
                text.push('\\');
                letter
            }
        };
        text.push(character);
    }
    Ok((text + rest, unknown))
}
