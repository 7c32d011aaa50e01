//! A triangle mesh as a solid, cut by iso-slicing with F = z.

use std::sync::Arc;

use glam::{DAffine3, DMat3, DVec3, Vec3};
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64;

use super::Bounds;
use super::figure::Reading;
use crate::geom::{Coord, Point, Region, Ring, from_mm, simplify_ring};
use crate::multilink::Triangulation;
use crate::multilink::isoslice::{Crossing, RUN, iso_slice, ranks};

/// Planes are cut this far, in mm, above where they are asked for. Flat faces lie at round heights, as cutting
/// planes do, and carry rounding noise of up to about 30 nm: this puts the whole of such a face on one side.
pub(super) const PLANE_LIFT: f64 = 0.000_213;

/// Past this many open contours in a layer, each is closed on itself, as matching them up is quadratic.
const MAX_JOINED_CHAINS: usize = 2000;

/// The work of cutting is judged from about this many triangles.
const SAMPLE: usize = 1000;

/// A triangulation, and where it is.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Mesh {
    surface: Arc<Triangulation>,
    placement: DAffine3,
    /// How the equation that it was made from was read.
    #[serde(skip)]
    pub(super) reading: Option<Arc<Reading>>,
}

impl Mesh {
    pub fn new(surface: Triangulation) -> Self {
        Self { surface: Arc::new(surface), placement: DAffine3::IDENTITY, reading: None }
    }

    /// The triangles, before placement.
    pub fn surface(&self) -> &Triangulation {
        &self.surface
    }

    pub fn placement(&self) -> &DAffine3 {
        &self.placement
    }

    pub fn transformed(&self, transform: &DAffine3) -> Self {
        Self { placement: *transform * self.placement, ..self.clone() }
    }

    /// The points, placed.
    pub fn points(&self) -> impl Iterator<Item = DVec3> + '_ {
        self.surface.points().iter().map(|&p| self.place(p.as_dvec3()))
    }

    /// Written out so that it is inlined even in the wasm build.
    #[inline(always)]
    fn place(&self, p: DVec3) -> DVec3 {
        let DMat3 { x_axis, y_axis, z_axis } = &self.placement.matrix3;
        *x_axis * p.x + *y_axis * p.y + *z_axis * p.z + self.placement.translation
    }

    /// The triangles, turned round if the placement mirrors them, so that they still face outwards.
    pub fn triangles(&self) -> impl Iterator<Item = [u32; 3]> + '_ {
        let mirrored = self.placement.matrix3.determinant() < 0.0;
        self.surface.triangles().iter().map(move |&[a, b, c]| if mirrored { [a, c, b] } else { [a, b, c] })
    }

    /// A triangulation with the placement worked in.
    pub fn placed_surface(&self) -> Triangulation {
        Triangulation::new(self.points().map(|p| p.as_vec3()).collect::<Vec<Vec3>>(), self.triangles().collect())
    }

    pub fn bounds(&self) -> Bounds {
        let (points, turn) = (self.surface.points(), self.placement.matrix3);
        if points.is_empty() || turn != DMat3::from_diagonal(DVec3::new(turn.x_axis.x, turn.y_axis.y, turn.z_axis.z)) {
            return Bounds::around(self.points());
        }
        let own = Bounds::of_vertices(points);
        Bounds::around([own.min, own.max].map(|corner| self.place(corner)))
    }

    /// Adds about how many of its triangles the plane at each of the ascending `heights` crosses.
    pub(crate) fn add_crossings(&self, heights: &[f64], crossings: &mut [f64]) {
        let stride = self.surface.triangles().len() / SAMPLE + 1;
        // How many more each plane crosses than the one below.
        let mut gains = vec![0.0; heights.len() + 1];
        for corners in self.surface.triangles().iter().step_by(stride) {
            let [a, b, c] = corners.map(|v| self.place(self.surface.points()[v as usize].as_dvec3()).z);
            gains[heights.partition_point(|&z| z < a.min(b).min(c))] += stride as f64;
            gains[heights.partition_point(|&z| z < a.max(b).max(c))] -= stride as f64;
        }
        let mut count = 0.0;
        for (crossings, gain) in crossings.iter_mut().zip(gains) {
            count += gain;
            *crossings += count;
        }
    }

    /// In mm³. Overlapping shells count twice.
    pub fn volume(&self) -> f64 {
        self.surface.volume() * self.placement.matrix3.determinant().abs()
    }

    /// For each band of heights, the triangles that its planes cut.
    pub fn pieces(&self, bands: &[&[f64]]) -> Vec<Self> {
        let band_of: Vec<usize> = bands.iter().enumerate().flat_map(|(i, band)| band.iter().map(move |_| i)).collect();
        let ranks = ranks(self.heights().into_iter(), &lifted(&bands.concat()));
        let mut members = vec![Vec::new(); bands.len()];
        for (run, triangles) in self.surface.triangles().chunks(RUN).enumerate() {
            sort_into_bands(triangles, (run * RUN) as u32, &ranks, &band_of, &mut members);
        }
        members.iter().map(|list| Self { surface: Arc::new(self.surface.subset(list)), ..self.clone() }).collect()
    }

    /// The height of each point, placed.
    fn heights(&self) -> Vec<f64> {
        self.surface.points().iter().map(|&p| self.place(p.as_dvec3()).z).collect()
    }

    /// The cross-section at each of the ascending `heights`, within `tolerance` mm.
    pub fn sections(&self, heights: &[f64], tolerance: f64) -> Vec<Region> {
        let points = self.surface.points();
        let z = self.heights();
        let at = |c: Crossing| {
            let (low, high) = (points[c.low as usize].as_dvec3(), points[c.high as usize].as_dvec3());
            Point::from_mm(self.place(low + (high - low) * c.t).truncate())
        };
        iso_slice(&self.surface, &z, &lifted(heights), at)
            .map(|contours| {
                let (closed, open): (Vec<_>, Vec<_>) = contours.into_iter().partition(|contour| contour.closed);
                let joined = join_chains(open.into_iter().map(|contour| contour.points).collect());
                let rings = closed.into_iter().map(|contour| contour.points).chain(joined);
                let rings = in_order(rings.map(|ring| simplified(&ring, from_mm(tolerance))).collect());
                let region = Region::from_rings(&rings);
                if rings.len() > 1 { region.sealed(slit_width(tolerance)) } else { region }
            })
            .collect()
    }
}

