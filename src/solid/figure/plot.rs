//! A formula within a frame, made into a body in millimetres: one side of it filled, or its surface as a sheet.

use glam::DVec3;

use super::lattice::{Frame, Lattice};
use super::probe::Probe;
use super::sheet::{CELLS, Patch, thickened};
use super::{Body, Clip, FigureError, Form, Options, SHEET, Span, TUBE, number};
use crate::solid::Bounds;
use crate::solid::cubes::Cubes;
use crate::solid::formula::Formula;

/// The cells along the longest side for the middle surface of a sheet. Its facets are then under a millimetre.
const SKIN_CELLS: f64 = 72.0;
/// A delicate solid gets a coat of half this thickness, in mm.
const COAT: f64 = 1.6;
/// A singular point is looked for from this many places on the surface.
const JOINT_STARTS: usize = 1000;
/// The radius of the ball that joins the cones at such a point, in thicknesses.
const JOINT: f64 = 1.0;
/// Fewer points than this, for each cell along the frame, lie on a curve and not on a surface.
const CURVE_POINTS: f64 = 60.0;

pub(super) struct Plot<'a> {
    pub formula: &'a Formula,
    /// Negative where the body may be.
    pub conditions: Option<&'a Formula>,
    pub frame: Frame,
    /// What heights are multiplied by.
    pub stretch: f64,
    pub options: &'a Options,
    /// Of the longest side, in mm.
    pub size: f64,
}

impl Plot<'_> {
    fn cells(&self, along_longest: f64) -> DVec3 {
        let sides = self.frame.bounds.size() * DVec3::new(1.0, 1.0, self.stretch);
        sides * (along_longest / sides.max_element())
    }

    /// What takes these points to millimetres, leaving room for a thickness.
    fn to_mm(&self, points: &[DVec3], thickness: f64) -> Result<impl Fn(DVec3) -> DVec3 + use<>, FigureError> {
        let (bounds, stretch) = (Bounds::around(points.iter().copied()), DVec3::new(1.0, 1.0, self.stretch));
        let scale = stretch * ((self.size - thickness) / (bounds.size() * stretch).max_element());
        if thickness >= self.size {
            return Err(FigureError::TooThick);
        } else if !scale.is_finite() {
            return Err(FigureError::NothingInRange);
        }
        Ok(move |p| (p - bounds.centre()) * scale)
    }

    fn with_frame(&self, body: Body) -> Body {
        let Bounds { min, max } = self.frame.bounds;
        let span =
            |axis: usize| Span { name: ["x", "y", "z"][axis].to_owned(), key: None, from: min[axis], to: max[axis] };
        Body {
            spans: (0..if body.form == Form::Graph { 2 } else { 3 }).map(span).collect(),
            clip: Some(self.frame.clip),
            ..body
        }
    }

    /// All that a closed surface holds. `sign` times the formula is negative just inside it.
    pub fn enclosed(&self, sign: f64) -> Result<Body, FigureError> {
        self.solid(sign, Form::Filled, true, true)
    }

    /// Where `sign` times the formula is negative. If it `is_whole`, no part of it is lost to the frame.
    pub fn filled(&self, sign: f64, form: Form, is_whole: bool) -> Result<Body, FigureError> {
        self.solid(sign, form, is_whole, false)
    }

    fn solid(&self, sign: f64, form: Form, is_whole: bool, fills_hollows: bool) -> Result<Body, FigureError> {
        let (mut sampler, mut conditions) = (self.formula.sampler(), self.conditions.map(Formula::sampler));
        let mut field = |p: DVec3| {
            let (value, condition) = (sign * sampler.eval(p), conditions.as_mut().map_or(f64::MIN, |c| c.eval(p)));
            if value < condition || condition.is_nan() { condition } else { value }
        };
        let mut lattice = Lattice::sampled(self.frame, self.cells(CELLS), &mut field);
        let hollows = if form == Form::Graph { Vec::new() } else { lattice.hollows(3) };
        let hollow = lattice.middle_of(&hollows).filter(|_| !fills_hollows);
        if hollow.is_none() {
            lattice.fill(&hollows);
        }
        let coat = self.options.thickness.or_else(|| (is_whole && lattice.is_delicate()).then_some(COAT));
        let coat = coat.filter(|_| form != Form::Graph && hollow.is_none());
        let crumbs = if is_whole || form == Form::Graph { 0 } else { lattice.sweep() };
        let Cubes { points, triangles, .. } = lattice.surface(Some(&mut field));
        let to_mm = self.to_mm(&points, coat.unwrap_or(0.0))?;
        let body = match coat {
            Some(coat) => {
                let skin: Vec<_> =
                    triangles.iter().map(|corners| corners.map(|point| points[point as usize])).collect();
                let lattice = thickened(&self.patches(&skin, &to_mm, coat, true), coat)?;
                let note = format!("It has a coat of {} mm, which holds its thin parts together.", number(coat / 2.0));
                Body { thickness: Some(coat), ..Body::of_lattice(lattice, form, false).noting(note) }
            }
            None => {
                let surface = (points.iter().map(|&p| to_mm(p).as_vec3()).collect(), triangles);
                Body { hollow: hollow.map(|middle| to_mm(middle).z), ..Body::new(surface, form).less_crumbs(crumbs) }
            }
        };
        Ok(self.with_frame(body))
    }

    /// The surface with a thickness. If the formula `crosses` zero nowhere, it is where the formula touches zero.
    pub fn sheet(&self, crosses: bool) -> Result<Body, FigureError> {
        let mut probe = Probe::new(self.formula, false);
        let mut field = |p: DVec3| probe.value(p);
        let lattice = Lattice::sampled(self.frame, self.cells(if crosses { SKIN_CELLS } else { CELLS }), &mut field);
        let mut skin = lattice.skin(&mut field);
        skin.extend(touching(&lattice, &mut probe));
        let form = if !crosses && (skin.len() as f64) < CURVE_POINTS * CELLS { Form::Tube } else { Form::Sheet };
        if let Some(conditions) = self.conditions {
            skin = skin.iter().flat_map(|corners| trimmed(corners, conditions)).collect();
        }
        let thickness = self.options.thickness.unwrap_or(if form == Form::Tube { TUBE } else { SHEET });
        let to_mm = self.to_mm(skin.as_flattened(), thickness)?;
        let lattice = thickened(&self.patches(&skin, &to_mm, thickness, crosses), thickness)?;
        let body = Body::of_sheet(lattice, form, thickness, self.options.side.is_some());
        Ok(self.with_frame(match self.frame.clip {
            Clip::Ball => body.noting("It is clipped to a ball."),
            _ => body,
        }))
    }

    fn patches(
        &self,
        skin: &[[DVec3; 3]],
        to_mm: &dyn Fn(DVec3) -> DVec3,
        thickness: f64,
        has_joints: bool,
    ) -> Vec<Patch> {
        let joints = if has_joints { self.singular_points(skin) } else { Vec::new() };
        let joints = joints.into_iter().map(|p| Patch::new([to_mm(p); 3], JOINT * thickness));
        joints.chain(skin.iter().map(|corners| Patch::new(corners.map(to_mm), thickness / 2.0))).collect()
    }

    /// The points where cones of the surface meet tip to tip. They would be its weakest, and the lattice misses them.
    fn singular_points(&self, skin: &[[DVec3; 3]]) -> Vec<DVec3> {
        let cell = self.frame.bounds.size().max_element() / SKIN_CELLS;
        let starts = skin.iter().step_by(skin.len() / JOINT_STARTS + 1).map(|corners| corners[0]);
        let critical = Probe::new(self.formula, false).critical_points(starts, cell);
        let is_shown = |p: DVec3| skin.iter().any(|corners| corners[0].distance_squared(p) < 9.0 * cell * cell);
        critical.into_iter().filter(|&(p, is_singular)| is_singular && is_shown(p)).map(|point| point.0).collect()
    }
}

