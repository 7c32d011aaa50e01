//! Calibration prints, made to suit the printer and the material.
//!
//! Each is an ordinary plate with one object. In a tower the plate's `tuning_` settings give one setting another value
//! in each band of height, so preview, last check and download know nothing of calibration.
//!
//! ```
//! use isoslice::calibration::{self, Kind, Request};
//!
//! let tower = calibration::make(&Request::new(Kind::Temperature), &Default::default())?;
//! assert_eq!(tower.values, [230.0, 225.0, 220.0, 215.0, 210.0, 205.0, 200.0, 195.0, 190.0]);
//! assert_eq!(tower.plate.settings["tuning_setting"], "nozzle_temperature");
//! # Ok::<(), isoslice::settings::SettingsError>(())
//! ```

mod pieces;
mod shape;

use serde::Deserialize;
use serde_json::{Value as Json, json};

use crate::scene::{Object, Plate, Scene, Volume, VolumeKind};
use crate::settings::{Config, Overrides, SettingsError, Tuned, tidy};
use crate::solid::Solid;
use pieces::Tower;

/// More bands than this would make a tower too tall to stand.
const MAX_BANDS: usize = 20;

/// An extruder that retracts further than this, in mm, has a Bowden tube.
const LONGEST_DIRECT_RETRACTION: f64 = 2.2;

/// What a print is to find out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Kind {
    FirstLayer,
    Temperature,
    Retraction,
    Flow,
    PressureAdvance,
    /// Gauges for the room round the nozzle.
    Clearance,
}

/// The words for a kind.
struct About {
    id: &'static str,
    name: &'static str,
    purpose: &'static str,
    tuned: Tuned,
    guide: &'static str,
}

/// In the order of [`Kind`].
const ABOUT: [About; 6] = [
    About {
        id: "first-layer",
        name: "First layer",
        purpose: "Shows whether the bed is level and the nozzle is at the right height.",
        tuned: Tuned::Nothing,
        guide: "Patch 1 is at the front left, 2 at the front right, 3 at the back right, 4 at the back left and 5 in the \
            middle. Gaps between the lines mean that the nozzle is too high there, and ridges or a see-through film that \
            it is too low. If the patches differ, level the bed; if all are alike, change the printer's Z offset.",
    },
    About {
        id: "temperature",
        name: "Temperature tower",
        purpose: "Finds the nozzle temperature that suits a spool.",
        tuned: Tuned::Temperature,
        guide: "Each floor has its temperature on the front. Take the hottest that has a straight bridge, a clean \
            overhang and few strings, and that you cannot snap off by hand. Stop the print if the extruder clicks.",
    },
    About {
        id: "retraction",
        name: "Retraction tower",
        purpose: "Finds the shortest retraction that leaves no strings.",
        tuned: Tuned::Retraction,
        guide: "Each band has its retraction in mm on the front. Take the lowest band that has no strings between the \
            pillars. More than that wears the filament and can clog the nozzle.",
    },
    About {
        id: "flow",
        name: "Flow steps",
        purpose: "Finds the flow ratio that gives a closed, smooth top.",
        tuned: Tuned::Flow,
        guide: "Each step has its flow ratio on the front. Take the step whose top is smoothest in the middle: too \
            little flow leaves gaps between the lines, and too much leaves ridges that a fingernail catches on.",
    },
    About {
        id: "pressure-advance",
        name: "Pressure advance tower",
        purpose: "Finds the pressure advance that gives sharp corners.",
        tuned: Tuned::PressureAdvance,
        guide: "Each band has its pressure advance on the front. Take the band whose corners are sharpest: too little \
            makes them bulge, and too much leaves gaps beside them. If all are alike, the firmware has no pressure \
            advance. The printer keeps the top band's value until it is restarted or given another.",
    },
    About {
        id: "clearance",
        name: "Head gauges",
        purpose: "Measures the room round the nozzle, which curved layers need.",
        tuned: Tuned::Nothing,
        guide: "Let the nozzle cool, and lower it on to the bed. Stand each wedge on its long edge. The steepest whose \
            point reaches the nozzle's tip from every side gives nozzle_clearance_angle. The highest step of the stairs \
            that passes under all else on the head gives nozzle_clearance_height.",
    },
];

