//! Start and end code taken from a file that Bambu Studio or OrcaSlicer sliced for a Bambu Lab printer. Experimental.
//!
//! Those printers load filament, clean the nozzle and probe in long sequences that differ by model and are not
//! documented. The code is kept as it is, but for what belonged to the old print: its temperatures, the area that is
//! probed, its progress, and the heights in the end code, which would drive the head into a taller print.

use super::OutputError;
use super::line::{Words, split};
use super::metadata::plain;
use crate::import::archive::Archive;
use crate::import::{profile, text};
use crate::settings::{FORMAT_VERSION, Flavor, OutputConfig, Overrides, SettingsError};

/// The most G-code that is unpacked from a project, and the longest start or end code, in bytes.
const MAX_UNPACKED: u64 = 256 << 20;
const MAX_CODE: usize = 256 << 10;

fn refuse(cause: &str) -> OutputError {
    OutputError::Vendor(cause.to_owned())
}

/// The settings that take over the start and end code of a `.gcode` or `.gcode.3mf` file.
pub fn read(bytes: &[u8]) -> Result<Overrides, OutputError> {
    let unpacked = if bytes.starts_with(b"PK") { Some(unpack(bytes)?) } else { None };
    let text = text::decode(unpacked.as_deref().unwrap_or(bytes));
    // Markers are sought at the start of a line, since the listed settings quote them.
    let after = |text: &str, marker: &str| text.find(marker).map(|at| at + marker.len());
    let body = after(&text, "\n; EXECUTABLE_BLOCK_START").map(|at| &text[at..]);
    let (start, layers) = body
        .and_then(|body| body.split_once("\n; CHANGE_LAYER"))
        .ok_or_else(|| refuse("it was not sliced for a Bambu Lab printer by Bambu Studio or OrcaSlicer"))?;
    let (layers, _) = layers.split_once("\n; EXECUTABLE_BLOCK_END").ok_or_else(|| refuse("it is cut short"))?;
    let end = ["\n; FEATURE: Custom", "\n; MACHINE_END_GCODE_START"].iter().find_map(|mark| layers.rsplit_once(mark));
    let end = end.map(|parts| parts.1).filter(|end| !end.contains("\n; CHANGE_LAYER") && !end.contains("\n; FEATURE:"));
    let end = end.ok_or_else(|| refuse("its end code is not marked"))?;
    if start.len().max(end.len()) > MAX_CODE {
        return Err(refuse("its start or end code is too long to be one"));
    }

    // A setting has a value for each filament slot, used or not.
    let slot = profile::first_tool(&text);
    let setting = |key: &str| {
        let line = text[after(&text, &format!("\n; {key} = "))?..].lines().next()?;
        let mut values = line.split([',', ';']).map(|value| value.trim().trim_matches('"'));
        values.clone().nth(slot).or(values.next()).filter(|value| !value.is_empty())
    };
    let model = setting("printer_model").ok_or_else(|| refuse("it does not name its printer"))?;
    let filament = setting("filament_type").ok_or_else(|| refuse("it does not name its filament"))?;
    let last_target = |commands: [&str; 2]| {
        let mut heating = start.lines().rev().map(split).filter(|(command, _)| commands.contains(&command.as_str()));
        heating.find_map(|(_, rest)| Words::read(&rest)?.get(b'S')).filter(|&degrees| degrees > 0.0)
    };
    let nozzle = setting("nozzle_temperature_initial_layer").and_then(|degrees| degrees.parse().ok());
    let temperatures = [nozzle, last_target(["M140", "M190"])];

    let entries = [
        ("machine_start_gcode", adapt(start, temperatures, false)),
        ("machine_end_gcode", adapt(end, [None; 2], true)),
        ("vendor_printer_model", plain(model)),
        ("vendor_filament_type", plain(filament)),
    ];
    let mut settings = Overrides::new();
    settings.extend((slot > 0).then(|| ("printer_variables".to_owned(), format!("initial_tool = {slot}").into())));
    settings.insert("version".to_owned(), FORMAT_VERSION.into());
    settings.extend(entries.map(|(key, value)| (key.to_owned(), value.into())));
    Ok(settings)
}

