//! Iso-slicing by any formula F(x, y, z).
//!
//! Iso-slicing takes F to be linear on each triangle, so edges are halved until that is true within the tolerance
//! wherever a level passes. Each crossing is then moved along its edge to where F really has that level. A curve is
//! broken where F has no value, or jumps over the level. Detail much finer than the first sampling can be missed.

use glam::DVec3;

use super::{ContourError, Curves, MAX_ADDED, MAX_LEVELS, MAX_POINTS};
use crate::multilink::Triangulation;
use crate::multilink::crossing::root;
use crate::multilink::halving::{MAX_ROUNDS, halve, long_edges, marked_edges};
use crate::multilink::isoslice::{Crossing, iso_slice, ranks};
use crate::solid::Bounds;
use crate::solid::formula::{Formula, Sampler};

/// Triangles are first made no larger than a square of which this many span the model's diagonal.
const FIRST_SAMPLING: f64 = 64.0;

/// Where F is tested along an edge. One place is off centre, so that no symmetry of F can hide a bend from both.
const PROBES: [f64; 2] = [0.5, 0.29];

/// As a share of the step: differences in F below this are rounding, and a miss above its square root is a jump.
const NOISE: f64 = 1e-9;

/// The share of the tolerance by which F's bend along one edge may move a curve.
const BEND_SHARE: f64 = 0.4;

/// The border of where F has a value is followed to within this many tolerances.
const BORDER_TOLERANCES: f64 = 10.0;

/// A triangle that no level passes is left alone, unless it is this many squares of the first sampling long.
const UNCROSSED_SQUARES: f64 = 4.0;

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
) -> Result<(), ContourError> {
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
        return Err(ContourError::NoValue);
    }
    let ranks = ranks(values.iter().copied(), &levels);
    let spanned = |[a, b, c]: [u32; 3]| u64::from(a.max(b).max(c) - a.min(b).min(c));
    if triangles.iter().map(|triangle| spanned(triangle.map(|v| ranks[v as usize]))).sum::<u64>() > MAX_POINTS as u64 {
        return Err(ContourError::TooManyPoints);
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

impl Refinement {
    /// The multiples of the step within F's range.
    fn levels(&self) -> Result<Vec<f64>, ContourError> {
        let finite = self.values.iter().filter(|value| value.is_finite());
        let (least, most) = finite.fold((f64::INFINITY, f64::NEG_INFINITY), |(a, b), &v| (a.min(v), b.max(v)));
        let (first, last) = ((least / self.step).ceil(), (most / self.step).floor());
        if last - first >= MAX_LEVELS as f64 || (last - first).is_nan() {
            return Err(ContourError::TooManyLevels { least, most, step: self.step });
        }
        Ok((0..(last - first + 1.0) as usize).map(|i| (first + i as f64) * self.step).collect())
    }

    fn refine(&mut self) -> Result<(), ContourError> {
        let limit = self.triangles.len() + MAX_ADDED;
        // The triangles before this one have been found good.
        let mut tested = 0;
        for _ in 0..MAX_ROUNDS {
            self.levels()?;
            let mut chosen = Vec::new();
            for t in tested..self.triangles.len() {
                chosen.extend(marked_edges(self.triangles[t], self.edges_to_halve(self.triangles[t])));
            }
            if chosen.is_empty() {
                break;
            }
            if self.triangles.len() + chosen.len() > limit {
                return Err(ContourError::TooManyTriangles { tolerance: self.tolerance });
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
            return long_edges.map(|long| long && any_value && longest > BORDER_TOLERANCES * self.tolerance);
        }
        let (least, most) = (f[0].min(f[1]).min(f[2]) - 2.0 * bend, f[0].max(f[1]).max(f[2]) + 2.0 * bend);
        if (least / self.step).ceil() > most / self.step && longest < UNCROSSED_SQUARES * self.coarsest {
            return [false; 3];
        }
        // An error in F moves the curve by that error over F's slope within the triangle.
        let turned_slope = (p[2] - p[1]) * f[0] + (p[0] - p[2]) * f[1] + (p[1] - p[0]) * f[2];
        let slope = turned_slope.length() / normal.length().max(f64::MIN_POSITIVE);
        // A sliver's slope across its width means little, so it is held to what its edges show.
        let slope = slope.min(2.0 * (0..3).map(|i| (f[i] - f[(i + 1) % 3]).abs() / lengths[i]).fold(0.0, f64::max));
        let allowed = (BEND_SHARE * self.tolerance * slope).max(NOISE * self.step);
        [0, 1, 2].map(|i| bends[i] > allowed && lengths[i] > self.tolerance)
    }
}
