//! Templates, as start code, as code before each layer and as end code.

#![no_main]

use isoslice::settings::Config;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let mut settings = Config::default();
    let code = &mut settings.output.extras;
    let mut pieces = text.split('\0').map(str::to_owned);
    for slot in [
        &mut code.machine_start_gcode,
        &mut code.layer_change_gcode,
        &mut code.machine_end_gcode,
        &mut code.printer_variables,
    ] {
        *slot = pieces.next().unwrap_or_default();
    }
    isoslice_fuzz::slice_speck(settings);
});