/// The first plate's G-code in a sliced project.
fn unpack(bytes: &[u8]) -> Result<Vec<u8>, OutputError> {
    let damaged = || refuse("it is a damaged zip");
    let archive = Archive::new(bytes).map_err(|_| damaged())?;
    let file = (1..=64).find_map(|plate| archive.find(&format!("metadata/plate_{plate}.gcode")));
    let file = file.ok_or_else(|| refuse("it holds no G-code: slice the plate, then export the sliced file"))?;
    let code = archive.start(file, MAX_UNPACKED, &mut 0).map_err(|_| damaged())?;
    if code.len() as u64 == MAX_UNPACKED { Err(refuse("it is too large: slice something small")) } else { Ok(code) }
}

/// The code with placeholders for what belonged to the old print, whose nozzle and bed had these temperatures.
fn adapt(code: &str, [nozzle, bed]: [Option<f64>; 2], after_print: bool) -> String {
    let (mut out, mut relative) = (String::new(), false);
    for line in code.lines() {
        let (command, rest) = split(line);
        let at = |degrees: Option<f64>| {
            degrees.is_some()
                && rest.split_whitespace().any(|word| word.strip_prefix('S').and_then(|s| s.parse().ok()) == degrees)
        };
        let swaps: &[(char, &str)] = match command.as_str() {
            // Progress is written afresh, and the failure detector would be switched off outside the end code.
            "" | "M73" | "M981" => continue,
            "G90" | "G91" => {
                relative = command == "G91";
                &[]
            }
            "M104" | "M109" if at(nozzle) => &[('S', "nozzle_temperature_initial_layer")],
            "M140" | "M190" if at(bed) => &[('S', "hot_plate_temp_initial_layer")],
            "G29" if rest.contains('I') && rest.contains('J') => {
                &[('X', "print_min_x"), ('Y', "print_min_y"), ('I', "print_size_x"), ('J', "print_size_y")]
            }
            "G0" | "G1" | "G2" | "G3" if after_print && !relative => &[('Z', "lift_z")],
            _ => &[],
        };
        if swaps.is_empty() {
            out += &line.split(';').next().unwrap_or("").trim().replace('{', "{{").replace('}', "}}");
        } else {
            out += &command;
            // Each word starts with its letter, whether or not a space comes before it.
            let mut swapping = false;
            for c in rest.chars().filter(|c| c.is_ascii_graphic() && !"{}".contains(*c)) {
                if c.is_ascii_alphabetic() {
                    let swap = swaps.iter().find(|swap| swap.0 == c);
                    out.extend([' ', c]);
                    out.extend(swap.into_iter().flat_map(|swap| ["{", swap.1, "}"]));
                    swapping = swap.is_some();
                } else if !swapping {
                    out.push(c);
                }
            }
        }
        out.push('\n');
    }
    out
}

/// Refuses a printer that needs its maker's code and has none, and code that was written for something else.
pub(super) fn check(settings: &OutputConfig) -> Result<(), SettingsError> {
    let (printer, filament) = (plain(&settings.firmware.printer_model), plain(&settings.material.filament_type));
    let (for_printer, for_filament) = (&settings.extras.vendor_printer_model, &settings.extras.vendor_filament_type);
    let differs = |given: &str, ours: &str| !given.is_empty() && !plain(given).eq_ignore_ascii_case(ours);
    let message = if for_printer.is_empty() && settings.firmware.gcode_flavor == Flavor::Bambu {
        format!(
            "the {printer} needs its maker's start and end code. Slice any small model for it in Bambu Studio or \
             OrcaSlicer, and import that file as vendor G-code (on the command line: isoslice vendor-gcode)"
        )
    } else if differs(for_printer, &printer) {
        format!(
            "the start code was written for the {} (vendor_printer_model), and could crash the head of the {printer}",
            plain(for_printer)
        )
    } else if differs(for_filament, &filament) {
        format!(
            "the start code was written for {} (vendor_filament_type): import a file that was sliced for {filament}",
            plain(for_filament)
        )
    } else {
        return Ok(());
    };
    Err(SettingsError::Conflict(message))
}
