//! Numbers as every firmware reads them: plain decimals with a leading zero, no exponent and no trailing zeros.

/// Rounds half away from zero with a cast, since `f64::round` is a library call in wasm.
#[inline]
pub fn round(value: f64) -> i32 {
    (value + 0.5f64.copysign(value)) as i32
}

#[inline]
fn digit(value: u32) -> u8 {
    b'0' + (value % 10) as u8
}

#[inline]
pub fn whole(out: &mut Vec<u8>, n: u32) {
    match n {
        0..10 => out.push(digit(n)),
        10..100 => out.extend_from_slice(&[digit(n / 10), digit(n)]),
        100..1000 => out.extend_from_slice(&[digit(n / 100), digit(n / 10), digit(n)]),
        _ => out.extend_from_slice(itoa::Buffer::new().format(n).as_bytes()),
    }
}

/// Writes `units` divided by ten to the power of `PLACES`.
#[inline]
pub fn fixed<const PLACES: usize>(out: &mut Vec<u8>, units: i64) {
    let one = const { 10u64.pow(PLACES as u32) };
    if units < 0 {
        out.push(b'-');
    }
    whole(out, (units.unsigned_abs() / one) as u32);
    let mut fraction = (units.unsigned_abs() % one) as u32;
    if fraction == 0 {
        return;
    }
    let mut digits = [0; PLACES];
    for place in digits.iter_mut().rev() {
        *place = digit(fraction);
        fraction /= 10;
    }
    out.push(b'.');
    out.extend_from_slice(&digits);
    while out.last() == Some(&b'0') {
        out.pop();
    }
}

/// To three places, for what is not written once a move.
pub fn decimal(value: f64) -> String {
    let mut out = Vec::new();
    fixed::<3>(&mut out, (value * 1000.0 + 0.5f64.copysign(value)) as i64);
    out.into_iter().map(char::from).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_match_the_standard_library() {
        for units in (-3_000_000..3_000_000).step_by(997).chain(-1100..1100).chain([10_000, 100_000, 12_000_000_000]) {
            let mut out = Vec::new();
            fixed::<5>(&mut out, units);
            assert_eq!(String::from_utf8(out).unwrap(), (units as f64 / 1e5).to_string());
            assert_eq!(decimal(units as f64 / 1e3), (units as f64 / 1e3).to_string());
        }
        assert_eq!(decimal(-1e-7), "0");
    }
}
