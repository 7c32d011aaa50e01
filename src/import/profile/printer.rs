//! What an imported printer needs besides its plain values: a name, a dialect, and limits for the last check.

use super::presets::Part;
use super::{Draft, ProfileError, code, shown};
use crate::geom::Region;
use crate::settings::foreign::{Dialect, values};
use crate::settings::group::Owner;
use crate::settings::value::Value;
use crate::settings::{FileFormat, Flavor, MAX_BED_REACH, profiles};

/// Other slicers do not know a printer's hottest nozzle and bed. A number in its code vouches for up to this many °C,
/// and the filament that it was used with for up to the second pair.
const VOUCHED_BY_CODE: [f64; 2] = [300.0, 120.0];
const VOUCHED_BY_FILAMENT: [f64; 2] = [450.0, 160.0];

/// More than melting a mm³ of any common plastic takes, in J.
const MELTING_HEAT: f64 = 0.65;

/// A nozzle's offset up to this many mm is within the margin of any bed.
const SLIGHT_OFFSET: f64 = 2.0;

/// Refuses what would make our G-code wrong for the printer.
pub fn refuse_unsupported(draft: &mut Draft) -> Result<(), ProfileError> {
    let is_on = |key| draft.number(key).is_some_and(|number| number != 0.0);
    let is_not = |key, usual: &str| draft.first(key).is_some_and(|value| value != usual);
    let cases = [
        ("printer_technology", is_not("printer_technology", "FFF")),
        ("extrusion_axis", is_not("extrusion_axis", "E")),
        ("use_volumetric_e", is_on("use_volumetric_e")),
        ("pellet_modded_printer", is_on("pellet_modded_printer")),
        ("belt_printer", is_on("belt_printer")),
        ("z_offset", is_on("z_offset") && draft.setting("z_offset").is_none()),
    ];
    draft.unused.retain(|key| cases.iter().all(|case| case.0 != key));
    cases.into_iter().find(|case| case.1).map_or(Ok(()), |(key, _)| Err(unsupported(draft, key)))
}

fn unsupported(draft: &Draft, key: &'static str) -> ProfileError {
    ProfileError::Unsupported { key, value: shown(&draft.first(key).unwrap_or_default()) }
}

/// What cannot be guessed, and is not there.
pub fn lacks(draft: &Draft, part: &Part) -> Vec<&'static str> {
    let has = |keys: &[&str]| draft.has(keys);
    // A vendor's bundle may leave the code to PrusaSlicer. Any other file that lacks it has lost it.
    let has_usual_code =
        draft.dialect == Dialect::Prusa && part.absent_parent.is_none() && has(&["inherits"]) && part.is_preset;
    // What neither a preset nor any parent states has the slicer's default: a 0.4 mm nozzle, and plain G-code.
    let is_usual = |key| part.absent_parent.is_none() && !has(&[key]);
    let needs = [
        ("a bed shape", draft.settings.contains_key("printable_area")),
        ("a build height", draft.settings.contains_key("printable_height")),
        ("a nozzle diameter", draft.settings.contains_key("nozzle_diameter") || is_usual("nozzle_diameter")),
        ("a G-code flavour", has(&["gcode_flavor"]) || is_usual("gcode_flavor")),
        ("start code", has(&code::START) || has_usual_code),
        ("end code", has(&code::END) || has_usual_code),
    ];
    needs.into_iter().filter(|need| !need.1).map(|need| need.0).collect()
}

