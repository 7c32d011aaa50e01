//! Closed surfaces as two maps on the corners of their faces: double-links, square patches and triangulations.
//!
//! One map turns round a face and the other round a vertex. A double-link has faces of any size; a square patch and
//! a [`Triangulation`] are the cases of four and three corners, where the first map needs no memory.

use glam::{DVec3, Vec3};

use super::maps::{BrokenLaw, Index, Laws, MultiLink, orbits, quotient};
use super::{OPEN, Triangulation};

/// A closed surface whose faces have any number of corners.
#[derive(Clone, Debug, PartialEq)]
pub struct DoubleLink {
    /// α: the next corner of the same face.
    pub alpha: Vec<Index>,
    /// β: the next corner round the same vertex.
    pub beta: Vec<Index>,
    /// The projection f onto faces.
    pub face: Vec<Index>,
    /// The projection v onto vertices.
    pub vertex: Vec<Index>,
    /// Where each vertex is.
    pub points: Vec<DVec3>,
}

impl DoubleLink {
    /// Links faces that list their `points` counter-clockwise from outside. The laws hold if they close up.
    ///
    /// # Panics
    /// If a face names a point that is not there.
    pub fn new(points: Vec<DVec3>, faces: &[Vec<Index>]) -> Self {
        let mut alpha = Vec::new();
        for face in faces {
            let first = alpha.len();
            alpha.extend((1..=face.len()).map(|next| (first + next % face.len()) as Index));
        }
        let vertex = faces.concat();
        Self { beta: round_vertices(&alpha, &vertex, points.len()), face: quotient(&alpha), alpha, vertex, points }
    }

    /// Vertices less edges plus faces: 2 for a sphere, and 2 less for each handle.
    pub fn euler_characteristic(&self) -> i64 {
        orbits(&self.beta).len() as i64 - self.alpha.len() as i64 / 2 + orbits(&self.alpha).len() as i64
    }

    /// The same surface with each face, which must be convex, cut into a fan.
    pub fn triangulation(&self) -> Triangulation {
        let mut triangles = Vec::new();
        for face in orbits(&self.alpha) {
            let fan = face[1..].windows(2).map(|edge| [face[0], edge[0], edge[1]]);
            triangles.extend(fan.map(|corners| corners.map(|a| self.vertex[a as usize])));
        }
        Triangulation::new(self.points.iter().map(|p| p.as_vec3()).collect(), triangles)
    }
}

impl MultiLink for DoubleLink {
    fn check(&self) -> Result<(), BrokenLaw> {
        let (laws, alpha, beta) = (Laws(self.alpha.len()), &self.alpha[..], &self.beta[..]);
        laws.equal("αβαβ = 1", &[alpha, beta, alpha, beta], &[])?;
        laws.equal("βαβα = 1", &[beta, alpha, beta, alpha], &[])?;
        laws.keeps("fα = f", &self.face, alpha)?;
        laws.keeps("vβ = v", &self.vertex, beta)
    }
}

/// A closed surface of four-sided faces. Square `s` owns corners `4s` to `4s + 3`.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct SquarePatch {
    pub points: Vec<DVec3>,
    /// Each counter-clockwise from outside.
    pub squares: Vec<[Index; 4]>,
}

impl SquarePatch {
    /// θ: the next corner of the same square.
    pub fn theta_map(&self) -> Vec<Index> {
        (0..4 * self.squares.len() as Index).map(|a| a & !3 | (a + 1) & 3).collect()
    }

    /// φ: the next corner round the same vertex, or [`OPEN`] at a rim.
    pub fn phi_map(&self) -> Vec<Index> {
        round_vertices(&self.theta_map(), self.squares.as_flattened(), self.points.len())
    }

    /// The same surface, in which square `s` is triangles `2s` and `2s + 1`.
    pub fn triangulation(&self) -> Triangulation {
        let points: Vec<Vec3> = self.points.iter().map(|p| p.as_vec3()).collect();
        Triangulation::new(points, self.squares.iter().flat_map(|&[a, b, c, d]| [[a, b, c], [a, c, d]]).collect())
    }
}

impl MultiLink for SquarePatch {
    fn check(&self) -> Result<(), BrokenLaw> {
        let (theta, phi) = (&self.theta_map()[..], &self.phi_map()[..]);
        let laws = Laws(theta.len());
        laws.equal("θ⁴ = 1", &[theta; 4], &[])?;
        laws.bijective("φ is a bijection", phi)?;
        laws.equal("θ³ = φθφ", &[theta; 3], &[phi, theta, phi])?;
        laws.keeps("gφ = g", self.squares.as_flattened(), phi)
    }
}

impl MultiLink for Triangulation {
    fn check(&self) -> Result<(), BrokenLaw> {
        let (theta, phi) = (&self.theta_map()[..], self.phi_map());
        let laws = Laws(theta.len());
        laws.equal("θ³ = 1", &[theta; 3], &[])?;
        laws.bijective("φ is a bijection", phi)?;
        laws.equal("θ² = φθφ", &[theta; 2], &[phi, theta, phi])?;
        laws.keeps("gφ = g", self.triangles().as_flattened(), phi)
    }
}

impl Triangulation {
    /// Whether every edge has exactly two faces, which run along it in opposite directions. This is more than
    /// being closed, and is what programs that read STL ask for.
    pub fn is_watertight(&self) -> bool {
        let phi = round_vertices(&self.theta_map(), self.triangles().as_flattened(), self.points().len());
        Laws(phi.len()).bijective("φ is a bijection", &phi).is_ok()
    }
}

/// The map round vertices, given the map round faces: it takes the corner at which an edge arrives to the corner
/// from which that edge leaves in the opposite direction. Where an edge has more than two faces it is no bijection.
fn round_vertices(round_faces: &[Index], vertex: &[Index], vertex_count: usize) -> Vec<Index> {
    // The edges that leave each vertex, as their far vertex and their corner, sorted so that they can be searched.
    let mut starts = vec![0; vertex_count + 2];
    for &v in vertex {
        starts[v as usize + 2] += 1;
    }
    for v in 1..starts.len() {
        starts[v] += starts[v - 1];
    }
    let mut leaving = vec![(0, 0); vertex.len()];
    for (a, (&v, &next)) in vertex.iter().zip(round_faces).enumerate() {
        let slot = &mut starts[v as usize + 1];
        leaving[*slot] = (vertex[next as usize], a as Index);
        *slot += 1;
    }
    for range in starts.windows(2) {
        leaving[range[0]..range[1]].sort_unstable();
    }
    let mut map = vec![OPEN; vertex.len()];
    for (&from, &arrival) in vertex.iter().zip(round_faces) {
        let to = vertex[arrival as usize] as usize;
        let edges = &leaving[starts[to]..starts[to + 1]];
        let back = edges.get(edges.partition_point(|&(far, _)| far < from));
        map[arrival as usize] = back.filter(|&&(far, _)| far == from).map_or(OPEN, |&(_, corner)| corner);
    }
    map
}