impl Kind {
    pub const ALL: &[Self] =
        &[Self::FirstLayer, Self::Temperature, Self::Retraction, Self::Flow, Self::PressureAdvance, Self::Clearance];

    /// As the command line and JavaScript spell it.
    pub fn id(self) -> &'static str {
        ABOUT[self as usize].id
    }
}

/// Each kind's `id` and `name`, what it is `about`, and the `unit` of its values.
pub fn list() -> Vec<Json> {
    let unit = |tuned: Tuned| Config::declaration(tuned.name()).map_or("", |setting| setting.unit);
    let entry = |about: &About| json!({ "id": about.id, "name": about.name, "about": about.purpose, "unit": unit(about.tuned) });
    ABOUT.iter().map(entry).collect()
}

/// A kind of print, and the values to try from the bottom up. What is not given suits the printer and the material.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Request {
    pub kind: Kind,
    pub from: Option<f64>,
    pub to: Option<f64>,
    pub step: Option<f64>,
}

impl Request {
    pub fn new(kind: Kind) -> Self {
        Self { kind, from: None, to: None, step: None }
    }
}

/// A print that is ready to slice with the settings that it was made for.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Calibration {
    pub plate: Plate,
    /// How to read the result off the print.
    pub guide: &'static str,
    /// The key that the result is for, if it is for one.
    pub setting: Option<&'static str>,
    /// From the bottom up.
    pub values: Vec<f64>,
}

impl Calibration {
    /// As a project, with the settings that it was made for.
    pub fn scene(&self, settings: Overrides) -> Scene {
        Scene { name: self.plate.name.clone(), plates: vec![self.plate.clone()], settings, ..Scene::default() }
    }
}

fn refusal(message: impl Into<String>) -> SettingsError {
    SettingsError::Conflict(message.into())
}

fn overrides(json: Json) -> Overrides {
    if let Json::Object(settings) = json { settings } else { Overrides::new() }
}

pub fn make(request: &Request, settings: &Config) -> Result<Calibration, SettingsError> {
    let About { name, tuned, guide, .. } = ABOUT[request.kind as usize];
    // What the user has chosen for ordinary prints would hide the result, or move the bands.
    let mut own = overrides(json!({
        "spiral_mode": false, "adaptive_layer_height": false, "raft_layers": 0, "print_sequence": "by layer",
        "pause_layers": [], "filament_change_layers": [], "enable_support": false, "ironing_type": "no ironing",
        "layer_surface": "flat", "zaa_enabled": false, "fuzzy_skin": "none", "infill_combination": false,
        "seam_slope_type": "none",
    }));
    let (object, values) = if tuned == Tuned::Nothing {
        if request.from.or(request.to).or(request.step).is_some() {
            return Err(refusal("this print has no values to try: leave out from, to and step"));
        }
        own.insert("brim_width".to_owned(), 0.into());
        (untuned(request.kind, name, settings)?, Vec::new())
    } else {
        let values = values(request, settings)?;
        let (solid, tower) = tower(request.kind, &values, settings, &mut own)?;
        own.extend(overrides(json!({
            "tuning_setting": tuned.name(), "tuning_start": values[0], "tuning_step": tidy(values[1] - values[0]),
            "tuning_bands": values.len(), "tuning_base_height": tidy(tower.base), "tuning_band_height": tidy(tower.band),
            // The bands are whole layers of these heights, whatever the job's become.
            "layer_height": settings.paths.layers.layer_height,
            "initial_layer_print_height": settings.paths.layers.initial_layer_print_height,
        })));
        (Object::new(name, solid), values)
    };
    settings.for_plate(&own)?;
    let plate = Plate { name: name.to_owned(), settings: own, ..Plate::new(vec![object]) };
    Ok(Calibration { plate, guide, setting: (tuned != Tuned::Nothing).then(|| tuned.name()), values })
}

fn untuned(kind: Kind, name: &str, settings: &Config) -> Result<Object, SettingsError> {
    if kind == Kind::Clearance {
        let parts = pieces::gauges(settings).into_iter().map(|solid| Volume::new(VolumeKind::Part, solid));
        return Ok(Object::of_volumes(name, parts.collect()));
    }
    let solid = pieces::first_layer(settings).ok_or_else(|| refusal("the bed is too small for five patches"))?;
    let position = Some(solid.bounds().centre().truncate());
    Ok(Object { position, ..Object::new(name, solid) })
}

