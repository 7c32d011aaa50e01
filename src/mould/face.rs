//! The parting surface: a membrane from the parting line out to the sides of the block, and across each hole.
//!
//! It is triangulated as seen from above, so it has one height at each place and the halves cannot hook each other.
//! The parting line holds it, and its other points take the mean height of their neighbours. A level line so gets a
//! plane, and a stepped one gets lands with a smooth ramp between them.

use glam::{DVec3, Vec3};
use rustc_hash::{FxHashMap, FxHashSet};

use super::sheet::{CUT_PLAY, Sheet, on_grid};
use crate::geom::{Point, monotone};
use crate::multilink::halving::{edges, halve};

/// Points of the outline nearer than this, in mm and seen from above, are one above the other.
const STACKED: f64 = 0.002;

/// Enough halvings to bring the side of the block down to the grain.
const ROUNDS: usize = 8;

/// Sweeps of averaging after each halving. The coarse rounds have already settled the long waves.
const SWEEPS: usize = 150;

/// The most that a neighbour counts, and the inverse of the least: a sliver must not tie two points together.
const STIFFEST: f64 = 30.0;

/// Flipping ends by itself in exact arithmetic. This many flips for each triangle bound it under rounding.
const FLIPS: usize = 400;

/// The edges round the surface, which lies on their left.
#[derive(Default)]
pub(super) struct Outline {
    /// It holds the points alone.
    places: Sheet,
    edges: Vec<[u32; 2]>,
    /// How many points came with the held edges.
    held: usize,
}

pub(super) struct Face {
    /// It faces up.
    pub sheet: Sheet,
    /// The outline's points as they were given, and with their heights settled.
    given: Sheet,
    settled: Vec<Vec3>,
}

impl Face {
    /// Where a point of the outline has come to lie.
    pub fn settled(&mut self, given: Vec3) -> Vec3 {
        self.settled.get(self.given.number(given) as usize).copied().unwrap_or(given)
    }
}

impl Outline {
    /// An outline with edges whose heights are fixed.
    pub fn held(edges: &[[Vec3; 2]]) -> Self {
        let mut outline = Self::default();
        edges.iter().for_each(|&edge| outline.add(edge));
        Self { held: outline.places.points.len(), ..outline }
    }

    /// Adds an edge whose new ends will take the height that suits the surface.
    pub fn add(&mut self, edge: [Vec3; 2]) {
        self.edges.push(edge.map(|p| self.places.number(p)));
    }

    /// The points, with any that lie one above another moved a hair along the outline, so that each has a place of
    /// its own in the plan. The surface gets an upright triangle there.
    fn spread(&self) -> Option<Vec<DVec3>> {
        let mut points: Vec<DVec3> = self.places.points.iter().map(|p| p.as_dvec3()).collect();
        let mut next = vec![0; points.len()];
        self.edges.iter().for_each(|&[from, to]| next[from as usize] = to as usize);
        let given = points.clone();
        let is_stacked = |a: usize, b: usize| given[a].truncate().distance(given[b].truncate()) < STACKED;
        for first in self.edges.iter().filter(|edge| !is_stacked(edge[0] as usize, edge[1] as usize)) {
            let (first, mut stack) = (first[1] as usize, Vec::new());
            let mut last = first;
            while is_stacked(last, next[last]) {
                last = next[last];
                stack.push(last);
                if stack.len() > given.len() {
                    return None;
                }
            }
            let onwards = (given[next[last]] - given[first]).with_z(0.0) / 2.0;
            let room = onwards.clamp_length_max(CUT_PLAY.max(given[first].with_z(given[last].z).distance(given[last])));
            for (i, &v) in stack.iter().enumerate() {
                points[v] = (given[first] + room * (i + 1) as f64 / stack.len() as f64).with_z(given[v].z);
            }
        }
        Some(points)
    }

    /// The surface, with edges of about `grain` where it is not level. Of the outline's own edges, only those that
    /// `may_halve` allows are divided. None if the outline touches or crosses itself.
    pub fn fill(self, grain: f64, may_halve: &dyn Fn([DVec3; 2]) -> bool) -> Option<Face> {
        let mut points = self.spread()?;
        let mut triangles = monotone::fill(&self.edges, &|v| Point::from_mm(points[v as usize].truncate()))?;
        let mut own: FxHashSet<[u32; 2]> = self.edges.iter().map(|&[a, b]| [a.min(b), a.max(b)]).collect();
        own.retain(|edge| !may_halve(edge.map(|v| points[v as usize])));
        flood(&mut points, &triangles, self.held);
        for round in 0..=ROUNDS {
            make_delaunay(&points, &mut triangles);
            relax(&mut points, &triangles, self.held);
            let ends = |edge: [u32; 2]| edge.map(|v| points[v as usize]);
            let is_level = |&edge: &[u32; 2]| (ends(edge)[0].z - ends(edge)[1].z).abs() < CUT_PLAY;
            let is_long = |&edge: &[u32; 2]| (ends(edge)[0] - ends(edge)[1]).truncate().length() > 2.0 * grain;
            let sloping = triangles.iter().map(|&triangle| edges(triangle)).filter(|edges| !edges.iter().all(is_level));
            let chosen: Vec<[u32; 2]> = sloping.flatten().filter(|edge| is_long(edge) && !own.contains(edge)).collect();
            if chosen.is_empty() || round == ROUNDS {
                break;
            }
            halve(&mut points, &mut triangles, &chosen);
        }
        let place = |(v, &p): (usize, &DVec3)| match self.places.points.get(v) {
            Some(&given) if v < self.held => given,
            Some(given) => given.with_z(on_grid(p).z),
            None => on_grid(p),
        };
        let settled: Vec<Vec3> = points.iter().enumerate().map(place).collect();
        let mut sheet = Sheet::default();
        triangles.iter().for_each(|triangle| sheet.add(&triangle.map(|v| settled[v as usize])));
        Some(Face { sheet, given: self.places, settled })
    }
}

