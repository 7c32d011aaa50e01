//! The blocks of binary G-code, with checksums and without.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    for header in [b"GCDE\x01\0\0\0\0\0", b"GCDE\x01\0\0\0\x01\0"] {
        if let Err(error) = isoslice::import::profile::read(&[header, bytes].concat(), &[]) {
            assert!(!error.to_string().is_empty());
        }
    }
});
