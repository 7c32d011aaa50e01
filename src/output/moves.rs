//! A layer's moves, in the whole numbers that will be written: microns, feeds in mm/min, and units of filament.

use serde::{Deserialize, Serialize};

use super::heat;
use super::number::round;
use super::overhang::Grade;
use crate::geom::Point;
use crate::settings::{Config, OutputConfig};
use crate::toolpath::Role;

/// Filament is written in hundred-thousandths of a millimetre.
pub const E_PER_MM: f64 = 1e5;

/// A position of the nozzle in microns.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Spot {
    pub x: i32,
    pub y: i32,
    pub z: i32,
}

impl Spot {
    #[inline(always)]
    pub fn new(at: Point, z: i32) -> Self {
        let microns = |units: i32| ((i64::from(units) * 1000 + (1 << 15)) >> 16) as i32;
        Self { x: microns(at.x), y: microns(at.y), z }
    }

    #[inline(always)]
    pub fn point(self) -> Point {
        Point::mm(mm(self.x), mm(self.y))
    }

    /// Seen from above, in mm.
    #[inline(always)]
    pub fn distance(self, other: Self) -> f64 {
        let (x, y) = (mm(other.x - self.x), mm(other.y - self.y));
        (x * x + y * y).sqrt()
    }
}

#[inline(always)]
pub fn microns(mm: f64) -> i32 {
    round(mm * 1000.0)
}

#[inline(always)]
pub fn mm(microns: i32) -> f64 {
    f64::from(microns) * 0.001
}

/// A speed in mm/s as a feed in mm/min. It is rounded down, so that it keeps within any limit that the speed did.
#[inline(always)]
pub fn feed(speed: f64) -> u32 {
    ((speed * 60.0 + 1e-6) as u32).max(1)
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Action {
    Lay(Role),
    Travel {
        retracted: bool,
    },
    /// A travel that draws the filament back.
    Wipe,
    /// Only the filament moves.
    Filament,
    /// Only Z moves.
    Lift,
}

#[derive(Clone, Copy, Debug)]
pub struct Move {
    pub action: Action,
    pub to: Spot,
    /// Filament, in units of 1 / [`E_PER_MM`].
    pub e: i32,
    /// In mm/min.
    pub feed: u32,
    /// In mm/s². 0 if the whole layer has one.
    pub acceleration: u32,
    /// What the feed applies to, in mm: the nozzle's way, or else the filament's.
    pub length: f64,
    /// The bead's mean width in mm.
    pub width: f32,
    pub grade: Grade,
    pub object: Option<u16>,
}

impl Move {
    /// In mm/s.
    #[inline(always)]
    pub fn speed(&self) -> f64 {
        f64::from(self.feed) * (1.0 / 60.0)
    }

    #[inline(always)]
    pub fn filament_mm(&self) -> f64 {
        f64::from(self.e) * (1.0 / E_PER_MM)
    }
}

/// A layer's moves. Unless it `continues`, the first two lead to `start` from wherever the nozzle is, and count as
/// having no length.
pub struct Path {
    pub start: Spot,
    pub moves: Vec<Move>,
    /// Whether the nozzle is already laying when the layer starts, and still is when it ends.
    pub continues: bool,
    pub continued: bool,
}

impl Path {
    /// How high its highest bead is, in microns. None if it has none.
    pub fn top(&self) -> Option<i32> {
        self.moves.iter().filter(|step| matches!(step.action, Action::Lay(_))).map(|step| step.to.z).max()
    }

    /// Whether every bead is laid at this height, in microns.
    pub fn is_level(&self, z: i32) -> bool {
        self.moves.iter().all(|step| step.to.z == z || !matches!(step.action, Action::Lay(_)))
    }

    /// The filament that is laid.
    pub fn filament_mm(&self) -> f64 {
        let laid = self.moves.iter().filter(|step| matches!(step.action, Action::Lay(_)));
        laid.map(|step| i64::from(step.e)).sum::<i64>() as f64 / E_PER_MM
    }
}

/// The feeds and lengths that are the same on every layer, within the printer's limits.
pub struct Rates {
    pub travel: u32,
    pub lift: u32,
    pub retract: u32,
    pub unretract: u32,
    /// In units of 1 / [`E_PER_MM`].
    pub retraction: i32,
    /// The highest that the nozzle can go, in microns.
    pub ceiling: i32,
}

impl Rates {
    pub fn new(settings: &Config) -> Self {
        let OutputConfig { speeds, retraction, firmware, .. } = &settings.output;
        let back = retraction.retraction_speed;
        let forward = if retraction.deretraction_speed > 0.0 { retraction.deretraction_speed } else { back };
        Self {
            travel: feed(speeds.travel_speed.min(firmware.machine_max_speed_xy)),
            lift: feed(firmware.machine_max_speed_z),
            retract: feed(back.min(firmware.machine_max_speed_e)),
            unretract: feed(forward.min(firmware.machine_max_speed_e)),
            retraction: microns(retraction.retraction_length) * 100,
            ceiling: microns(settings.paths.machine.printable_height),
        }
    }
}

/// The most plastic, in mm³/s, that the material, the hot end's power and the extruder allow on a layer.
pub fn greatest_flow(settings: &OutputConfig, layer: u32) -> f64 {
    let OutputConfig { material, firmware, .. } = settings;
    let melted = firmware.hotend_melting_power / heat::joules_per_mm3(material, layer);
    material.filament_max_volumetric_speed.min(melted).min(firmware.machine_max_speed_e * material.filament_area())
}
