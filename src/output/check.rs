//! The last check of a layer, which cannot be switched off.
//!
//! It trusts nothing that the planning worked out: it reads only each move's coordinates, filament and feed, which
//! are the whole numbers that go into the text digit for digit.

use super::moves::{Action, Move, Path, Position, greatest_flow};
use super::number::decimal;
use super::units::{Feed, Filament, Microns, feed, mm};
use super::{OutputError, Writer};
use crate::geom::{Extent, Point, Rect};
use crate::settings::{Config, Flavor, MAX_BEAD_SECTION};
use crate::toolpath::PassPlace;

/// What a firmware accepts of one move.
pub struct Limits {
    /// In mm².
    pub section: f64,
    /// The filament of any move, and that of one which lays no bead, in mm.
    pub filament: f64,
    pub filament_alone: f64,
}

impl Limits {
    pub fn new(settings: &Config) -> Self {
        let (firmware, nozzle) = (&settings.output.firmware, settings.paths.machine.nozzle_diameter);
        let stated = firmware.max_extrude_cross_section;
        let (filament, filament_alone) = match firmware.gcode_flavor {
            Flavor::Klipper => (f64::INFINITY, 50.0),
            _ => (200.0, 200.0),
        };
        let section = if stated > 0.0 { stated } else { MAX_BEAD_SECTION * nozzle * nozzle };
        Self { section, filament, filament_alone }
    }
}

fn place(at: Position) -> String {
    format!("X{} Y{} Z{}", decimal(mm(at.x)), decimal(mm(at.y)), decimal(mm(at.z)))
}

/// The rectangle round positions that have been gathered as points.
fn rect(positions: Extent) -> Rect {
    let (Rect { min, max }, point) =
        (positions.rect(), |p: Point| Position { x: Microns(p.x), y: Microns(p.y), z: Microns::ZERO }.point());
    if min.x > max.x { Rect::EMPTY } else { Rect { min: point(min), max: point(max) } }
}

/// Checks a layer's moves, and gives the rectangle round its beads.
pub fn layer(writer: &Writer, path: &Path, pass: &PassPlace) -> Result<Rect, OutputError> {
    let refuse = |step: &Move, cause: &str| {
        Err(OutputError::Unsafe(format!("on layer {}, the move to {} {cause}", pass.layer.index + 1, place(step.to))))
    };
    let (settings, limits) = (&writer.settings.output, Limits::new(&writer.settings));
    let firmware = &settings.firmware;
    let [across, up, filament] =
        [firmware.machine_max_speed_xy, firmware.machine_max_speed_z, firmware.machine_max_speed_e].map(feed);
    // All in units of filament: the most for a micron of bead, the most a minute, and the most in a move.
    let per_mm3 = Filament::PER_MM / settings.material.filament_area();
    let thickest = limits.section * per_mm3 / 1000.0;
    let fastest = greatest_flow(settings, pass.level) * per_mm3 * 60.0 / 1000.0;
    let (longest, longest_alone) = (limits.filament * Filament::PER_MM, limits.filament_alone * Filament::PER_MM);

    let (mut from, mut reach, mut beads) = (path.start, Extent::EMPTY, Extent::EMPTY);
    let mut drawn_back = if path.continues { Filament::ZERO } else { writer.rates.retraction };
    for step in &path.moves {
        let extent = Extent::spanning(Point::new(from.x.0, from.y.0), Point::new(step.to.x.0, step.to.y.0));
        reach = reach.union(extent);
        if step.to.z <= Microns::ZERO || step.to.z > writer.rates.ceiling {
            return refuse(step, "is outside the build volume: see printable_height");
        }
        let top_feed = match step.action {
            Action::Lift => up,
            Action::Filament => filament,
            _ => across,
        };
        let rise = mm(step.to.z - from.z).abs();
        let climbs_too_fast = rise > 0.0
            && (f64::from(step.feed.0) - 1.0) * rise > f64::from(up.0) * libm::hypot(from.distance(step.to), rise);
        if step.feed == Feed(0) || step.feed > top_feed || climbs_too_fast {
            return refuse(step, "is faster than the printer's top speed");
        }
        if let Action::Lay(_) = step.action {
            let (x, y) = (f64::from((step.to.x - from.x).0), f64::from((step.to.y - from.y).0));
            // Half a unit of the filament may be rounding.
            let (length2, e) = (x * x + y * y, f64::from(step.e.0) - 0.5);
            let pushed = (e - 0.5) * f64::from(step.feed.0);
            if !(0.0..f32::INFINITY).contains(&step.width) || e < 0.0 || drawn_back != Filament::ZERO {
                return refuse(step, "lays a bead of no definite size");
            } else if e * e > thickest * thickest * length2 {
                let (section, most) = (decimal(e * 1000.0 / per_mm3 / length2.sqrt()), decimal(limits.section));
                let cause = format!("lays a bead of {section} mm², above the max_extrude_cross_section of {most} mm²");
                return refuse(step, &cause);
            } else if pushed * pushed > fastest * fastest * length2 {
                return refuse(step, "takes more plastic than the hot end can melt");
            } else if e > longest {
                return refuse(step, "takes more filament than the firmware allows in one move");
            }
            beads = beads.union(extent);
        } else if f64::from(step.e.0).abs() > longest_alone {
            return refuse(step, "moves the filament further than the firmware allows");
        } else {
            drawn_back = drawn_back - step.e;
        }
        from = step.to;
    }

    if !path.moves.is_empty() && !writer.bed.holds_all(rect(reach)) {
        let mut from = path.start;
        for step in &path.moves {
            if !writer.bed.holds(from.point(), step.to.point()) {
                return refuse(step, "leaves the bed: see printable_area and bed_exclude_area");
            }
            from = step.to;
        }
    }
    Ok(rect(beads))
}
