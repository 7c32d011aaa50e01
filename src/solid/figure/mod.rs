//! Figures: the objects that equations, curves and surfaces are made into.
//!
//! ```text
//! text -> Statement -> Body -> the way up, a cut and a stand -> Solid, with its Reading
//! ```
//!
//! `notation` makes the statement. `probe`, `window` and `graph` find where its shape lies, and `implicit` chooses what
//! to make of it. `plot` and `parametric` make that body on a `lattice`, with `sheet` for a thickness. `pose` and
//! `stand` set it on the bed. Unlike a formula's solid, a figure is a mesh: thickness is distance, which a formula
//! does not give.

mod graph;
mod implicit;
mod lattice;
mod parametric;
mod pieces;
mod plot;
mod pose;
mod probe;
mod sheet;
mod stand;
mod window;

use std::sync::Arc;

use glam::{DAffine3, DVec3};
use serde::Serialize;

pub use super::notation::Parameter;

use super::formula::FormulaError;
use super::notation::{Expr, Locus, Statement};
use super::surface::Triangles;
use super::{Bounds, HalfSpace, MAX_REACH, Mesh, Operation, Solid, SolidError, loft};
use crate::multilink::Triangulation;
use lattice::Lattice;
use stand::Stand;

/// The longest side of an equation's figure, and the usual thickness of a sheet and of a tube, in mm.
pub(crate) const SIZE: f64 = 60.0;
const SHEET: f64 = 2.0;
const TUBE: f64 = 5.0;
/// The centre of mass lies this far inside the foot, in mm, or this share of the size if that is less.
const MARGIN: (f64, f64) = (5.5, 0.125);
/// The crest of a round rim is too narrow for a bead, so this much is taken off the top, in mm.
const CREST: f64 = 0.12;
/// A figure whose size is changed by more than this share in standing is made again, to keep its thickness true.
const RESIZED: f64 = 0.08;
/// An overhang of more than this share of the size squared is worth supports.
const NOTABLE_OVERHANG: f64 = 0.1;

/// Why a statement has no figure.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum FigureError {
    #[error("{}", .0.message)]
    Formula(#[from] FormulaError),
    #[error(transparent)]
    Solid(#[from] SolidError),
    #[error(
        "no point was found that satisfies this, so there is no surface. Check its signs and try other values for its \
         letters: x² + y² + z² = 1 is a ball, but x² + y² + z² = −1 is nothing"
    )]
    NoSurface,
    #[error("every point satisfies this, so there is no surface. Try = in place of < or >, or check its signs")]
    Everywhere,
    #[error("only one point satisfies this, so there is no surface. Try another constant, such as 1 in place of 0")]
    OnePoint,
    #[error("none of the surface lies within this range. Try a larger range, or leave it out to have it found")]
    NothingInRange,
    #[error("none of the surface meets its conditions. Check their signs and their numbers")]
    NothingAllowed,
    #[error("its x, y and z have no value over this range. Try a range with no root of a negative number in it")]
    Undefined,
    #[error("it is too thin for its size. Try a greater thickness or a smaller size")]
    TooThin,
    #[error("it is as thick as it is large. Try a smaller thickness or a greater size")]
    TooThick,
    #[error("it has too much surface for this thickness. Try a smaller range or a smaller thickness")]
    TooIntricate,
}

/// What was made of a statement.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Form {
    Filled,
    Sheet,
    /// Filled down to a base.
    Graph,
    Tube,
}

/// The shape of what is shown of an endless surface. A drum is an upright cylinder.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Clip {
    Box,
    Drum,
    Ball,
}

/// The values that a coordinate or a variable runs over.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Span {
    pub name: String,
    /// The key of the description that sets them, for a variable of a curve or a surface.
    pub key: Option<&'static str>,
    pub from: f64,
    pub to: f64,
}

/// How an equation, a curve or a surface was read, and all that was chosen for it.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Reading {
    /// The text, with all its products and brackets.
    pub text: String,
    pub form: Form,
    pub parameters: Vec<Parameter>,
    pub spans: Vec<Span>,
    /// How far an equation is followed from its centre, in its own units.
    pub range: Option<f64>,
    pub clip: Option<Clip>,
    /// Of a sheet or a tube, or twice that of a coat, in mm.
    pub thickness: Option<f64>,
    /// What the heights of a graph are multiplied by.
    pub stretch: Option<f64>,
    /// The direction, in its own coordinates, that points up from the bed.
    pub up: [f64; 3],
    /// The same in sentences, with what was done to make it stand.
    pub notes: Vec<String>,
}

