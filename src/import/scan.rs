//! Words and numbers in the text formats, read straight from bytes so that no encoding has to be valid.

use super::{ImportError, text};

/// The powers of ten that an `f64` holds exactly.
const POWERS_OF_TEN: [f64; 23] = [
    1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20,
    1e21, 1e22,
];

/// How much of an offending word a message shows, in characters.
const QUOTED_LENGTH: usize = 40;

/// A place in a text.
#[derive(Clone, Copy)]
pub struct Scanner<'a> {
    text: &'a [u8],
    at: usize,
}

/// Control codes, the space, and the bytes of a no-break space in Latin-1 and UTF-8.
#[inline]
fn is_space(byte: u8) -> bool {
    byte <= b' ' || byte == 0xA0 || byte == 0xC2
}

#[inline]
fn is_line_end(byte: u8) -> bool {
    byte == b'\n' || byte == b'\r'
}

impl<'a> Scanner<'a> {
    pub fn new(text: &'a [u8]) -> Self {
        Self { text, at: 0 }
    }

    #[inline]
    fn take_while(&mut self, wanted: impl Fn(u8) -> bool) -> &'a [u8] {
        let rest = &self.text[self.at..];
        let length = rest.iter().position(|&byte| !wanted(byte)).unwrap_or(rest.len());
        self.at += length;
        &rest[..length]
    }

    pub fn at_end(&self) -> bool {
        self.at == self.text.len()
    }

    /// The next word, on any line. It is empty at the end of the text.
    #[inline]
    pub fn word(&mut self) -> &'a [u8] {
        self.word_before(b' ')
    }

    /// As [`Self::word`], but it also ends before `stop`, unless it starts with that.
    #[inline]
    pub fn word_before(&mut self, stop: u8) -> &'a [u8] {
        self.take_while(is_space);
        let start = self.at;
        self.at += usize::from(!self.at_end());
        self.take_while(|byte| !is_space(byte) && byte != stop);
        &self.text[start..self.at]
    }

    /// Moves to the line's next word, if it has one. A backslash at a line's end continues the line.
    #[inline]
    pub fn more_on_line(&mut self) -> bool {
        loop {
            self.take_while(|byte| is_space(byte) && !is_line_end(byte));
            match self.text.get(self.at) {
                Some(b'\\') => {
                    let mut after = Self { at: self.at + 1, ..*self };
                    if !after.take_while(is_space).iter().copied().any(is_line_end) {
                        return true;
                    }
                    *self = after;
                }
                next => return next.is_some_and(|&byte| !is_line_end(byte) && byte != b'#'),
            }
        }
    }

    #[inline]
    pub fn skip_line(&mut self) {
        self.take_while(|byte| !is_line_end(byte));
    }

    /// The next number, on any line. It may be infinite or NaN.
    #[inline]
    pub fn number(&mut self) -> Result<f64, ImportError> {
        self.take_while(is_space);
        let rest = &self.text[self.at..];
        if let Some((value, length)) = decimal(rest) {
            // Fixed-width writers leave no room before a minus sign, and some part numbers by commas as well.
            let comma = usize::from(rest.get(length) == Some(&b','));
            let is_comment = |byte: u8| byte == b'#' && rest[length - 1].is_ascii_digit();
            if rest.get(length + comma).is_none_or(|&byte| is_space(byte) || b"-\\".contains(&byte) || is_comment(byte))
            {
                self.at += length + comma;
                return Ok(value);
            }
        }
        let word = self.word();
        not_finite(word).ok_or_else(|| self.unexpected("a number", word))
    }

    /// The error for finding `word`, which has just been read, in place of something else.
    #[cold]
    pub fn unexpected(&self, expected: &str, word: &[u8]) -> ImportError {
        if self.at_end() {
            return ImportError::Truncated(format!("it ends on line {}, where {expected} should be", self.line()));
        }
        self.error(format!("expected {expected}, but found {}", quoted(word)))
    }

    #[cold]
    pub fn error(&self, problem: String) -> ImportError {
        ImportError::Syntax { line: self.line(), problem }
    }

    fn line(&self) -> usize {
        let count = |end: u8| self.text[..self.at].iter().filter(|&&byte| byte == end).count();
        1 + count(b'\n').max(count(b'\r'))
    }
}