/// Points, as triangles of no size, where the formula comes to zero with no change of sign between the nodes: where
/// it only touches zero, and along necks and whiskers that are thinner than a cell.
fn touching(lattice: &Lattice, probe: &mut Probe) -> Vec<[DVec3; 3]> {
    let cell = (lattice.frame.bounds.size() / lattice.counts()).max_element();
    probe.precision = cell / 100.0;
    let (strides, size) = (lattice.strides(), |node: usize| lattice.values[node].abs());
    // A zero is within a cell of a node that is the least along some line, and small beside its neighbours.
    let is_near = |&node: &usize| {
        let ends = |stride: usize| (size(node - stride), size(node + stride));
        let is_least =
            |(a, b): (f64, f64)| size(node) <= a.min(b) && 2.0 * size(node) < a.max(b) && (a + b).is_finite();
        let keeps_sign = |stride: &usize| {
            [node - stride, node + stride].map(|next| lattice.is_inside(next)) == [lattice.is_inside(node); 2]
        };
        size(node).is_finite() && strides.iter().any(|&stride| is_least(ends(stride))) && strides.iter().all(keeps_sign)
    };
    let starts = (0..lattice.values.len()).filter(is_near).map(|node| lattice.place(lattice.node(node)));
    let zeros =
        starts.filter_map(|start| probe.project(start, cell).filter(|zero| zero.at.distance(start) < 2.0 * cell));
    zeros.map(|zero| [zero.at; 3]).collect()
}

/// What the conditions leave of a triangle, as up to two.
fn trimmed(corners: &[DVec3; 3], conditions: &Formula) -> Vec<[DVec3; 3]> {
    let (values, mut kept) = (corners.map(|p| conditions.eval(p)), Vec::new());
    for (from, to) in [(0, 1), (1, 2), (2, 0)] {
        kept.extend((values[from] <= 0.0).then_some(corners[from]));
        let share = values[from] / (values[from] - values[to]);
        if (values[from] <= 0.0) != (values[to] <= 0.0) && share.is_finite() {
            kept.push(corners[from].lerp(corners[to], share));
        }
    }
    (2..kept.len()).map(|last| [kept[0], kept[last - 1], kept[last]]).collect()
}
