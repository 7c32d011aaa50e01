//! A printer that is not listed, from the few facts that its owner knows or can measure.

use std::f64::consts::TAU;

use serde_json::{Value as Json, json};

use crate::settings::value::{Value, read_choice};
use crate::settings::{Config, Overrides, SettingsError};

/// Facts that are settings under other names, and whether each must be given.
const PLAIN_FACTS: [(&str, &str, bool); 5] = [
    ("name", "printer_model", true),
    ("height", "printable_height", true),
    ("filament", "filament_diameter", false),
    ("maxNozzle", "max_nozzle_temperature", false),
    ("maxBed", "max_bed_temperature", false),
];
const OTHER_FACTS: [&str; 6] = ["firmware", "bed", "origin", "extruder", "levelling", "nozzle"];

/// Each firmware, and its commands that load a stored mesh and that probe a new one.
const FIRMWARES: [(&str, [&str; 2]); 3] = [
    ("marlin", ["M420 S1", "G29"]),
    ("klipper", ["BED_MESH_PROFILE LOAD=default", "BED_MESH_CALIBRATE"]),
    ("reprapfirmware", ["G29 S1", "G29"]),
];

/// The retraction of a direct drive and of a Bowden tube, in mm.
const RETRACTIONS: [f64; 2] = [0.8, 5.0];

/// The sides of a bed, in mm. A number outside them is a slip, or in another unit.
const BED_SIDES: std::ops::RangeInclusive<f64> = 50.0..=2000.0;

/// A round bed has this many corners, all within its edge.
const ROUND_CORNERS: u32 = 48;

/// The settings of a printer. `facts` has:
///
/// - `name`, `height`, and `firmware`: `marlin`, `klipper` or `reprapfirmware`;
/// - `bed`: its width and depth, or the diameter of a delta's;
/// - if they are not the first or the usual: `origin` (`corner`, `centre`), `extruder` (`direct`, `bowden`), `levelling`
///   (`none`, `stored`, `probe`), the diameters `nozzle` and `filament`, and the temperatures `maxNozzle` and `maxBed`.
pub fn new_printer(facts: &Overrides) -> Result<Overrides, SettingsError> {
    let is_known = |key: &str| OTHER_FACTS.contains(&key) || PLAIN_FACTS.iter().any(|fact| fact.0 == key);
    if let Some(key) = facts.keys().find(|key| !is_known(key)) {
        return Err(SettingsError::UnknownKey {
            key: key.chars().take(crate::settings::MAX_QUOTE).collect(),
            nearest: None,
        });
    }
    let given = |key: &str| {
        facts.get(key).filter(|value| !value.is_null() && value.as_str().is_none_or(|text| !text.trim().is_empty()))
    };
    let needed =
        |key: &str| given(key).ok_or_else(|| SettingsError::Conflict(format!("the printer's {key} is missing")));
    let choice = |key: &str, words: &[&[&'static str]]| {
        let read = |word| read_choice(word, words).map_err(|expected| SettingsError::bad_value(key, word, expected));
        given(key).map_or(Ok(0), read)
    };

    needed("firmware")?;
    let (firmware, [load_mesh, probe]) =
        FIRMWARES[choice("firmware", &[&["marlin"], &["klipper"], &["reprapfirmware"]])?];
    let is_centred = choice("origin", &[&["corner"], &["centre", "center"]])? == 1;
    let (corners, is_round) = bed(needed("bed")?, is_centred)?;
    let mut settings = Overrides::new();
    let mut set = |key: &str, value: Json| settings.insert(key.to_owned(), value);
    set("printer", format!("generic-{firmware}").into());
    set("printable_area", corners.write());
    set("retraction_length", RETRACTIONS[choice("extruder", &[&["direct"], &["bowden"]])?].write());
    for (fact, key, is_needed) in PLAIN_FACTS {
        if let Some(value) = if is_needed { Some(needed(fact)?) } else { given(fact) } {
            set(key, checked(fact, key, value)?);
        }
    }
    let levelling = [None, Some(load_mesh), Some(probe)][choice("levelling", &[&["none"], &["stored"], &["probe"]])?];
    if let Some(command) = levelling {
        // The bed is measured as hot as it will print, since it bends.
        let homing = format!("M190 S{{hot_plate_temp_initial_layer}}\nG28\n{command}\n");
        let usual = Config::default().output.extras.machine_start_gcode;
        set(
            "machine_start_gcode",
            usual.replace("M190 S{hot_plate_temp_initial_layer}\n", "").replace("G28\n", &homing).into(),
        );
    }
    if is_round {
        // A delta cannot reach its bed's edge at its full height, and homes upwards.
        set("machine_end_gcode", "G0 Z{lift_z} F3000\nM104 S0\nM140 S0\nG28".into());
        set("machine_max_speed_z", json!(100));
    }
    if let Some(diameter) = given("nozzle") {
        settings.extend(super::nozzle(checked("nozzle", "nozzle_diameter", diameter)?.as_f64().unwrap_or_default()));
    }
    Config::resolve(&settings).map(|_| settings)
}

/// A fact's value in the type of its setting. A refusal names the fact.
fn checked(fact: &str, key: &str, value: &Json) -> Result<Json, SettingsError> {
    let mut settings = Config::default();
    match settings.set(key, value) {
        Err(SettingsError::BadValue { expected, .. }) => Err(SettingsError::bad_value(fact, value, expected)),
        other => other.map(|()| settings.to_overrides().remove(key).unwrap_or_default()),
    }
}

/// The bed's corners, and whether it is round.
fn bed(size: &Json, is_centred: bool) -> Result<(Vec<[f64; 2]>, bool), SettingsError> {
    let sides = size.as_array().map_or(std::slice::from_ref(size), Vec::as_slice);
    let read = |side| f64::read(side).ok().filter(|side| BED_SIDES.contains(side));
    match sides.iter().map(read).collect::<Option<Vec<_>>>().as_deref() {
        Some(&[width, depth]) => {
            let shift = if is_centred { 0.5 } else { 0.0 };
            let corner = |[x, y]: [f64; 2]| [(x - shift) * width, (y - shift) * depth];
            Ok(([[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]].map(corner).to_vec(), false))
        }
        Some(&[diameter]) => {
            let inwards = |share: f64| (share * diameter * 50.0).trunc() / 100.0;
            let angles = (0..ROUND_CORNERS).map(|corner| TAU * f64::from(corner) / f64::from(ROUND_CORNERS));
            Ok((angles.map(|angle| [libm::cos(angle), libm::sin(angle)].map(inwards)).collect(), true))
        }
        _ => {
            let (least, most) = (BED_SIDES.start(), BED_SIDES.end());
            Err(SettingsError::bad_value(
                "bed",
                size,
                format!("a width and a depth, or a diameter, of {least} to {most} mm"),
            ))
        }
    }
}