pub fn convert(draft: &mut Draft, part: &Part, extruder: usize) -> Result<(), ProfileError> {
    let names = [draft.take(&["printer_model"]).unwrap_or_default(), part.name.clone()];
    let model = names.iter().map(|name| shown(name.trim())).find(|name| !name.is_empty());
    let model = model.unwrap_or("Imported printer".to_owned());
    let flavor = flavor(draft, &model)?;
    let relative = draft.take(&["use_relative_e_distances"]).and_then(|text| bool::read(&text.into()).ok());
    draft.set(
        "use_relative_e_distances",
        relative.unwrap_or(draft.dialect == Dialect::Orca) && flavor != Flavor::Griffin,
    );
    draft.set("gcode_flavor", flavor.name());
    draft.set("printer_model", model.as_str());
    draft.set("vendor_printer_model", model.as_str());
    code::printer(draft, flavor, extruder);
    let format = file_format(draft, flavor, &model);
    draft.set("file_format", format.name());
    if format != FileFormat::Gcode {
        draft.set("thumbnails", "");
    }
    limits(draft, flavor, &model);
    keep_within_reach(draft);
    offset_bed(draft, extruder);
    // Our usual layers are too thick for a fine nozzle.
    if let Some(nozzle) = draft.setting("nozzle_diameter").filter(|&nozzle| nozzle < 0.25) {
        for key in ["layer_height", "initial_layer_print_height"] {
            draft.settings.entry(key).or_insert((nozzle / 2.0).into());
        }
    }
    draft.base_on("printer", "generic-marlin", |setting| setting.owner == Owner::Printer && setting.needs_consent)
}

/// Bambu Lab's and Prusa's printers say that they are Marlin, and have commands of their own.
fn flavor(draft: &mut Draft, model: &str) -> Result<Flavor, ProfileError> {
    let holds = |keys: &[&str], text: &str| {
        keys.iter().filter_map(|&key| draft.values.get(key)).any(|value| value.contains(text))
    };
    let own = [
        (Flavor::Bambu, model.starts_with("Bambu Lab")),
        (Flavor::Prusa, holds(&code::START, "M862.")),
        (Flavor::Griffin, holds(&code::START, ";FLAVOR:Griffin")),
    ];
    let own = own.into_iter().find(|own| own.1).map(|own| own.0);
    Ok(match draft.take(&["gcode_flavor"]).as_deref() {
        Some("klipper") => Flavor::Klipper,
        Some("reprapfirmware") => Flavor::RepRapFirmware,
        Some("marlin2") => own.unwrap_or(Flavor::Marlin2),
        None | Some("marlin" | "reprap" | "sprinter" | "repetier" | "smoothie") => own.unwrap_or(Flavor::Marlin),
        Some(_) => return Err(unsupported(draft, "gcode_flavor")),
    })
}

/// No profile says what file its printer takes. Flashforge's older firmware, which Dremel's printers have too, is known
/// by a command of its own.
fn file_format(draft: &Draft, flavor: Flavor, model: &str) -> FileFormat {
    let start = draft.settings.get(code::START[0]).and_then(|code| code.as_str()).unwrap_or_default();
    match flavor {
        Flavor::Bambu => FileFormat::Bambu,
        Flavor::Griffin => FileFormat::Ufp,
        Flavor::Marlin | Flavor::Marlin2 if model.starts_with("Dremel") => FileFormat::G3drem,
        Flavor::Marlin | Flavor::Marlin2 if start.contains("\nM132 X") && start.contains("\nM6 T") => FileFormat::Gx,
        _ => FileFormat::Gcode,
    }
}

