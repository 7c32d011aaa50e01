//! A surface cut by horizontal planes into rings, and the bands of surface that join them.
//!
//! Which rings a band joins comes from the mesh's own connections, never from which are near each other. A band
//! with one ring below and one above is part of a tube; any other is where contours start, end, split or merge.

use glam::DVec3;
use rustc_hash::FxHashMap;

use super::{ContourError, MAX_POINTS};
use crate::geom::Partition;
use crate::multilink::crossing::place;
use crate::multilink::isoslice::{Crossing, iso_slice, ranks};
use crate::multilink::{OPEN, SquareLink, Triangulation, curve};
use crate::sort::{sort_key, sorted};

/// The fewest and the most points to which the rings of a tube are resampled.
const SAMPLES: (usize, usize) = (64, 1024);

pub(super) struct Ring {
    pub points: Vec<DVec3>,
    pub closed: bool,
    /// The number of its plane.
    pub plane: usize,
    /// The bands below and above it.
    pub bands: [usize; 2],
}

#[derive(Default)]
pub(super) struct Band {
    /// The rings along its lower and its upper edge.
    pub rings: [Vec<usize>; 2],
    /// The heights of the planes below and above it. Beyond the outermost planes, the two are the same.
    pub heights: [f64; 2],
    /// The mean distance along the surface from one edge to the other.
    pub width: f64,
    /// Whether a rim of the surface runs through it, so that its rings do not tell its shape.
    pub torn: bool,
}

pub(super) struct Stack {
    pub planes: Vec<f64>,
    /// Lowest first.
    pub rings: Vec<Ring>,
    pub bands: Vec<Band>,
    /// The ring in which a plane cuts the edge from one vertex up to another.
    cuts: FxHashMap<[u32; 3], u32>,
    /// The band that each vertex lies in.
    vertex_bands: Vec<usize>,
}

impl Stack {
    /// Cuts a mesh whose points have heights `z` by ascending `planes`. Widths are measured at points `grain` apart.
    pub fn new(mesh: &Triangulation, z: &[f64], planes: Vec<f64>, grain: f64) -> Result<Self, ContourError> {
        let ranks = ranks(z.iter().copied(), &planes);
        let (mut contours, mut crossings) = (Vec::new(), 0);
        for (plane, found) in (0u32..).zip(iso_slice(mesh, z, &planes, |crossing| crossing)) {
            for contour in found {
                crossings += contour.points.len();
                contours.push((plane, contour));
            }
            if crossings > MAX_POINTS {
                return Err(ContourError::TooManyPoints);
            }
        }
        // The members are the vertices, and then the lower and the upper side of each ring.
        let side = |ring: usize, upper: usize| z.len() + 2 * ring + upper;
        let mut sets = Partition::new(side(contours.len(), 0));
        for &[a, b, c] in mesh.triangles() {
            for (from, to) in [(a, b), (b, c), (c, a)].map(|(from, to)| (from as usize, to as usize)) {
                if ranks[from] == ranks[to] {
                    sets.join(from, to);
                }
            }
        }
        let (mut rings, mut cuts) = (Vec::new(), FxHashMap::<[u32; 3], u32>::default());
        for (plane, contour) in contours {
            let ring = rings.len();
            for &Crossing { low, high, .. } in &contour.points {
                let before = cuts.get(&[plane.wrapping_sub(1), low, high]);
                sets.join(side(ring, 0), before.map_or(low as usize, |&before| side(before as usize, 1)));
                if ranks[high as usize] == plane + 1 {
                    sets.join(side(ring, 1), high as usize);
                }
                cuts.insert([plane, low, high], ring as u32);
            }
            let points = contour.points.iter().map(|crossing| place(mesh, crossing)).collect();
            rings.push(Ring { points, closed: contour.closed, plane: plane as usize, bands: [0; 2] });
        }
        let (mut bands, mut numbers) = (Vec::<Band>::new(), vec![usize::MAX; side(rings.len(), 0)]);
        for (r, ring) in rings.iter_mut().enumerate() {
            for upper in [0, 1] {
                let number = &mut numbers[sets.first(side(r, upper))];
                if *number == usize::MAX {
                    *number = bands.len();
                    let ends = [(ring.plane + upper).saturating_sub(1), (ring.plane + upper).min(planes.len() - 1)];
                    bands.push(Band { heights: ends.map(|plane| planes[plane]), ..Band::default() });
                }
                ring.bands[upper] = *number;
                bands[*number].rings[1 - upper].push(r);
            }
        }
        let vertex_bands = (0..z.len()).map(|v| numbers[sets.first(v)]).collect();
        let mut stack = Self { planes, rings, bands, cuts, vertex_bands };
        stack.measure(grain);
        if !mesh.is_closed() {
            stack.measure_torn(mesh, z, &ranks);
        }
        Ok(stack)
    }

