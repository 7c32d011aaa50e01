//! Boolean operations on regions: by following their crossings, or by i_overlay's sweep wherever outlines touch.

use i_overlay::core::fill_rule::FillRule;
use i_overlay::core::overlay::{Overlay, ShapeType};
use i_overlay::core::overlay_rule::OverlayRule;
use i_overlay::i_float::int::point::IntPoint;

use super::crossing::{self, Keep};
use super::{Island, Point, Rect, Region, Ring};

impl Region {
    /// The area that the rings wind round in either direction: overlapping shells unite, and a ring that runs
    /// against the one around it is a hole. The rings may cross.
    pub fn from_rings(rings: &[Ring]) -> Self {
        overlay(&rings.iter().collect::<Vec<_>>(), &[], Keep::Wound)
    }

    /// The area that the rings wind round counter-clockwise. The rings may cross.
    pub fn from_positive_rings(rings: &[Ring]) -> Self {
        overlay(&rings.iter().collect::<Vec<_>>(), &[], Keep::Positive)
    }

    pub fn union_all<'a>(regions: impl IntoIterator<Item = &'a Self>) -> Self {
        let filled: Vec<&Self> = regions.into_iter().filter(|region| !region.is_empty()).collect();
        if let [only] = filled[..] {
            return only.clone();
        }
        overlay(&filled.into_iter().flat_map(Self::rings).collect::<Vec<_>>(), &[], Keep::Wound)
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
        self.rings().filter(|ring| Rect::of(ring).touches(rect)).collect()
    }
}

/// The part of `area` on one side of a region's rings.
pub(super) fn clip(area: &Region, rings: &[&Ring], keep: Keep) -> Region {
    match keep {
        Keep::Inside if rings.is_empty() => Region::EMPTY,
        _ if rings.is_empty() => area.clone(),
        _ => overlay(&area.rings().collect::<Vec<_>>(), rings, keep),
    }
}

fn overlay(subject: &[&Ring], clip: &[&Ring], keep: Keep) -> Region {
    if subject.is_empty() {
        return Region::EMPTY;
    }
    crossing::overlay(subject, clip, keep).unwrap_or_else(|| sweep(subject, clip, keep))
}

pub(super) fn sweep(subject: &[&Ring], clip: &[&Ring], keep: Keep) -> Region {
    let mut overlay = Overlay::<i32>::new(subject.iter().chain(clip).map(|ring| ring.len()).sum());
    for (rings, kind) in [(subject, ShapeType::Subject), (clip, ShapeType::Clip)] {
        for ring in rings.iter().filter(|ring| ring.len() >= 3) {
            overlay.add_path_iter(ring.iter().map(|p| IntPoint::new(p.x, p.y)), kind);
        }
    }
    let rule = match keep {
        Keep::Wound | Keep::Positive => OverlayRule::Subject,
        Keep::Inside => OverlayRule::Intersect,
        Keep::Outside => OverlayRule::Difference,
    };
    let to_ring = |contour: Vec<IntPoint<i32>>| contour.into_iter().map(|p| Point::new(p.x, p.y)).collect();
    let shapes = overlay.overlay(rule, if keep == Keep::Positive { FillRule::Positive } else { FillRule::NonZero });
    Region {
        islands: shapes.into_iter().map(|shape| Island { rings: shape.into_iter().map(to_ring).collect() }).collect(),
    }
}
