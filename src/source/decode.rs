//! The one place where bytes become text.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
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

/// A file's text, with every line ended by `\n`.
pub struct Decoded {
    pub text: String,
    /// The encoding that was taken for bytes which did not say theirs.
    pub guess: Option<&'static str>,
}

/// What to make of bytes that are neither UTF-8 nor UTF-16.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Fallback {
    Detect,
    Windows1252,
}

/// Decodes a source, a script or a spec.
pub fn decode(bytes: &[u8]) -> Result<String, ReadError> {
    decode_with(bytes, Fallback::Detect).map(|decoded| decoded.text)
}

pub fn decode_with(bytes: &[u8], fallback: Fallback) -> Result<Decoded, ReadError> {
    if let Some((_, kind)) = SIGNATURES.iter().find(|(magic, _)| bytes.starts_with(magic)) {
        return Err(ReadError::NotText(kind));
    }
    let mut decoded = characters(bytes, fallback);
    if decoded.text.contains('\0') {
        return Err(ReadError::Binary);
    }
    // DOS editors end a file with Ctrl-Z.
    decoded.text.truncate(decoded.text.trim_end_matches('\x1a').len());
    Ok(decoded)
}

/// Decodes a program's input, which may hold anything.
pub fn decode_input(bytes: &[u8]) -> String {
    characters(bytes, Fallback::Detect).text
}

fn characters(bytes: &[u8], fallback: Fallback) -> Decoded {
    let with = |encoding: &'static Encoding| encoding.decode(bytes).0.into_owned();
    let (text, guess) = match stated_encoding(bytes) {
        Some(encoding) => (with(encoding), None),
        None if fallback == Fallback::Windows1252 => (with(WINDOWS_1252), None),
        None if is_mostly_utf8(bytes) => (mend_utf8(bytes), Some("UTF-8 with stray bytes")),
        None => {
            let encoding = detect(bytes);
            (with(encoding), Some(encoding.name()))
        }
    };
    Decoded {
        text: if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text },
        guess,
    }
}

/// Other encodings rarely form UTF-8's sequences by chance.
fn is_mostly_utf8(bytes: &[u8]) -> bool {
    let sound = bytes.utf8_chunks().flat_map(|chunk| chunk.valid().chars()).filter(|c| !c.is_ascii()).count();
    sound >= bytes.utf8_chunks().filter(|chunk| !chunk.invalid().is_empty()).count()
}

fn mend_utf8(bytes: &[u8]) -> String {
    let pieces = bytes.utf8_chunks();
    pieces
        .flat_map(|chunk| [chunk.valid().into(), WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0])
        .collect()
}

fn detect(bytes: &[u8]) -> &'static Encoding {
    // A lone accented letter is too little to go on, and most likely Western.
    if bytes.iter().filter(|byte| !byte.is_ascii()).nth(1).is_none() {
        return WINDOWS_1252;
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(bytes, true);
    detector.guess(None, Utf8Detection::Deny)
}

/// Whether a stream that starts with these bytes cannot be decoded a line at a time.
pub fn is_utf16(start: &[u8]) -> bool {
    stated_encoding(start).is_some_and(|encoding| !encoding.is_ascii_compatible())
}

/// The encoding that bytes leave no doubt of.
fn stated_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    if let Some((marked, _)) = Encoding::for_bom(bytes) {
        return Some(marked);
    }
    // Unmarked UTF-16 gives itself away: in code, most characters are ASCII beside a zero byte.
    let sample = &bytes[..bytes.len().min(512)];
    let mostly_ascii_at = |low: usize| {
        let is_ascii = |unit: &&[u8]| unit[1 - low] == 0 && matches!(unit[low], b'\t'..=b'\r' | b' '..=b'~');
        sample.chunks_exact(2).filter(is_ascii).count() * 4 > sample.len()
    };
    if mostly_ascii_at(0) {
        Some(UTF_16LE)
    } else if mostly_ascii_at(1) {
        Some(UTF_16BE)
    } else {
        std::str::from_utf8(bytes).is_ok().then_some(UTF_8)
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
    fn national_encodings_are_detected() {
        use encoding_rs::{EUC_KR, GBK, KOI8_U, SHIFT_JIS, WINDOWS_1251};
        let samples = [
            (GBK, "计算两个数的和并打印结果"),
            (SHIFT_JIS, "二つの数を足して結果を表示する"),
            (EUC_KR, "두 수를 더해서 결과를 출력한다"),
            (WINDOWS_1251, "сложить два числа и напечатать"),
            (KOI8_U, "сложить два числа и напечатать"),
        ];
        for (encoding, remark) in samples {
            let text = format!("ADD(R1, R2, R3) // {remark}\n");
            let decoded = decode_with(&encoding.encode(&text).0, Fallback::Detect).unwrap();
            assert_eq!((decoded.text, decoded.guess), (text, Some(encoding.name())));
        }
    }

    #[test]
    fn a_stray_byte_leaves_the_rest_of_utf8_alone() {
        assert_eq!(decode(&["é ".as_bytes(), b"it\x92s"].concat()).unwrap(), "é it’s");
    }

    #[test]
    fn documents_are_named() {
        let message = |bytes: &[u8]| decode(bytes).unwrap_err().to_string();
        assert!(message(b"%PDF-1.7\n").contains("PDF"));
        assert!(message(b"PK\x03\x04").contains("Word"));
        assert!(message(&[0, 0, 0, 1, 2, 3]).contains("binary"));
    }
}
