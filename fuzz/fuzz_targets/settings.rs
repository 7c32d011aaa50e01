//! Settings files. Whatever is accepted must be accepted again once it has been saved.

#![no_main]

use isoslice::import::text;
use isoslice::settings::Config;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let json = text::json(bytes).unwrap_or_default();
    if let Some(Ok(settings)) = json.as_object().map(Config::resolve) {
        Config::resolve(&settings.to_overrides()).unwrap();
    }
});
