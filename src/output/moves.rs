//! A layer's moves: what lies between its strokes and its text. All that will be written is in the whole numbers of
//! [`super::units`].
//!
//! A layer starts and ends retracted, so that it needs to know nothing of the one before:
//!
//! ```text
//!   Lift, Travel    Lift   Filament   Lay, Lay, ...   Filament, Wipe   Travel   ...   Lay   Filament, Wipe
//!   to the start    down   unretract  a bead          retract          to the next bead     retract
//! ```
//!
//! Only the turns of a spiral vase run on into one another, with none of these moves between them.

use serde::{Deserialize, Serialize};

use super::heat;
use super::overhang::Grade;
use super::units::{Acceleration, Feed, Filament, Microns, feed, microns, mm};
use crate::geom::Point;
use crate::settings::{Config, OutputConfig};
use crate::toolpath::Role;

/// A position of the nozzle, in the printer's coordinates.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Position {
    pub x: Microns,
    pub y: Microns,
    pub z: Microns,
}

impl Position {
    #[inline(always)]
    pub fn new(at: Point, z: Microns) -> Self {
        Self { x: Microns::from_fixed_point(at.x), y: Microns::from_fixed_point(at.y), z }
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

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Action {
    /// An extruding move.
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

/// One straight move, from where the one before it ended.
#[derive(Clone, Copy, Debug)]
pub struct Move {
    pub action: Action,
    pub to: Position,
    /// This move's own filament, also where the text gives a running total.
    pub e: Filament,
    pub feed: Feed,
    pub acceleration: Acceleration,
    /// What the feed applies to, in mm: the nozzle's way, or else the filament's.
    pub length: f64,
    /// The bead's mean width in mm.
    pub width: f32,
    /// How far the bead overhangs, which sets the fan.
    pub grade: Grade,
    /// The object whose cancelling makes the firmware skip this move.
    pub object: Option<u16>,
}

impl Move {
    #[inline(always)]
    pub fn lays(&self) -> bool {
        matches!(self.action, Action::Lay(_))
    }

    /// In mm/s.
    #[inline(always)]
    pub fn speed(&self) -> f64 {
        self.feed.speed()
    }

    /// As [`Filament::mm`] but for the last bit, and without its division: the preview asks this of every move.
    #[inline(always)]
    pub fn filament_mm(&self) -> f64 {
        f64::from(self.e.0) * (1.0 / Filament::PER_MM)
    }
}

/// A layer's moves. Unless it `continues`, the first two lead to `start` from wherever the nozzle is, and count as
/// having no length.
pub struct Path {
    pub start: Position,
    pub moves: Vec<Move>,
    /// Whether the nozzle is already laying when the layer starts, as in a spiral vase.
    pub continues: bool,
    /// Whether it is still laying when the layer ends.
    pub continued: bool,
}

impl Path {
    fn extrusions(&self) -> impl Iterator<Item = &Move> {
        self.moves.iter().filter(|step| step.lays())
    }

    /// How high its highest bead is. None if it has none.
    pub fn top(&self) -> Option<Microns> {
        self.extrusions().map(|step| step.to.z).max()
    }

    /// Whether every bead is laid at this height.
    pub fn is_level(&self, z: Microns) -> bool {
        self.moves.iter().all(|step| step.to.z == z || !step.lays())
    }

    /// The filament that is laid. Retractions do not count, as each is undone.
    pub fn filament_mm(&self) -> f64 {
        // One layer may take more than the 21 m that a `Filament` holds.
        self.extrusions().map(|step| i64::from(step.e.0)).sum::<i64>() as f64 / Filament::PER_MM
    }
}

/// What the moves that lay nothing are made with. It is the same on every layer.
///
/// Each feed is the one that was asked for, or the top speed of the axis that moves if that is less. A firmware would
/// slow such a move itself, but the time estimate would then be wrong.
pub struct Rates {
    pub travel: Feed,
    /// Of Z alone. No setting asks for one, so it is the axis's top speed.
    pub lift: Feed,
    pub retract: Feed,
    pub unretract: Feed,
    /// How far the filament is drawn back, as a positive length.
    pub retraction: Filament,
    /// The highest that the nozzle can go. A Z hop is cut short there.
    pub ceiling: Microns,
}

impl Rates {
    pub fn new(settings: &Config) -> Self {
        let OutputConfig { speeds, retraction, firmware, .. } = &settings.output;
        let back = retraction.retraction_speed;
        // As in other slicers, 0 means "as fast as it was drawn back".
        let forward = if retraction.deretraction_speed > 0.0 { retraction.deretraction_speed } else { back };
        Self {
            travel: feed(speeds.travel_speed.min(firmware.machine_max_speed_xy)),
            lift: feed(firmware.machine_max_speed_z),
            retract: feed(back.min(firmware.machine_max_speed_e)),
            unretract: feed(forward.min(firmware.machine_max_speed_e)),
            // To the micron, since the lines between layers give it to three places and must undo it exactly.
            retraction: microns(retraction.retraction_length).into(),
            ceiling: microns(settings.paths.machine.printable_height),
        }
    }
}

/// The greatest volumetric speed on a layer, in mm³/s. A bead is slowed until its section times its speed is no more.
///
/// Plastic passes three bottlenecks, and the narrowest counts:
///
/// ```text
///   extruder           heater                      nozzle
///   its top speed  ->  its power, over the heat -> the most that this material
///   x the filament's   that melts one mm³          is known to flow at
///   section
/// ```
///
/// The heat depends on the layer, because the first may have a temperature of its own.
pub fn greatest_flow(settings: &OutputConfig, layer: u32) -> f64 {
    let OutputConfig { material, firmware, .. } = settings;
    let pushed = firmware.machine_max_speed_e * material.filament_area();
    let melted = firmware.hotend_melting_power / heat::joules_per_mm3(material, layer);
    material.filament_max_volumetric_speed.min(melted).min(pushed)
}
