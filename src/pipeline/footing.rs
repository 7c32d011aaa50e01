//! A base that is nearly flat. A nub or a slight tilt holds the rest of it off the bed, so that the first layer is
//! tiny and the next ones hang in the air. Supports would not fit under it: the cure is to sink it into the bed.

use crate::geom::Region;
use crate::toolpath::{Layer, heights};

/// The most that is worth cutting off, in mm and as a share of the height.
const DEEPEST: f64 = 1.0;
const DEEPEST_SHARE: f64 = 0.2;

/// A layer is the base if it has this share of the largest area within twice that depth. A ball's never has.
const FULL: f64 = 0.85;

/// The first layer is too small if it has less than this share of the base's area.
const TINY: f64 = 0.25;

/// A base of less than this, in mm², is too small to tell.
const LEAST_BASE: f64 = 20.0;

/// A base that is held off the bed.
pub(super) struct RaisedBase {
    /// The first layer that has nearly all of it.
    pub layer: usize,
    /// How high its underside is, in mm.
    pub height: f64,
    /// The areas of the first layer and of the base, in mm².
    pub areas: [f64; 2],
}

pub(super) fn raised_base(sections: &[Region], layers: &[Layer]) -> Option<RaisedBase> {
    let deepest = DEEPEST.min(DEEPEST_SHARE * layers.last()?.z);
    let underside = |layer: &Layer| heights::to_microns(layer.z - layer.height);
    let low = layers.iter().take_while(|layer| underside(layer) <= 2.0 * deepest).count();
    let areas: Vec<f64> = sections[..low].iter().map(Region::area).collect();
    let largest = areas.iter().copied().fold(0.0, f64::max);
    let layer = areas.iter().position(|&area| area >= FULL * largest)?;
    let height = underside(&layers[layer]);
    (height <= deepest && areas[layer] >= LEAST_BASE && areas[0] < TINY * areas[layer]).then_some(RaisedBase {
        layer,
        height,
        areas: [areas[0], areas[layer]],
    })
}
