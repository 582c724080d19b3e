//! Immediates, which ts-asm writes as eight binary digits.

use crate::isa::Assembly;
use crate::source::wording::quoted;
use crate::source::{Diagnostic, Span, literal};

/// Reads `#...`. Other bases are accepted wherever they cannot be taken for binary.
pub fn read(text: &str, span: Span, assembly: &mut Assembly) -> Option<u8> {
    let digits = &text[1..];
    let looks_binary = !digits.is_empty() && digits.bytes().all(|digit| matches!(digit, b'0' | b'1'));
    let binary = looks_binary.then(|| u8::from_str_radix(digits, 2).ok()).flatten();
    let error = match (binary, literal::integer(digits)) {
        (Some(value), _) if digits.len() == 8 || value <= 1 => return Some(value),
        (Some(value), Some(decimal)) => {
            let as_binary = format!("write `#{value:08b}` for binary (that is {value})");
            let as_decimal =
                u8::try_from(decimal).map(|decimal| format!(", or `#{decimal:#04x}` for decimal {decimal}"));
            let message =
                format!("{} is ambiguous: a binary immediate has exactly eight digits", quoted(text));
            Diagnostic::error("ambiguous-number", span, message)
                .help(as_binary + &as_decimal.unwrap_or_default())
        }
        (None, Some(value)) => {
            return assembly.in_range(value, -128..=255, span, "an immediate").map(|value| value as u8);
        }
        (_, None) => Diagnostic::error("bad-number", span, format!("{} is not a number", quoted(text)))
            .hint("write eight binary digits, as in `#00101010`, or `#42` or `#0x2a`"),
    };
    assembly.report(error);
    None
}
