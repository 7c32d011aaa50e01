//! The spiral vase: one outer wall that rises without a break.
//!
//! Each turn starts where the one below ended. Layers are made apart from each other, so a cheap pass over the whole
//! height picks a mark on each outline, and a layer works out its neighbour's end from that.

use super::seam::nearest_on_ring;
use super::{Bead, BeadPoint, Role};
use crate::geom::{Island, Point, Region, Ring, from_mm};

/// Turns are joined only if their ends are within this distance, in mm. A longer join would be a strand in the air.
const LONGEST_JOIN: f64 = 3.0;

/// A point on each outline, as near as it can be to the one on the outline below.
pub fn marks(sections: &[Region]) -> Vec<Point> {
    let mut mark = Point::mm(0.0, 4000.0);
    let mut follow = |section: &Region| {
        mark = section
            .islands
            .iter()
            .filter_map(|island| nearest_on_ring(island.outer(), mark))
            .map(|(_, p)| p)
            .min_by_key(|p| p.distance_squared(mark))
            .unwrap_or(mark);
        mark
    };
    sections.iter().map(&mut follow).collect()
}

/// The loops that a vase prints for a section: one round each island, with holes ignored.
pub fn loops(section: &Region, mark: Point, width: f64) -> Vec<Ring> {
    let outers = section.islands.iter().map(|island| Island { rings: vec![island.outer().to_vec()] });
    let filled = Region::union_all(&outers.map(Region::from).collect::<Vec<_>>());
    let inset = filled.offset(-from_mm(width / 2.0));
    let starting_at_mark = |island: &Island| {
        let ring = island.outer();
        let (edge, start) = nearest_on_ring(ring, mark)?;
        let mut ring = [&[start], &ring[edge + 1..], &ring[..=edge]].concat();
        ring.dedup();
        Some(ring)
    };
    inset.islands.iter().filter_map(starting_at_mark).collect()
}

/// Whether one layer's loops can run on into the next one's.
pub fn joins(lower: &[Ring], upper: &[Ring]) -> bool {
    matches!((lower, upper), ([lower], [upper]) if lower[0].distance_mm(upper[0]) <= LONGEST_JOIN)
}

/// One turn round `ring`, ending at its first point. It starts at `from`, the end of the turn below, if there is one.
pub fn turn(ring: &[Point], from: Option<Point>, width: f64) -> Bead {
    let path = [&[from.unwrap_or(ring[0])], &ring[1..], &ring[..1]].concat();
    let mut bead = Bead::uniform(Role::OuterWall, &path, width, false);
    // Step on to this ring at once, or a long first edge would be laid askew.
    let share = from.map_or(0.0, |from| 4.0 * from.distance_mm(ring[0]) / ring[0].distance_mm(ring[1]));
    if share > 0.0 && share < 1.0 {
        bead.points.insert(1, BeadPoint::new(ring[0].lerp(ring[1], share), width as f32));
    }
    bead
}
