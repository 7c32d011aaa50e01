//! The XML of a 3MF's parts, and of the lists that slicers add.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| isoslice_fuzz::open(&isoslice_fuzz::zipped(bytes)));
