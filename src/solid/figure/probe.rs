//! Feeling for a surface by Newton's method, at any scale and any distance from the origin.

use glam::{DMat3, DVec3};

use crate::solid::Bounds;
use crate::solid::formula::{Formula, Sampler};

/// The multiples of this step spread evenly over the unit cube.
const SCATTER: DVec3 = DVec3::new(0.819_172_513_396, 0.671_043_606_704, 0.549_700_477_902);
/// The search starts in cubes from 2 to the first of these powers to 2 to the second, so many times in each.
const SCALES: std::ops::RangeInclusive<i32> = -16..=14;
const STARTS: usize = 8;
/// The box round what was found is searched again, from this many starts, until it has been steady for some rounds.
const ROUND_STARTS: usize = 80;
const STEADY_ROUNDS: usize = 4;
/// It is steady while no side grows to more than this many times its length.
const STEADY: f64 = 1.02;
const MAX_ROUNDS: usize = 24;
/// A surface that reaches this far goes on for ever.
const ENDLESS: f64 = 1e7;
/// An endless surface that only touches zero, and only past this, is an exponential that has run out of digits.
const UNDERFLOW: f64 = 500.0;
const MAX_STEPS: usize = 100;
/// As shares of the distance from the origin: a step that is no progress, and how far rounding can blur a double zero.
const SETTLED: f64 = 1e-9;
const BLUR: f64 = 1e-6;
/// A Hessian of unit size is curved in every direction if its determinant is more than this.
const ROUNDED: f64 = 1e-4;
/// Closing in on a zero shrinks the difference in value to less than this share. Closing in on a jump does not.
const JUMP: f64 = 0.01;
/// The step from which a gradient is worked out, as a share of a typical length.
const DIFFERENCE: f64 = 1e-4;
/// Nothing is smaller than this.
const TINY: f64 = 1e-14;

/// The `index`th of a row of points that spread evenly over the cube from -1 to 1.
pub(super) fn scattered(index: usize) -> DVec3 {
    (SCATTER * (index + 1) as f64 + 0.5).fract_gl() * 2.0 - 1.0
}

/// A point of a surface.
#[derive(Clone, Copy)]
pub(super) struct Zero {
    pub at: DVec3,
    /// Whether the value changes sign there. If not, it only touches 0.
    pub crosses: bool,
}

pub(super) struct Extent {
    /// None if the surface has no end.
    pub bounds: Option<Bounds>,
    /// Whether the value changes sign anywhere. If so, the places where it only touches 0 are not counted.
    pub crosses: bool,
    /// The point that was found nearest to the origin.
    pub nearest: DVec3,
}

pub(super) struct Probe {
    sampler: Sampler,
    /// 1 for each axis that is searched, and 0 for the others.
    pub axes: DVec3,
    /// Whether a jump or the edge of the domain is a boundary, as it is of an inequality.
    jumps_count: bool,
    /// A step shorter than this ends a search.
    pub precision: f64,
}

impl Probe {
    pub fn new(formula: &Formula, jumps_count: bool) -> Self {
        Self { sampler: formula.sampler(), axes: axes_of(formula), jumps_count, precision: TINY }
    }

    pub fn value(&mut self, p: DVec3) -> f64 {
        self.sampler.eval(p)
    }

    fn gradient(&mut self, p: DVec3, step: f64) -> DVec3 {
        DVec3::AXES.map(|axis| (self.value(p + axis * step) - self.value(p - axis * step)) / (2.0 * step)).into()
    }

    fn hessian(&mut self, p: DVec3, step: f64) -> DMat3 {
        let [x, y, z] =
            DVec3::AXES.map(|axis| self.gradient(p + axis * step, step) - self.gradient(p - axis * step, step));
        DMat3::from_cols(x, y, z) / (2.0 * step)
    }

