//! A fussy printer that shares no code with the writer. It reads only the text.

use isoslice::geom::{Point, from_mm};
use isoslice::settings::{Flavor, Settings};

fn is_plain_decimal(text: &str) -> bool {
    let digits = |part: &str| !part.is_empty() && part.bytes().all(|c| c.is_ascii_digit());
    text != "-0" && text.strip_prefix('-').unwrap_or(text).splitn(2, '.').all(digits)
}

/// Panics at the first line that could stop or harm a printer with these settings. Moves before the first layer, and a
/// vendor's, are held only to the rules of heat.
pub fn judge(gcode: &str, settings: &Settings) {
    let (machine, firmware) = (&settings.paths.machine, &settings.output.firmware);
    let (bed, area) = (machine.bed().offset(from_mm(0.001)), settings.output.material.filament_area());
    let vendor = !settings.output.extras.vendor_printer_model.is_empty();
    let (mut at, mut e, mut owed, mut top) = ([0.0f64; 3], 0.0, 0.0f64, 0.0f64);
    let (mut relative, mut relative_e, mut hot, mut printing, mut custom) = (false, false, false, false, true);
    let mut heaters = [0.0; 2];
    for line in gcode.lines() {
        printing |= line == ";LAYER_CHANGE";
        custom = line == ";TYPE:Custom" || (custom && line != ";LAYER_CHANGE");
        let words: Vec<_> = line.split(';').next().unwrap().split_whitespace().collect();
        let value = |letter| words[1..].iter().find_map(|word| word.strip_prefix(letter)?.parse::<f64>().ok());
        assert!(custom || line.starts_with(';') || (line.len() < 96 && !line.contains(';')), "{line}");
        match words.first().copied().unwrap_or("") {
            code @ ("G90" | "G91") => {
                relative = code == "G91";
                relative_e = if firmware.gcode_flavor == Flavor::Marlin2 { relative } else { relative_e };
            }
            code @ ("M82" | "M83") => relative_e = code == "M83",
            "G92" => e = value('E').unwrap_or(e),
            code @ ("M104" | "M109") => {
                heaters[0] = value('S').or(value('R')).unwrap();
                hot = heaters[0] >= firmware.min_extrude_temperature.into() && (hot || code == "M109");
                assert!(heaters[0] <= firmware.max_nozzle_temperature.into(), "{line}");
            }
            "M140" | "M190" => {
                heaters[1] = value('S').unwrap();
                assert!(heaters[1] <= firmware.max_bed_temperature.into(), "{line}");
            }
            "M106" => assert_ne!(value('S'), Some(1.0)),
            code @ ("G0" | "G1" | "G2" | "G3") => {
                assert!(words[1..].iter().all(|word| is_plain_decimal(&word[1..])), "{line}");
                assert!(firmware.enable_arc_fitting || code < "G2", "{line}");
                assert!(value('F').is_none_or(|feed| feed > 0.0), "{line}");
                let from = at;
                for (axis, letter) in at.iter_mut().zip(['X', 'Y', 'Z']) {
                    *axis = value(letter).map_or(*axis, |given| if relative { *axis + given } else { given });
                }
                let pushed = value('E').map_or(0.0, |given| if relative || relative_e { given } else { given - e });
                let laid = pushed - owed;
                (e, owed) = (e + pushed, (-laid).max(0.0));
                assert!(hot || pushed <= 0.0, "cold: {line}");
                if !printing || (vendor && custom) {
                    continue;
                }
                assert!(bed.contains(Point::mm(at[0], at[1])) && at[2] <= machine.printable_height, "outside: {line}");
                let length = libm::hypot(at[0] - from[0], at[1] - from[1]);
                assert!(length == 0.0 || at[2] >= top, "through the print: {line}");
                if laid > 1e-7 {
                    let thickest = 4.0 * machine.nozzle_diameter * machine.nozzle_diameter;
                    assert!(code >= "G2" || laid * area <= thickest * length, "too thick: {line}");
                    assert!((laid - pushed).abs() < 1e-6, "laid while retracted: {line}");
                    top = at[2];
                }
            }
            _ => {}
        }
    }
    assert!(top > 0.0 && heaters == [0.0; 2], "nothing printed, or heaters left at {heaters:?}");
}
