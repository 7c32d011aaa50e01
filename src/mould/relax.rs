//! The rules that a channel's centre line must obey, and the nudging that makes it obey them.
//!
//! A line is sound if it keeps its depth, stays inside the block, bends gently enough for its skin not to fold, and
//! keeps its distance from itself and from other lines. Every change to a layout goes through [`Site::settle`] and
//! is kept only if it comes out sound, so a shape that defeats the layout gets less cooling but never a leak.

use std::f64::consts::PI;

use glam::DVec3;

use super::distance::TriangleTree;
use super::fittings::Socket;
use super::near::Near;
use super::sizes::{STRETCH, Sizes, clearance};
use crate::multilink::curve;
use crate::solid::Bounds;

/// Nudging goes in rounds, between which points are evened out and neighbours are looked up again.
const ROUNDS: usize = 14;
const NUDGES_PER_ROUND: usize = 12;

/// After this many rounds, lines are no longer drawn towards their depth: in a groove that fights the bend limit.
const DRAWING_ROUNDS: usize = 6;

/// As a share of a step: how far one nudge draws a point in, and how far it moves before its foot is found again.
const CREEP: f64 = 0.05;

/// Stations are spaced evenly while each step is within these shares of the usual one.
const EVEN: std::ops::Range<f64> = 0.75..0.95 * STRETCH;

/// Neighbours are looked up this many steps beyond the spacing, since both move within a round.
const SLACK: f64 = 1.5;

/// The share of the way that one nudge takes a station: to midway between its neighbours, across to the line between
/// them in the first round, and away from a station that is too near.
const EVENING: f64 = 0.5;
const SMOOTHING: f64 = 0.2;
const PUSH: f64 = 0.25;

/// Drawing a station in may bend the line this many times as much as is aimed at.
const DRAWN_BEND: f64 = 1.08;

/// The skin on the inside of a bend may shrink to this share of its length.
const LEAST_SKIN: f64 = 0.03;

/// One point of a centre line.
#[derive(Clone, Copy)]
pub(super) struct Station {
    pub at: DVec3,
    /// Whether it may move. The others are sound already.
    pub free: bool,
}

/// A centre line. The two stations at each end of an open one are never free.
#[derive(Clone)]
pub(super) struct CentreLine {
    pub stations: Vec<Station>,
    pub closed: bool,
}

impl CentreLine {
    pub fn new(points: &[DVec3], closed: bool, free: bool) -> Self {
        Self { stations: points.iter().map(|&at| Station { at, free }).collect(), closed }
    }

    pub fn points(&self) -> Vec<DVec3> {
        self.stations.iter().map(|station| station.at).collect()
    }

    /// The point `by` stations on from station `i`, counting round the end.
    fn at(&self, i: usize, by: isize) -> DVec3 {
        self.stations[(i as isize + by).rem_euclid(self.stations.len() as isize) as usize].at
    }

    fn free(&self) -> Vec<usize> {
        (0..self.stations.len()).filter(|&i| self.stations[i].free).collect()
    }

    /// Spaces out each run of free stations whose steps have become uneven.
    pub fn even_out(&mut self, sizes: &Sizes) {
        let first_fixed = self.stations.iter().position(|station| !station.free);
        self.stations.rotate_left(first_fixed.unwrap_or(0));
        let mut evened = Vec::with_capacity(self.stations.len());
        let mut start = 0;
        while let Some(&anchor) = self.stations.get(start) {
            evened.push(anchor);
            let count = self.stations[start + 1..].iter().take_while(|station| station.free).count();
            if count > 0 {
                let mut run: Vec<DVec3> = (0..count as isize + 2).map(|by| self.at(start, by)).collect();
                let even = |pair: &[DVec3]| EVEN.contains(&(pair[0].distance(pair[1]) / sizes.step));
                if !run.windows(2).all(even) {
                    run = curve::resample(&run, sizes.steps(curve::length(&run)).max(2));
                }
                evened.extend(run[1..run.len() - 1].iter().map(|&at| Station { at, free: true }));
            }
            start += count + 1;
        }
        self.stations = evened;
    }

    /// A box round the free stations.
    fn surroundings(&self, margin: f64) -> Bounds {
        Bounds::around(self.stations.iter().filter(|station| station.free).map(|station| station.at)).grown(margin)
    }

    /// The points of `others` that can be within `reach` of a free station.
    fn neighbours(&self, others: &[&[DVec3]], reach: f64) -> Near {
        let bounds = self.surroundings(reach);
        Near::new(others.iter().copied().flatten().copied().filter(|&p| bounds.contains(p)).enumerate(), reach)
    }

