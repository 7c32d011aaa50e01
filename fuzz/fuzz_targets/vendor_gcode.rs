//! G-code from a vendor's slicer, plain and in a project.

#![no_main]

use isoslice::output::vendor;
use isoslice::settings::Config;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(overrides) = vendor::read(bytes) {
        let _ = Config::resolve(&overrides);
    }
    let _ = vendor::read(&isoslice_fuzz::zipped(&[b"@Metadata/plate_1.gcode\n", bytes].concat()));
});
