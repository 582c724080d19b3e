//! Numbers, characters, strings and names, as the LC-3's assemblers spell them.

/// Reads `#10`, `10`, `x1F`, `0x1F`, `b101` or `0b101`. The sign goes before or after a letter. One that is
/// too large saturates, so that the range check can name the limit.
pub fn number(text: &str) -> Option<i64> {
    let (outer_sign, unsigned) = split_sign(text);
    let (radix, rest) = match unsigned.as_bytes() {
        [b'#', ..] if outer_sign.is_none() => (10, &unsigned[1..]),
        [b'x' | b'X', ..] => (16, &unsigned[1..]),
        [b'b' | b'B', ..] => (2, &unsigned[1..]),
        [b'0', b'x' | b'X', ..] => (16, &unsigned[2..]),
        [b'0', b'b' | b'B', ..] => (2, &unsigned[2..]),
        _ => (10, unsigned),
    };
    let (sign, digits) = if outer_sign.is_some() { (outer_sign, rest) } else { split_sign(rest) };
    let is_valid = !digits.is_empty() && digits.chars().all(|digit| digit.is_digit(radix));
    is_valid.then(|| sign.unwrap_or(1) * i64::from_str_radix(digits, radix).unwrap_or(i64::MAX))
}

fn split_sign(text: &str) -> (Option<i64>, &str) {
    match text.split_at_checked(1) {
        Some(("-", rest)) => (Some(-1), rest),
        Some(("+", rest)) => (Some(1), rest),
        _ => (None, text),
    }
}

pub fn is_hexadecimal(text: &str) -> bool {
    number(text).is_some() && text.contains(['x', 'X'])
}

/// The bytes of a string or a character, given with its quotes. A backslash that starts no escape stays.
pub fn bytes(quoted: &str) -> Vec<u8> {
    let body = quoted.as_bytes().get(1..quoted.len().saturating_sub(1)).unwrap_or_default();
    let (mut bytes, mut rest) = (Vec::new(), body.iter().copied().peekable());
    while let Some(byte) = rest.next() {
        let escaped = rest.next_if(|&letter| byte == b'\\' && escape(letter).is_some());
        bytes.push(escaped.and_then(escape).unwrap_or(byte));
    }
    bytes
}

fn escape(letter: u8) -> Option<u8> {
    Some(match letter {
        b'n' => b'\n',
        b't' => b'\t',
        b'r' => b'\r',
        b'0' => 0,
        b'a' => 0x07,
        b'b' => 0x08,
        b'e' => 0x1b,
        b'f' => 0x0c,
        b'v' => 0x0b,
        b'\\' | b'"' | b'\'' => letter,
        _ => return None,
    })
}

/// Whether a label may have this name.
pub fn is_name(text: &str) -> bool {
    text.chars().all(|c| c.is_alphanumeric() || c == '_' || c == '-')
        && !text.starts_with('-')
        && !text.bytes().all(|byte| byte.is_ascii_digit())
        && !matches!(text.as_bytes(), [b'R' | b'r', b'0'..=b'7'])
}