    /// The band in which a crossing at height `z` lies.
    pub fn band_at(&self, crossing: &Crossing, z: f64) -> usize {
        let plane = (self.planes.partition_point(|&plane| plane <= z) as u32).wrapping_sub(1);
        let below = self.cuts.get(&[plane, crossing.low, crossing.high]);
        below.map_or(self.vertex_bands[crossing.low as usize], |&ring| self.rings[ring as usize].bands[1])
    }

    /// Gives each torn band the width of its true area over the mean length of its edges.
    fn measure_torn(&mut self, mesh: &Triangulation, z: &[f64], ranks: &[u32]) {
        let mut areas = vec![0.0; self.bands.len()];
        for (first, triangle) in (0..).step_by(3).zip(mesh.triangles()) {
            let by_height = sorted(triangle, |&v| sort_key(z[v as usize]));
            let [low, middle, high] = [0, 1, 2].map(|i| by_height[i] as usize);
            let [a, b, c] = [low, middle, high].map(|v| mesh.points()[v].as_dvec3());
            let share_below = |z: f64| {
                let share_from = |end: f64| (z - end) * (z - end) / ((b.z - end).abs() * (c.z - a.z));
                if z < b.z { share_from(a.z) } else { 1.0 - share_from(c.z) }
            };
            let (mut band, mut counted) = (self.vertex_bands[low], 0.0);
            for plane in ranks[low]..=ranks[high] {
                let ring = self.cuts.get(&[plane, low as u32, high as u32]);
                let share = ring.map_or(1.0, |_| share_below(self.planes[plane as usize]));
                if let Some(area) = areas.get_mut(band) {
                    *area += (share - counted) * (b - a).cross(c - a).length() / 2.0;
                    self.bands[band].torn |= (first..first + 3).any(|edge| mesh.across(edge) == OPEN);
                }
                (band, counted) = (ring.map_or(band, |&ring| self.rings[ring as usize].bands[1]), share);
            }
        }
        let length = |&ring: &usize| {
            let Ring { points, closed, .. } = &self.rings[ring];
            if *closed { curve::perimeter(points) } else { curve::length(points) }
        };
        for (band, area) in self.bands.iter_mut().zip(areas).filter(|(band, _)| band.torn) {
            band.width = 2.0 * area / band.rings.iter().flatten().map(length).sum::<f64>().max(f64::MIN_POSITIVE);
        }
    }

    fn measure(&mut self, grain: f64) {
        let Self { rings, bands, .. } = self;
        let in_tube = |band: &Band| band.rings.iter().all(|edge| edge.len() == 1);
        for band in bands.iter_mut().filter(|band| !in_tube(band)) {
            // Seen from above, its area over its mean perimeter is its run; the planes give its rise.
            let edge = |i: usize| band.rings[i].iter().map(|&r| rings[r].points.as_slice());
            let area = edge(0).map(curve::plan_area).sum::<f64>() - edge(1).map(curve::plan_area).sum::<f64>();
            let perimeters: f64 = edge(0).chain(edge(1)).map(curve::perimeter).sum();
            band.width = libm::hypot(2.0 * area / perimeters.max(f64::MIN_POSITIVE), band.heights[1] - band.heights[0]);
        }
        for first in rings.iter() {
            if in_tube(&bands[first.bands[0]]) || !in_tube(&bands[first.bands[1]]) {
                continue;
            }
            let above = |ring: &&Ring| {
                Some(&bands[ring.bands[1]]).filter(|band| in_tube(band)).map(|band| &rings[band.rings[1][0]])
            };
            let tube: Vec<&Ring> = std::iter::successors(Some(first), above).collect();
            let longest = tube.iter().map(|ring| curve::perimeter(&ring.points)).fold(0.0, f64::max);
            let samples = ((longest / grain) as usize).clamp(SAMPLES.0, SAMPLES.1);
            let link = SquareLink::stack(tube.iter().map(|ring| ring.points.as_slice()), samples);
            for (row, ring) in tube[..tube.len() - 1].iter().enumerate() {
                // Area over length is the distance straight across, even where β slants along the ring.
                let squares = (row * samples..(row + 1) * samples).map(|a| link.square(a));
                let (area, length) = squares.fold((0.0, 0.0), |sum, square| (sum.0 + square.0, sum.1 + square.1));
                bands[ring.bands[1]].width = area / length.max(f64::MIN_POSITIVE);
            }
        }
    }
}
