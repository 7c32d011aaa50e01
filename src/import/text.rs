//! Text as editors save it: with or without a byte-order mark, in UTF-8, UTF-16, UTF-32 or a legacy code page.
//!
//! Everything that has meaning in our formats is ASCII, so a wrong guess at a code page can only garble a name.

use std::borrow::Cow;

use serde_json::Value;

use super::{ImportError, Limit};

/// How many bytes at a file's start are looked at to tell wide text that has no byte-order mark.
const SAMPLE: usize = 256;

/// What Windows-1252 has at 0x80 to 0x9F. The rest of it is Latin-1.
const WINDOWS_1252: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8d}Ž\u{8f}\u{90}‘’“”•–—˜™š›œ\u{9d}žŸ";

/// The text without its byte-order mark. Bytes that are not Unicode are read as Windows-1252.
pub fn decode(bytes: &[u8]) -> Cow<'_, str> {
    let legacy = |&byte: &u8| match byte {
        0x80..0xA0 => WINDOWS_1252.chars().nth(usize::from(byte - 0x80)).unwrap_or('?'),
        _ => char::from(byte),
    };
    match narrow(bytes) {
        Cow::Borrowed(bytes) => str::from_utf8(bytes).map_or_else(|_| bytes.iter().map(legacy).collect(), Cow::from),
        Cow::Owned(bytes) => String::from_utf8(bytes).unwrap_or_default().into(),
    }
}

/// The text in an encoding that agrees with ASCII. It is copied only if it was UTF-16 or UTF-32.
pub(super) fn narrow(mut bytes: &[u8]) -> Cow<'_, [u8]> {
    let Some((width, big_endian)) = wide_encoding(bytes) else {
        while let Some(rest) = bytes.strip_prefix(b"\xEF\xBB\xBF") {
            bytes = rest;
        }
        return bytes.into();
    };
    let units = bytes.chunks_exact(width).map(|unit| code_unit(unit, big_endian)).skip_while(|&unit| unit == 0xFEFF);
    let text: String = if width == 2 {
        char::decode_utf16(units.map(|unit| unit as u16)).map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
    } else {
        units.map(|unit| char::from_u32(unit).unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
    };
    text.into_bytes().into()
}

fn code_unit(bytes: &[u8], big_endian: bool) -> u32 {
    let append = |unit: u32, &byte: &u8| unit << 8 | u32::from(byte);
    if big_endian { bytes.iter().fold(0, append) } else { bytes.iter().rfold(0, append) }
}

/// The bytes in a code unit, and whether the high one comes first, if the text is UTF-16 or UTF-32.
pub(super) fn wide_encoding(bytes: &[u8]) -> Option<(usize, bool)> {
    let sample = &bytes[..bytes.len().min(SAMPLE)];
    [(4, false), (4, true), (2, false), (2, true)].into_iter().find(|&(width, big_endian)| {
        let units = || sample.chunks_exact(width).map(|unit| code_unit(unit, big_endian));
        let ascii = units().filter(|unit| matches!(unit, 9..=13 | 32..127)).count();
        units().next() == Some(0xFEFF) || 2 * ascii > sample.len() / width
    })
}

/// Reads JSON as people write it: comments, a comma before a closing bracket, and the code fences, curly quotes and
/// no-break spaces that come with pasting from a document are all taken.
pub fn json(bytes: &[u8]) -> Result<Value, ImportError> {
    Limit::JsonBytes.check(bytes.len() as u64)?;
    let text = strict_json(&decode(bytes));
    if text.trim().is_empty() {
        return Err(ImportError::Empty);
    }
    serde_json::from_str(&text).map_err(|error| ImportError::Json(error.to_string()))
}

/// Rewrites lenient JSON as strict JSON with the same line numbers.
fn strict_json(text: &str) -> String {
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    let mut strict = String::with_capacity(text.len());
    let mut last_comma = None;
    let mut rest = text.as_str();
    while let Some(c) = rest.chars().next() {
        let comment = match rest.as_bytes() {
            [b'/', b'/', ..] | [b'`', b'`', b'`', ..] => rest.find('\n').unwrap_or(rest.len()),
            [b'/', b'*', ..] => rest[2..].find("*/").map_or(0, |end| end + 4),
            _ => 0,
        };
        if comment > 0 {
            strict.extend(rest[..comment].chars().map(|c| if c == '\n' { c } else { ' ' }));
            rest = &rest[comment..];
            continue;
        }
        rest = &rest[c.len_utf8()..];
        if c.is_whitespace() || matches!(c, '\0' | '\x1A' | '\u{200B}' | '\u{FEFF}') {
            strict.push(if c == '\n' { c } else { ' ' });
            continue;
        }
        if let (Some(comma), '}' | ']') = (last_comma, c) {
            strict.replace_range(comma..=comma, " ");
        }
        last_comma = (c == ',').then_some(strict.len());
        match c {
            '"' => rest = copy_string(rest, &['"'], &mut strict),
            '“' | '”' | '„' => rest = copy_string(rest, &['"', '“', '”'], &mut strict),
            '−' => strict.push('-'),
            _ => strict.push(c),
        }
    }
    strict
}

/// Copies a string whose opening quote has been read, and returns what follows it.
fn copy_string<'a>(text: &'a str, closing: &[char], strict: &mut String) -> &'a str {
    strict.push('"');
    let mut chars = text.chars();
    while let Some(c) = chars.next() {
        if closing.contains(&c) {
            strict.push('"');
            break;
        }
        strict.push(c);
        if c == '\\' {
            strict.extend(chars.next());
        }
    }
    chars.as_str()
}
