//! Fuzzy skin: walls that wander from side to side.
//!
//! Each step is drawn from a hash of where it is, so a wall is the same whoever makes it, and differs from the one
//! below. Ends and corners stay, and so do seams and edges with them. What overhangs stays smooth, or it would droop.

use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::{Bead, BeadPoint, Layer, Role};
use crate::geom::{EdgeTree, Island, MAX_COORD, Point};
use crate::settings::{FuzzySkin, WallConfig};

/// A step is longer or shorter than the mean by up to this share, so that no pattern shows.
const STEP_SPREAD: f64 = 0.25;

/// The cosine of the least turn that is a corner, 30°.
const CORNER_COSINE: f64 = 0.866;

/// Roughens those of an island's open `walls` that the settings ask for.
pub fn roughen(walls: &mut [Bead], island: &Island, layer: &Layer, is_first: bool, settings: &WallConfig) {
    let kind = settings.fuzzy_skin;
    if kind == FuzzySkin::None || settings.fuzzy_skin_thickness == 0.0 || (is_first && !settings.fuzzy_skin_first_layer)
    {
        return;
    }
    let outline = EdgeTree::of_rings(&island.rings);
    let is_outside = |bead: &Bead| {
        outline.nearest(bead.points[0].at, MAX_COORD).is_some_and(|(edge, _)| edge < island.outer().len())
    };
    for bead in walls {
        let is_wanted = match kind {
            FuzzySkin::AllWalls => true,
            FuzzySkin::OutsideAndHoles => bead.role == Role::OuterWall,
            _ => bead.role == Role::OuterWall && is_outside(bead) == (kind == FuzzySkin::Outside),
        };
        if is_wanted {
            bead.points = wandering(&bead.points, layer, settings);
        }
    }
}

fn wandering(points: &[BeadPoint], layer: &Layer, settings: &WallConfig) -> Vec<BeadPoint> {
    let spacing = settings.fuzzy_skin_point_distance;
    // Two numbers from -1 to 1.
    let draw = |at: Point| {
        let hash = xxh3_64_with_seed(bytemuck::bytes_of(&at), layer.index.into());
        [hash as i32, (hash >> 32) as i32].map(|bits| f64::from(bits) / f64::from(i32::MAX))
    };
    let step = |at: Point| spacing * (1.0 + STEP_SPREAD * draw(at)[0]);
    let (mut rough, mut due) = (vec![points[0]], step(points[0].at) / 2.0);
    for (index, pair) in points.windows(2).enumerate() {
        let (from, to) = (pair[0], pair[1]);
        let (along, length) = ((to.at - from.at).to_mm().normalize_or_zero(), from.at.distance_mm(to.at));
        let is_plain = |next: &BeadPoint| {
            !next.overhangs && along.dot((next.at - to.at).to_mm().normalize_or_zero()) > CORNER_COSINE
        };
        let stays = to.overhangs || !points.get(index + 2).is_some_and(is_plain);
        let room = if stays { length - spacing / 2.0 } else { length };
        while due < room && !to.overhangs {
            let point = from.lerp(&to, due / length);
            let aside = along.perp() * settings.fuzzy_skin_thickness * draw(point.at)[1];
            rough.push(BeadPoint { at: point.at + Point::from_mm(aside), ..point });
            due += step(point.at);
        }
        due -= length;
        if stays {
            rough.push(to);
            due = step(to.at);
        }
    }
    rough
}
