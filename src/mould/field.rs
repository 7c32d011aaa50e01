//! Iso-slicing by any formula F(x, y, z).
//!
//! Iso-slicing takes F to be linear on each triangle, so edges are halved until that is true within the tolerance
//! wherever a level passes. Each crossing is then moved along its edge to where F really has that level. A curve is
//! broken where F has no value, or jumps over the level. Detail much finer than the first sampling can be missed.

use glam::DVec3;

use super::curves::Curves;
use super::halve::{MAX_ROUNDS, edges, halve, long_edges};
use super::{MAX_LEVELS, MAX_POINTS, MouldError};
use crate::multilink::Triangulation;
use crate::multilink::isoslice::{Crossing, iso_slice, ranks};
use crate::solid::Bounds;
use crate::solid::formula::{Formula, Sampler};

/// Triangles are first made no larger than a square of which this many span the model's diagonal.
const FIRST_SAMPLING: f64 = 64.0;

/// The most triangles that refining may add.
const MAX_ADDED: usize = 3_000_000;

/// Where F is tested along an edge. One place is off centre, so that no symmetry of F can hide a bend from both.
const PROBES: [f64; 2] = [0.5, 0.29];

/// As a share of the step: differences in F below this are rounding, and a miss above its square root is a jump.
const NOISE: f64 = 1e-9;

/// A surface with F at its points, in full precision.
struct Refinement {
    field: Sampler,
    step: f64,
    tolerance: f64,
    /// The side of a square of the first sampling.
    coarsest: f64,
    points: Vec<DVec3>,
    values: Vec<f64>,
    triangles: Vec<[u32; 3]>,
}

pub(super) fn slice(
    surface: &Triangulation,
    formula: &Formula,
    step: f64,
    curves: &mut Curves,
) -> Result<(), MouldError> {
    let points: Vec<DVec3> = surface.points().iter().map(|p| p.as_dvec3()).collect();
    let mut field = formula.sampler();
    let mut mesh = Refinement {
        values: points.iter().map(|&p| field.eval(p)).collect(),
        coarsest: Bounds::around(points.iter().copied()).size().length() / FIRST_SAMPLING,
        triangles: surface.triangles().to_vec(),
        tolerance: curves.tolerance,
        field,
        step,
        points,
    };
    mesh.refine()?;
    let levels = mesh.levels()?;
    let Refinement { mut field, points, values, mut triangles, .. } = mesh;
    triangles.retain(|triangle| triangle.iter().all(|&v| values[v as usize].is_finite()));
    if triangles.is_empty() {
        return Err(MouldError::Sizes("the field has no value anywhere on the model's surface".to_owned()));
    }
    let ranks = ranks(values.iter().copied(), &levels);
    let spanned = |[a, b, c]: [u32; 3]| u64::from(a.max(b).max(c) - a.min(b).min(c));
    if triangles.iter().map(|triangle| spanned(triangle.map(|v| ranks[v as usize]))).sum::<u64>() > MAX_POINTS as u64 {
        return Err(MouldError::too_many_points());
    }
    let linked = Triangulation::new(points.iter().map(|p| p.as_vec3()).collect(), triangles);
    for (contours, &level) in iso_slice(&linked, &values, &levels, |crossing| crossing).zip(&levels) {
        for contour in contours {
            let exact = |&Crossing { low, high, .. }: &Crossing| {
                let ends = [low, high].map(|v| (points[v as usize], values[v as usize] - level));
                root(&mut |p| field.eval(p) - level, ends, NOISE * step, NOISE.sqrt() * step)
            };
            let mut found: Vec<Option<DVec3>> = contour.points.iter().map(exact).collect();
            let jump = found.iter().position(Option::is_none);
            found.rotate_left(jump.filter(|_| contour.closed).unwrap_or(0));
            for piece in found.split(Option::is_none) {
                curves.add(
                    &piece.iter().flatten().copied().collect::<Vec<_>>(),
                    contour.closed && jump.is_none(),
                    level,
                );
            }
        }
    }
    Ok(())
}

/// Where `f` is within `aim` of 0 between two points with their values, the first not above 0 and the second above
/// it. None if it comes no nearer than `miss`.
pub(super) fn root(
    f: &mut dyn FnMut(DVec3) -> f64,
    [mut low, mut high]: [(DVec3, f64); 2],
    aim: f64,
    miss: f64,
) -> Option<DVec3> {
    for turn in 0..100 {
        if -low.1 <= aim || high.1 <= aim {
            break;
        }
        // Interpolating is quick where f is smooth, and halving is sure where it is not.
        let p = low.0.lerp(high.0, if turn % 2 == 0 { low.1 / (low.1 - high.1) } else { 0.5 });
        let value = f(p);
        *(if value > 0.0 { &mut high } else { &mut low }) = (p, value);
    }
    let best = if -low.1 <= high.1 { low } else { high };
    (best.1.abs() <= miss).then_some(best.0)
}

