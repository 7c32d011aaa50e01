//! Iso-slicing a solid by a layer map's field.
//!
//! The iso-slicer takes a function that is linear on each triangle. So edges are halved until the field nearly is, and
//! each vertex's z is replaced by the field's value there. The level curves of that z, seen from above, are the outlines
//! of the curved layers, and all that follows is as for flat ones.

use glam::{DVec3, Vec3};
use rustc_hash::FxHashMap;

use super::LayerMap;
use crate::multilink::Triangulation;
use crate::solid::{MAX_SURFACE_TRIANGLES, Mesh, Solid, SolidError};

/// How far the field may be from linear along an edge, in mm.
const TOLERANCE: f64 = 0.01;

/// Edges are halved at most this many times, which brings the longest of a large bed down to a bead's width.
const ROUNDS: u32 = 12;

/// An edge shorter than this, in mm, is never halved.
const SHORTEST_EDGE: f64 = 0.3;

/// An edge that spans more of the map's cells than this is always halved: a bump could hide beside it.
const LONGEST_SPAN: f64 = 8.0;

impl LayerMap {
    /// The solid whose flat layers are this one's curved layers, seen from above.
    pub fn flattened(&self, solid: &Solid) -> Result<Solid, SolidError> {
        match solid.bare() {
            Solid::Mesh(mesh) => self.flattened_mesh(mesh),
            Solid::Boolean(operation, parts) if !solid.is_described() => {
                let parts = parts.iter().map(|part| self.flattened(part));
                Ok(Solid::boolean(*operation, parts.collect::<Result<_, _>>()?))
            }
            _ => self.flattened_mesh(&Mesh::new(solid.surface()?)),
        }
    }

    fn level_at(&self, point: DVec3) -> f64 {
        self.column(point.truncate()).level(point.z)
    }

    fn flattened_mesh(&self, mesh: &Mesh) -> Result<Solid, SolidError> {
        let points = mesh.points().map(|point| (point, self.level_at(point))).collect();
        let mut refinement = Refinement { map: self, points, middles: FxHashMap::default() };
        let (mut triangles, mut due): (Vec<_>, Vec<_>) = (Vec::new(), mesh.triangles().collect());
        for round in 0..ROUNDS {
            // Beside an edge that only just passed, slivers would otherwise be halved without end.
            let tolerance = TOLERANCE * (1.0 + f64::from(round) / 4.0);
            for triangle in std::mem::take(&mut due) {
                if !refinement.part(triangle, tolerance, &mut due) {
                    triangles.push(triangle);
                }
            }
            if triangles.len() + due.len() > MAX_SURFACE_TRIANGLES {
                let what = "the number of triangles for curved layers";
                return Err(SolidError::OverLimit { what, limit: MAX_SURFACE_TRIANGLES });
            }
        }
        triangles.append(&mut due);
        let points: Vec<Vec3> = refinement.points.iter().map(|(point, level)| point.with_z(*level).as_vec3()).collect();
        Ok(Solid::Mesh(Mesh::new(Triangulation::new(points, triangles))))
    }
}

struct Refinement<'a> {
    map: &'a LayerMap,
    /// Each with its level.
    points: Vec<(DVec3, f64)>,
    /// The point that halves each edge so far, by its ends in ascending order.
    middles: FxHashMap<[u32; 2], u32>,
}

impl Refinement<'_> {
    /// The middle of an edge, if it must be halved. That depends on the edge alone, so both its triangles agree, and
    /// the surface stays closed.
    fn middle(&mut self, from: u32, to: u32, tolerance: f64) -> Option<u32> {
        let ends = [from.min(to), from.max(to)];
        let ([(a, a_level), (b, b_level)], map) = (ends.map(|end| self.points[end as usize]), self.map);
        if a.distance_squared(b) < SHORTEST_EDGE * SHORTEST_EDGE || map.is_flat_at(a_level.max(b_level)) {
            return None;
        }
        let strays = |t: f64| (map.level_at(a.lerp(b, t)) - (a_level + (b_level - a_level) * t)).abs() > tolerance;
        let is_wide = (b - a).truncate().length() > LONGEST_SPAN * map.cell();
        (is_wide || [0.5, 0.25, 0.75].into_iter().any(strays)).then(|| {
            *self.middles.entry(ends).or_insert_with(|| {
                self.points.push((a.midpoint(b), map.level_at(a.midpoint(b))));
                self.points.len() as u32 - 1
            })
        })
    }

    /// Adds the pieces of a triangle to `pieces`. False if none of its edges needs halving.
    fn part(&mut self, corners: [u32; 3], tolerance: f64, pieces: &mut Vec<[u32; 3]>) -> bool {
        let middles = [0, 1, 2].map(|i| self.middle(corners[i], corners[(i + 1) % 3], tolerance));
        let length = |i: usize| {
            let [from, to] = [i, (i + 1) % 3].map(|corner| self.points[corners[corner] as usize].0);
            from.distance_squared(to)
        };
        // The longest edge is halved first, which keeps the pieces fat, and then each half's other edge if need be.
        let halved = (0..3).filter_map(|i| Some((i, middles[i]?)));
        let Some((first, middle)) = halved.max_by(|x, y| length(x.0).total_cmp(&length(y.0))) else { return false };
        let [a, b, c] = [0, 1, 2].map(|i| corners[(first + i) % 3]);
        for (from, to, edge) in [(b, c, first + 1), (c, a, first + 2)] {
            match middles[edge % 3] {
                Some(between) => pieces.extend([[from, between, middle], [between, to, middle]]),
                None => pieces.push([from, to, middle]),
            }
        }
        true
    }
}
