//! Solid descriptions, read and cut once.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| isoslice_fuzz::open(&[b"{", bytes].concat()));