    /// The place near `p` where the gradient is least, by damped Gauss-Newton steps. `scale` is a typical length.
    pub fn flattest(&mut self, mut p: DVec3, scale: f64) -> DVec3 {
        let step = DIFFERENCE * scale;
        let mut gradient = self.gradient(p, step);
        for _ in 0..MAX_STEPS / 4 {
            let hessian = self.hessian(p, step);
            let square = hessian * hessian;
            let damping = 1e-6 * (square.x_axis.x + square.y_axis.y + square.z_axis.z);
            let way = (square + DMat3::IDENTITY * damping).inverse() * (hessian * gradient);
            let mut tries = [1.0, 0.3, 0.1].into_iter().map(|share| p - way * share);
            let better = tries
                .find_map(|q| Some((q, self.gradient(q, step))).filter(|q| q.1.length() < 0.99 * gradient.length()));
            let Some(better) = better else { break };
            (p, gradient) = better;
            if way.length() < step {
                break;
            }
        }
        p
    }

    /// The places where the gradient is 0 and the formula is curved in every direction, as far as these starts lead to
    /// them. Each comes with whether it is on the surface, where it is a singular point. They are `apart` at least.
    pub fn critical_points(&mut self, starts: impl Iterator<Item = DVec3>, apart: f64) -> Vec<(DVec3, bool)> {
        let (mut found, step) = (Vec::<(DVec3, bool)>::new(), apart / 100.0);
        for start in starts {
            let p = self.flattest(start, 100.0 * apart);
            if found.iter().all(|known| known.0.distance(p) >= apart) {
                let hessian = self.hessian(p, step);
                let bend = hessian.to_cols_array().iter().map(|entry| entry * entry).sum::<f64>().sqrt();
                if self.gradient(p, step).length() < bend * apart / 20.0
                    && (hessian / bend).determinant().abs() > ROUNDED
                {
                    found.push((p, self.value(p).abs() < bend * apart * step));
                }
            }
        }
        found
    }

    /// The zero between a point and another where the sign is not the same.
    fn between(&mut self, mut a: DVec3, mut b: DVec3) -> Option<Zero> {
        let (way, mut ends) = ((b - a).try_normalize()?, [self.value(a), self.value(b)]);
        let before = (ends[0] - ends[1]).abs();
        for _ in 0..f64::MANTISSA_DIGITS {
            let (middle, value) = (a.midpoint(b), self.value(a.midpoint(b)));
            if (value < 0.0) == (ends[0] < 0.0) {
                (a, ends[0]) = (middle, value)
            } else {
                (b, ends[1]) = (middle, value)
            }
        }
        let blur = way * (BLUR * a.length()).max(TINY);
        let [behind, ahead] = [a - blur, a + blur].map(|p| self.value(p));
        let crosses = behind * ahead < 0.0 || (self.jumps_count && (behind < 0.0) != (ahead < 0.0));
        (self.jumps_count || (ends[0] - ends[1]).abs() < JUMP * before).then_some(Zero { at: a, crosses })
    }

    /// The zero that Newton's method comes to from `p`. `scale` is about how far it may be.
    pub fn project(&mut self, p: DVec3, scale: f64) -> Option<Zero> {
        let zero = self.descend(p, scale)?;
        // A value may come ever closer to 0, as an exponential does. Its interval shows that it is not there.
        let near = (BLUR * zero.at.length()).max(100.0 * self.precision);
        let mut may_be_zero = || {
            let values = self.sampler.interval(&Bounds { min: zero.at - near, max: zero.at + near });
            values.low <= 0.0 && values.high >= 0.0 && values.low < values.high
        };
        (zero.crosses || self.jumps_count || may_be_zero()).then_some(zero)
    }

