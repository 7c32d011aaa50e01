//! Rings of channel, a pitch apart, on the surface that lies at the channels' depth behind the cavity.
//!
//! The first ring is a planar contour of that offset surface. Each later one is an iso-contour of the distance from
//! all the rings so far, so rings part at branches, meet round holes and close in on flat tops with no special case.
//! On a solid of revolution they are the multi-link paper's planar contours.

use std::f64::consts::PI;

use glam::DVec3;

use super::MouldError;
use super::distance::TriangleTree;
use super::near::Near;
use super::relax::{CentreLine, Site};
use super::sheet::area;
use super::sizes::Sizes;
use crate::multilink::isoslice::{Crossing, iso_slice};
use crate::multilink::{Triangulation, Voxels, curve, orbits};
use crate::solid::Bounds;

/// The most steps of centre line in a piece. It bounds the time and the size of the file.
const MAX_STEPS: f64 = 80_000.0;

/// The most voxels from which the offset surface is found.
const MAX_SAMPLES: f64 = 2_000_000.0;

/// How many voxels a pitch should span, and how few it may.
const CELLS_IN_PITCH: f64 = 5.0;
const FEWEST_CELLS_IN_PITCH: f64 = 2.5;

/// A contour is out of date once another lies within this share of the spacing.
const STALE: f64 = 0.9;

/// Distances from rings are followed this many pitches out: one, and the diagonal of a voxel.
const FOLLOWED: f64 = 1.7;

/// Patches that the rings leave bare get further rings at this share of the pitch.
const TOP_UP: f64 = 0.65;

/// How often a ring that cannot be made sound has its bad stretches cut out before it is given up.
const REPAIRS: u8 = 3;

/// The points that are at the channels' depth from the cavity, and that can be reached from outside.
pub(super) struct Offset {
    mesh: Triangulation,
    points: Vec<DVec3>,
    near: Near,
    /// How far each point is from being too near the pouring gate, which needs no cooling.
    clear_of_gate: Vec<f64>,
}

impl Offset {
    /// `bounds` are those of the cavity's `wall`, and `gate` is any part of it that is a sprue.
    pub fn new(wall: &TriangleTree, gate: &TriangleTree, bounds: Bounds, sizes: &Sizes) -> Result<Self, MouldError> {
        let Bounds { min, max } = bounds.grown(sizes.depth);
        let cell = (sizes.pitch / CELLS_IN_PITCH).min(sizes.depth / 2.0);
        let cell = cell.max(libm::cbrt((max - min).element_product() / MAX_SAMPLES));
        // A coarser grid could step right through a thin part, or over a ring.
        let fine_enough = cell <= (sizes.pitch / FEWEST_CELLS_IN_PITCH).min(sizes.depth);
        let mut voxels = Voxels::new(min, max, cell).ok().filter(|_| fine_enough).ok_or_else(too_fine)?;
        voxels.fill_enclosed(&mut |p| wall.is_within(p, sizes.depth));
        let mut patch = voxels.surface();
        for p in &mut patch.points {
            *p = wall.project(*p, sizes.depth);
        }
        let from_gate = |&p: &DVec3| gate.distance_up_to(p, sizes.depth + 4.0 * cell) - sizes.depth - cell / 2.0;
        Ok(Self {
            mesh: patch.triangulation(),
            near: Near::new(patch.points.iter().copied().enumerate(), FOLLOWED * sizes.pitch),
            clear_of_gate: patch.points.iter().map(from_gate).collect(),
            points: patch.points,
        })
    }

    /// The area of the triangles whose corners all pass a test.
    fn area(&self, test: &dyn Fn(usize) -> bool) -> f64 {
        let chosen = self.mesh.triangles().iter().filter(|triangle| triangle.iter().all(|&v| test(v as usize)));
        chosen.map(|triangle| area(triangle.map(|v| self.points[v as usize]))).sum()
    }

    /// How far each point is inside the part of the surface that a piece's channels may use.
    pub fn room(&self, site: &Site) -> Vec<f64> {
        self.points.iter().zip(&self.clear_of_gate).map(|(&p, gate)| gate.min(site.cover_to_spare(p))).collect()
    }

    fn contours(&self, heights: &[f64]) -> Vec<Vec<DVec3>> {
        let at = |c: Crossing| self.points[c.low as usize].lerp(self.points[c.high as usize], c.t);
        iso_slice(&self.mesh, heights, &[0.0], at).flatten().map(|contour| contour.points).collect()
    }

    /// Lowers each of `distances` to the distance from a line.
    fn measure_from(&self, line: &[DVec3], sizes: &Sizes, distances: &mut [f64]) {
        for &p in line.iter().step_by(sizes.steps(sizes.pitch / 10.0)) {
            self.near.visit(p, |v, _, distance| distances[v] = distances[v].min(distance));
        }
    }

    /// The share of a piece's usable surface, where there is `room`, that is within a pitch of a centre line.
    pub fn coverage(&self, site: &Site, room: &[f64], line: &[DVec3]) -> f64 {
        let mut distances = vec![f64::INFINITY; self.points.len()];
        self.measure_from(line, site.sizes, &mut distances);
        let bare = self.area(&|v| room[v] > 0.0 && distances[v] > site.sizes.pitch);
        1.0 - bare / self.area(&|v| room[v] > 0.0).max(f64::MIN_POSITIVE)
    }

