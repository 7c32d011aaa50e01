//! Solid fills: skins, bridges, and the inside of a part at full density.
//!
//! Lines are spaced to fit each island, and are as wide as they are far apart. An island too narrow for lines, or
//! a tail of one, is filled along its length by beads of varying width.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_4, PI};

use super::join::{Joining, join};
use super::sweep::Sweep;
use super::track::Track;
use super::wedges::Wedges;
use super::{Pen, curves, loops};
use crate::geom::{Island, Point, Region, edges, from_mm};
use crate::settings::SolidPattern;
use crate::toolpath::order::{Tour, cut_nearest, nearest_first};
use crate::toolpath::{Bead, Layer, Role};

/// An island whose mean width is under this many beads is filled along its length.
const NARROW: f64 = 2.2;
/// An island or a tail of less than this many squared widths would be a dab, and is left out.
const SPECK: f64 = 1.0;
/// A point of the outline that is this many widths from the track belongs to a tail.
const TAIL_REACH: f64 = 2.0;
/// Lines may be this much closer or further apart than asked, to fit an island.
const FIT: f64 = 0.2;
/// The outermost lines keep this far inside the track, in mm, so that rounding cannot lose them.
const CLEARANCE: f64 = 0.002;
/// A line swells to at most this many widths.
const WIDEST: f64 = 1.8;

/// How a solid area is filled.
#[derive(Clone, Copy)]
pub(super) struct Skin {
    pub pattern: SolidPattern,
    pub role: Role,
    /// How far inside the area's edge the track runs, in mm.
    pub inset: f64,
}

impl Pen {
    /// Covers an area, island by island.
    pub(super) fn solid(&self, area: &Region, skin: Skin, layer: &Layer, at: &mut Point) -> Vec<Bead> {
        let mut tour = Tour::default();
        area.islands.iter().for_each(|island| tour.add(island.outer().iter().copied()));
        let mut beads = Vec::new();
        while let Some((index, _)) = tour.take_nearest(*at) {
            beads.append(&mut self.solid_island(&area.islands[index], skin, layer, at));
        }
        beads
    }

    fn solid_island(&self, island: &Island, skin: Skin, layer: &Layer, at: &mut Point) -> Vec<Bead> {
        let Skin { pattern, role, .. } = skin;
        // A Hilbert curve runs along the edge as much as it ends on it.
        let inset = if pattern == SolidPattern::Hilbert { self.inset } else { skin.inset };
        if pattern == SolidPattern::Concentric {
            return nearest_first(self.lengthwise(island, role), at, cut_nearest);
        }
        if island.mean_width() < NARROW * self.width || pattern == SolidPattern::Spiral {
            return loops::spiral(self.lengthwise(island, role), &island.clone().into(), self.width, at);
        }
        let track = Track::new(island.offset(-from_mm(inset)));
        let angle = self.settings.infill.solid_infill_direction.to_radians() + f64::from(layer.index % 2) * FRAC_PI_2;
        let (mut ordered, mut loose) = (Vec::new(), self.tails(island, &track, role));
        if pattern == SolidPattern::Hilbert {
            let mut pieces = Vec::new();
            curves::hilbert(&track, angle, self.width, &mut pieces);
            let strokes = join(&track, &pieces, Joining::Fewest, self.width, f64::INFINITY);
            loose.extend(strokes.iter().map(|stroke| Bead::uniform(role, stroke, self.width, false)));
        } else {
            let sweep = fitted(&track, angle, self.width, inset, *at);
            let monotonic = pattern == SolidPattern::Monotonic;
            let steps = if monotonic { sweep.monotonic(*at) } else { sweep.zigzag(f64::INFINITY) };
            let wedges = Wedges::new(&sweep, &steps, inset, (WIDEST * self.width).min(self.widest(layer)));
            let beads = sweep.beads(&steps, sweep.spacing, role, Some(&wedges));
            if monotonic { &mut ordered } else { &mut loose }.extend(beads);
        }
        [&mut ordered, &mut loose].into_iter().for_each(|beads| self.drop_dabs(beads));
        *at = ordered.last().and_then(|bead| bead.points.last()).map_or(*at, |point| point.at);
        ordered.append(&mut nearest_first(loose, at, cut_nearest));
        ordered
    }

