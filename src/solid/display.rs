//! Triangles for drawing a solid. Where it has no mesh they are its slabs, each extruded and stacked on the last.
//!
//! They are made to be quick and to look right. They do not form a closed surface.

use glam::{DVec2, Vec3};

use super::surface::{Triangles, joined, remeshed};
use super::{Detail, Operation, Solid, SolidError};
use crate::geom::{Region, edges};
use crate::sort::{sort_numbers, sorted};

/// Slabs along the solid's longest side.
const SLABS: f64 = 108.0;
/// The tolerance of their outlines, as a share of their thickness.
const TOLERANCE: f64 = 0.12;
/// A tree is drawn at the deepest level that has no more triangles than this.
const MAX_TREE_TRIANGLES: usize = 1_000_000;

impl Solid {
    /// Points, and triangles that run counter-clockwise from outside.
    pub fn display(&self) -> Result<(Vec<Vec3>, Vec<[u32; 3]>), SolidError> {
        if let Some((tree, placement)) = self.tree() {
            return tree.coarsened(MAX_TREE_TRIANGLES).surface(placement, MAX_TREE_TRIANGLES);
        }
        match self.bare() {
            Self::Mesh(mesh) => Ok(mesh.placed_surface().into_parts()),
            Self::Boolean(Operation::Union, parts) => joined(parts, &Self::display),
            _ if !self.is_described() => remeshed(self, 1.5 * SLABS),
            _ => self.stacked_slabs(),
        }
    }

    fn stacked_slabs(&self) -> Result<Triangles, SolidError> {
        let bounds = self.bounds();
        if bounds.size().min_element() <= 0.0 {
            return Err(SolidError::Empty);
        }
        let pixel = bounds.size().max_element() / SLABS;
        let count = (bounds.size().z / pixel).round().max(1.0);
        let height = |level: f64| bounds.min.z + bounds.size().z * level / count;
        let middles: Vec<f64> = (0..count as u32).map(|i| height(f64::from(i) + 0.5)).collect();
        let detail = Detail { tool: pixel, tolerance: TOLERANCE * pixel, nozzle: pixel, ..Detail::default() };
        let (mut stack, mut level) = (Triangles::default(), 0.0);
        for alike in self.sections(&middles, &detail)?.chunk_by(|a, b| a.region == b.region) {
            let bottom = height(level);
            level += alike.len() as f64;
            extrude(&alike[0].region, [bottom, height(level)], &mut stack);
        }
        Ok(stack)
    }
}

fn extrude(region: &Region, levels: [f64; 2], (points, triangles): &mut Triangles) {
    // A place makes two points: the lower, and then the upper.
    let mut add = |places: &[DVec2]| {
        let first = points.len() as u32;
        points.extend(places.iter().flat_map(|place| levels.map(|z| place.extend(z).as_vec3())));
        first
    };
    for ring in region.rings() {
        let (first, count) = (add(&ring.iter().map(|p| p.to_mm()).collect::<Vec<_>>()), ring.len() as u32);
        for (a, b) in (0..count).map(|i| (first + 2 * i, first + 2 * ((i + 1) % count))) {
            triangles.extend([[a, b, b + 1], [a, b + 1, a + 1]]);
        }
    }
    for corners in trapezoids(region) {
        let first = add(&corners);
        for [a, b, c] in [[0, 1, 2], [0, 2, 3]] {
            if (corners[b] - corners[a]).perp_dot(corners[c] - corners[a]) > 0.0 {
                let [a, b, c] = [a, b, c].map(|corner| first + 2 * corner as u32);
                triangles.extend([[a, c, b], [a + 1, b + 1, c + 1]]);
            }
        }
    }
}

/// The region as counter-clockwise trapezoids with level ends, by a sweep upwards. One lasts for as long as the same
/// two edges bound it, so there are about as many as points.
fn trapezoids(region: &Region) -> Vec<[DVec2; 4]> {
    let sloping = region.rings().flat_map(|ring| edges(ring)).filter(|(a, b)| a.y != b.y);
    let rising: Vec<_> = sloping.map(|(a, b)| if a.y < b.y { (a, b) } else { (b, a) }).collect();
    let sides: Vec<(DVec2, DVec2)> =
        sorted(&rising, |side| side.0.y.into()).iter().map(|(low, high)| (low.to_mm(), high.to_mm())).collect();
    let mut stops: Vec<f64> = sides.iter().flat_map(|(low, high)| [low.y, high.y]).collect();
    sort_numbers(&mut stops);
    stops.dedup();
    let at = |side: usize, y: f64| {
        let (low, high) = sides[side];
        DVec2::new(low.x + (high.x - low.x) * (y - low.y) / (high.y - low.y), y)
    };
    // Each trapezoid is its left and right sides, its bottom and its top. `latest` has the last one of each left side.
    let mut found: Vec<(usize, usize, f64, f64)> = Vec::new();
    let (mut active, mut next, mut latest): (Vec<usize>, _, _) = (Vec::new(), 0, vec![usize::MAX; sides.len()]);
    for strip in stops.windows(2) {
        let (bottom, top, middle) = (strip[0], strip[1], (strip[0] + strip[1]) / 2.0);
        active.retain(|&side| sides[side].1.y > bottom);
        while sides.get(next).is_some_and(|side| side.0.y <= bottom) {
            active.insert(active.partition_point(|&side| at(side, middle).x < at(next, middle).x), next);
            next += 1;
        }
        for &[left, right] in active.as_chunks().0 {
            match found.get_mut(latest[left]) {
                Some(open) if open.1 == right && open.3 == bottom => open.3 = top,
                _ => {
                    latest[left] = found.len();
                    found.push((left, right, bottom, top));
                }
            }
        }
    }
    let corners = |(left, right, bottom, top)| [at(left, bottom), at(right, bottom), at(right, top), at(left, top)];
    found.into_iter().map(corners).collect()
}