/// The start of a user's word, in quotes and safe to show.
pub fn quoted(word: &[u8]) -> String {
    let shown: String = text::decode(word).chars().filter(|c| !c.is_control()).take(QUOTED_LENGTH).collect();
    format!("\"{shown}\"")
}

/// The ways in which C libraries print what is not a number.
#[cold]
fn not_finite(word: &[u8]) -> Option<f64> {
    let word = word.to_ascii_lowercase();
    let unsigned = word.strip_prefix(b"-").or(word.strip_prefix(b"+")).unwrap_or(&word);
    [b"nan", b"inf", b"1.#", b"1,#"].iter().any(|start| unsigned.starts_with(*start)).then_some(f64::NAN)
}

/// The whole number that `bytes` spell. One too large for any index comes out as 2⁴⁰.
#[inline]
pub fn integer(bytes: &[u8]) -> Option<i64> {
    let (sign, digits) = match bytes {
        [b'-', digits @ ..] => (-1, digits),
        [b'+', digits @ ..] | digits => (1, digits),
    };
    let append =
        |value: i64, byte: &u8| byte.is_ascii_digit().then(|| (value * 10 + i64::from(byte - b'0')).min(1 << 40));
    digits.iter().try_fold(0, append).filter(|_| !digits.is_empty()).map(|value| sign * value)
}

/// The decimal number that `bytes` start with, and its length. It may have a decimal comma, a typographic minus or
/// Fortran's `D` before the exponent. The value is within a few units of the last place, far finer than the `f32`
/// that it is kept in, and is the same on every platform.
#[inline]
pub fn decimal(bytes: &[u8]) -> Option<(f64, usize)> {
    let digit_at = |at: usize| bytes.get(at).map(|byte| byte.wrapping_sub(b'0')).filter(|&digit| digit < 10);
    let sign_at = |at: usize| match &bytes[at..] {
        [b'-', ..] => (true, at + 1),
        [b'+', ..] => (false, at + 1),
        [0xE2, 0x88, 0x92, ..] => (true, at + 3),
        _ => (false, at),
    };
    let (negative, start) = sign_at(0);
    let (mut at, mut digits, mut exponent, mut in_fraction) = (start, 0u64, 0i64, false);
    loop {
        match digit_at(at) {
            Some(digit) if digits < u64::MAX / 10 => {
                digits = digits * 10 + u64::from(digit);
                exponent -= i64::from(in_fraction);
            }
            Some(_) => exponent += i64::from(!in_fraction),
            None if !in_fraction && matches!(bytes.get(at), Some(b'.' | b',')) => in_fraction = true,
            None => break,
        }
        at += 1;
    }
    if at - start == usize::from(in_fraction) {
        return None;
    }
    if let Some(b'e' | b'E' | b'd' | b'D') = bytes.get(at) {
        let (negative, first) = sign_at(at + 1);
        let mut power = i64::from(digit_at(first)?);
        at = first + 1;
        while let Some(digit) = digit_at(at) {
            power = (power * 10 + i64::from(digit)).min(i64::from(i32::MAX));
            at += 1;
        }
        exponent += if negative { -power } else { power };
    }
    let scale = match POWERS_OF_TEN.get(exponent.unsigned_abs().min(400) as usize) {
        Some(&scale) => scale,
        None => libm::pow(10.0, exponent.unsigned_abs() as f64).min(f64::MAX),
    };
    let value = if exponent < 0 { digits as f64 / scale } else { digits as f64 * scale };
    Some((if negative { -value } else { value }, at))
}