/// The limits are those of a built-in printer of this name, or else ours, widened to what the profile is seen to use.
fn limits(draft: &mut Draft, flavor: Flavor, model: &str) {
    let known = profiles::printer_named(model);
    let is_known = known.is_some();
    let usual = known.unwrap_or_default().output.firmware;
    let code =
        ["machine_start_gcode", "machine_end_gcode"].map(|key| draft.settings.get(key).and_then(|code| code.as_str()));
    let code = code.map(Option::unwrap_or_default).join("\n");
    let heaters = [
        ("max_nozzle_temperature", usual.max_nozzle_temperature, "nozzle_temperature", ["M104", "M109"]),
        ("max_bed_temperature", usual.max_bed_temperature, "hot_plate_temp", ["M140", "M190"]),
    ];
    for (index, (limit, usual, key, commands)) in heaters.into_iter().enumerate() {
        let lines = code.lines().map(str::trim).filter(|line| commands.iter().any(|command| line.starts_with(command)));
        // A bound in a formula, as in `S{min(290, t + 15)}`, vouches as a plain number does.
        let words = lines.flat_map(|line| line.split(';').next().unwrap_or_default().split([' ', '(', ')', ',', '}']));
        let in_code = words.filter_map(|word| word.trim_start_matches(['S', 'R']).parse().ok());
        let in_code = in_code.chain((flavor == Flavor::Bambu && !is_known).then_some(VOUCHED_BY_CODE[index]));
        let range = draft.number("nozzle_temperature_range_high").filter(|_| index == 0);
        let in_code = in_code.chain(range).filter(|&degrees| degrees <= VOUCHED_BY_CODE[index]);
        let printed = [draft.setting(key), draft.setting(&format!("{key}_initial_layer"))].into_iter().flatten();
        let seen = in_code.chain(printed.filter(|&degrees| degrees <= VOUCHED_BY_FILAMENT[index]));
        draft.set(limit, seen.fold(usual.into(), f64::max).ceil() as u32);
    }
    let printed = ["nozzle_temperature", "nozzle_temperature_initial_layer"].map(|key| draft.setting(key));
    let coldest = printed
        .into_iter()
        .flatten()
        .filter(|&degrees| degrees >= 100.0)
        .fold(usual.min_extrude_temperature.into(), f64::min);
    draft.set("min_extrude_temperature", coldest as u32);
    let melting = draft.setting("filament_max_volumetric_speed").unwrap_or(0.0) * MELTING_HEAT;
    draft.set("hotend_melting_power", melting.ceil().max(usual.hotend_melting_power).write());
}

/// Their bed is where the nozzle goes, which is the head's place plus `extruder_offset`. Ours is in the head's terms.
fn offset_bed(draft: &mut Draft, extruder: usize) {
    let offsets = draft.values.get("extruder_offset").and_then(|list| values::points(list)).unwrap_or_default();
    let Some(&[dx, dy]) = offsets.get(extruder).or(offsets.first()) else { return };
    draft.take(&["extruder_offset"]);
    for key in ["printable_area", "bed_exclude_area"].into_iter().filter(|_| dx.abs().max(dy.abs()) > SLIGHT_OFFSET) {
        let corners =
            draft.settings.get(key).and_then(|corners| Vec::<[f64; 2]>::read(corners).ok()).unwrap_or_default();
        draft.set(key, corners.iter().map(|[x, y]| [x - dx, y - dy]).collect::<Vec<_>>().write());
    }
}

/// Where each of two nozzles misses a strip of the bed, only what both reach is used: the printer may take either.
fn keep_within_reach(draft: &mut Draft) {
    let list = |key| draft.values.get(key).map_or(Vec::new(), |list| values::items(list));
    let areas = list("extruder_printable_area").into_iter().filter_map(|area| values::points(&area));
    let areas: Vec<_> = areas.filter(|corners| corners.len() > 2).collect();
    let heights: Vec<f64> = list("extruder_printable_height").iter().filter_map(|mm| mm.parse().ok()).collect();
    let bed = draft.settings.get("printable_area").and_then(|corners| Vec::<[f64; 2]>::read(corners).ok());
    let is_sane = |corners: &Vec<[f64; 2]>| corners.iter().flatten().all(|mm| mm.abs() <= MAX_BED_REACH);
    if !areas.is_empty() && areas.iter().chain(&bed).all(is_sane) {
        let reach = areas.iter().chain(&bed).map(|corners| Region::polygon(corners)).reduce(|a, b| a.intersection(&b));
        let corners = reach.iter().flat_map(|reach| reach.islands.first()).flat_map(|island| island.outer());
        let to_microns = |mm: f64| (mm * 1000.0).round() / 1000.0;
        draft.set(
            "printable_area",
            corners.map(|corner| corner.to_mm().to_array().map(to_microns)).collect::<Vec<_>>().write(),
        );
        draft.take(&["extruder_printable_area"]);
    }
    if let Some(height) =
        heights.into_iter().filter(|&mm| mm > 0.0).chain(draft.setting("printable_height")).reduce(f64::min)
    {
        draft.set("printable_height", height.write());
        draft.take(&["extruder_printable_height"]);
    }
}