/// What of an equation is made solid. `Less` is where its left side is less than its right.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Side {
    Sheet,
    Less,
    More,
}

/// How a figure stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Footing {
    /// On a flat cut, with nothing added.
    Cut,
    Base,
    /// It is left as it was written.
    None,
}

/// The user's choices. What is not given is found.
#[derive(Clone, Debug, Default)]
pub(crate) struct Options {
    /// With none, a curve or a surface is in millimetres as written.
    pub size: Option<f64>,
    pub thickness: Option<f64>,
    pub range: Option<f64>,
    pub bounds: Option<Bounds>,
    /// The ranges of variables, by their keys.
    pub spans: Vec<(&'static str, [f64; 2])>,
    pub clip: Option<Clip>,
    pub side: Option<Side>,
    pub stretch: Option<f64>,
    pub up: Option<DVec3>,
    pub stand: Option<Footing>,
}

/// A figure in millimetres, before it stands.
struct Body {
    surface: Triangles,
    form: Form,
    /// The height of the middle of a hollow that is shut in.
    hollow: Option<f64>,
    spans: Vec<Span>,
    range: Option<f64>,
    clip: Option<Clip>,
    thickness: Option<f64>,
    stretch: Option<f64>,
    notes: Vec<String>,
}

impl Body {
    fn new(surface: Triangles, form: Form) -> Self {
        let (spans, notes) = Default::default();
        Self { surface, form, spans, notes, hollow: None, range: None, clip: None, thickness: None, stretch: None }
    }

    fn of_lattice(mut lattice: Lattice, form: Form, keeps_hollow: bool) -> Self {
        let hollows = lattice.hollows(3);
        let middle = lattice.middle_of(&hollows);
        let hollow = middle.filter(|_| keeps_hollow).map(|middle| middle.z);
        if hollow.is_none() {
            lattice.fill(&hollows);
        }
        let crumbs = lattice.sweep();
        let cubes = lattice.surface(None);
        let surface = (cubes.points.iter().map(|p| p.as_vec3()).collect(), cubes.triangles);
        let body = Self { hollow, ..Self::new(surface, form).less_crumbs(crumbs) };
        if middle.is_some() && !keeps_hollow && form != Form::Filled {
            body.noting("What it shuts in is filled.")
        } else {
            body
        }
    }

    fn of_sheet(lattice: Lattice, form: Form, thickness: f64, keeps_hollow: bool) -> Self {
        let what = if form == Form::Tube { "a curve, so it is made a tube" } else { "made a sheet" };
        let body = Self::of_lattice(lattice, form, keeps_hollow);
        Self { thickness: Some(thickness), ..body.noting(format!("It is {what} {} mm thick.", number(thickness))) }
    }

    /// With a note before the others.
    fn noting(mut self, note: impl Into<String>) -> Self {
        self.notes.insert(0, note.into());
        self
    }

