//! How much of an endless surface to show.
//!
//! Seen from its centre, the surface draws a pattern of signs on each sphere. Far out that pattern settles, since
//! the surface nears a cone. So the picture is whole a little past the last radius at which the pattern changes fast.
//! If it never settles the surface repeats, and a few cells of it are shown.

use std::f64::consts::PI;

use glam::DVec3;

use super::Clip;
use super::lattice::{Frame, Lattice};
use super::probe::{Probe, scattered};
use crate::solid::Bounds;

/// The radii that are tried are 2 to these powers, in quarters.
const RUNGS: std::ops::RangeInclusive<i32> = -56..=56;
const DIRECTIONS: usize = 600;
/// The pattern changes fast where it does so at this share of its fastest.
const FAST: f64 = 0.5;
/// If less than this share of the signs ever changes, the surface is a cone and looks the same at any size.
const STILL: f64 = 0.008;
/// The range of what looks the same at any size.
pub(super) const USUAL_RANGE: f64 = 2.0;
/// The range over the last radius of fast change, and over the first for a surface that repeats.
const PAST_LAST: f64 = 1.75;
const PAST_FIRST: f64 = 2.5;
/// The share of that which is shown where no whole period is found.
const UNEVEN: f64 = 0.65;
/// A pattern that is slow to settle is followed to no more than so many times the radius of its fastest change.
const TAIL: f64 = 1.5;
/// Critical points are looked for from this many places, and count within so many ranges of the centre.
const CRITICAL_STARTS: usize = 300;
const NEAR: f64 = 5.0;
const PAST_CRITICAL: f64 = 1.18;
/// Another centre is taken in place of the origin if it needs no more than this share of the range.
pub(super) const BETTER_CENTRE: f64 = 0.6;
/// A surface round an axis is cut square to it: the half-length and half-width of that box, in ranges.
const SLAB: (f64, f64) = (0.9, 2.2);
/// One that is wider than so many times its length is cut at this many ranges, if that makes it less squat.
const SQUAT: (f64, f64) = (1.3, 0.6);
/// The cells along each side of a first look at a box.
const GLANCE: f64 = 40.0;
/// The half-height of the wall over a plane curve, over its half-width.
pub(super) const WALL_HEIGHT: f64 = 0.5;

pub(super) fn rungs() -> impl Iterator<Item = f64> {
    RUNGS.map(|quarters| libm::exp2(f64::from(quarters) / 4.0))
}

/// The number to two figures.
pub(super) fn rounded(number: f64) -> f64 {
    format!("{number:.1e}").parse().unwrap_or(number)
}

/// The centre, without the digits that are noise beside the range.
pub(super) fn tidy(centre: DVec3, range: f64) -> DVec3 {
    let unit = libm::exp10(libm::log10(range).floor() - 2.0);
    (centre / unit).round() * unit + 0.0
}

/// What of a surface is worth seeing.
#[derive(Clone, Copy)]
pub(super) struct View {
    pub centre: DVec3,
    /// How far it reaches from the centre.
    pub range: f64,
    repeats: bool,
    /// Whether it has more critical points than a surface round one axis has.
    is_intricate: bool,
}

impl View {
    /// `nearest` is a point of the surface.
    pub fn of(probe: &mut Probe, nearest: DVec3, crosses: bool) -> Self {
        if !crosses {
            let range = rounded(USUAL_RANGE.max(2.0 * nearest.length()));
            return Self { centre: DVec3::ZERO, range, repeats: false, is_intricate: false };
        }
        let mut best = Self::about(probe, DVec3::ZERO);
        // The centre of a quadric, or the vertex of one that has none.
        let flattest = probe.flattest(DVec3::ZERO, best.range.max(nearest.length()).max(1e-3));
        let vertex = probe.project(flattest, best.range).map(|zero| zero.at);
        for centre in [Some(flattest), vertex].into_iter().flatten().filter(|&centre| centre != DVec3::ZERO) {
            let other = Self::about(probe, centre);
            if !best.repeats && other.range < BETTER_CENTRE * best.range {
                best = other;
            }
        }
        let mut range = if best.range > 0.0 { best.range } else { USUAL_RANGE };
        // The lobes and singular points of an algebraic surface lie among its critical points. What leads away from
        // them belongs to the picture too, and the fewer they are the more of it does.
        let starts =
            (0..CRITICAL_STARTS).map(|i| best.centre + scattered(i) * range * if i % 2 == 0 { 1.0 } else { 2.5 });
        let critical = if best.repeats { Vec::new() } else { probe.critical_points(starts, range / 100.0) };
        let distances = critical.iter().map(|point| point.0.distance(best.centre)).filter(|&far| far < NEAR * range);
        let (count, farthest) = distances.fold((0.0, 0.0), |(count, most), far| (count + 1.0, far.max(most)));
        best.is_intricate = count > 2.0;
        if best.is_intricate {
            range = range.max(farthest * (PAST_CRITICAL + 1.0 / f64::sqrt(count)));
        }
        let range =
            if best.repeats { whole_periods(probe, range).unwrap_or(rounded(UNEVEN * range)) } else { rounded(range) };
        Self { centre: tidy(best.centre, range), range, ..best }
    }