    fn descend(&mut self, mut p: DVec3, mut scale: f64) -> Option<Zero> {
        let mut value = self.value(p);
        for _ in 0..MAX_STEPS {
            let gradient = self.gradient(p, (DIFFERENCE * scale).max(1e-11 * p.length()));
            let way = gradient / gradient.length() * (-value / gradient.length());
            if !way.is_finite() || p.length() > 100.0 * ENDLESS {
                return None;
            } else if way.length() < (SETTLED * p.length()).max(self.precision) {
                let blur = way.try_normalize().unwrap_or(gradient.normalize()) * (BLUR * p.length()).max(TINY);
                return Some(Zero { at: p, crosses: self.value(p - blur) * self.value(p + blur) < 0.0 });
            }
            // Far from a surface of degree n the step is an nth of the way, so it is doubled while that helps.
            let (mut best, mut share) = (None, 1.0);
            while (1e-3..100.0).contains(&share) {
                let (q, there) = (p + way * share, self.value(p + way * share));
                if (there < 0.0) != (value < 0.0) && (self.jumps_count || !there.is_nan()) {
                    return self.between(p, q);
                } else if there.abs() < best.map_or(value, |(_, least)| least).abs() {
                    best = Some((q, there));
                } else if best.is_some() {
                    break;
                }
                share *= if best.is_some() && share >= 1.0 { 2.0 } else { 0.5 };
            }
            let (q, there) = best?;
            (scale, p, value) = (p.distance(q), q, there);
            if value == 0.0 {
                let steps = DVec3::AXES.map(|axis| axis * (BLUR * p.length()).max(TINY));
                let crosses = steps.iter().any(|step| self.value(p + step) * self.value(p - step) < 0.0);
                return Some(Zero { at: p, crosses });
            }
        }
        None
    }

    /// How far the surface reaches, counting the points that are `allowed`. None if there is no surface.
    pub fn extent(&mut self, allowed: &mut dyn FnMut(DVec3) -> bool) -> Option<Extent> {
        let (mut zeros, mut count, mut inside) = (Vec::new(), 0, None);
        let mut search = |zeros: &mut Vec<Zero>, centre: DVec3, half: DVec3| {
            count += 1;
            let start = centre + scattered(count) * half * self.axes;
            // Where there are steps and no slopes, only a line from inside to outside finds the boundary.
            let across = match inside {
                _ if self.value(start) < 0.0 => inside.replace(start).and(None),
                known => known.and_then(|known| self.between(known, start)),
            };
            zeros.extend(
                self.project(start, half.max_element()).into_iter().chain(across).filter(|zero| allowed(zero.at)),
            );
        };
        for power in SCALES.flat_map(|power| [power; STARTS]) {
            search(&mut zeros, DVec3::ZERO, DVec3::splat(libm::ldexp(1.0, power)));
        }
        let (mut bounds, mut steady, mut crosses) = (Bounds::EMPTY, 0, false);
        for _ in 0..MAX_ROUNDS {
            crosses = zeros.iter().any(|zero| zero.crosses);
            zeros.retain(|zero| zero.crosses == crosses);
            let before = std::mem::replace(&mut bounds, Bounds::around(zeros.iter().map(|zero| zero.at)));
            steady = if bounds.size().cmple(before.size() * STEADY).all() { steady + 1 } else { 0 };
            if zeros.is_empty() || steady == STEADY_ROUNDS || bounds.reach() > ENDLESS {
                break;
            }
            let longest = bounds.size().max_element().max(BLUR * bounds.reach()).max(TINY);
            for start in 0..ROUND_STARTS {
                let half =
                    [bounds.size() * 0.6, bounds.size() * 2.0, DVec3::splat(longest), DVec3::splat(4.0 * longest)];
                search(&mut zeros, bounds.centre(), half[start % half.len()]);
            }
        }
        let nearest = zeros.iter().map(|zero| zero.at).min_by(|a, b| a.length().total_cmp(&b.length()))?;
        let bounds = (steady == STEADY_ROUNDS).then_some(bounds);
        (crosses || bounds.is_some() || nearest.length() < UNDERFLOW).then_some(Extent { bounds, crosses, nearest })
    }
}

/// 1 for each axis that occurs in the formula, and 0 for the others.
pub(super) fn axes_of(formula: &Formula) -> DVec3 {
    formula.uses().map(f64::from).into()
}

/// Whether a box is no larger than the blur round one point.
pub(super) fn is_point(bounds: &Bounds) -> bool {
    bounds.size().max_element() < (BLUR * bounds.reach()).max(1e4 * TINY)
}
