//! Boolean operations on regions, by i_overlay.

use i_overlay::core::fill_rule::FillRule;
use i_overlay::core::overlay::{Overlay, ShapeType};
use i_overlay::core::overlay_rule::OverlayRule;
use i_overlay::i_float::int::point::IntPoint;

use super::nesting::nested;
use super::{Island, Point, Rect, Region, Ring};

impl Region {
    /// The area that the rings wind round in either direction: overlapping shells unite, and a ring that runs
    /// against the one around it is a hole. The rings may cross.
    pub fn from_rings(rings: &[Ring]) -> Self {
        nested(rings, |winding| winding != 0).unwrap_or_else(|| untangle(rings, FillRule::NonZero))
    }

    /// The area that the rings wind round counter-clockwise. The rings may cross.
    pub fn from_positive_rings(rings: &[Ring]) -> Self {
        nested(rings, |winding| winding > 0).unwrap_or_else(|| untangle(rings, FillRule::Positive))
    }

    pub fn union_all<'a>(regions: impl IntoIterator<Item = &'a Self>) -> Self {
        let filled: Vec<&Self> = regions.into_iter().filter(|region| !region.is_empty()).collect();
        if let [only] = filled[..] {
            return only.clone();
        }
        let rings: Vec<&Ring> = filled.into_iter().flat_map(Self::rings).collect();
        overlay(&rings, &[], OverlayRule::Subject, FillRule::NonZero)
    }

    pub fn union(&self, other: &Self) -> Self {
        Self::union_all([self, other])
    }

    pub fn intersection(&self, other: &Self) -> Self {
        clip(self, &other.rings_near(&self.bounds()), Keep::Inside)
    }

    /// The part that is inside any of `others`, which may overlap.
    pub fn intersection_with_any(&self, others: &[Self]) -> Self {
        clip(self, &others.iter().flat_map(Self::rings).collect::<Vec<_>>(), Keep::Inside)
    }

    pub fn difference(&self, other: &Self) -> Self {
        clip(self, &other.rings_near(&self.bounds()), Keep::Outside)
    }

    /// The rings that matter inside `rect`.
    fn rings_near(&self, rect: &Rect) -> Vec<&Ring> {
        self.rings().filter(|ring| Rect::around(ring.iter().copied()).touches(rect)).collect()
    }
}

#[derive(Clone, Copy)]
pub(super) enum Keep {
    Inside,
    Outside,
}

/// The part of `area` on one side of a region's rings.
pub(super) fn clip(area: &Region, rings: &[&Ring], keep: Keep) -> Region {
    let rule = match keep {
        Keep::Inside if rings.is_empty() => return Region::EMPTY,
        Keep::Outside if rings.is_empty() => return area.clone(),
        Keep::Inside => OverlayRule::Intersect,
        Keep::Outside => OverlayRule::Difference,
    };
    overlay(&area.rings().collect::<Vec<_>>(), rings, rule, FillRule::NonZero)
}

fn untangle(rings: &[Ring], fill: FillRule) -> Region {
    overlay(&rings.iter().collect::<Vec<_>>(), &[], OverlayRule::Subject, fill)
}

fn overlay(subject: &[&Ring], clip: &[&Ring], rule: OverlayRule, fill: FillRule) -> Region {
    if subject.is_empty() {
        return Region::EMPTY;
    }
    let mut overlay = Overlay::<i32>::new(subject.iter().chain(clip).map(|ring| ring.len()).sum());
    for (rings, kind) in [(subject, ShapeType::Subject), (clip, ShapeType::Clip)] {
        for ring in rings.iter().filter(|ring| ring.len() >= 3) {
            overlay.add_path_iter(ring.iter().map(|p| IntPoint::new(p.x, p.y)), kind);
        }
    }
    let to_ring = |contour: Vec<IntPoint<i32>>| contour.into_iter().map(|p| Point::new(p.x, p.y)).collect();
    let shapes = overlay.overlay(rule, fill).into_iter();
    Region { islands: shapes.map(|shape| Island { rings: shape.into_iter().map(to_ring).collect() }).collect() }
}
