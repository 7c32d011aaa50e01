//! The zip around a 3MF or a set of models. The input is a listing, then after a zero byte, edits to its zip.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let (listing, edits) = bytes.split_at(bytes.iter().position(|&byte| byte == 0).unwrap_or(bytes.len()));
    let mut zip = isoslice_fuzz::zipped(listing);
    for &[_, high, low, value] in edits.as_chunks().0 {
        if let Some(at) = usize::from(u16::from_be_bytes([high, low])).checked_rem(zip.len()) {
            zip[at] = value;
        }
    }
    isoslice_fuzz::open(&zip);
    isoslice_fuzz::open(&[b"PK\x03\x04", bytes].concat());
});