/// Gives each point after the `held` ones the height of a held one that the surface joins it to.
fn flood(points: &mut [DVec3], triangles: &[[u32; 3]], held: usize) {
    let mut known: Vec<bool> = (0..points.len()).map(|v| v < held).collect();
    // Each pass reaches at least one more point, or is the last.
    let mut grew = true;
    while std::mem::take(&mut grew) {
        for corners in triangles.iter().map(|triangle| triangle.map(|v| v as usize)) {
            let Some(source) = corners.into_iter().find(|&v| known[v]) else { continue };
            for v in corners {
                if !std::mem::replace(&mut known[v], true) {
                    (points[v].z, grew) = (points[source].z, true);
                }
            }
        }
    }
}

/// Moves each point after the `held` ones towards the mean height of its neighbours. They count by the cotangents of
/// the angles across their edges, with which a plane stays one however uneven its triangles are.
fn relax(points: &mut [DVec3], triangles: &[[u32; 3]], held: usize) {
    let mut weights = FxHashMap::<[u32; 2], f64>::default();
    for (&triangle, i) in triangles.iter().flat_map(|triangle| (0..3).map(move |i| (triangle, i))) {
        let [from, to, apex] = [0, 1, 2].map(|by| points[triangle[(i + by) % 3] as usize].truncate());
        let cotangent = (from - apex).dot(to - apex) / (from - apex).perp_dot(to - apex).max(f64::MIN_POSITIVE);
        *weights.entry(edges(triangle)[i]).or_default() += cotangent.clamp(-STIFFEST, STIFFEST);
    }
    let mut neighbours = vec![Vec::new(); points.len()];
    for edge in triangles.iter().flat_map(|&triangle| edges(triangle)) {
        if let Some(weight) = weights.remove(&edge).map(|weight| weight.max(1.0 / STIFFEST)) {
            neighbours[edge[0] as usize].push((edge[1] as usize, weight));
            neighbours[edge[1] as usize].push((edge[0] as usize, weight));
        }
    }
    for _ in 0..SWEEPS {
        for (v, around) in neighbours.iter().enumerate().skip(held) {
            let pull = |sum: (f64, f64), &(other, weight): &(usize, f64)| {
                (sum.0 + weight * (points[other].z - points[v].z), sum.1 + weight)
            };
            let (pulled, weights) = around.iter().fold((0.0, f64::MIN_POSITIVE), pull);
            points[v].z += pulled / weights;
        }
    }
}

/// Lawson's flips: an inner edge is swapped for the other diagonal while the angles across it sum to over 180°.
fn make_delaunay(points: &[DVec3], triangles: &mut [[u32; 3]]) {
    let directed = |[a, b, c]: [u32; 3]| [[a, b], [b, c], [c, a]];
    let owned = |(&triangle, t): (&[u32; 3], u32)| directed(triangle).map(|edge| (edge, t));
    let mut owners: FxHashMap<[u32; 2], u32> = triangles.iter().zip(0..).flat_map(owned).collect();
    let mut waiting: Vec<[u32; 2]> = triangles.iter().flat_map(|&triangle| directed(triangle)).collect();
    let (plan, mut flips) = (|v: u32| points[v as usize].truncate(), FLIPS * triangles.len());
    while let Some([a, b]) = waiting.pop().filter(|_| flips > 0) {
        let (Some(&left), Some(&right)) = (owners.get(&[a, b]), owners.get(&[b, a])) else { continue };
        let [c, d] = [left, right].map(|t| triangles[t as usize].into_iter().fold(a ^ b, |apex, v| apex ^ v));
        // The sine and cosine of each angle across the edge, both times the lengths of its arms.
        let angle = |apex: u32, from: u32, to: u32| {
            let (from, to) = (plan(from) - plan(apex), plan(to) - plan(apex));
            (from.perp_dot(to), from.dot(to), from.length() * to.length())
        };
        let (at_c, at_d) = (angle(c, a, b), angle(d, b, a));
        let is_too_wide = at_c.0 * at_d.1 + at_c.1 * at_d.0 < -1e-9 * at_c.2 * at_d.2;
        if is_too_wide && angle(a, d, c).0 > 0.0 && angle(b, c, d).0 > 0.0 {
            owners.remove(&[a, b]);
            owners.remove(&[b, a]);
            for (t, triangle) in [(left, [a, d, c]), (right, [b, c, d])] {
                triangles[t as usize] = triangle;
                owners.extend(owned((&triangle, t)));
            }
            waiting.extend([[a, d], [d, b], [b, c], [c, a]]);
            flips -= 1;
        }
    }
}
