//! Where brims go: round islands, inside their holes, or as ears at their corners. `adhesion` lays them.

use std::f64::consts::TAU;

use glam::DVec2;

use crate::geom::{EdgeTree, Island, Point, Rect, Region, Ring, from_mm, ring_contains, simplify_ring};
use crate::settings::{BrimType, PathConfig};

/// The sides of an ear. At a radius of 10 mm they are within 0.05 mm of a circle.
const EAR_SIDES: u32 = 32;

/// Loops that follow the outline of an area.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Loops {
    pub count: u32,
    /// In mm.
    pub gap: f64,
}

impl Loops {
    /// In mm, for beads of this width.
    pub fn reach(self, width: f64) -> f64 {
        self.gap + f64::from(self.count) * width
    }
}

/// All that decides a brim's shape.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Style {
    pub loops: Loops,
    kind: BrimType,
    /// The bluntest corner that gets an ear, in degrees, and the size of the detail that is overlooked, in mm.
    ear_angle: f64,
    ear_detail: f64,
}

impl Style {
    const NONE: Self =
        Self { loops: Loops { count: 0, gap: 0.0 }, kind: BrimType::None, ear_angle: 0.0, ear_detail: 0.0 };

    /// For beads of this width.
    pub fn new(settings: &PathConfig, width: f64) -> Self {
        let adhesion = &settings.adhesion;
        let loops = Loops { count: (adhesion.brim_width / width).round() as u32, gap: adhesion.brim_object_gap };
        let (ear_angle, ear_detail) = (adhesion.brim_ears_max_angle, adhesion.brim_ears_detection_length);
        match adhesion.brim_type {
            kind if kind == BrimType::None || loops.count == 0 => Self::NONE,
            kind @ BrimType::Ears => Self { loops, kind, ear_angle, ear_detail },
            kind => Self { loops, kind, ..Self::NONE },
        }
    }

    /// How far it reaches beyond the outside of an island, in mm.
    pub fn outer_reach(&self, width: f64) -> f64 {
        if self.kind.lies_outside() { self.loops.reach(width) } else { 0.0 }
    }

    /// The brim outside these islands, none of which lies in a hole of another.
    pub fn outside(&self, islands: &[&Island], width: f64) -> Option<Brim> {
        if !self.kind.lies_outside() {
            return None;
        }
        let filled = Region::from_rings(&islands.iter().map(|island| island.outer().to_vec()).collect::<Vec<_>>());
        if self.kind != BrimType::Ears {
            return Some(Brim { guide: filled, loops: self.loops, inwards: false });
        }
        let corners = islands.iter().flat_map(|island| self.corners(island.outer()));
        let discs: Vec<Ring> = corners.map(|corner| disc(corner, self.loops.reach(width))).collect();
        let guide = Region::from_rings(&discs).difference(&filled.offset(from_mm(self.loops.gap)));
        Some(Brim { guide, loops: Loops { gap: 0.0, ..self.loops }, inwards: true })
    }

    /// The brim in their holes.
    pub fn inside(&self, islands: &[&Island]) -> Option<Brim> {
        matches!(self.kind, BrimType::Inner | BrimType::OuterAndInner).then(|| {
            let holes: Vec<Ring> = islands.iter().flat_map(|island| island.holes()).cloned().collect();
            Brim { guide: Region::from_rings(&holes), loops: self.loops, inwards: true }
        })
    }

    /// The convex corners of an outline that get ears.
    fn corners(&self, outline: &[Point]) -> Vec<Point> {
        let simple = simplify_ring(outline, from_mm(self.ear_detail));
        // An island that is no wider than the detail has nothing left of it.
        let ring = if simple.len() < 3 { outline } else { &simple };
        let bluntest = libm::cos(self.ear_angle.to_radians());
        let is_sharp = |&index: &usize| {
            let arm = |step: usize| (ring[(index + step) % ring.len()] - ring[index]).to_mm().normalize_or_zero();
            let (onwards, back) = (arm(1), arm(ring.len() - 1));
            onwards.perp_dot(back) > 0.0 && onwards.dot(back) >= bluntest
        };
        (0..ring.len()).filter(is_sharp).map(|index| ring[index]).collect()
    }
}

fn disc(centre: Point, radius: f64) -> Ring {
    let corner = |side: u32| {
        let (sin, cos) = libm::sincos(TAU * f64::from(side) / f64::from(EAR_SIDES));
        centre + Point::from_mm(DVec2::new(cos, sin) * radius)
    };
    (0..EAR_SIDES).map(corner).collect()
}

/// Loops on one side of the outline of `guide`. A skirt is one too.
pub(super) struct Brim {
    pub guide: Region,
    pub loops: Loops,
    pub inwards: bool,
}

impl Brim {
    /// The area whose outline is `distance` mm from the guide's.
    pub fn at(&self, distance: f64) -> Region {
        self.guide.offset(from_mm(if self.inwards { -distance } else { distance }))
    }

    /// What it covers, with its gap.
    pub fn cover(&self, width: f64) -> Region {
        let far = self.at(self.loops.reach(width));
        if self.inwards { self.guide.difference(&far) } else { far.difference(&self.guide) }
    }
}

/// The islands, parted by how many holes of the others they lie in.
pub(super) fn by_depth<'a>(islands: &[&'a Island]) -> Vec<Vec<&'a Island>> {
    let holes: Vec<&Ring> = islands.iter().flat_map(|island| island.holes()).collect();
    let boxes = EdgeTree::new(holes.iter().map(|hole| Rect::of(hole)).map(|rect| (rect.min, rect.max)).collect());
    let mut levels: Vec<Vec<&Island>> = Vec::new();
    for &island in islands {
        let (Some(&corner), mut depth) = (island.outer().first(), 0) else { continue };
        boxes.any_in(&Rect::spanning(corner, corner), &mut |hole| {
            depth += usize::from(ring_contains(holes[hole], corner));
            false
        });
        levels.resize(levels.len().max(depth + 1), Vec::new());
        levels[depth].push(island);
    }
    levels
}

/// Whether a brim would stick to the part. Squashed on the bed, its bead closes a gap of up to its own width.
pub fn touches(settings: &PathConfig) -> bool {
    settings.adhesion.brim_object_gap <= settings.first_layer_width()
}

/// How far beyond a foot its brim holds it down, in mm.
pub fn hold(foot: &Island, settings: &PathConfig) -> f64 {
    let width = settings.first_layer_width();
    let style = Style::new(settings, width);
    // With fewer than three ears, it can tip over the line between them.
    let lacks_ears = style.kind == BrimType::Ears && style.corners(foot.outer()).len() < 3;
    if lacks_ears || !touches(settings) { 0.0 } else { style.outer_reach(width) }
}