    /// Each free station with each other one that is within `slack` of being too near, and the distance they need.
    pub fn close_pairs(&self, sizes: &Sizes, spacing: f64, slack: f64) -> Vec<(usize, usize, f64)> {
        let mut arcs = vec![0.0];
        for i in 0..self.stations.len() {
            arcs.push(arcs[i] + self.at(i, 0).distance(self.at(i, 1)));
        }
        let round_trip = if self.closed { arcs[self.stations.len()] } else { f64::INFINITY };
        let bounds = self.surroundings(spacing + slack);
        let points = self.stations.iter().map(|station| station.at).enumerate();
        let near = Near::new(points.filter(|&(_, p)| bounds.contains(p)), spacing + slack);
        let mut pairs = Vec::new();
        for i in self.free() {
            near.visit(self.stations[i].at, |j, _, distance| {
                let one_way = (arcs[i] - arcs[j]).abs();
                let arc = one_way.min(round_trip - one_way);
                // Within half a turn, the bend limit alone keeps the skin apart.
                let counts = arc > PI * sizes.reach && (i < j || !self.stations[j].free);
                if counts && distance < clearance(arc, spacing) + slack {
                    pairs.push((i, j, clearance(arc, spacing)));
                }
            });
        }
        pairs
    }
}

/// The place where channels are laid: one piece of the mould.
pub(super) struct Site<'a> {
    pub sizes: &'a Sizes,
    /// The cavity.
    pub wall: &'a TriangleTree,
    pub block: Bounds,
    /// None if the piece is a plain box, with plain holes for ports.
    pub shape: Option<&'a Shape>,
}

/// What makes a half of a mould more than a box.
pub(super) struct Shape {
    /// The way that it is drawn off: 1 for up, and -1 for down.
    pub draw: f64,
    /// All that closes it on the side of the other half, the cavity included.
    pub face: TriangleTree,
    /// The rest of that: the parting surface, with its runs, keys and bolt holes.
    pub keep_out: TriangleTree,
    pub socket: Socket,
}

