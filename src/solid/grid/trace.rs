//! Walking a boundary from leaf to leaf.
//!
//! The walk stands on a leaf's edge with an inside node on its left and an outside node on its right. Each such
//! edge has one successor and one predecessor, so every walk closes, islands run counter-clockwise and holes
//! clockwise. Where the boundary touches itself, the leaf's centre decides, the same way for both passes.

use glam::DVec2;
use rustc_hash::FxHashSet;

use super::sleeve::{Traced, fitted};
use super::{Field, Lattice, QUARTERS};
use crate::geom::{Point, Region, Ring, from_mm};
use crate::solid::node::Node2;
use crate::solid::outline::without_flat_points;
use crate::solid::{MAX_LAYER_ELEMENTS, SolidError};

// How the tolerance is shared out.
/// For the bracket round a point of the boundary. Interpolation within it is far closer.
const ROOT_SHARE: f64 = 0.2;
/// For dropping points from curves.
const SIMPLIFY_SHARE: f64 = 0.8;
/// For dropping points from straight stretches.
const FLAT_SHARE: f64 = 0.1;
/// A corner or a bend that the leaves cut by more than this is restored.
const CORNER_SHARE: f64 = 0.25;
/// A turn with a greater tangent than this, at the end of a straight side, is kept exactly, so the side is not tilted.
const SHARP_TANGENT: f64 = 0.4;
/// The points on either side of a chord that show whether it cuts a corner.
const CONTEXT: usize = 3;

/// How many leaves beyond the traced outline the tip of a sharp corner is looked for.
const CORNER_REACH: f64 = 8.0;
/// Every second step of the search for a root halves its bracket, so this is never reached.
const MAX_ROOT_STEPS: u32 = 40;

/// A place, and the field's value there.
type Sample<P> = (P, f64);

pub(super) struct Tracer {
    lattice: Lattice,
    /// Clears the bits of a node's coordinates that place it within its pixel.
    pixel_mask: i32,
    tolerance: f64,
    /// The left ends of the level edges that have been crossed.
    walked: FxHashSet<Node2>,
    crossed_pixels: FxHashSet<Node2>,
    points: usize,
    rings: Vec<Ring>,
}

impl Tracer {
    pub fn new(lattice: Lattice, pixel: i32, tolerance: f64) -> Self {
        let (walked, crossed_pixels) = Default::default();
        Self { lattice, pixel_mask: -pixel, tolerance, walked, crossed_pixels, points: 0, rings: Vec::new() }
    }

    pub fn is_empty(&self) -> bool {
        self.rings.is_empty()
    }

    /// Whether an outline passes through the pixel of this node.
    pub fn has_crossed(&self, node: Node2) -> bool {
        self.crossed_pixels.contains(&self.pixel_of(node))
    }

    /// Whether an outline passes through a pixel that comes within half its width of this place.
    pub fn passes_near(&self, place: DVec2) -> bool {
        let (pixel, leaves) = (-self.pixel_mask, ((place - self.lattice.origin) / self.lattice.leaf).floor());
        let corner = Node2::new(leaves.x as i32 - pixel / 2, leaves.y as i32 - pixel / 2);
        QUARTERS.iter().any(|&step| self.has_crossed(corner + step * pixel))
    }

    pub fn finish(self) -> Region {
        Region::from_positive_rings(&self.rings)
    }

    /// Traces every boundary that parts the two lower corners of one of the blocks.
    pub fn trace_from(&mut self, field: &mut dyn Field, blocks: &[Node2], side: i32) -> Result<(), SolidError> {
        self.walked.reserve(blocks.len());
        let mut shared: Option<Sample<Node2>> = None;
        for &block in blocks {
            let mut left = shared.filter(|sample| sample.0 == block).unwrap_or_else(|| self.sample(field, block));
            let end = self.sample(field, block + Node2::X * side);
            shared = Some(end);
            if (left.1 < 0.0) == (end.1 < 0.0) {
                continue;
            }
            for step in 1..=side {
                let right = if step == side { end } else { self.sample(field, block + Node2::X * step) };
                if (left.1 < 0.0) != (right.1 < 0.0) && !self.walked.contains(&left.0) {
                    let (inside, outside) = if left.1 < 0.0 { (left, right) } else { (right, left) };
                    let points = self.walk(field, inside, outside)?;
                    self.keep(field, &points);
                }
                left = right;
            }
        }
        Ok(())
    }

    #[inline]
    fn pixel_of(&self, node: Node2) -> Node2 {
        Node2::new(node.x & self.pixel_mask, node.y & self.pixel_mask)
    }

    #[inline]
    fn sample(&self, field: &mut dyn Field, node: Node2) -> Sample<Node2> {
        (node, field.value(self.lattice.at(node)))
    }

