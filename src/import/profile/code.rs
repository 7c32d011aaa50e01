//! An imported profile's custom code, and the values that its templates name.
//!
//! The templates are kept as they are. What their slicer writes by itself, and we would not, is added to them.

use std::collections::BTreeSet;

use super::presets::is_filament_key;
use super::{BOOKKEEPING, Draft, is_material};
use crate::settings::Flavor;
use crate::settings::foreign::{Dialect, equal_of};

pub const START: [&str; 2] = ["machine_start_gcode", "start_gcode"];
pub const END: [&str; 2] = ["machine_end_gcode", "end_gcode"];

/// What PrusaSlicer does at the start and at the end for a printer that states no code.
const USUAL_START: &str = "G28\nG1 Z5 F5000";
const USUAL_END: &str = "M104 S0\nG28 X0\nM84";

/// The variable that holds how far above the print `layer_z` is in end code. Until PrusaSlicer 2.7 lifted the nozzle on
/// a ramp, it hopped after the last layer too.
pub(crate) const FINAL_HOP: &str = "final_z_hop";

/// OrcaSlicer runs a side fan from the layer at which the part fan starts.
const AUXILIARY_FAN: &str = "{if layer_num == close_fan_the_first_x_layers and additional_cooling_fan_speed > 0}\
    M106 P2 S{additional_cooling_fan_speed * 255 / 100}{endif}";

/// How the keys end whose equals here may have been given another value.
const CONVERTED: [&str; 8] = [
    "line_width",
    "extrusion_width",
    "_acceleration",
    "machine_max_speed_z",
    "machine_max_feedrate_z",
    "brim_width",
    "bed_shape",
    "printable_area",
];

/// A piece of a variable's name, and the keys from which such variables are worked out.
const SOURCES: [(&str, &[&str]); 9] = [
    ("flush_", &["nozzle_temperature_range_high", "filament_flush_temp", "filament_flush_volumetric_speed"]),
    ("vitrification", &["temperature_vitrification"]),
    ("chamber_temperature", &["chamber_temperature", "chamber_temperatures"]),
    ("_fan", &["during_print_exhaust_fan_speed", "additional_cooling_fan_speed"]),
    ("bed_mesh", &["bed_mesh_min", "bed_mesh_max", "bed_mesh_probe_distance", "adaptive_bed_mesh_margin"]),
    ("outer_wall_volumetric", &["outer_wall_line_width"]),
    ("_preset", &["printer_settings_id", "filament_settings_id", "print_settings_id"]),
    ("_when_cut", &["retraction_distances_when_cut", "long_retractions_when_cut"]),
    ("bbl_filament", &["filament_vendor"]),
];

fn joined(pieces: &[&str]) -> String {
    pieces.iter().map(|piece| piece.trim()).filter(|piece| !piece.is_empty()).collect::<Vec<_>>().join("\n")
}

pub fn filament(draft: &mut Draft) {
    for keys in [["filament_start_gcode", "start_filament_gcode"], ["filament_end_gcode", "end_filament_gcode"]] {
        let code = draft.take(&keys).unwrap_or_default();
        draft.set(keys[0], code.trim());
    }
}

pub fn printer(draft: &mut Draft, flavor: Flavor, extruder: usize) {
    let limits = machine_limits(draft, flavor);
    let (start, end) = (draft.take(&START).unwrap_or(USUAL_START.into()), draft.take(&END).unwrap_or(USUAL_END.into()));
    let mut take = |keys: &[&str]| draft.take(keys).unwrap_or_default();
    let layer =
        [take(&["before_layer_change_gcode", "before_layer_gcode"]), take(&["layer_change_gcode", "layer_gcode"])];
    let has_fan = take(&["auxiliary_fan"]) == "1";
    // These two are what the slicers have for any firmware, and one that lacks them prints on.
    let pause = Some(take(&["machine_pause_gcode", "pause_print_gcode"])).filter(|code| code.trim() != "M601");
    // OrcaSlicer's `change_filament_gcode` changes tools. By hand, a Klipper printer's filament is changed in a pause.
    let change = Some(take(&["color_change_gcode"])).filter(|code| !["", "M600"].contains(&code.trim()));
    let change = change.or(pause.clone().filter(|_| flavor == Flavor::Klipper));

    let (fan_on, fan_off) =
        if has_fan { (AUXILIARY_FAN, "{if additional_cooling_fan_speed > 0}M106 P2 S0{endif}") } else { ("", "") };
    // With several nozzles their slicer picks the one that the job uses, if the code does not.
    let picks =
        start.lines().map(str::trim_start).any(|line| line.starts_with("T[initial_") || line.starts_with("T{initial_"));
    let pick = if extruder > 0 && !picks { "T{initial_tool}" } else { "" };
    draft.set(START[0], joined(&[&limits, &start, pick]));
    draft.set(END[0], joined(&[fan_off, &end]));
    // Their code before a layer runs before the first too.
    draft.set("layer_change_gcode", joined(&[&layer[0], &layer[1], fan_on]));
    draft.set("machine_pause_gcode", pause.unwrap_or_default().trim());
    draft.set("change_filament_gcode", change.unwrap_or_default().trim());
}

