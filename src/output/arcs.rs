//! Finding the runs of moves that can be written as one G2 or G3 arc.
//!
//! An arc stands for moves that have passed the last check. It has their feed and their filament and is no shorter
//! than they are, so its section and flow are within the same limits. Near the bed's edge no arc is written.

use std::f64::consts::PI;
use std::ops::Range;

use glam::DVec2;

use super::Writer;
use super::moves::{Move, Path, Position};
use super::units::{Microns, microns, mm};
use crate::geom::{Rect, from_mm};

/// Fewer moves are as short to write as they are.
const FEWEST_CHORDS: usize = 3;

/// In mm. A firmware cuts a smaller arc coarsely, and loses digits on the centre of a larger one.
const RADII: Range<f64> = 0.5..500.0;

/// An arc stays well short of a whole turn, whose ends a firmware could take in the wrong order.
const MAX_SWEEP: f64 = 1.5 * PI;

/// An arc has one width. Those of its moves may differ from the first by this much, in mm.
const SAME_WIDTH: f32 = 0.01;

/// It has one flow too. A bead may thin out while it keeps its width, as a scarf's end does, so the filament for each mm
/// is held to this share, apart from a unit of rounding.
const SAME_FLOW: f64 = 0.03;

pub struct Arc {
    pub moves: Range<usize>,
    /// From the arc's start.
    pub centre: [Microns; 2],
    pub clockwise: bool,
}

/// The arcs of a layer whose beads lie in `extent`, in order. There are none unless they are switched on.
pub fn fit(writer: &Writer, path: &Path, extent: Rect) -> Vec<Arc> {
    // The chords are themselves up to the resolution inside the curve that they follow.
    let tolerance = 2.0 * writer.settings.paths.layers.resolution;
    let wanted = writer.settings.output.firmware.enable_arc_fitting && !extent.is_empty();
    let mut arcs = Vec::new();
    if !wanted || !writer.bed.holds_all(extent.grown(from_mm(tolerance))) {
        return arcs;
    }
    let mut first = 0;
    while first < path.moves.len() {
        let from = first.checked_sub(1).map_or(path.start, |before| path.moves[before].to);
        let through = |count: usize| circle(from, path.moves.get(first..first + count)?, tolerance);
        // The count doubles while it fits, and then closes in.
        let (mut best, mut count, mut step, mut growing) = (None, FEWEST_CHORDS - 1, 1, true);
        while step > 0 {
            let found = through(count + step);
            growing &= found.is_some();
            if found.is_some() {
                (best, count) = (found, count + step);
            }
            step = if growing { step * 2 } else { step / 2 };
        }
        arcs.extend(best.map(|(centre, clockwise)| Arc { moves: first..first + count, centre, clockwise }));
        first += if best.is_some() { count } else { 1 };
    }
    arcs
}

/// The centre, as it will be written, and the sense of an arc that stays within `tolerance` of all the chords.
fn circle(from: Position, chords: &[Move], tolerance: f64) -> Option<([Microns; 2], bool)> {
    let offset = |step: &Move| DVec2::new(mm(step.to.x - from.x), mm(step.to.y - from.y));
    let (first, middle, end) = (&chords[0], offset(&chords[(chords.len() - 1) / 2]), offset(chords.last()?));
    let turn = middle.perp_dot(end);
    if !first.lays() || turn == 0.0 {
        return None;
    }
    let exact = (middle * end.length_squared() - end * middle.length_squared()).perp() / (2.0 * turn);
    let written = [microns(exact.x), microns(exact.y)];
    let centre = DVec2::from(written.map(mm));
    let radius = centre.length();
    let (mut before, mut length) = (-centre, 0.0);
    let flow = f64::from(first.e.0) / first.length;
    let follows = |step: &Move| {
        let spoke = offset(step) - centre;
        let near = |point: DVec2| (point.length() - radius).abs() <= tolerance;
        let on_arc = before.perp_dot(spoke) * turn > 0.0 && near(spoke) && near((before + spoke) / 2.0);
        (before, length) = (spoke, length + step.length);
        on_arc
            && length < MAX_SWEEP * radius
            && (step.action, step.feed, step.grade, step.to.z) == (first.action, first.feed, first.grade, from.z)
            && (step.width - first.width).abs() < SAME_WIDTH
            && (f64::from(step.e.0) - flow * step.length).abs() <= SAME_FLOW * flow * step.length + 1.0
    };
    (RADII.contains(&radius) && chords.iter().all(follows)).then_some((written, turn < 0.0))
}