    /// The range is 0 for a cone.
    fn about(probe: &mut Probe, centre: DVec3) -> Self {
        let in_ball = (0..).map(scattered).filter(|p| p.length() <= 1.0);
        let ways: Vec<DVec3> = in_ball.take(DIRECTIONS).map(|p| (p * probe.axes).normalize_or_zero()).collect();
        let pattern = |radius: f64| ways.iter().map(|&way| probe.value(centre + way * radius) < 0.0).collect();
        let patterns: Vec<Vec<bool>> = rungs().map(pattern).collect();
        let change =
            |run: &[Vec<bool>]| run[0].iter().zip(&run[2]).filter(|(a, b)| a != b).count() as f64 / DIRECTIONS as f64;
        let changes: Vec<f64> = patterns.windows(3).map(change).collect();
        let (peak, &fastest) = rungs().zip(&changes).max_by(|a, b| a.1.total_cmp(b.1)).unwrap_or((0.0, &0.0));
        let fast: Vec<f64> =
            rungs().zip(&changes).filter(|rung| *rung.1 >= FAST * fastest).map(|rung| rung.0).collect();
        // An exponential runs out of digits before the last rung, so a long run of changes counts too.
        let goes_on = changes[changes.len() - 1] >= FAST * fastest || fast.len() > changes.len() * 2 / 5;
        let repeats = fastest > STILL && goes_on;
        let range = match fast[..] {
            [first, ..] if repeats => PAST_FIRST * first,
            [.., last] if fastest > STILL => PAST_LAST * last.min(TAIL * peak),
            _ => 0.0,
        };
        Self { centre, range, repeats, is_intricate: false }
    }

    /// A box for what repeats or stands round an axis, and a ball for the rest, unless the user has chosen.
    pub fn frame(&self, probe: &mut Probe, clip: Option<Clip>, is_filled: bool) -> Frame {
        let around = |half: DVec3| Bounds { min: self.centre - half, max: self.centre + half };
        let cube = around(DVec3::splat(self.range));
        if let Some(clip) = clip {
            return Frame { bounds: cube, clip };
        } else if probe.axes.z == 0.0 {
            return Frame::boxed(around(DVec3::new(1.0, 1.0, WALL_HEIGHT) * self.range));
        } else if self.repeats || probe.axes.min_element() == 0.0 {
            return Frame::boxed(cube);
        }
        for axis in [2, 0, 1].into_iter().filter(|_| !self.is_intricate) {
            let slab = |length: f64| {
                let mut half = DVec3::splat(SLAB.1 * self.range);
                half[axis] = rounded(length * self.range);
                around(half)
            };
            let Some(long) = round_axis(probe, slab(SLAB.0), axis) else { continue };
            let squatness = |bounds: &Bounds| bounds.size().max_element() / bounds.size()[axis];
            // Only an end that was cut anyway may be cut shorter.
            let cut = |own: DVec3, whole: DVec3, shorter: DVec3| DVec3::select(own.cmpeq(whole), shorter, own);
            let (whole, shorter) = (slab(SLAB.0), slab(SQUAT.1));
            let short =
                Bounds { min: cut(long.min, whole.min, shorter.min), max: cut(long.max, whole.max, shorter.max) };
            let short = (squatness(&long) > SQUAT.0).then(|| round_axis(probe, short, axis)).flatten();
            return Frame::boxed(short.filter(|short| squatness(short) < 0.9 * squatness(&long)).unwrap_or(long));
        }
        Frame { bounds: cube, clip: if is_filled { Clip::Box } else { Clip::Ball } }
    }
}

/// The part of a box that the surface comes near, if it leaves the box only through the ends of this axis.
fn round_axis(probe: &mut Probe, bounds: Bounds, axis: usize) -> Option<Bounds> {
    let mut field = |p| probe.value(p);
    let lattice = Lattice::sampled(Frame::boxed(bounds), DVec3::splat(GLANCE), &mut field);
    if lattice.signs_on_faces(&[(axis + 1) % 3, (axis + 2) % 3]) == [true; 2] {
        return None;
    }
    let used = Bounds::around(lattice.skin(&mut field).into_iter().flatten());
    let margin = bounds.size() * 1.5 / GLANCE;
    (!used.is_empty()).then(|| bounds.intersection(&Bounds { min: used.min - margin, max: used.max + margin }))
}

/// The half-period along every axis that is nearest to the range, if it is π or 1 times a power of two.
fn whole_periods(probe: &mut Probe, range: f64) -> Option<f64> {
    [PI, 1.0].into_iter().map(|unit| unit * libm::exp2(libm::log2(range / unit).round())).find(|&period| {
        (0..8).map(scattered).all(|p| {
            let (here, there) = (probe.value(p * range), probe.value(p * range + probe.axes * 2.0 * period));
            (here - there).abs() < 1e-6 * here.abs()
        })
    })
}
