//! The triangulation multi-link: a surface as two maps on the set of its triangles' corners.
//!
//! θ turns to the next corner of the same triangle, φ to the next corner round the same vertex, and g gives a
//! corner's position. On a closed surface θ³ = 1, θ² = φθφ and gφ = g, and φ is a bijection. A corner `a` also
//! names the edge from g(a) to g(θa); the same edge in the neighbouring triangle is φθa.
//!
//! Triangle `t` owns corners `3t` to `3t + 2`, so θ needs no memory. Where a surface is open, φ is [`OPEN`].

use glam::{DVec3, Vec3};
use serde::{Deserialize, Serialize};

use super::isoslice::RUN;
use super::pairing::link;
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

    /// For triangles whose φ is known.
    pub(crate) fn with_phi(points: Vec<Vec3>, triangles: Vec<[u32; 3]>, phi: Vec<Corner>) -> Self {
        Self { points, vertices: triangles.into_flattened(), phi }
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
        let (runs, rest) = self.phi.as_chunks();
        !(runs.iter().any(|&[a, b, c, d]| a.max(b).max(c.max(d)) == OPEN) || rest.contains(&OPEN))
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
        let mut subset = Subset {
            whole: self,
            new_triangle,
            new_vertex: vec![OPEN; self.points.len()],
            points: Vec::with_capacity(triangles.len() * 5 / 8),
            vertices: Vec::with_capacity(triangles.len()),
            phi: Vec::with_capacity(triangles.len()),
        };
        triangles.chunks(RUN).for_each(|run| subset.add(run));
        Self { points: subset.points, vertices: subset.vertices.into_flattened(), phi: subset.phi.into_flattened() }
    }
}

/// Some of a triangulation's triangles, as they are being copied.
struct Subset<'a> {
    whole: &'a Triangulation,
    /// The new number of each of the whole's triangles and points, or [`OPEN`] if it has none.
    new_triangle: Vec<u32>,
    new_vertex: Vec<u32>,
    points: Vec<Vec3>,
    vertices: Vec<[u32; 3]>,
    phi: Vec<[Corner; 3]>,
}

impl Subset<'_> {
    #[inline(never)]
    fn add(&mut self, triangles: &[u32]) {
        let (vertices, phi) = (self.whole.triangles(), self.whole.phi.as_chunks::<3>().0);
        for &triangle in triangles {
            let ([a, b, c], [p, q, r]) = (vertices[triangle as usize], phi[triangle as usize]);
            let corners = [self.vertex(a), self.vertex(b), self.vertex(c)];
            self.vertices.push(corners);
            self.phi.push([self.corner(p), self.corner(q), self.corner(r)]);
        }
    }

    #[inline(always)]
    fn vertex(&mut self, old: u32) -> u32 {
        let new = &mut self.new_vertex[old as usize];
        if *new == OPEN {
            *new = self.points.len() as u32;
            self.points.push(self.whole.points[old as usize]);
        }
        *new
    }

    #[inline(always)]
    fn corner(&self, old: Corner) -> Corner {
        match self.new_triangle.get(old as usize / 3) {
            None | Some(&OPEN) => OPEN,
            Some(&triangle) => 3 * triangle + old % 3,
        }
    }
}
