//! OBJ. The first line makes sure that the text is taken for one.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| isoslice_fuzz::open(&[b"v 0 0 0\n", bytes].concat()));
