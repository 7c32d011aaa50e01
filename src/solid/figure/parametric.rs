//! Curves and surfaces that are given point by point: a tube round the one, and a sheet with square rims for the other.

use std::f64::consts::TAU;

use glam::{DVec2, DVec3};

use super::probe::scattered;
use super::sheet::{Patch, thickened};
use super::window::WALL_HEIGHT;
use super::{Body, FigureError, Form, Options, SHEET, Side, Span, TUBE};
use crate::solid::formula::{Formula, Sampler};
use crate::solid::notation::{Expr, RADII, Variable};
use crate::solid::{Bounds, HalfSpace, MAX_REACH, SolidError};
use crate::sort::sort_numbers;

/// The most turns after which a figure is seen to close.
const MAX_TURNS: u32 = 24;
/// The turns that are drawn of a curve that never closes, such as a helix.
const OPEN_TURNS: f64 = 3.0;
/// The steps along each variable of a first look at a curve, and at a surface.
const GLANCE: [usize; 2] = [2000, 60];
/// The longest step in mm, along a curve and across a surface, and the most steps along a variable of each.
const STEP: [f64; 2] = [0.4, 0.9];
const MAX_STEPS: [f64; 2] = [40_000.0, 600.0];
/// A step that is this many times as long as was aimed at has jumped a pole.
const JUMP: f64 = 20.0;
/// A patch this near a rim, in mm beyond its radius, could reach past it.
const RIM_REACH: f64 = 1.5;
/// Two rims are one seam if the cosine between their ways out is under the first, and they are within the second, in
/// steps.
const SEAM: (f64, f64) = (-0.7, 0.75);

/// A point for each value of up to two variables.
struct Map {
    coordinates: Vec<Sampler>,
    spans: Vec<Span>,
}

impl Map {
    /// `keys` are those under which the user may give the variables' ranges.
    fn new(
        point: &[Expr],
        variables: &[Variable],
        keys: &[&'static str],
        options: &Options,
    ) -> Result<Self, FigureError> {
        let coordinates = point.iter().map(|value| value.compile().map(|formula| Formula::sampler(&formula)));
        let mut map = Self { coordinates: coordinates.collect::<Result<_, _>>()?, spans: Vec::new() };
        for (axis, (variable, &key)) in variables.iter().zip(keys).enumerate() {
            let is_angle = point.iter().flat_map(Expr::angles).any(|angle| angle.has(["x", "y"][axis]));
            let given = options.spans.iter().find(|span| span.0 == key).map(|span| span.1);
            let usual = || match is_angle {
                true => [0.0, TAU * map.turns(axis).unwrap_or(if keys == ["t"] { OPEN_TURNS } else { 1.0 })],
                false => [if RADII.contains(&&*variable.name) { 0.0 } else { -1.0 }, 1.0],
            };
            let [from, to] = given.unwrap_or_else(|| variable.range(usual));
            map.spans.push(Span { name: variable.name.clone(), key: Some(key), from, to });
        }
        Ok(map)
    }

    fn at(&mut self, variables: DVec2) -> DVec3 {
        [0, 1, 2].map(|axis| self.coordinates[axis].eval(variables.extend(0.0))).into()
    }

    /// After how many turns of a variable the figure repeats.
    fn turns(&mut self, axis: usize) -> Option<f64> {
        (1..=MAX_TURNS).map(f64::from).find(|turns| {
            (0..4).map(|i| scattered(i).truncate()).all(|start| {
                let (here, there) = (self.at(start), self.at(start + DVec2::AXES[axis] * TAU * turns));
                !here.is_finite() || here.distance(there) <= 1e-6 * here.length()
            })
        })
    }

    fn grid(&mut self, steps: [usize; 2]) -> Grid {
        let ends = [0, 1].map(|axis| self.spans.get(axis).map_or((0.0, 0.0), |span| (span.from, span.to)));
        let value =
            |axis: usize, i: usize| ends[axis].0 + (ends[axis].1 - ends[axis].0) * i as f64 / steps[axis].max(1) as f64;
        let nodes = (0..=steps[0]).flat_map(|i| (0..=steps[1]).map(move |j| (i, j)));
        Grid { points: nodes.map(|(i, j)| self.at(DVec2::new(value(0, i), value(1, j)))).collect(), steps }
    }
}

struct Grid {
    points: Vec<DVec3>,
    /// Along each variable. A curve has none along the second.
    steps: [usize; 2],
}

/// A point of a surface's rim, and the way out there.
#[derive(Clone, Copy)]
struct RimPoint {
    at: DVec3,
    out: DVec3,
    /// How far off the next point is.
    spacing: f64,
}

impl Grid {
    /// The point so many steps along one variable, and so many along the other.
    fn at(&self, axis: usize, along: usize, across: usize) -> DVec3 {
        let (i, j) = if axis == 0 { (along, across) } else { (across, along) };
        self.points[i * (self.steps[1] + 1) + j]
    }

