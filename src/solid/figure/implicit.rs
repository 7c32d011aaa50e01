//! From an equation or an inequality to a body: where to look, and whether to fill it or make it a sheet.

use glam::DVec3;

use super::graph::Chart;
use super::lattice::{Frame, Lattice};
use super::plot::Plot;
use super::probe::{Extent, Probe, axes_of, is_point};
use super::window::{View, WALL_HEIGHT};
use super::{Body, Clip, FigureError, Form, Options, Side, number};
use crate::solid::Bounds;
use crate::solid::formula::Formula;
use crate::solid::notation::Expr;

/// The room round a closed surface, as a share of its size: it was only sampled, and may reach a little farther.
const ROOM: f64 = 0.06;
/// The room where what lies outside it is the solid.
const BLOCK_ROOM: f64 = 0.2;

pub(super) fn graph(
    height: &Expr,
    conditions: Option<&Formula>,
    options: &Options,
    size: f64,
) -> Result<Body, FigureError> {
    let Chart { frame, heights, stretch, has_pole } = Chart::new(&height.compile()?, conditions, options, size)?;
    let held = Expr::Call("clamp", vec![height.clone(), Expr::Number(heights[0]), Expr::Number(heights[1])]);
    let formula = Expr::letter("z").with('-', held).compile()?;
    let plot = Plot { formula: &formula, conditions, frame, stretch, options, size };
    let mut body = match options.side {
        Some(Side::Sheet) => plot.sheet(true)?,
        Some(Side::More) => plot.filled(-1.0, Form::Filled, false)?.noting("What lies above the graph is filled."),
        _ => plot.filled(1.0, Form::Graph, false)?.noting("It is a graph, so it is filled down to a base."),
    };
    if stretch != 1.0 {
        body.notes.push(format!("Its heights are multiplied by {}, to show its shape.", number(stretch)));
    }
    if has_pole {
        body.notes.push("It is cut off where it runs to infinity.".to_owned());
    }
    Ok(Body { stretch: Some(stretch), range: Some(frame.bounds.size().truncate().max_element() / 2.0), ..body })
}

/// The solid where `formula` is negative.
pub(super) fn region(formula: &Formula, options: &Options, size: f64) -> Result<Body, FigureError> {
    let mut probe = Probe::new(formula, true);
    let extent = probe.extent(&mut |_| true).filter(|extent| extent.crosses);
    let extent =
        extent.ok_or(if probe.value(DVec3::ONE) < 0.0 { FigureError::Everywhere } else { FigureError::NoSurface })?;
    let sign = if options.side == Some(Side::More) { -1.0 } else { 1.0 };
    let is_block = extent.bounds.is_some_and(|bounds| sign * probe.value(bounds.max + bounds.size()) < 0.0);
    let (frame, range) = frame(&mut probe, &extent, options, if is_block { BLOCK_ROOM } else { ROOM }, true)?;
    let plot = Plot { formula, conditions: None, frame, stretch: 1.0, options, size };
    let is_closed = extent.bounds.is_some() && probe.axes == DVec3::ONE && !is_block;
    let body = match options.side {
        Some(Side::Sheet) => plot.sheet(true)?,
        Some(Side::More) => {
            plot.filled(sign, Form::Filled, is_closed)?.noting("It is filled where the inequality fails.")
        }
        _ => plot.filled(sign, Form::Filled, is_closed)?.noting("It is filled where the inequality holds."),
    };
    Ok(Body { range: Some(range), ..body })
}

/// The surface where `formula` is 0.
pub(super) fn equation(
    formula: &Formula,
    conditions: Option<&Formula>,
    options: &Options,
    size: f64,
) -> Result<Body, FigureError> {
    let mut probe = Probe::new(formula, false);
    probe.axes = probe.axes.max(conditions.map_or(DVec3::ZERO, axes_of));
    let mut extent = probe.extent(&mut |_| true).ok_or(FigureError::NoSurface)?;
    let inside = extent
        .bounds
        .filter(|_| extent.crosses && probe.axes == DVec3::ONE)
        .and_then(|bounds| inside_sign(&mut probe, &bounds));
    if let Some(conditions) = conditions.filter(|_| extent.bounds.is_none()) {
        extent = probe.extent(&mut |p| conditions.eval(p) <= 0.0).unwrap_or(extent);
    }
    let sign = match options.side {
        _ if !extent.crosses => None,
        Some(Side::Less) => Some(1.0),
        Some(Side::More) => Some(-1.0),
        Some(Side::Sheet) => None,
        None => inside,
    };
    let is_block = inside.is_some() && sign.is_some() && sign != inside;
    let (frame, range) = frame(&mut probe, &extent, options, if is_block { BLOCK_ROOM } else { ROOM }, sign.is_some())?;
    let plot = Plot { formula, conditions, frame, stretch: 1.0, options, size };
    let body = match sign {
        Some(sign) if Some(sign) == inside => plot.enclosed(sign)?.noting("It is closed, so it is filled."),
        Some(sign) => {
            let side = if sign > 0.0 { "less" } else { "greater" };
            plot.filled(sign, Form::Filled, false)?.noting(format!("It is filled where the left side is the {side}."))
        }
        None => plot.sheet(extent.crosses)?,
    };
    let body = if probe.axes.z == 0.0 { body.noting("It has no z, so it is the same at every height.") } else { body };
    Ok(Body { range: Some(range), ..body })
}

/// What the formula must be multiplied by to be negative inside its surface, if that is closed within the box.
fn inside_sign(probe: &mut Probe, bounds: &Bounds) -> Option<f64> {
    let frame = Frame::boxed(bounds.grown(BLOCK_ROOM * bounds.size().max_element()));
    match Lattice::sampled(frame, DVec3::ZERO, &mut |p| probe.value(p)).signs_on_faces(&[0, 1, 2]) {
        [true, true] => None,
        [negative, _] => Some(if negative { -1.0 } else { 1.0 }),
    }
}

/// Where to look, and the range that stands for it.
fn frame(
    probe: &mut Probe,
    extent: &Extent,
    options: &Options,
    room: f64,
    is_filled: bool,
) -> Result<(Frame, f64), FigureError> {
    let chosen = |bounds: Bounds| Frame { bounds, clip: options.clip.unwrap_or(Clip::Box) };
    let half = |bounds: &Bounds| bounds.size().max_element() / 2.0;
    if let Some(bounds) = options.bounds {
        return Ok((chosen(bounds), half(&bounds)));
    }
    let Some(bounds) = extent.bounds else {
        let mut view = View::of(probe, extent.nearest, extent.crosses);
        view.range = options.range.unwrap_or(view.range);
        return Ok((view.frame(probe, options.clip, is_filled), view.range));
    };
    if is_point(&bounds) {
        return Err(FigureError::OnePoint);
    } else if let Some(range) = options.range {
        return Ok((chosen(Bounds { min: bounds.centre() - range, max: bounds.centre() + range }), range));
    }
    let margin =
        (bounds.size() + half(&bounds) / 2.0) * room * probe.axes + (1.0 - probe.axes) * WALL_HEIGHT * half(&bounds);
    let mut frame = Frame::boxed(Bounds { min: bounds.min - margin, max: bounds.max + margin });
    let range = half(&frame.bounds);
    if let Some(clip) = options.clip.filter(|&clip| clip != Clip::Box) {
        frame = Frame { bounds: Bounds { min: bounds.centre() - range, max: bounds.centre() + range }, clip };
    }
    Ok((frame, range))
}
