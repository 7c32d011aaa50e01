//! ASCII STL, and binary STL behind a header so that short inputs reach the facets.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    isoslice_fuzz::open(bytes);
    isoslice_fuzz::open(&[&[b' '; 80], bytes].concat());
});