impl Refinement {
    /// The multiples of the step within F's range.
    fn levels(&self) -> Result<Vec<f64>, MouldError> {
        let finite = self.values.iter().filter(|value| value.is_finite());
        let (least, most) = finite.fold((f64::INFINITY, f64::NEG_INFINITY), |(a, b), &v| (a.min(v), b.max(v)));
        let (first, last) = ((least / self.step).ceil(), (most / self.step).floor());
        if last - first >= MAX_LEVELS as f64 || (last - first).is_nan() {
            return Err(MouldError::Limit(format!(
                "the field runs from {least:.3} to {most:.3} on this model, which at a step of {} is more than \
                 {MAX_LEVELS} levels: use a larger step",
                self.step
            )));
        }
        Ok((0..(last - first + 1.0) as usize).map(|i| (first + i as f64) * self.step).collect())
    }

    fn refine(&mut self) -> Result<(), MouldError> {
        let limit = self.triangles.len() + MAX_ADDED;
        // The triangles before this one have been found good.
        let mut tested = 0;
        for _ in 0..MAX_ROUNDS {
            self.levels()?;
            let mut chosen = Vec::new();
            for t in tested..self.triangles.len() {
                let marks = edges(self.triangles[t]).into_iter().zip(self.edges_to_halve(self.triangles[t]));
                chosen.extend(marks.filter_map(|(edge, marked)| marked.then_some(edge)));
            }
            if chosen.is_empty() {
                break;
            }
            if self.triangles.len() + chosen.len() > limit {
                return Err(MouldError::Limit(format!(
                    "following this field within {} mm would take more than {MAX_ADDED} extra triangles: use a \
                     larger tolerance or step",
                    self.tolerance
                )));
            }
            tested = halve(&mut self.points, &mut self.triangles, &chosen);
            let known = self.values.len();
            self.values.extend(self.points[known..].iter().map(|&p| self.field.eval(p)));
        }
        Ok(())
    }

    fn edges_to_halve(&mut self, triangle: [u32; 3]) -> [bool; 3] {
        let (p, f) = (triangle.map(|v| self.points[v as usize]), triangle.map(|v| self.values[v as usize]));
        let (lengths, long_edges) = long_edges(p);
        let longest = lengths[0].max(lengths[1]).max(lengths[2]);
        let normal = (p[1] - p[0]).cross(p[2] - p[0]);
        if normal.length() > self.coarsest * self.coarsest {
            return long_edges;
        }
        let bends = [0, 1, 2].map(|i| {
            let j = (i + 1) % 3;
            let [a, b] = PROBES.map(|t| (self.field.eval(p[i].lerp(p[j], t)) - f[i] - (f[j] - f[i]) * t).abs());
            if a + b < f64::INFINITY { a.max(b) } else { f64::INFINITY }
        });
        let bend = bends[0].max(bends[1]).max(bends[2]);
        if bend == f64::INFINITY {
            // On the border of where F has a value, which is followed more loosely than a level.
            let any_value = f.iter().any(|value| value.is_finite());
            return long_edges.map(|long| long && any_value && longest > 10.0 * self.tolerance);
        }
        let (least, most) = (f[0].min(f[1]).min(f[2]) - 2.0 * bend, f[0].max(f[1]).max(f[2]) + 2.0 * bend);
        if (least / self.step).ceil() > most / self.step && longest < 4.0 * self.coarsest {
            return [false; 3];
        }
        // An error in F moves the curve by that error over F's slope within the triangle.
        let turned_slope = (p[2] - p[1]) * f[0] + (p[0] - p[2]) * f[1] + (p[1] - p[0]) * f[2];
        let slope = turned_slope.length() / normal.length().max(f64::MIN_POSITIVE);
        // A sliver's slope across its width means little, so it is held to what its edges show.
        let slope = slope.min(2.0 * (0..3).map(|i| (f[i] - f[(i + 1) % 3]).abs() / lengths[i]).fold(0.0, f64::max));
        let allowed = (0.4 * self.tolerance * slope).max(NOISE * self.step);
        [0, 1, 2].map(|i| bends[i] > allowed && lengths[i] > self.tolerance)
    }
}
