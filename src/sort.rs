//! Sorting by integer keys. Each type that is sorted adds kilobytes to the wasm, so few are.

/// A key that sorts as `value` does.
#[inline(always)]
pub fn sort_key(value: f64) -> i64 {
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
    const SIGN: u64 = 1 << 63;
    let keys: &mut [u64] = bytemuck::cast_slice_mut(numbers);
    keys.iter_mut().for_each(|key| *key = if *key & SIGN == 0 { *key | SIGN } else { !*key });
    keys.sort_unstable();
    keys.iter_mut().for_each(|key| *key = if *key & SIGN == 0 { !*key } else { *key ^ SIGN });
}

/// By key, then by number.
pub fn sort_keyed(items: &mut [(f64, u32)]) {
    items.sort_unstable_by_key(|&(key, number)| (sort_key(key), number));
}

#[cfg(test)]
mod tests {
    #[test]
    fn numbers_sort_as_the_standard_library_has_it() {
        let mut ours = [3.5, -0.0, f64::INFINITY, -2.0, 0.0, 1e-300, -7e9, f64::NEG_INFINITY, 3.25];
        let mut theirs = ours;
        super::sort_numbers(&mut ours);
        theirs.sort_by(f64::total_cmp);
        assert_eq!(ours.map(f64::to_bits), theirs.map(f64::to_bits));
    }
}