/// Adds each of the `triangles`, which are numbered from `first`, to the bands of the planes that cross it.
#[inline(never)]
fn sort_into_bands(triangles: &[[u32; 3]], first: u32, ranks: &[u32], band_of: &[usize], members: &mut [Vec<u32>]) {
    for (triangle, &[a, b, c]) in (first..).zip(triangles) {
        let (a, b, c) = (ranks[a as usize], ranks[b as usize], ranks[c as usize]);
        if (a ^ b) | (a ^ c) != 0 {
            let (low, high) = (a.min(b).min(c) as usize, a.max(b).max(c) as usize);
            for list in &mut members[band_of[low]..band_of[high - 1] + 1] {
                list.push(triangle);
            }
        }
    }
}

/// Bodies that touch are cut apart, each to within `tolerance` mm, and so may end up this far from each other. It is
/// never so wide that a clearance of 0.05 mm would close.
pub(crate) fn slit_width(tolerance: f64) -> Coord {
    from_mm((2.4 * tolerance).min(0.03))
}

/// A feature narrower than the tolerance would be simplified to a line and lost, so it gets a finer one.
fn simplified(ring: &[Point], tolerance: Coord) -> Ring {
    let simple = simplify_ring(ring, tolerance);
    if simple.len() > 3 { simple } else { simplify_ring(ring, tolerance / 16) }
}

/// The order in which contours are found depends on the band, and the result must not. So they go by their hashes.
fn in_order(mut paths: Vec<Vec<Point>>) -> Vec<Vec<Point>> {
    let hash = |path: &Vec<Point>| xxh3_64(bytemuck::cast_slice(path)) as i64;
    let mut order: Vec<(i64, u32)> = paths.iter().map(hash).zip(0..).collect();
    order.sort_unstable();
    order.into_iter().map(|(_, index)| std::mem::take(&mut paths[index as usize])).collect()
}

fn lifted(heights: &[f64]) -> Vec<f64> {
    heights.iter().map(|z| z + PLANE_LIFT).collect()
}

/// Closes the contours that end at holes in the surface, each end going on to the nearest start.
fn join_chains(chains: Vec<Vec<Point>>) -> Vec<Ring> {
    if chains.len() > MAX_JOINED_CHAINS {
        return chains;
    }
    let mut chains = in_order(chains);
    let mut rings = Vec::new();
    while let Some(mut ring) = chains.pop() {
        while let Some(&end) = ring.last() {
            let nearest = chains.iter().map(|chain| chain[0].distance_squared(end)).enumerate().min_by_key(|&(_, d)| d);
            match nearest {
                Some((next, distance)) if distance < ring[0].distance_squared(end) => {
                    ring.append(&mut chains.remove(next))
                }
                _ => break,
            }
        }
        rings.push(ring);
    }
    rings
}
