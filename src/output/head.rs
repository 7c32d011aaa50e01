//! The last check of objects that are printed one after another: the head must never touch a finished one.
//!
//! ```text
//!   ======================+=========+======   gantry: it may pass anywhere, so nothing finished may be this tall
//!                         | carriage|
//!                         +---\ /---+         nozzle_clearance_height
//!       ___                    V              the cone round the tip
//!   ___|___|_______________________________
//!                         |<-->|              extruder_clearance_radius
//! ```
//!
//! It reads only the moves as they are written. Seen from above, a pass is held as its extent along sixteen
//! directions, and two such outlines are at least as far apart as they are along any one of those. So it may refuse
//! a tight fit that would have cleared, but never passes one that would not.

use std::f64::consts::PI;

use glam::DVec2;
use serde::{Deserialize, Serialize};

use super::moves::Path;
use super::number::decimal;
use super::units::mm;
use super::{LayerSummary, OutputError, Writer};

const DIRECTIONS: usize = 16;

/// Heights are written to the micron.
const ROUNDING: f64 = 0.0005;

/// The least and the greatest reach of some moves along each direction, in mm.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Sweep([[f64; 2]; DIRECTIONS]);

impl Sweep {
    const EMPTY: Self = Self([[f64::INFINITY, f64::NEG_INFINITY]; DIRECTIONS]);

    pub fn of(path: &Path) -> Self {
        Self(std::array::from_fn(|i| {
            let angle = PI * i as f64 / DIRECTIONS as f64;
            let direction = DVec2::new(libm::cos(angle), libm::sin(angle));
            let along = path.moves.iter().map(|step| DVec2::new(mm(step.to.x), mm(step.to.y)).dot(direction));
            along.fold(Self::EMPTY.0[i], |[least, most], reach| [least.min(reach), most.max(reach)])
        }))
    }

    fn union(&self, other: &Self) -> Self {
        Self(std::array::from_fn(|i| [self.0[i][0].min(other.0[i][0]), self.0[i][1].max(other.0[i][1])]))
    }

    /// They are at least this far apart.
    fn gap(&self, other: &Self) -> f64 {
        self.0.iter().zip(&other.0).map(|(a, b)| (a[0] - b[1]).max(b[0] - a[1])).fold(0.0, f64::max)
    }
}

/// An object that is finished, with its brim and its supports.
struct Finished {
    turn: Option<u16>,
    /// From the bed up: the height of a pass, and the outline of all that is at least that high.
    tiers: Vec<(f64, Sweep)>,
}

impl Finished {
    fn new(passes: &[LayerSummary]) -> Self {
        let (mut tiers, mut all) = (Vec::new(), Sweep::EMPTY);
        for (z, sweep) in laid(passes).rev() {
            all = all.union(sweep);
            tiers.push((z, all.clone()));
        }
        tiers.reverse();
        Self { turn: passes[0].place.turn, tiers }
    }

    /// The outline of what is higher than `z`.
    fn above(&self, z: f64) -> Option<&Sweep> {
        self.tiers.get(self.tiers.partition_point(|tier| tier.0 <= z + ROUNDING)).map(|tier| &tier.1)
    }
}

/// The height and the outline of each pass that lays anything.
fn laid(passes: &[LayerSummary]) -> impl DoubleEndedIterator<Item = (f64, &Sweep)> {
    passes.iter().filter_map(|pass| Some((mm(pass.top?), pass.sweep.as_deref()?)))
}

/// Refuses a print in which the head would meet an earlier object.
pub fn check(writer: &Writer, passes: &[LayerSummary]) -> Result<(), OutputError> {
    let head = &writer.settings.paths.machine;
    let (radius, gantry) = (head.extruder_clearance_radius, head.extruder_clearance_height_to_rod);
    let name = |turn: Option<u16>| {
        turn.and_then(|turn| writer.info.objects.get(usize::from(turn))).map_or("an object", |object| &object.name)
    };
    let mut finished: Vec<Finished> = Vec::new();
    for turn in passes.chunk_by(|a, b| a.place.turn == b.place.turn) {
        for ((z, sweep), earlier) in laid(turn).flat_map(|pass| finished.iter().map(move |earlier| (pass, earlier))) {
            let (first, second) = (name(earlier.turn), name(turn[0].place.turn));
            if earlier.above(z + gantry).is_some() {
                let (top, gantry) = (decimal(earlier.tiers.last().map_or(0.0, |tier| tier.0)), decimal(gantry));
                return Err(OutputError::Unsafe(format!(
                    "the gantry would hit {first} while printing {second}. It is {top} mm tall, and only the last \
                     object may be taller than the gantry's {gantry} mm. Arrange the objects, or print them together"
                )));
            }
            // Even what is no higher than the nozzle, such as a skirt, must not be printed over.
            let rooms =
                [(z + head.nozzle_clearance_height, radius), (z, head.cone_radius()), (0.0, head.nozzle_diameter)];
            for (height, room) in rooms {
                if let Some(gap) = earlier.above(height).map(|part| part.gap(sweep)).filter(|&gap| gap < room) {
                    let (gap, room) = (decimal((gap * 10.0).floor() / 10.0), decimal(room));
                    return Err(OutputError::Unsafe(format!(
                        "the print head would hit {first} while printing {second}. They are {gap} mm apart, and the \
                         head needs {room} mm. Arrange the objects, or print them together"
                    )));
                }
            }
        }
        finished.push(Finished::new(turn));
    }
    Ok(())
}