    /// The points where one whole boundary crosses the leaves' edges.
    fn walk(
        &mut self,
        field: &mut dyn Field,
        mut left: Sample<Node2>,
        mut right: Sample<Node2>,
    ) -> Result<Vec<DVec2>, SolidError> {
        let (start, lattice) = ((left.0, right.0), self.lattice);
        let (mut points, mut last_pixel) = (Vec::new(), None);
        loop {
            self.points += 1;
            if self.points > MAX_LAYER_ELEMENTS {
                return Err(SolidError::TooDetailed);
            }
            let low = left.0.min(right.0);
            if left.0.y == right.0.y {
                self.walked.insert(low);
            }
            let pixel = self.pixel_of(low);
            if last_pixel.replace(pixel) != Some(pixel) {
                self.crossed_pixels.insert(pixel);
            }
            points.push(self.root(field, (lattice.at(left.0), left.1), (lattice.at(right.0), right.1)));

            let heading = (right.0 - left.0).perp();
            let (ahead_left, ahead_right) =
                (self.sample(field, left.0 + heading), self.sample(field, right.0 + heading));
            let mut centre_is_in = || field.value(lattice.at(low.min(low + heading)) + lattice.leaf / 2.0) < 0.0;
            match (ahead_left.1 < 0.0, ahead_right.1 < 0.0) {
                (true, false) => (left, right) = (ahead_left, ahead_right),
                (true, true) => left = ahead_right,
                (false, true) if centre_is_in() => left = ahead_right,
                (false, _) => right = ahead_left,
            }
            if (left.0, right.0) == start {
                return Ok(points);
            }
        }
    }

    /// Where the sign changes between two samples. Interpolation closes in on a smooth field in two or three
    /// calls; halving makes it sure at poles, steps and the edge of a formula's domain.
    fn root(&self, field: &mut dyn Field, from: Sample<DVec2>, to: Sample<DVec2>) -> DVec2 {
        let span = to.0 - from.0;
        let close = ROOT_SHARE * self.tolerance / span.length();
        let secant = |a: Sample<f64>, b: Sample<f64>| {
            let share = a.1 / (a.1 - b.1);
            a.0 + (b.0 - a.0) * if share.is_finite() { share } else { 0.5 }
        };
        let (mut a, mut b) = ((0.0, from.1), (1.0, to.1));
        for step in 0..MAX_ROOT_STEPS {
            let width = b.0 - a.0;
            if width <= close {
                break;
            }
            let t = if step >= 3 && step % 2 == 1 { a.0 + width / 2.0 } else { secant(a, b) };
            // Once an end is near the root, this steps just over it and so closes the bracket.
            let clearance = (0.9 * close).min(width / 2.0);
            let t = t.max(a.0 + clearance).min(b.0 - clearance);
            let value = field.value(from.0 + span * t);
            // Where slopes can be trusted, the root is near if it is so by the slope on either side.
            let is_near = |end: Sample<f64>| (value * (t - end.0)).abs() < close * (value - end.1).abs();
            let is_settled = is_near(a) && is_near(b) && field.is_smooth();
            *(if (value < 0.0) == (a.1 < 0.0) { &mut a } else { &mut b }) = (t, value);
            if is_settled {
                break;
            }
        }
        from.0 + span * secant(a, b)
    }

    /// Restores the ring's corners and drops the points that the tolerance does not need.
    fn keep(&mut self, field: &mut dyn Field, points: &[DVec2]) {
        let count = points.len();
        // Padded, so that every chord has `CONTEXT` points on either side.
        let around: Vec<DVec2> = points.iter().copied().cycle().take(count + 2 * CONTEXT + 1).collect();
        let mut traced = Vec::with_capacity(count + 8);
        for window in around.windows(2 * CONTEXT + 2) {
            traced.push((window[CONTEXT], false));
            if let Some(corner) = self.corner(field, window) {
                traced.push(corner);
            }
        }
        let simple = fitted(&traced, SIMPLIFY_SHARE * self.tolerance);
        let simple = without_flat_points(&simple, from_mm(FLAT_SHARE * self.tolerance));
        self.rings.push(if simple.len() >= 3 { simple } else { points.iter().map(|&p| Point::from_mm(p)).collect() });
    }

    /// A further boundary point beside the middle chord, if the lines before and after it meet clear of it.
    #[inline]
    fn corner(&self, field: &mut dyn Field, around: &[DVec2]) -> Option<Traced> {
        let &[far_before, a_spare, a, b, c, d, d_spare, far_after] = around else { return None };
        // Two points on either side of a node can be too close together to give a direction.
        let apart = self.lattice.leaf * self.lattice.leaf / 16.0;
        let before = b - if a.distance_squared(b) > apart { a } else { a_spare };
        let (chord, after) = (c - b, if d.distance_squared(c) > apart { d } else { d_spare } - c);
        let (first, second, whole) = (before.perp_dot(chord), chord.perp_dot(after), before.perp_dot(after));
        let slack = CORNER_SHARE * self.tolerance;
        let (bend, least) = (first * second, slack * whole);
        if bend <= 0.0 || second * whole <= 0.0 {
            return None;
        }
        let flat = FLAT_SHARE * self.tolerance;
        let is_straight = |way: DVec2, far: DVec2| way.perp_dot(far).abs() < flat * way.length();
        let is_sharp = whole.abs() > SHARP_TANGENT * before.dot(after)
            && (is_straight(before, far_before - b) || is_straight(after, far_after - c));
        if !is_sharp && bend * bend <= least * least * chord.length_squared() {
            return None;
        }
        let middle = b.midpoint(c);
        let out = (b + before * (second / whole) - middle).clamp_length_max(CORNER_REACH * self.lattice.leaf);
        let (apex, step) = (middle + out, out.try_normalize()? * slack);
        let [base, short, beyond] = [middle, apex - step, apex + step].map(|p| (p, field.value(p)));
        if out.length() > slack && (base.1 < 0.0) != (short.1 < 0.0) {
            Some((self.root(field, base, short), false))
        } else {
            ((short.1 < 0.0) != (beyond.1 < 0.0)).then_some((apex, is_sharp))
        }
    }
}