    /// The longest step along a variable, but for a few.
    fn long_step(&self, axis: usize) -> f64 {
        let starts = (0..self.steps[axis]).flat_map(|i| (0..=self.steps[1 - axis]).map(move |j| (i, j)));
        let lengths = starts.map(|(i, j)| self.at(axis, i, j).distance(self.at(axis, i + 1, j)));
        let mut lengths: Vec<f64> = lengths.filter(|length| length.is_finite()).collect();
        sort_numbers(&mut lengths);
        lengths.get(lengths.len() * 49 / 50).copied().unwrap_or(0.0)
    }

    /// The rim at the start or the end of a variable, step by step. None where it has no length, as at a pole.
    fn edges(&self, axis: usize, at_end: bool) -> Vec<Option<RimPoint>> {
        let (last, inner) = if at_end { (self.steps[axis], self.steps[axis] - 1) } else { (0, 1) };
        let edge = |j: usize| {
            let [a, b] = [j, j + 1].map(|j| self.at(axis, last, j));
            let within = self.at(axis, inner, j).midpoint(self.at(axis, inner, j + 1));
            let out = (a.midpoint(b) - within).reject_from(b - a).try_normalize()?;
            Some(RimPoint { at: a.midpoint(b), out, spacing: a.distance(b) }).filter(|edge| edge.spacing > 1e-6)
        };
        (0..self.steps[1 - axis]).map(edge).collect()
    }

