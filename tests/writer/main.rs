//! How paths are run: their pace and finish, and layers that are not flat.
#![cfg(not(target_arch = "wasm32"))]

#[path = "../common/mod.rs"]
mod common;

mod curved;
mod pace;

use glam::DVec3;
use isoslice::import;
use isoslice::pipeline::{self, Error, Options, Report};
use isoslice::scene::{Object, Plate};
use isoslice::settings::{Config, Overrides};
use serde_json::Value;

use common::Triangle;

/// A move in space, with the state of the printer during it.
#[derive(Clone, Debug, Default)]
struct Step {
    from: DVec3,
    to: DVec3,
    layer: usize,
    role: String,
    /// In mm³. 0 unless it lays a bead.
    volume: f64,
    width: f64,
    speed: f64,
    acceleration: f64,
    fan: f64,
}

impl Step {
    fn across(&self) -> f64 {
        (self.to - self.from).truncate().length()
    }

    fn thickness(&self) -> f64 {
        self.volume / (self.across() * self.width)
    }

    fn is_outer_wall(&self) -> bool {
        self.volume > 0.0 && ["External perimeter", "Overhang perimeter"].contains(&self.role.as_str())
    }
}

struct Printed {
    gcode: String,
    report: Report,
    steps: Vec<Step>,
}

impl Printed {
    fn beads(&self) -> impl Iterator<Item = &Step> {
        self.steps.iter().filter(|step| step.volume > 0.0)
    }

    fn volume(&self) -> f64 {
        self.beads().map(|step| step.volume).sum()
    }

    fn outer_wall(&self, layer: usize) -> Vec<&Step> {
        self.steps.iter().filter(|step| step.layer == layer && step.is_outer_wall()).collect()
    }
}

/// The moves from the first layer up to the end code, in a file with relative extrusion.
fn steps(gcode: &str) -> Vec<Step> {
    let (mut steps, mut now, mut layers) = (Vec::new(), Step::default(), 0);
    for line in gcode[..gcode.rfind(";TYPE:Custom").unwrap()].lines() {
        layers += usize::from(line == ";LAYER_CHANGE");
        now.role = line.strip_prefix(";TYPE:").map_or(now.role, str::to_owned);
        now.width = line.strip_prefix(";WIDTH:").map_or(now.width, |width| width.parse().unwrap());
        let value = |letter: char| line.split(' ').skip(1).find_map(|word| word.strip_prefix(letter)?.parse().ok());
        match line.split(' ').next().unwrap() {
            "M106" => now.fan = value('S').unwrap(),
            "M204" => now.acceleration = value('P').or(value('S')).unwrap(),
            "G0" | "G1" => {
                now.from = now.to;
                now.to = DVec3::from([0, 1, 2].map(|axis| value(['X', 'Y', 'Z'][axis]).unwrap_or(now.from[axis])));
                now.speed = value('F').map_or(now.speed, |feed| feed / 60.0);
                let filament = value('E').filter(|_| now.across() > 0.0).unwrap_or(0.0).max(0.0);
                now.volume = filament * std::f64::consts::PI * 0.875 * 0.875;
                if layers > 0 && now.from != now.to {
                    steps.push(Step { layer: layers - 1, ..now.clone() });
                }
            }
            _ => {}
        }
    }
    steps
}

fn object(triangles: &[Triangle]) -> Object {
    import::load(&common::stl(triangles), "model").unwrap().remove(0).into()
}

/// Slices with the reference settings and `changes`.
fn try_plate(plate: &Plate, changes: &Value, threads: usize) -> Result<Printed, Error> {
    let mut all: Overrides = serde_json::from_str(include_str!("../../benches/reference.json")).unwrap();
    all.extend(changes.as_object().unwrap().clone());
    let print = pipeline::slice_plate(plate, &Config::resolve(&all)?, Options { threads, ..Options::default() })?;
    let gcode = print.gcode();
    Ok(Printed { steps: steps(&gcode), gcode, report: print.report })
}

fn try_print(triangles: &[Triangle], changes: Value) -> Result<Printed, Error> {
    try_plate(&Plate::new(vec![object(triangles)]), &changes, 1)
}

fn print(triangles: &[Triangle], changes: Value) -> Printed {
    try_print(triangles, changes).unwrap()
}

#[track_caller]
fn assert_near(value: f64, expected: f64, share: f64) {
    assert!((value / expected - 1.0).abs() <= share, "{value} is not within {share} of {expected}");
}
