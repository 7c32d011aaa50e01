//! Escape-time fractals: the points whose orbits stay bounded for a number of iterations.
//!
//! A block is classed by following a ball that holds the orbits of all its points. The ball of a large block
//! escapes or grows useless after a step or two, and smaller blocks are followed further, which is the slab grid's
//! rule of more iterations as pixels shrink.

use glam::{DAffine3, DVec2, DVec3, DVec4};
use serde::{Deserialize, Serialize};

use super::grid::{Class, Field};
use super::{Bounds, MAX_ITERATIONS, MAX_POWER, SolidError};

/// An orbit is left once its squared length passes this: well clear of the boundary, and far from overflow.
const FAR: f64 = 1e8;
/// The value of a point whose orbit was left, before a step is added for each iteration that it did not need.
const FAR_VALUE: f64 = 100.0;

/// The step that is iterated. The point (x, y, z) is the quaternion x + yi + zj + wk.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Rule {
    /// q → q² + c, from the point.
    Julia { c: DVec4, w: f64 },
    /// q → q² + the point, from the point.
    Mandelbrot { w: f64 },
    /// p → pⁿ + the point, from the point. The power raises the length and multiplies both polar angles.
    Mandelbulb { power: u32 },
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Escape {
    rule: Rule,
    iterations: u32,
    /// An orbit that leaves this ball never comes back.
    radius: f64,
}

/// The fractal in one plane, whose point (x, y) is `origin + x u + y v`.
#[derive(PartialEq)]
pub(super) struct Slice {
    fractal: Escape,
    origin: DVec3,
    u: DVec3,
    v: DVec3,
    /// Half the longer diagonal of a square that reaches 1 mm from its centre.
    diagonal: f64,
}

impl Escape {
    pub fn new(rule: Rule, iterations: u32) -> Result<Self, SolidError> {
        SolidError::check("the number of iterations", iterations as usize, MAX_ITERATIONS as usize)?;
        let radius = match rule {
            Rule::Julia { c, .. } => c.length().max(2.0),
            Rule::Mandelbrot { .. } => 2.0,
            Rule::Mandelbulb { power } => {
                SolidError::check("the power", power as usize, MAX_POWER as usize).map(|()| 2.0)?
            }
        };
        Ok(Self { rule, iterations, radius })
    }

    /// A box that holds the fractal.
    pub fn loose_bounds(&self, placement: &DAffine3) -> Bounds {
        let reach = DVec3::from([0, 1, 2].map(|row| placement.matrix3.row(row).length() * self.radius));
        Bounds { min: placement.translation - reach, max: placement.translation + reach }
    }

    pub fn slice(&self, to_local: &DAffine3, z: f64) -> Slice {
        let (origin, u, v) = (to_local.transform_point3(DVec3::Z * z), to_local.x_axis, to_local.y_axis);
        Slice { fractal: *self, origin, u, v, diagonal: (u + v).length().max((u - v).length()) }
    }
}

#[inline]
fn square(q: DVec4) -> DVec4 {
    let twice = q.x + q.x;
    DVec4::new((q.x * q.x - q.y * q.y) - (q.z * q.z + q.w * q.w), twice * q.y, twice * q.z, twice * q.w)
}

/// The power of a complex number, by squaring.
#[inline]
fn complex_power(base: DVec2, power: u32) -> DVec2 {
    (0..power.max(1).ilog2()).rev().fold(base, |product, bit| {
        let squared = product.rotate(product);
        if power >> bit & 1 == 1 { squared.rotate(base) } else { squared }
    })
}

/// The Mandelbulb's power, with complex powers in place of trigonometry.
#[inline]
fn bulb_power(p: DVec4, power: u32) -> DVec4 {
    let flat = DVec2::new(p.x, p.y);
    let off_axis = flat.length();
    let polar = complex_power(DVec2::new(p.z, off_axis), power);
    let around = if off_axis > 0.0 { complex_power(flat * (1.0 / off_axis), power) } else { DVec2::X };
    DVec4::new(polar.y * around.x, polar.y * around.y, polar.x, 0.0)
}

impl Slice {
    /// The start of a point's orbit, and what each step adds.
    #[inline]
    fn start(&self, at: DVec2) -> (DVec4, DVec4) {
        let p = self.origin + self.u * at.x + self.v * at.y;
        match self.fractal.rule {
            Rule::Julia { c, w } => (p.extend(w), c),
            Rule::Mandelbrot { w } => (p.extend(w), p.extend(w)),
            Rule::Mandelbulb { .. } => (p.extend(0.0), p.extend(0.0)),
        }
    }
}

impl Field for Slice {
    fn value(&mut self, at: DVec2) -> f64 {
        let Escape { rule, iterations, radius } = self.fractal;
        let (mut q, c) = self.start(at);
        for remaining in (1..=iterations).rev() {
            if q.length_squared() > FAR {
                return FAR_VALUE + f64::from(remaining);
            }
            q = c + if let Rule::Mandelbulb { power } = rule { bulb_power(q, power) } else { square(q) };
        }
        // The root undoes much of the last step's growth, so that the value is nearer to linear.
        (q.length().sqrt() - radius.sqrt()).min(FAR_VALUE)
    }

    fn class(&mut self, centre: DVec2, half: f64) -> Class {
        let Escape { rule, iterations, radius } = self.fractal;
        let (mut q, c) = self.start(centre);
        let mut spread = half * self.diagonal;
        let spread_of_c = if let Rule::Julia { .. } = rule { 0.0 } else { spread };
        for _ in 0..iterations {
            let length = q.length();
            if length - spread > radius {
                return Class::Out;
            } else if spread > radius {
                return Class::PartIn;
            }
            if let Rule::Mandelbulb { power } = rule {
                // The step stretches most round the axis: by n rⁿ⁻¹ |sin nθ / sin θ|.
                let (n, outer) = (f64::from(power), length + spread);
                let raised = (1..power).fold(1.0, |product, _| product * outer);
                let off_axis = DVec2::new(q.x, q.y).length() - spread;
                let stretched = spread * n * raised * if off_axis * n > outer { outer / off_axis } else { n };
                // Near the origin, the ball round c that holds every power is the smaller.
                let shrunk = raised * outer;
                (q, spread) = if shrunk < stretched { (c, shrunk) } else { (bulb_power(q, power) + c, stretched) };
            } else {
                (q, spread) = (square(q) + c, spread * (2.0 * length + spread));
            }
            spread += spread_of_c;
        }
        match q.length() {
            length if length - spread > radius => Class::Out,
            length if length + spread < radius => Class::In,
            _ => Class::PartIn,
        }
    }

    fn has_tight_bounds(&self) -> bool {
        false
    }

    fn is_smooth(&self) -> bool {
        true
    }
}