    /// Two for each square, row by row.
    fn sheet(&self, radius: f64) -> Vec<Patch> {
        let [rows, columns] = self.steps;
        let squares = (0..rows).flat_map(|i| (0..columns).map(move |j| (i, j)));
        let halves = |(i, j): (usize, usize)| [(i + 1, j), (i, j + 1)].map(|third| [(i, j), (i + 1, j + 1), third]);
        let patch = |corners: [(usize, usize); 3]| Patch::new(corners.map(|(i, j)| self.at(0, i, j)), radius);
        let mut patches: Vec<Patch> = squares.flat_map(halves).map(patch).collect();

        let rims = [(0, false), (0, true), (1, false), (1, true)]
            .map(|(axis, at_end)| (axis, at_end, self.edges(axis, at_end)));
        // Where two rims meet from opposite sides, the surface goes on.
        let is_seam = |own: &RimPoint| {
            let meets = |other: &RimPoint| {
                other.out.dot(own.out) < SEAM.0 && other.at.distance(own.at) < SEAM.1 * other.spacing
            };
            rims.iter().flat_map(|rim| &rim.2).flatten().any(meets)
        };
        for &(axis, at_end, ref edges) in &rims {
            for (across, edge) in
                edges.iter().enumerate().filter_map(|(j, edge)| Some((j, edge.filter(|edge| !is_seam(edge))?)))
            {
                for depth in 0..self.steps[axis].div_ceil(2) {
                    let along = if at_end { self.steps[axis] - 1 - depth } else { depth };
                    if self.at(axis, along + usize::from(at_end), across).distance(edge.at) > radius + RIM_REACH {
                        break;
                    }
                    let square = if axis == 0 { along * columns + across } else { across * columns + along };
                    let rim = HalfSpace { normal: edge.out, offset: edge.out.dot(edge.at) };
                    patches[2 * square..][..2].iter_mut().for_each(|patch| patch.rims[axis] = Some(rim));
                }
            }
        }
        patches
    }
}

/// With no `size`, it is in millimetres as written.
pub(super) fn body(
    point: &[Expr],
    variables: &[Variable],
    options: &Options,
    size: Option<f64>,
) -> Result<Body, FigureError> {
    let keys: &[_] = if variables.len() == 1 { &["t"] } else { &["u", "v"] };
    traced(Map::new(point, variables, keys, options)?, options, size, false)
}

/// The upright wall over the curve r = radius(θ).
pub(super) fn polar(radius: &Expr, angle: &Variable, options: &Options, size: f64) -> Result<Body, FigureError> {
    let times = |function| radius.clone().with('*', Expr::letter("x").under(function));
    let mut map =
        Map::new(&[times("cos"), times("sin"), Expr::letter("y")], std::slice::from_ref(angle), &["t"], options)?;
    let width =
        Bounds::around(map.grid([GLANCE[0], 0]).points.into_iter().filter(|p| p.is_finite())).size().max_element();
    map.spans.push(Span { name: "z".to_owned(), key: None, from: 0.0, to: WALL_HEIGHT * width / 2.0 });
    let is_filled = options.side.is_some_and(|side| side != Side::Sheet);
    Ok(traced(map, options, Some(size), is_filled)?.noting("It has no z, so it is the same at every height."))
}

/// If it `fills_loops`, what the figure encloses at any height is filled.
fn traced(mut map: Map, options: &Options, size: Option<f64>, fills_loops: bool) -> Result<Body, FigureError> {
    let kind = map.spans.len() - 1;
    let (form, usual) = [(Form::Tube, TUBE), (Form::Sheet, SHEET)][kind];
    let thickness = options.thickness.unwrap_or(usual);
    let glance = map.grid([GLANCE[kind], kind * GLANCE[kind]]);
    let bounds = Bounds::around(glance.points.iter().copied().filter(|p| p.is_finite()));
    let longest = bounds.size().max_element();
    if bounds.is_empty() {
        return Err(FigureError::Undefined);
    } else if longest <= 1e-12 * bounds.reach() {
        return Err(FigureError::OnePoint);
    } else if size.is_some_and(|size| size <= thickness) {
        return Err(FigureError::TooThick);
    } else if size.is_none() && bounds.reach() > MAX_REACH {
        return Err(SolidError::TooLarge.into());
    }
    let (centre, scale) = size.map_or((DVec3::ZERO, 1.0), |size| (bounds.centre(), (size - thickness) / longest));
    let step = STEP[kind].min(longest * scale / GLANCE[1] as f64);
    let lengths = [0, 1].map(|axis| glance.long_step(axis) * glance.steps[axis] as f64 * scale);
    let steps = lengths.map(|length| (length / step).ceil().clamp(4.0, MAX_STEPS[kind]));
    let longest_step = JUMP * step.max(lengths[0] / steps[0]).max(lengths[1] / steps[1]);
    let mut grid = map.grid([steps[0] as usize, kind * steps[1] as usize]);
    grid.points.iter_mut().for_each(|p| *p = (*p - centre) * scale);

    let mut patches = match form {
        Form::Tube => {
            grid.points.windows(2).map(|ends| Patch::new([ends[0], ends[1], ends[1]], thickness / 2.0)).collect()
        }
        _ => grid.sheet(thickness / 2.0),
    };
    let near =
        Bounds { min: (bounds.min - centre) * scale, max: (bounds.max - centre) * scale }.grown(longest * scale / 4.0);
    patches.retain(|Patch { corners: [a, b, c], .. }| {
        [a, b, c].iter().all(|&&p| near.contains(p)) && a.distance(*b).max(a.distance(*c)) < longest_step
    });
    if patches.is_empty() {
        return Err(FigureError::Undefined);
    }
    let mut lattice = thickened(&patches, thickness)?;
    if fills_loops {
        lattice.fill(&lattice.hollows(2));
    }
    // A shell that is asked for in so many millimetres is a shell.
    let keeps_hollow = options.side == Some(Side::Sheet) || (size.is_none() && options.thickness.is_some());
    let body = if fills_loops {
        Body::of_lattice(lattice, Form::Filled, false)
    } else {
        Body::of_sheet(lattice, form, thickness, keeps_hollow)
    };
    Ok(Body { spans: map.spans, thickness: Some(thickness), ..body })
}