    fn less_crumbs(self, count: usize) -> Self {
        if count > 0 {
            self.noting(format!("{} left out.", counted(count, "small loose piece is", "small loose pieces are")))
        } else {
            self
        }
    }
}

/// To three figures.
fn number(value: f64) -> String {
    format!("{value:.2e}").parse().unwrap_or(value).to_string().replace('-', "−")
}

fn counted(count: usize, one: &str, several: &str) -> String {
    format!("{count} {}", if count == 1 { one } else { several })
}

impl Solid {
    pub(crate) fn figure(statement: &Statement, options: &Options) -> Result<Self, FigureError> {
        if options.size.is_some_and(|size| size > MAX_REACH) {
            return Err(SolidError::TooLarge.into());
        }
        let (mut mesh, mut stand, mut reading) = standing(statement, options, options.size)?;
        let longest = |mesh: &Mesh, stand: &Option<Self>| {
            stand.iter().fold(mesh.bounds(), |all, stand| all.union(&stand.bounds())).size().max_element()
        };
        let factor = options.size.map_or(1.0, |size| size / longest(&mesh, &stand));
        if (factor - 1.0).abs() > RESIZED && (reading.thickness.is_some() || stand.is_some()) {
            let options = Options { up: Some(reading.up.into()), ..options.clone() };
            (mesh, stand, reading) = standing(statement, &options, options.size.map(|size| size * factor))?;
        }
        mesh.reading = Some(Arc::new(reading));
        Ok(match stand {
            Some(stand) => Self::boolean(Operation::Union, vec![Self::Mesh(mesh), stand]),
            None => Self::Mesh(mesh),
        })
    }
}

fn body(locus: &Locus, options: &Options, size: Option<f64>) -> Result<Body, FigureError> {
    let all = |conditions: &[Expr]| Expr::all(conditions).map(|all| all.compile()).transpose();
    let sized = size.unwrap_or(SIZE);
    match locus {
        Locus::Equation { height: Some(height), conditions, .. } => {
            implicit::graph(height, all(conditions)?.as_ref(), options, sized)
        }
        Locus::Equation { zero, conditions, .. } => {
            // With no range from the user to blame, it is the conditions that leave nothing.
            let is_trimmed = !conditions.is_empty() && options.range.is_none() && options.bounds.is_none();
            match implicit::equation(&zero.compile()?, all(conditions)?.as_ref(), options, sized) {
                Err(FigureError::NothingInRange) if is_trimmed => Err(FigureError::NothingAllowed),
                made => made,
            }
        }
        Locus::Region { conditions } => {
            implicit::region(&all(conditions)?.ok_or(FigureError::Everywhere)?, options, sized)
        }
        Locus::Parametric { point, variables } => parametric::body(point, variables, options, size),
        Locus::Polar { radius, angle } => parametric::polar(radius, angle, options, sized),
    }
}

/// The figure on the bed, and its stand if it has one.
fn standing(
    statement: &Statement,
    options: &Options,
    size: Option<f64>,
) -> Result<(Mesh, Option<Solid>, Reading), FigureError> {
    let Body { surface, form, hollow, spans, range, clip, thickness, stretch, notes } =
        body(&statement.locus, options, size)?;
    let (text, parameters) = (statement.text.clone(), statement.parameters.clone());
    let ends: Vec<_> =
        spans.iter().map(|s| format!("{} from {} to {}", s.name, short(s.from, s), short(s.to, s))).collect();
    let notes = [&statement.notes[..], &notes, &[format!("It is drawn for {}.", ends.join(", "))]].concat();
    let mut reading =
        Reading { text, form, parameters, spans, range, clip, thickness, stretch, up: [0.0, 0.0, 1.0], notes };

    let below = |solid: Solid, normal: DVec3, offset: f64| match solid.clipped(HalfSpace { normal, offset }).of(&solid)
    {
        Some(Solid::Mesh(mesh)) => Ok(mesh),
        _ => Err(FigureError::NothingInRange),
    };
    if surface.1.is_empty() {
        return Err(FigureError::NothingInRange);
    }
    let mut mesh = Mesh::new(Triangulation::new(surface.0, surface.1));
    let turned = |mesh: &Mesh, up: DVec3| mesh.transformed(&DAffine3::from_mat3(pose::turning(up)));
    if options.stand == Some(Footing::None) {
        reading.up = options.up.unwrap_or(DVec3::Z).into();
        return Ok((turned(&mesh, reading.up.into()), None, reading));
    }
    if let Some(middle) = hollow {
        mesh = below(Solid::Mesh(mesh), DVec3::Z, middle)?;
        reading.notes.push("Its top half is cut away, to show the hollow.".to_owned());
    }

    let longest = mesh.bounds().size().max_element();
    let margin = MARGIN.0.min(MARGIN.1 * longest);
    let up = options.up.or((form == Form::Graph || (form == Form::Filled && hollow.is_some())).then_some(DVec3::Z));
    let pose = pose::choose(&mesh, up, options.stand, margin);
    reading.up = (pose.up + 0.0).into();
    reading.notes.extend(pose.note());
    let mut mesh = turned(&mesh, pose.up);
    if thickness.is_some() {
        let top = mesh.bounds().max.z;
        mesh = below(Solid::Mesh(mesh), DVec3::Z, top - CREST)?;
    }
    let floor = mesh.bounds().min.z + pose.depth;
    let mesh = below(Solid::Mesh(mesh), DVec3::NEG_Z, -floor)?.transformed(&loft::at_height(-floor));

    let stand = match options.stand {
        Some(Footing::Cut) => None,
        wanted => Stand::under(&mesh, margin, wanted == Some(Footing::Base)),
    };
    reading.notes.extend(stand.as_ref().map(Stand::note));
    if pose.overhang > NOTABLE_OVERHANG * longest * longest {
        reading.notes.push("Some of it overhangs, and will be smoother with supports.".to_owned());
    }
    Ok((mesh, stand.map(|stand| loft::solid(stand.surface)), reading))
}

/// An end of a span, with as many figures as tell it from the other.
fn short(value: f64, span: &Span) -> String {
    let places = 2.0 - libm::log10(span.to - span.from).floor();
    let rounded: f64 = format!("{value:.*}", places.clamp(0.0, 16.0) as usize).parse().unwrap_or(value);
    (rounded + 0.0).to_string().replace('-', "−")
}
