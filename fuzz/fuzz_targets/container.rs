//! G-code, as the containers read it back for their pictures and totals.

#![no_main]

use isoslice::output::container::pack;
use isoslice::settings::{Config, FileFormat};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let _ = pack(bytes, &Config::default(), FileFormat::G3drem);
});
