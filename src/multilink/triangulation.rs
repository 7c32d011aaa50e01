//! The triangulation multi-link: a surface as two maps on the set of its triangles' corners.
//!
//! θ turns to the next corner of the same triangle, φ to the next corner round the same vertex, and g gives a
//! corner's position. On a closed surface θ³ = 1, θ² = φθφ and gφ = g, and φ is a bijection. A corner `a` also
//! names the edge from g(a) to g(θa); the same edge in the neighbouring triangle is φθa.
//!
//! Triangle `t` owns corners `3t` to `3t + 2`, so θ needs no memory. Where a surface is open, φ is [`OPEN`].

use glam::{DVec3, Vec3};
use serde::{Deserialize, Serialize};

use crate::bulk;

/// An index into the set of corners.
pub type Corner = u32;

/// The value of φ where there is no neighbouring triangle.
pub const OPEN: Corner = Corner::MAX;

/// Triangles that know their neighbours. Seen from outside, corners run counter-clockwise.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Triangulation {
    #[serde(with = "bulk")]
    points: Vec<Vec3>,
    #[serde(with = "bulk")]
    vertices: Vec<u32>,
    #[serde(with = "bulk")]
    phi: Vec<Corner>,
}

impl Triangulation {
    /// Links triangles that share an edge in opposite directions. Where more than two share one they are paired
    /// off, which keeps contours closed whichever way it is done.
    ///
    /// # Panics
    /// If a triangle names a point that is not there.
    pub fn new(points: Vec<Vec3>, triangles: Vec<[u32; 3]>) -> Self {
        Self::linked(points, triangles).0
    }

    /// As [`Self::new`], and whether any edge has more than two triangles.
    pub(crate) fn linked(points: Vec<Vec3>, triangles: Vec<[u32; 3]>) -> (Self, bool) {
        let vertices = triangles.into_flattened();
        let (phi, crowded) = link(points.len(), &vertices);
        (Self { points, vertices, phi }, crowded)
    }

    pub fn points(&self) -> &[Vec3] {
        &self.points
    }

    pub fn triangles(&self) -> &[[u32; 3]] {
        self.vertices.as_chunks().0
    }

    /// The points and triangles that it was made from.
    pub fn into_parts(self) -> (Vec<Vec3>, Vec<[u32; 3]>) {
        (self.points, self.vertices.as_chunks().0.to_vec())
    }

    /// The next corner of the same triangle.
    #[inline(always)]
    pub const fn theta(a: Corner) -> Corner {
        if a % 3 == 2 { a - 2 } else { a + 1 }
    }

    /// θ as a flat array.
    pub fn theta_map(&self) -> Vec<Corner> {
        (0..self.vertices.len() as Corner).map(Self::theta).collect()
    }

    /// φ as a flat array: the next corner round the same vertex.
    pub fn phi_map(&self) -> &[Corner] {
        &self.phi
    }

    /// The same edge as `a` in the neighbouring triangle, or [`OPEN`].
    #[inline(always)]
    pub fn across(&self, a: Corner) -> Corner {
        self.phi[Self::theta(a) as usize]
    }

    /// The index of the corner's point.
    #[inline(always)]
    pub fn vertex(&self, a: Corner) -> u32 {
        self.vertices[a as usize]
    }

    /// The corner's position, g.
    #[inline(always)]
    pub fn position(&self, a: Corner) -> Vec3 {
        self.points[self.vertex(a) as usize]
    }

    pub fn is_closed(&self) -> bool {
        !self.phi.contains(&OPEN)
    }

    /// The enclosed volume, negative for a surface that is inside out. Overlapping shells count twice.
    pub fn volume(&self) -> f64 {
        let origin = self.points.first().map_or(DVec3::ZERO, |p| p.as_dvec3());
        let cone = |triangle: &[u32; 3]| {
            let [a, b, c] = triangle.map(|v| self.points[v as usize].as_dvec3() - origin);
            a.dot(b.cross(c))
        };
        self.triangles().iter().map(cone).sum::<f64>() / 6.0
    }

    /// The listed triangles alone, with their links to each other.
    pub fn subset(&self, triangles: &[u32]) -> Self {
        let mut new_triangle = vec![OPEN; self.triangles().len()];
        for (new, &old) in triangles.iter().enumerate() {
            new_triangle[old as usize] = new as u32;
        }
        let mut new_vertex = vec![OPEN; self.points.len()];
        let mut points = Vec::with_capacity(triangles.len() * 5 / 8);
        let (mut vertices, mut phi) =
            (Vec::with_capacity(triangles.len() * 3), Vec::with_capacity(triangles.len() * 3));
        for &triangle in triangles {
            for a in 3 * triangle..3 * triangle + 3 {
                let vertex = &mut new_vertex[self.vertex(a) as usize];
                if *vertex == OPEN {
                    *vertex = points.len() as u32;
                    points.push(self.position(a));
                }
                vertices.push(*vertex);
                let next = self.phi[a as usize];
                phi.push(match new_triangle.get((next / 3) as usize) {
                    Some(&kept) if kept != OPEN => 3 * kept + next % 3,
                    _ => OPEN,
                });
            }
        }
        Self { points, vertices, phi }
    }
}

/// Finds φ by sorting edges into buckets by their lower vertex and pairing them within each bucket.
/// Also says whether any edge has more than two triangles.
fn link(point_count: usize, vertices: &[u32]) -> (Vec<Corner>, bool) {
    let triangles: &[[u32; 3]] = vertices.as_chunks().0;
    let mut ends = vec![0u32; point_count + 1];
    for &[a, b, c] in triangles {
        for low in [a.min(b), b.min(c), c.min(a)] {
            ends[low as usize + 1] += 1;
        }
    }
    for vertex in 1..ends.len() {
        ends[vertex] += ends[vertex - 1];
    }
    // An entry is the higher vertex, one bit for the direction, and the corner at the edge's far end.
    let mut entries = vec![0u64; vertices.len()];
    for (triangle, &[a, b, c]) in triangles.iter().enumerate() {
        let first = 3 * triangle as u64;
        for (from, to, far) in [(a, b, first + 1), (b, c, first + 2), (c, a, first)] {
            let slot = &mut ends[from.min(to) as usize];
            entries[*slot as usize] = u64::from(from.max(to)) << 33 | u64::from(from < to) << 32 | far;
            *slot += 1;
        }
    }
    let before = |a: Corner| if a.is_multiple_of(3) { a + 2 } else { a - 1 };
    let mut phi = vec![OPEN; vertices.len()];
    let (mut start, mut crowded) = (0, false);
    for &end in &ends[..point_count] {
        let bucket = &mut entries[start..end as usize];
        start = end as usize;
        bucket.sort_unstable();
        for edge in bucket.chunk_by(|a, b| a >> 33 == b >> 33) {
            crowded |= edge.len() > 2;
            let (down, up) = edge.split_at(edge.iter().take_while(|&&entry| entry >> 32 & 1 == 0).count());
            for (&a, &b) in down.iter().zip(up) {
                phi[a as Corner as usize] = before(b as Corner);
                phi[b as Corner as usize] = before(a as Corner);
            }
        }
    }
    (phi, crowded)
}
