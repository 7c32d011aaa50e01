//! Grading a wall by how much of its bead hangs over the layer below.
//!
//! From a quarter of the bead to half of it, speed and fan go in steps from the wall's own to those of an overhang.
//! The pressure in a nozzle lags its flow, so a sudden change leaves a bulge or a thin place: the steps are also spread
//! along the wall, before an overhang and after it.

use std::ops::ControlFlow;

use super::course::{Course, Station};
use crate::geom::{Indexed, from_mm};

/// The speed changes by no more than this factor in one step.
const STEP_RATIO: f64 = 1.3;
const FEWEST_STEPS: f64 = 3.0;

/// Each step is held for about this many mm.
const STEP_LENGTH: f64 = 1.0;

/// A bead is laid as usual until this share of it hangs. At a half, its centre is over the edge.
const FREE_SHARE: f64 = 0.25;

/// Points along a stretch stray from it by less than this, in mm.
const ROUNDING: f64 = 0.0001;

/// How far a stretch is treated as an overhang, from 0 to 1.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Grade(pub f32);

impl Grade {
    pub const NONE: Self = Self(0.0);
    pub const FULL: Self = Self(1.0);

    /// The speed at this grade. Equal steps give equal ratios.
    pub fn speed(self, [usual, overhang]: [f64; 2]) -> f64 {
        match self {
            Self::NONE => usual,
            Self::FULL => overhang,
            Self(grade) => usual * libm::pow(overhang / usual, grade.into()),
        }
    }
}

/// Grades a wall, whose speed is the first of `speeds` and over air the second. Without `below`, only what is marked as
/// overhanging counts.
pub fn grade(course: &mut Course, below: Option<&Indexed>, speeds: [f64; 2]) {
    if below.is_none() && !course.0.iter().any(|station| station.overhangs) {
        return;
    }
    let steps = (libm::log(speeds[0] / speeds[1]) / libm::log(STEP_RATIO)).ceil().max(FEWEST_STEPS);
    let reach = |width: f32| (0.5 - FREE_SHARE) * f64::from(width);
    let level = |from: &Station, to: &Station, below: Option<&Indexed>| {
        let (reach, middle) = (reach(to.width), from.at.lerp(to.at, 0.5));
        match below.filter(|_| !to.overhangs).and_then(|below| below.tree().nearest(middle, from_mm(reach))) {
            _ if to.overhangs => steps,
            Some((_, edge)) => (steps * (1.0 - edge.distance_mm(middle) / reach)).round(),
            None => 0.0,
        }
    };
    let mut pieces = Vec::with_capacity(2 * course.0.len());
    for pair in course.0.windows(2) {
        let mut from = pair[0];
        // One search spares those of all the pieces of a long stretch that is clear of the edge below.
        let may_be_near = |below: &&Indexed| {
            let margin = from_mm(reach(pair[0].width.max(pair[1].width)) + ROUNDING);
            pair[0].distance(&pair[1]) <= STEP_LENGTH
                || below.tree().near_segment(pair[0].at, pair[1].at, margin, |_| ControlFlow::Break(())).is_break()
        };
        let below = below.filter(may_be_near);
        let added = pair[0].towards(&pair[1], STEP_LENGTH).map(|station| (station, false));
        for (to, is_corner) in added.chain([(pair[1], true)]) {
            pieces.push(Piece { to, is_corner, length: from.distance(&to), level: level(&from, &to, below) });
            from = to;
        }
    }
    if pieces.iter().all(|piece| piece.level == 0.0) {
        return;
    }
    ease(pieces.iter_mut());
    ease(pieces.iter_mut().rev());
    course.0.truncate(1);
    for (index, piece) in pieces.iter().enumerate() {
        if piece.is_corner || pieces[index + 1].level != piece.level {
            course.0.push(Station { grade: Grade((piece.level / steps) as f32), ..piece.to });
        }
    }
}

/// A short stretch of a wall.
struct Piece {
    to: Station,
    /// Whether it ends at one of the wall's own points.
    is_corner: bool,
    length: f64,
    /// How many steps it is slowed by.
    level: f64,
}

/// Lets the level fall by only one step at a time, each of which is held for a while.
fn ease<'a>(pieces: impl Iterator<Item = &'a mut Piece>) {
    let (mut level, mut held) = (0.0, 0.0);
    for piece in pieces {
        if piece.level >= level {
            (level, held) = (piece.level, STEP_LENGTH);
        } else {
            if held > STEP_LENGTH / 2.0 {
                (level, held) = (level - 1.0, 0.0);
            }
            (piece.level, held) = (level, held + piece.length);
        }
    }
}
