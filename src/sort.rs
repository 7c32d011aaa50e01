//! Sorts that the whole crate shares.
//!
//! The standard sorts are compiled afresh for each type of item and each comparison, at 1 to 2 kB of the gzipped wasm
//! each. Some thirty callers share these three, which saves a first visit 30 kB or more of the 1,000 kB that it may
//! fetch. A sort of plain `u64`s is shared in the same way, which is why a few callers put two integers into one.

/// An integer that sorts as `value` does under [`f64::total_cmp`].
#[inline(always)]
pub fn sort_key(value: f64) -> i64 {
    // Negative numbers grow with their bits' magnitude, so all but their sign is flipped.
    let bits = value.to_bits() as i64;
    if bits < 0 { bits ^ i64::MAX } else { bits }
}

/// The items in the order of their keys, and in their own order where those are equal.
pub fn sorted<T: Clone>(items: &[T], key: impl Fn(&T) -> i64) -> Vec<T> {
    let mut order: Vec<(i64, u32)> = items.iter().map(key).zip(0..).collect();
    order.sort_unstable();
    order.iter().map(|&(_, i)| items[i as usize].clone()).collect()
}

/// In ascending order.
pub fn sort_numbers(numbers: &mut [f64]) {
    numbers.sort_unstable_by(f64::total_cmp);
}

/// By key, then by number.
pub fn sort_keyed(items: &mut [(f64, u32)]) {
    items.sort_unstable_by_key(|&(key, number)| (sort_key(key), number));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keys_sort_as_their_numbers_do() {
        let mut numbers = [3.5, -0.0, f64::INFINITY, -2.0, 0.0, 1e-300, -7e9, f64::NEG_INFINITY, 3.25];
        let by_key = sorted(&numbers, |&number| sort_key(number));
        sort_numbers(&mut numbers);
        assert!(by_key.into_iter().map(f64::to_bits).eq(numbers.map(f64::to_bits)));
    }
}
