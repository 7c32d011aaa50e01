//! Giving a thickness to triangles, lines and points: a lattice of distances from them, less the radius of each.
//!
//! Distance knows no sides, so a surface may have one side only, or pass through itself. Lengths are in mm.

use glam::DVec3;

use super::FigureError;
use super::lattice::{Frame, Lattice};
use crate::solid::{Bounds, HalfSpace};

/// The cells along the longest side, and the least and the most that one is in mm, if the thickness allows.
pub(super) const CELLS: f64 = 110.0;
const CELL: (f64, f64) = (0.48, 0.6);
/// The cells across the thickness: the fewest that make no holes, those that are aimed at, and the most.
const CELLS_ACROSS: [f64; 3] = [1.8, 2.2, 20.0];
/// A tube needs more cells across it to be round, and gets them as far as so many nodes allow.
const TUBE: (f64, f64) = (10.0, 2e6);
/// The most nodes in a lattice, and the most that are visited in filling it, which takes some seconds.
const MAX_NODES: f64 = 8e6;
const MAX_VISITS: f64 = 1.5e9;

/// A triangle, with all that lies within `radius` of it. Its corners may coincide.
#[derive(Clone, Copy, Debug)]
pub(super) struct Patch {
    pub corners: [DVec3; 3],
    pub radius: f64,
    /// Near the rims of a sheet, what squares them off.
    pub rims: [Option<HalfSpace>; 2],
}

impl Patch {
    pub fn new(corners: [DVec3; 3], radius: f64) -> Self {
        Self { corners, radius, rims: [None; 2] }
    }
}

/// The lattice whose inside is the patches. `thickness` is that of the thinnest.
pub(super) fn thickened(patches: &[Patch], thickness: f64) -> Result<Lattice, FigureError> {
    let reach = |patch: &Patch| Bounds::around(patch.corners).grown(patch.radius);
    let bounds = patches.iter().fold(Bounds::EMPTY, |all, patch| all.union(&reach(patch)));
    let [fewest, aimed, most] = CELLS_ACROSS.map(|count| thickness / count);
    let cell = (bounds.size().max_element() / CELLS).clamp(CELL.0, CELL.1).clamp(most, aimed);
    let filling = |nodes: f64| libm::cbrt(bounds.grown(cell).size().element_product() / nodes);
    let is_tube = patches.iter().all(|patch| patch.corners[1] == patch.corners[2]);
    let round = if is_tube { (thickness / TUBE.0).max(filling(TUBE.1)) } else { cell };
    let cell = cell.min(round).max(filling(MAX_NODES));
    let visits: f64 = patches.iter().map(|patch| (reach(patch).size() / cell + 2.0).element_product()).sum();
    if cell > fewest || bounds.size().max_element() / cell > MAX_NODES.sqrt() {
        return Err(FigureError::TooThin);
    } else if visits > MAX_VISITS {
        return Err(FigureError::TooIntricate);
    }
    let bounds = bounds.grown(cell);
    let mut lattice = Lattice::sampled(Frame::boxed(bounds), bounds.size() / cell, &mut |_| cell);
    patches.iter().for_each(|patch| stamp(&mut lattice, patch, cell));
    Ok(lattice)
}

/// Lowers the values near a patch to their distance from it. Only those within a cell of 0 need be right.
fn stamp(lattice: &mut Lattice, patch: &Patch, cell: f64) {
    let (origin, counts) = (lattice.frame.bounds.min, lattice.counts());
    let step = lattice.frame.bounds.size() / counts;
    let near = Bounds::around(patch.corners).grown(patch.radius + cell);
    let low = ((near.min - origin) / step).ceil().to_array().map(|at| at as usize);
    let high = ((near.max - origin) / step).min(counts).to_array().map(|at| at as usize);
    let triangle = Triangle::new(patch.corners);
    let centre = patch.corners.iter().sum::<DVec3>() / 3.0;
    let ball = patch.radius + patch.corners.iter().map(|corner| corner.distance(centre)).fold(0.0, f64::max);
    for x in low[0]..high[0] + 1 {
        for y in low[1]..high[1] + 1 {
            let (first, mut p) = (lattice.index([x, y, 0]), origin + DVec3::new(x as f64, y as f64, 0.0) * step);
            let aside = (p.x - centre.x) * (p.x - centre.x) + (p.y - centre.y) * (p.y - centre.y);
            if aside > (ball + cell) * (ball + cell) {
                continue;
            }
            for z in low[2]..high[2] + 1 {
                let value = &mut lattice.values[first + z];
                p.z = origin.z + z as f64 * step.z;
                // Most nodes are settled by the ball round the patch.
                let (rise, within) = (p.z - centre.z, *value + ball);
                if *value <= -cell || aside + rise * rise >= within * within {
                    continue;
                }
                let mut distance = triangle.distance(p, *value + patch.radius) - patch.radius;
                for rim in patch.rims.iter().flatten() {
                    distance = distance.max(rim.normal.dot(p) - rim.offset);
                }
                *value = value.min(distance);
            }
        }
    }
}

struct Triangle {
    /// Zero if it has no area.
    normal: DVec3,
    edges: [Edge; 3],
}

struct Edge {
    start: DVec3,
    along: DVec3,
    /// `along` over its squared length.
    measure: DVec3,
    inwards: DVec3,
}

impl Triangle {
    fn new([a, b, c]: [DVec3; 3]) -> Self {
        let normal = (b - a).cross(c - a).normalize_or_zero();
        let edge = |(start, end): (DVec3, DVec3)| {
            let along = end - start;
            let measure = along / along.length_squared().max(f64::MIN_POSITIVE);
            Edge { start, along, measure, inwards: normal.cross(along) }
        };
        Self { normal, edges: [(a, b), (b, c), (c, a)].map(edge) }
    }

    /// From a point. A distance of `enough` or more may come out short, but no shorter than that.
    #[inline(always)]
    fn distance(&self, p: DVec3, enough: f64) -> f64 {
        let height = self.normal.dot(p - self.edges[0].start).abs();
        if height >= enough {
            return height;
        }
        let mut nearest = f64::INFINITY;
        for edge in &self.edges {
            let offset = p - edge.start;
            if edge.inwards.dot(offset) <= 0.0 {
                nearest = nearest.min(offset.distance_squared(edge.along * offset.dot(edge.measure).clamp(0.0, 1.0)));
            }
        }
        if nearest.is_finite() { nearest.sqrt() } else { height }
    }
}