    /// Spans an area with strands at `angle`. Thick ones keep their diameter, so only their spacing is fitted.
    /// Thin ones lie as the lines of a skin do, and have the same section as those of a layer of `thin` mm.
    pub(super) fn bridge(&self, area: &Region, angle: f64, thin: Option<f64>, at: &mut Point) -> Vec<Bead> {
        let spacing = if thin.is_some() { self.width } else { self.settings.free_diameter() };
        // A strand cannot narrow where it turns, so it reaches less far than the lines of other faces.
        let (inset, mut beads) = (self.face_inset.midpoint(self.inset) * spacing / self.width, Vec::new());
        for island in &area.islands {
            let track = Track::new(island.offset(-from_mm(inset)));
            let sweep = fitted(&track, angle, spacing, inset, *at);
            let diameter = thin.map_or(spacing, |height| (sweep.spacing * height / FRAC_PI_4).sqrt());
            beads.append(&mut sweep.beads(&sweep.zigzag(f64::INFINITY), diameter, Role::Bridge, None));
            beads.append(&mut self.tails(island, &track, Role::SolidInfill));
        }
        self.drop_dabs(&mut beads);
        nearest_first(beads, at, cut_nearest)
    }

    /// Beads of varying width that fill an island from its outline inwards.
    pub(super) fn lengthwise(&self, island: &Island, role: Role) -> Vec<Bead> {
        if island.area() < SPECK * self.width * self.width {
            return Vec::new();
        }
        let mut beads = loops::solid(island, role, &self.settings);
        self.drop_dabs(&mut beads);
        beads
    }

    /// Fills the parts of an island that are too thin for its track to enter.
    fn tails(&self, island: &Island, track: &Track, role: Role) -> Vec<Bead> {
        let reach = from_mm(TAIL_REACH * self.width);
        let probes = island.rings.iter().flat_map(|ring| edges(ring)).flat_map(|(a, b)| [a, a.lerp(b, 0.5)]);
        let mut last_foot: Option<Point> = None;
        let mut is_far = |p: Point| {
            if last_foot.is_none_or(|foot| foot.distance_squared(p) > i64::from(reach) * i64::from(reach)) {
                last_foot = track.tree().nearest(p, reach).map(|(_, foot)| foot);
            }
            last_foot.is_none()
        };
        if !probes.into_iter().any(&mut is_far) {
            return Vec::new();
        }
        let covered = track.region.offset(from_mm(0.6 * self.width));
        let tails = Region::from(island.clone()).difference(&covered);
        tails.islands.iter().flat_map(|tail| self.lengthwise(tail, role)).collect()
    }
}

/// Lines about `spacing` apart, fitted to an area whose track is `inset` inside it. The first is nearest `at`.
fn fitted(track: &Track, angle: f64, spacing: f64, inset: f64, at: Point) -> Sweep<'_> {
    let across = super::direction(angle).perp();
    let heights = track.region.rings().flatten().map(|p| p.to_mm().dot(across));
    let (low, high) = heights.fold((f64::MAX, f64::MIN), |(low, high), y| (low.min(y), high.max(y)));
    let whole = (high - low).max(0.0) + 2.0 * inset;
    let gaps = ((whole / spacing).round() - 1.0).max(0.0);
    // An outermost line that lies this far inside the track just reaches the area's edge.
    let margin = (whole / (gaps + 1.0) / 2.0 - inset).max(CLEARANCE);
    let extent = high - low - 2.0 * margin;
    let fitted = if gaps > 0.0 { extent / gaps } else { spacing };
    let fitted = fitted.clamp(spacing * (1.0 - FIT), spacing * (1.0 + FIT));
    let middle = low.midpoint(high);
    let (turn, middle) = if at.to_mm().dot(across) > middle { (PI, -middle) } else { (0.0, middle) };
    Sweep::new(track, angle + turn, fitted, middle - gaps * fitted / 2.0)
}