/// The commands that state the printer's limits, if its slicer writes them.
fn machine_limits(draft: &mut Draft, flavor: Flavor) -> String {
    let wanted = match draft.dialect {
        Dialect::Orca => draft.take(&["emit_machine_limits_to_gcode"]).is_none_or(|switch| switch == "1"),
        _ => draft.take(&["machine_limits_usage"]).is_some_and(|usage| usage == "emit_to_gcode"),
    };
    if !wanted || matches!(flavor, Flavor::Klipper | Flavor::Griffin) {
        return String::new();
    }
    let is_duet = flavor == Flavor::RepRapFirmware;
    let (jerk, per_minute) = if is_duet { ("M566", 60.0) } else { ("M205", 1.0) };
    let speed = if draft.dialect == Dialect::Orca { "speed" } else { "feedrate" };
    let axes = [('X', "x"), ('Y', "y"), ('Z', "z"), ('E', "e")];
    // Marlin 1 has one acceleration for printing and travel.
    let travel = if draft.first("gcode_flavor").is_none_or(|name| name == "marlin") { "extruding" } else { "travel" };
    let moves = [('P', "extruding"), ('R', if is_duet { "" } else { "retracting" }), ('T', travel)];
    let commands = [
        ("M201", "acceleration", &axes[..], 1.0),
        ("M203", speed, &axes, per_minute),
        ("M204", "acceleration", &moves, 1.0),
        (jerk, "jerk", &axes, per_minute),
    ];
    let mut code = String::new();
    for (command, quantity, words, factor) in commands {
        let mut line = String::new();
        for (letter, suffix) in words {
            let key = format!("machine_max_{quantity}_{suffix}");
            if let Some(number) = draft.number(&key).filter(|number| (0.01..1e6).contains(number)) {
                line += &format!(" {letter}{}", (number * factor * 100.0).round() / 100.0);
                draft.take(&[&key]);
            }
        }
        code.extend((!line.is_empty()).then(|| format!("{command}{line}\n")));
    }
    code
}

/// Keeps the values that the code names and that are not settings here. `tool` is None without a printer.
pub fn variables(draft: &mut Draft, tool: Option<usize>, has_filament: bool) {
    let code = draft.settings.iter().filter(|(key, _)| key.ends_with("_gcode")).filter_map(|(_, code)| code.as_str());
    let words = code.flat_map(|code| code.split(|c: char| !c.is_ascii_alphanumeric() && c != '_'));
    // `name_0` is an item of `name`.
    let words =
        words.flat_map(|word| [word, word.trim_end_matches(|c: char| c.is_ascii_digit()).trim_end_matches('_')]);
    let mut named = BTreeSet::new();
    named.extend(words);
    let sources = SOURCES.iter().filter(|source| named.iter().any(|name| name.contains(source.0)));
    named.extend(sources.flat_map(|source| source.1).collect::<Vec<_>>());

    let is_kept = |key: &str| {
        let differs = CONVERTED.iter().any(|end| key.ends_with(end)) || draft.unused.iter().any(|unused| unused == key);
        let stands_in =
            equal_of(key).is_some_and(|ours| !differs || is_material(ours.key) || ours.key.ends_with("_gcode"));
        named.contains(key) && !stands_in && !BOOKKEEPING.iter().any(|start| key.starts_with(start))
    };
    let kept: Vec<_> = draft.values.iter().filter(|(key, _)| is_kept(key)).collect();
    let mut lines = [String::new(), String::new()];
    lines[0].extend(tool.filter(|&tool| tool > 0).map(|tool| format!("initial_tool = {tool}\n")));
    let hops = draft.dialect == Dialect::Prusa && !draft.has(&["travel_ramping_lift"]) && named.contains("layer_z");
    let hop = draft.setting("z_hop").filter(|&hop| hops && hop > 0.0 && tool.is_some());
    lines[0].extend(hop.map(|hop| format!("{FINAL_HOP} = {hop}\n")));
    for (key, value) in kept {
        let with_filament = has_filament && (tool.is_none() || is_filament_key(key));
        lines[usize::from(with_filament)] += &format!("{key} = {value}\n");
        draft.take(&[key]);
    }
    for (key, wanted, lines) in
        [("printer_variables", tool.is_some(), &lines[0]), ("filament_variables", has_filament, &lines[1])]
    {
        if wanted {
            draft.set(key, lines.trim_end());
        }
    }
}
