//! Settings files. Whatever is accepted must be accepted again once it has been saved.

#![no_main]

use isoslice::import::text;
use isoslice::settings::Settings;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let json = text::json(bytes).unwrap_or_default();
    if let Some(Ok(settings)) = json.as_object().map(Settings::resolve) {
        Settings::resolve(&settings.to_overrides()).unwrap();
    }
});