/// The tower and its measures. The settings that it needs are added to `own`.
fn tower(kind: Kind, values: &[f64], settings: &Config, own: &mut Overrides) -> Result<(Solid, Tower), SettingsError> {
    let texts = values.iter().map(|value| value.to_string());
    let decimals = texts.map(|text| text.split_once('.').map_or(0, |(_, decimals)| decimals.len())).max().unwrap_or(0);
    let tower = Tower::new(values.iter().map(|value| format!("{value:.decimals$}")).collect(), settings);
    let tower = if kind == Kind::Flow { tower.lowered(settings) } else { tower };
    let (top, most) = (tower.top().ceil(), settings.paths.machine.printable_height);
    if top > most {
        return Err(refusal(format!(
            "the tower would be {top} mm tall, and the printer reaches {most} mm: try fewer values"
        )));
    }
    let solid = match kind {
        Kind::Retraction => tower.for_retraction(),
        Kind::Flow => tower.for_flow(),
        Kind::PressureAdvance => {
            // Corners show the error only at speed. The seam goes where neither they nor the numbers are.
            let speeds = &settings.output.speeds;
            let speed = speeds.outer_wall_speed.max(speeds.inner_wall_speed).max(speeds.sparse_infill_speed);
            own.extend(overrides(json!({
                "wall_loops": 2, "sparse_infill_density": 0, "top_shell_layers": 0, "bottom_shell_layers": 0,
                "brim_width": 4, "brim_type": "outer_only", "seam_position": "back",
                "outer_wall_speed": speed, "inner_wall_speed": speed,
            })));
            tower.for_pressure_advance()
        }
        _ => tower.for_temperature(),
    };
    Ok((solid, tower))
}

/// The first and last values that suit the printer and the material, and the step between two.
fn usual_range(kind: Kind, settings: &Config) -> [f64; 3] {
    let (material, firmware) = (&settings.output.material, &settings.output.firmware);
    let is_bowden = settings.output.retraction.retraction_length > LONGEST_DIRECT_RETRACTION;
    match kind {
        Kind::Retraction if is_bowden => [1.0, 7.0, 1.0],
        Kind::Retraction => [0.2, 2.0, 0.2],
        Kind::PressureAdvance if is_bowden => [0.0, 1.0, 0.1],
        Kind::PressureAdvance => [0.0, 0.1, 0.01],
        Kind::Flow => {
            let percent = (material.filament_flow_ratio * 100.0).round().clamp(56.0, 144.0);
            [(percent - 6.0) / 100.0, (percent + 6.0) / 100.0, 0.03]
        }
        _ => {
            // From hot to cold, so that a clog comes last. The coldest floor keeps clear of where the firmware stops.
            let (usual, coldest) = (material.nozzle_temperature, firmware.min_extrude_temperature + 5);
            let hottest = (usual + 20).min(firmware.max_nozzle_temperature) / 5 * 5;
            [hottest.into(), usual.saturating_sub(20).max(coldest).min(hottest - 5).into(), 5.0]
        }
    }
}

fn values(request: &Request, settings: &Config) -> Result<Vec<f64>, SettingsError> {
    let [from, to, step] = usual_range(request.kind, settings);
    let (from, to, step) = (request.from.unwrap_or(from), request.to.unwrap_or(to), request.step.unwrap_or(step).abs());
    for (key, value) in [("from", from), ("to", to), ("step", step)] {
        if !(0.0..1000.0).contains(&value) || value != (value * 1000.0).round() / 1000.0 {
            return Err(SettingsError::bad_value(key, &value.into(), "from 0 to 999, with up to three decimals"));
        }
    }
    let count = (tidy((to - from).abs() / step) as usize).saturating_add(1);
    if !(2..=MAX_BANDS).contains(&count) {
        return Err(refusal(format!("from {from} to {to} in steps of {step} does not give 2 to {MAX_BANDS} values")));
    }
    Ok((0..count).map(|band| tidy(from + step.copysign(to - from) * band as f64)).collect())
}