impl Site<'_> {
    /// How far `p` is inside the places that have a channel's usual cover, or up to a pitch outside them.
    pub fn cover_to_spare(&self, p: DVec3) -> f64 {
        let in_block = (p.z - self.block.min.z).min(self.block.max.z - p.z);
        let in_shape = self.shape.map_or(f64::INFINITY, |shape| {
            let distance = shape.keep_out.distance_up_to(p, self.sizes.cover + self.sizes.pitch);
            if shape.face.crossings(p, shape.draw) % 2 == 0 { distance } else { -distance }
        });
        in_block.min(in_shape) - self.sizes.cover
    }

    /// Whether `p` is within `distance` of the parting surface or of anything in it.
    pub fn is_kept_out(&self, p: DVec3, distance: f64) -> bool {
        self.shape.is_some_and(|shape| shape.keep_out.is_within(p, distance))
    }

    /// Where a centre line may be.
    fn room(&self) -> Bounds {
        self.block.grown(-self.sizes.least_cover)
    }

    pub fn has_room_for(&self, p: DVec3) -> bool {
        self.room().contains(p)
    }

    /// Moves the free stations until the line is sound among the `others`, or gives the stations at which it is not.
    /// If `hug` is set they are also drawn in to their depth.
    pub fn settle(&self, line: &mut CentreLine, others: &[&[DVec3]], hug: bool) -> Result<(), Vec<usize>> {
        let sizes = self.sizes;
        let slack = SLACK * sizes.step;
        let mut faults = Vec::new();
        line.even_out(sizes);
        let longest = 2 * line.stations.len();
        for round in 0..ROUNDS {
            line.even_out(sizes);
            if line.stations.len() > longest {
                // It runs through the part, which is tearing it apart.
                return Err(line.free());
            }
            let (free, pairs) = (line.free(), line.close_pairs(sizes, sizes.spacing, slack));
            let near = line.neighbours(others, sizes.spacing + slack);
            let mut obstacles = Vec::new();
            for &i in &free {
                near.visit(line.stations[i].at, |_, obstacle, _| obstacles.push((i, obstacle)));
            }
            let mut feet = vec![(DVec3::INFINITY, DVec3::ZERO); free.len()];
            for _ in 0..NUDGES_PER_ROUND {
                push_apart(line, &pairs, &obstacles, sizes.spacing);
                for (&i, foot) in free.iter().zip(&mut feet) {
                    line.stations[i].at = self.nudged(line, i, foot, round == 0, hug && round < DRAWING_ROUNDS);
                }
            }
            if round > 0 {
                faults = self.faults(line, others);
                if faults.is_empty() {
                    return Ok(());
                }
            }
        }
        Err(faults)
    }

    /// A better place for station `i`. `foot` remembers where the wall was last asked from, and its answer.
    fn nudged(&self, line: &CentreLine, i: usize, foot: &mut (DVec3, DVec3), smooth: bool, hug: bool) -> DVec3 {
        let sizes = self.sizes;
        let (before, mut at, after) = (line.at(i, -1), line.at(i, 0), line.at(i, 1));
        let (middle, tangent) = ((before + after) / 2.0, (after - before).normalize_or_zero());
        at += tangent * (EVENING * (middle - at).dot(tangent));
        let inwards = |p: DVec3| (middle - p).reject_from_normalized(tangent);
        let allowed = at.distance(before) * at.distance(after) / (2.0 * sizes.bend);
        let excess = 1.0 - allowed / inwards(at).length().max(allowed).max(f64::MIN_POSITIVE);
        at += inwards(at) * if smooth { excess.max(SMOOTHING) } else { excess };

        if foot.0.distance(at) > CREEP * sizes.step {
            *foot = (at, self.wall.foot(at));
        }
        let (outwards, too_deep) = ((at - foot.1).normalize_or(DVec3::Z), at.distance(foot.1) - sizes.depth);
        let moved = at - outwards * too_deep.min(CREEP * sizes.step);
        if too_deep < 0.0 || hug && inwards(moved).length() < DRAWN_BEND * allowed {
            at = moved;
        }
        let aim = sizes.least_cover + sizes.step / 4.0;
        if let Some(shape) = self.shape.filter(|shape| shape.keep_out.is_within(at, aim)) {
            at = shape.keep_out.project(at, aim);
        }
        let room = self.room();
        at.max(room.min).min(room.max)
    }

    /// The stations at which a line is not sound, of those that are free or next to a free one.
    pub fn faults(&self, line: &CentreLine, others: &[&[DVec3]]) -> Vec<usize> {
        let (sizes, count) = (self.sizes, line.stations.len());
        let pairs = line.close_pairs(sizes, sizes.least_spacing, 0.0);
        let mut faults: Vec<usize> = pairs.into_iter().flat_map(|(i, j, _)| [i, j]).collect();
        let near = line.neighbours(others, sizes.least_spacing);
        // How far the plane of a station's section leans over its steps, at the skin.
        let lean = |i: usize, by: isize| {
            let [a, b] = [by - 1, by].map(|by| (line.at(i, by + 1) - line.at(i, by)).normalize_or_zero());
            sizes.reach * a.cross(b).length() / (1.0 + a.dot(b))
        };
        for (i, station) in line.stations.iter().enumerate() {
            let mut sound = true;
            if station.free {
                // A step whose ends are this far from the wall cannot pass nearer than the least depth.
                let half_step = station.at.distance(line.at(i, -1)).max(station.at.distance(line.at(i, 1))) / 2.0;
                let needed = |least: f64| (least * least + half_step * half_step).sqrt();
                sound = self.has_room_for(station.at)
                    && half_step <= STRETCH * sizes.step / 2.0
                    && !self.wall.is_within(station.at, needed(sizes.least_depth))
                    && !self.is_kept_out(station.at, needed(sizes.least_cover));
                near.visit(station.at, |_, _, _| sound = false);
            }
            let has_two_bends = line.closed || (1..count - 2).contains(&i);
            if has_two_bends && (0..4).any(|by| line.stations[(i + count + by - 1) % count].free) {
                sound &= lean(i, 0) + lean(i, 1) < (1.0 - LEAST_SKIN) * station.at.distance(line.at(i, 1));
            }
            if !sound {
                faults.push(i);
            }
        }
        faults
    }
}

fn push_apart(line: &mut CentreLine, pairs: &[(usize, usize, f64)], obstacles: &[(usize, DVec3)], spacing: f64) {
    let push = |from: DVec3, at: DVec3, needed: f64| {
        let too_near = at.distance_squared(from) < needed * needed;
        too_near.then(|| (at - from).normalize_or(DVec3::Z) * (PUSH * (needed - at.distance(from))))
    };
    for &(i, j, needed) in pairs {
        if let Some(shift) = push(line.stations[j].at, line.stations[i].at, needed) {
            line.stations[i].at += shift;
            if line.stations[j].free {
                line.stations[j].at -= shift;
            }
        }
    }
    for &(i, obstacle) in obstacles {
        if let Some(shift) = push(obstacle, line.stations[i].at, spacing) {
            line.stations[i].at += 2.0 * shift;
        }
    }
}
