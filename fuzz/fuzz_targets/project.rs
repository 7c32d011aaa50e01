//! Our own part of a saved project. The input is a listing, whose model part must stay as it is for ours to count.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| isoslice_fuzz::open_project(&isoslice_fuzz::zipped(bytes)));
