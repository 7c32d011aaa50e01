//! Other slicers' G-code, INI and JSON, plain and zipped. A printer that is accepted must resolve.

#![no_main]

use isoslice::import::profile;
use isoslice::settings::Config;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    for file in [bytes, &isoslice_fuzz::zipped(bytes)] {
        if let Ok(Some(profile)) = profile::read(file, &[])
            && profile.settings.contains_key("printer")
        {
            Config::resolve(&profile.settings).unwrap();
        }
    }
});