    /// Sound rings that cover a piece where it has `room`, going up if `onwards` is 1, or down if it is -1. In a
    /// plain box they start with a level contour or, where that height has only a sprue, round the gate. In a half
    /// they start along its parting surface.
    pub fn rings(&self, site: &Site, room: &[f64], onwards: f64) -> Result<Vec<Vec<DVec3>>, MouldError> {
        let (sizes, block) = (site.sizes, site.block);
        if self.area(&|v| room[v] > 0.0) / sizes.pitch > MAX_STEPS * sizes.step {
            return Err(too_fine());
        }
        let mut rings: Vec<Vec<DVec3>> = Vec::new();
        let mut from_rings = vec![FOLLOWED * sizes.pitch; self.points.len()];
        let cover = sizes.cover.min(block.size().z / 2.0);
        let first = if onwards > 0.0 { block.min.z + cover } else { block.max.z - cover };
        let past_first = self.points.iter().zip(&self.clear_of_gate).map(|(p, gate)| gate.min(onwards * (p.z - first)));
        let mut contours = self.contours(&if site.shape.is_some() { room.to_vec() } else { past_first.collect() });
        for spacing in [sizes.pitch, (TOP_UP * sizes.pitch).max(sizes.spacing)] {
            // Contours that gave no ring count here too, so that every turn of the loop uses up some of the surface.
            let mut from_tried = from_rings.clone();
            for _ in 0..self.points.len() {
                let mut tried: Vec<DVec3> = Vec::new();
                for contour in contours {
                    // One that an earlier contour of this turn has come near is out of date, and will be found again.
                    let (near, mut stale) = (Near::new(tried.iter().copied().enumerate(), STALE * spacing), false);
                    contour.iter().for_each(|&p| near.visit(p, |_, _, _| stale = true));
                    if stale {
                        continue;
                    }
                    let (contour, known) = (evened(&contour, sizes), rings.len());
                    add_rings(site, &contour, &mut rings);
                    self.measure_from(&contour, sizes, &mut from_tried);
                    tried.extend(contour);
                    for ring in &rings[known..] {
                        self.measure_from(ring, sizes, &mut from_rings);
                    }
                }
                let ahead = |v: usize| (from_tried[v].min(from_rings[v]) - spacing).min(room[v]);
                contours = self.contours(&(0..self.points.len()).map(ahead).collect::<Vec<_>>());
                if contours.is_empty() {
                    break;
                }
            }
        }
        Ok(rings)
    }
}

fn too_fine() -> MouldError {
    MouldError::Limit(
        "these channels are too fine for a part this large: use a larger pitch, diameter or depth".to_owned(),
    )
}

fn evened(ring: &[DVec3], sizes: &Sizes) -> Vec<DVec3> {
    let mut points = curve::resample(&[ring, &ring[..1]].concat(), sizes.steps(curve::perimeter(ring)));
    points.pop();
    points
}

/// Adds as much of a contour as can be made into sound rings.
fn add_rings(site: &Site, contour: &[DVec3], rings: &mut Vec<Vec<DVec3>>) {
    let sizes = site.sizes;
    let pinches = CentreLine::new(contour, true, true).close_pairs(sizes, sizes.least_spacing, 0.0);
    let pinched: Vec<usize> = pinches.into_iter().flat_map(|(i, j, _)| [i, j]).collect();
    let mut waiting: Vec<_> = cut_out(contour, &pinched, 0).into_iter().map(|ring| (ring, 0)).collect();
    while let Some((ring, repairs)) = waiting.pop() {
        if curve::perimeter(&ring) < PI * sizes.least_spacing {
            continue;
        }
        let projected: Vec<_> = evened(&ring, sizes).iter().map(|&p| site.wall.project(p, sizes.depth)).collect();
        let mut line = CentreLine::new(&projected, true, true);
        let others: Vec<&[DVec3]> = rings.iter().map(Vec::as_slice).collect();
        match site.settle(&mut line, &others, true) {
            Ok(()) => rings.push(line.points()),
            Err(faults) if repairs < REPAIRS => {
                let pieces = cut_out(&line.points(), &faults, sizes.steps(sizes.spacing / 2.0) << repairs);
                waiting.extend(pieces.into_iter().map(|piece| (piece, repairs + 1)));
            }
            Err(_) => {}
        }
    }
}

/// The rings that are left when the `bad` points and `spread` more on each side are removed, and each loose end is
/// joined to the nearest loose start. So a spike is cut off, and a ring with a narrow waist becomes two.
fn cut_out(ring: &[DVec3], bad: &[usize], spread: usize) -> Vec<Vec<DVec3>> {
    let count = ring.len();
    let (spread, mut kept) = (spread.min(count), vec![true; count]);
    for i in bad.iter().flat_map(|&i| i + count - spread..=i + count + spread) {
        kept[i % count] = false;
    }
    let mut next: Vec<u32> = (1..=count).map(|i| (i % count) as u32).collect();
    let mut ends: Vec<usize> = (0..count).filter(|&i| kept[i] && !kept[(i + 1) % count]).collect();
    let mut starts: Vec<usize> = (0..count).filter(|&i| kept[i] && !kept[(i + count - 1) % count]).collect();
    let gap = |end: usize, start: usize| ring[end].distance_squared(ring[start]);
    while let Some((e, s)) = (0..ends.len())
        .flat_map(|e| (0..starts.len()).map(move |s| (e, s)))
        .min_by(|a, b| gap(ends[a.0], starts[a.1]).total_cmp(&gap(ends[b.0], starts[b.1])))
    {
        next[ends.swap_remove(e)] = starts.swap_remove(s) as u32;
    }
    for i in (0..count).filter(|&i| !kept[i]) {
        next[i] = i as u32;
    }
    let rings = orbits(&next).into_iter().filter(|orbit| orbit.len() > 2);
    rings.map(|orbit| orbit.iter().map(|&i| ring[i as usize]).collect()).collect()
}
