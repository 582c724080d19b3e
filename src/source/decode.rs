//! The one place where bytes become text.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::ReadError;

const SIGNATURES: &[(&[u8], &str)] = &[
    (b"%PDF-", "a PDF document"),
    (b"PK\x03\x04", "a Word document or zip archive"),
    (b"\xd0\xcf\x11\xe0", "a Word document"),
    (b"{\\rtf", "a Rich Text (RTF) document"),
    (b"\x89PNG", "a PNG image"),
    (b"\xff\xd8\xff", "a JPEG image"),
    (b"\x7fELF", "a compiled program"),
    (b"\x1f\x8b", "a gzip archive"),
    (b"\xff\xfe\0\0", "a UTF-32 file"),
    (b"\0\0\xfe\xff", "a UTF-32 file"),
];

/// Decodes UTF-8, UTF-16 or Windows-1252, and ends every line with `\n`.
pub fn decode(bytes: &[u8]) -> Result<String, ReadError> {
    if let Some((_, kind)) = SIGNATURES.iter().find(|(magic, _)| bytes.starts_with(magic)) {
        return Err(ReadError::NotText(kind));
    }
    let (text, _, _) = guess_encoding(bytes).decode(bytes);
    if text.contains('\0') {
        return Err(ReadError::NotText("a binary file"));
    }
    // DOS editors end a file with Ctrl-Z.
    let text = text.trim_end_matches('\x1a');
    Ok(if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text.to_owned() })
}

/// Whether a stream that starts with these bytes cannot be decoded a line at a time.
pub fn is_utf16(start: &[u8]) -> bool {
    !guess_encoding(start).is_ascii_compatible()
}

fn guess_encoding(bytes: &[u8]) -> &'static Encoding {
    if let Some((marked, _)) = Encoding::for_bom(bytes) {
        return marked;
    }
    // Unmarked UTF-16 gives itself away: in code, most characters are ASCII beside a zero byte.
    let sample = &bytes[..bytes.len().min(512)];
    let mostly_ascii_at = |low: usize| {
        let is_ascii = |unit: &&[u8]| unit[1 - low] == 0 && matches!(unit[low], b'\t'..=b'\r' | b' '..=b'~');
        sample.chunks_exact(2).filter(is_ascii).count() * 4 > sample.len()
    };
    if mostly_ascii_at(0) {
        UTF_16LE
    } else if mostly_ascii_at(1) {
        UTF_16BE
    } else if std::str::from_utf8(bytes).is_ok() {
        UTF_8
    } else {
        WINDOWS_1252
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_and_line_end_gives_the_same_text() {
        let text = "SET(R1, 1) // café…\nHALT()\n";
        let windows = text.replace('\n', "\r\n");
        let little: Vec<u8> = windows.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let big: Vec<u8> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
        let forms = [
            text.replace('\n', "\r").into_bytes(),
            format!("\u{feff}{text}\x1a").into_bytes(),
            WINDOWS_1252.encode(&windows).0.into_owned(),
            [&[0xff, 0xfe], &little[..]].concat(),
            [&[0xfe, 0xff], &big[..]].concat(),
            little,
            big,
        ];
        for form in forms {
            assert_eq!(decode(&form).unwrap(), text);
        }
    }

    #[test]
    fn documents_are_named() {
        let message = |bytes: &[u8]| decode(bytes).unwrap_err().to_string();
        assert!(message(b"%PDF-1.7\n").contains("PDF"));
        assert!(message(b"PK\x03\x04").contains("Word"));
        assert!(message(&[0, 0, 0, 1, 2, 3]).contains("binary"));
    }
}
