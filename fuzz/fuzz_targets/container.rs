//! G-code, as the containers read it back for their pictures and totals.

#![no_main]

use isoslice::output::container::pack;
use isoslice::settings::{Config, FileFormat};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // The other formats read nothing that these two do not.
    let format = [FileFormat::G3drem, FileFormat::Bambu][bytes.len() % 2];
    let _ = pack(bytes, &Config::default(), format);
});
