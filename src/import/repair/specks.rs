//! Specks: loose crumbs, as scans and booleans leave, that are too small to print but would set the model's size.

use crate::solid::Bounds;

/// A speck's longest side is under this many mm, the bore of a usual nozzle.
const LONGEST: f64 = 0.4;

/// It is also under this share of the largest body's, which holds whatever the unit is.
const SHARE: f64 = 0.01;

/// A largest body that is shorter than this, in mm, is likely in another unit, and nothing beside it is a speck.
const LEAST_BODY: f64 = 5.0;

/// If the boxes of all the specks hold more than this many mm³, they are something that is made of grains.
const MOST_DUST: f64 = 10.0;

/// Which of the bodies with these boxes are specks, once they are enlarged by `scale`.
///
/// Only those count that lie clear of the box round the other bodies. One within it sets no size, and may be a
/// cavity, or touch a body and so be a detail of it.
pub fn find(boxes: &[Bounds], scale: f64) -> Vec<bool> {
    let length = |bounds: &Bounds| bounds.size().max_element() * scale;
    let largest = boxes.iter().map(length).fold(0.0, f64::max);
    let is_tiny = |bounds: &Bounds| largest >= LEAST_BODY && length(bounds) < LONGEST.min(SHARE * largest);
    let rest = boxes.iter().filter(|bounds| !is_tiny(bounds)).fold(Bounds::EMPTY, |all, bounds| all.union(bounds));
    let near = rest.grown(LONGEST / scale);
    let is_speck = |bounds: &Bounds| is_tiny(bounds) && near.intersection(bounds).is_empty();
    let dust: f64 =
        boxes.iter().filter(|bounds| is_speck(bounds)).map(|bounds| (bounds.size() * scale).element_product()).sum();
    boxes.iter().map(|bounds| dust <= MOST_DUST && is_speck(bounds)).collect()
}
