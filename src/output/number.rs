//! Numbers as every firmware reads them: plain decimals with a leading zero, no exponent and no trailing zeros.

/// Rounds half away from zero with a cast, since `f64::round` is a library call in wasm.
#[inline(always)]
pub fn round(value: f64) -> i32 {
    (value + 0.5f64.copysign(value)) as i32
}

/// The numbers that have at most eight digits, which fit one word.
const WORD: u64 = 100_000_000;

/// There is always room for this many more bytes: a line of numbers, and a word past its end.
const SPARE: usize = 192;

/// The bytes of each number below a thousand, as it is written before a decimal point and as it is written after one.
static WHOLE: [u32; 1000] = table(false);
static FRACTION: [u32; 1000] = table(true);

const fn table(is_fraction: bool) -> [u32; 1000] {
    let (mut table, mut number) = ([0; 1000], 0);
    while number < 1000 {
        let [high, middle, low] =
            [b'0' + (number / 100) as u8, b'0' + (number / 10 % 10) as u8, b'0' + (number % 10) as u8];
        table[number] = u32::from_le_bytes(match (is_fraction, high, middle, low) {
            (false, b'0', b'0', _) => [low, 0, 0, 0],
            (false, b'0', ..) => [middle, low, 0, 0],
            (false, ..) => [high, middle, low, 0],
            (true, b'0', b'0', b'0') => [0; 4],
            (true, _, b'0', b'0') => [b'.', high, 0, 0],
            (true, .., b'0') => [b'.', high, middle, 0],
            (true, ..) => [b'.', high, middle, low],
        });
        number += 1;
    }
    table
}

/// Text that is written a word of eight bytes at a time, into room that is made once a line.
pub struct Text {
    bytes: Vec<u8>,
    length: usize,
}

impl Text {
    pub fn with_capacity(bytes: usize) -> Self {
        Self { bytes: vec![0; bytes + SPARE], length: 0 }
    }

    pub fn into_bytes(mut self) -> Vec<u8> {
        self.bytes.truncate(self.length);
        self.bytes
    }

    #[inline(always)]
    fn word(&mut self, word: u64, length: usize) {
        let room = self.bytes.get_mut(self.length..).and_then(<[u8]>::first_chunk_mut);
        *room.expect("a line has room") = word.to_le_bytes();
        self.length += length;
    }

    /// Adds at most eight bytes.
    #[inline(always)]
    pub fn short<const N: usize>(&mut self, bytes: &[u8; N]) {
        let mut word = [0; 8];
        word[..N].copy_from_slice(bytes);
        self.word(u64::from_le_bytes(word), N);
    }

    pub fn add(&mut self, text: &str) {
        self.make_room(text.len());
        self.bytes[self.length..][..text.len()].copy_from_slice(text.as_bytes());
        self.length += text.len();
    }

    #[inline(always)]
    pub fn end_line(&mut self) {
        self.short(b"\n");
        self.make_room(0);
    }

    #[inline(always)]
    fn make_room(&mut self, bytes: usize) {
        if self.length + bytes + SPARE > self.bytes.len() {
            self.bytes.resize(self.length + self.length / 4 + bytes + SPARE, 0);
        }
    }

    /// As [`Self::number`] with three places. It looks up the digits of any position on a bed of up to a metre.
    #[inline(always)]
    pub fn thousandths(&mut self, units: i32) {
        let Some(whole) = WHOLE.get(units as u32 as usize / 1000) else { return self.number(units.into(), 3) };
        for digits in [*whole, FRACTION[units as usize % 1000]] {
            self.word(digits.into(), (32 - digits.leading_zeros() as usize).div_ceil(8));
        }
    }

    /// Adds `units` divided by ten to the power of `places`, which is at most 7.
    #[inline(never)]
    pub fn number(&mut self, units: i64, places: usize) {
        if units < 0 {
            self.short(b"-");
        }
        let mut size = units.unsigned_abs();
        // A set bit marks the first digit that is written even if it is 0.
        let mut first = 1 << (8 * (7 - places));
        if size >= WORD {
            self.number((size / WORD) as i64, 0);
            (size, first) = (size % WORD, 1);
        }
        let digits = digits(size);
        let (leading, trailing) = ((digits | first).trailing_zeros() as usize / 8, digits.leading_zeros() as usize / 8);
        let text = digits | u64::from_le_bytes([b'0'; 8]);
        self.word(text >> (8 * leading), 8 - places - leading);
        if trailing < places {
            self.word(text >> (8 * (8 - places)) << 8 | u64::from(b'.'), 1 + places - trailing);
        }
    }
}

/// The eight decimal digits of a number, one in each byte, with the highest first in memory. The number is halved
/// three times, and each product with a shift divides all the parts at once: by 10,000, by 100 and by 10.
#[inline(always)]
fn digits(number: u64) -> u64 {
    let high = (number * 109_951_163) >> 40;
    let fours = high | (number - high * 10_000) << 32;
    let high = (fours * 10_486) >> 20 & 0x7f_0000_007f;
    let twos = high | (fours - high * 100) << 16;
    let high = (twos * 103) >> 10 & 0x000f_000f_000f_000f;
    high | (twos - high * 10) << 8
}

/// To three places, for what is not written once a move.
pub fn decimal(value: f64) -> String {
    let mut text = Text::with_capacity(0);
    text.number((value * 1000.0 + 0.5f64.copysign(value)) as i64, 3);
    text.into_bytes().into_iter().map(char::from).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_match_the_standard_library() {
        let powers = (4..13).flat_map(|power| [-1, 0, 1].map(|step| 10i64.pow(power) + step));
        let large = powers.chain((0..200_000_000).step_by(9_973));
        for units in (-3_000_000..3_000_000).step_by(997).chain(-1100..1100).chain(large) {
            for (places, one) in [(0, 1.0), (5, 1e5)] {
                let mut text = Text::with_capacity(0);
                text.number(units, places);
                assert_eq!(String::from_utf8(text.into_bytes()).unwrap(), (units as f64 / one).to_string());
            }
            assert_eq!(decimal(units as f64 / 1e3), (units as f64 / 1e3).to_string());
            let mut text = Text::with_capacity(0);
            text.thousandths(units as i32);
            assert_eq!(text.into_bytes(), (f64::from(units as i32) / 1e3).to_string().as_bytes());
        }
        assert_eq!(decimal(-1e-7), "0");
    }
}
