//! Doubts about a model's unit. STL and OBJ state none, and some programs write the wrong one into a 3MF.

use glam::DVec3;

use crate::notice::{Fix, Notice};

/// A model whose longest side is under this many units would still fit a large bed if they were metres.
const METRES_BELOW: f64 = 0.5;

/// If they were inches, a model shorter than this would be too small to be likely: 6 mm.
const INCHES_FROM: f64 = 0.25;

/// Next to nothing that is printed is shorter than this, in mm. An M3 nut is 6.35 mm across.
const INCHES_BELOW: f64 = 5.0;

/// A longer model may be in inches too, up to a bed's width, if in millimetres it would be about one bead thick.
const PLATE: (f64, f64) = (12.0, 0.8);

/// The scales that would give a model of this size a likely one, the likeliest first.
pub fn hints(size: DVec3) -> Vec<Notice> {
    let longest = size.max_element();
    let is_plate = longest < PLATE.0 && size.min_element() < PLATE.1;
    let metres = (longest > 0.0 && longest < METRES_BELOW).then_some(("metres", 1000.0));
    let inches = (longest >= INCHES_FROM && (longest < INCHES_BELOW || is_plate)).then_some(("inches", 25.4));
    let hint = |(unit, factor): (&str, f64)| {
        let (now, then) = ((longest * 1e4).round() / 1e4, (longest * factor * 10.0).round() / 10.0);
        let message = format!(
            "The model is only {now} mm long, so it may be in {unit}. Scaled by {factor} it would be {then} mm long."
        );
        Notice::new("unit", message).with_fix(Fix::Scale(factor))
    };
    metres.into_iter().chain(inches).map(hint).collect()
}
