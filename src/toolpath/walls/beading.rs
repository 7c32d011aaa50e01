//! How many beads go across a feature of a given thickness, and how wide each is. No geometry is here.
//!
//! A feature's *radius* is half its thickness. Its *count* is the number of beads across it: two for each loop, and
//! one more if there is a centre bead. Only the innermost bead or pair differs from the line width, so a change of
//! count deep in a wall does not show on its surface.

use crate::settings::PathConfig;

/// Firmware may refuse a bead whose section is over four times the square of the nozzle. This leaves a margin for
/// rounding and for a raised flow.
const MAX_SECTION_NOZZLES: f64 = 3.4;

/// The widest bead, in line widths.
const MAX_STRETCH: f64 = 1.6;

/// Thresholds are moved by this share off the round numbers that designers draw, so that rounding does not decide
/// on which side a whole wall falls.
const OFF_ROUND: f64 = 0.017;

/// What it costs that a bead is not the line width: its relative error squared, times this, counts as that share of
/// its area misplaced.
const STRAIN_COST: f64 = 0.3;

/// The limits on beads, in mm.
#[derive(Clone, Copy, Debug)]
pub(super) struct Beading {
    /// The usual width of the inner loops, and that of the outer one.
    pub width: f64,
    pub outer: f64,
    pub narrowest: f64,
    pub widest: f64,
    pub loops: u32,
    /// The radius below which nothing is printed.
    pub least_radius: f64,
    /// The room beyond the last loop, on each side, from which there is a centre bead.
    centre_from: f64,
}

/// A bead's place across a wall, in mm.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Lane {
    /// Of its centre line, from the outline.
    pub depth: f64,
    pub width: f64,
}

impl Lane {
    #[inline(always)]
    pub fn lerp(self, other: Self, t: f64) -> Self {
        Self { depth: self.depth + (other.depth - self.depth) * t, width: self.width + (other.width - self.width) * t }
    }
}

/// The lanes between the outline and one point of a ridge.
#[derive(Clone, Copy, Debug)]
pub(super) struct Profile {
    pub loops: u32,
    /// The width of the innermost loop.
    pub last: f64,
    /// Where one more loop would lie. That is at or past the ridge, so it is not laid here, but it steers that loop
    /// where it turns back close by.
    pub next: Lane,
    /// The depth at which the interior starts. It too is at or past the ridge if there is none.
    pub floor: f64,
}

impl Beading {
    pub fn new(settings: &PathConfig, loops: u32) -> Self {
        let (outer, width) = (settings.outer_wall_width(), settings.inner_wall_width());
        let (least, most) = (outer.min(width), outer.max(width));
        let (nozzle, layers) = (settings.machine.nozzle_diameter, &settings.layers);
        let usual = if layers.adaptive_layer_height { layers.max_layer_height } else { layers.layer_height };
        let tallest = usual.max(layers.layer_height).max(layers.initial_layer_print_height);
        let widest = (MAX_STRETCH * most).min(MAX_SECTION_NOZZLES * nozzle * nozzle / tallest).max(most);
        let narrowest = (settings.walls.min_bead_width / 100.0 * nozzle).min(0.75 * least);
        let thinnest = (settings.walls.min_feature_size / 100.0 * nozzle).min(1.4 * outer);
        Self {
            width,
            outer,
            narrowest,
            widest,
            loops,
            least_radius: thinnest.min(widest) / 2.0 * (1.0 - OFF_ROUND),
            centre_from: (narrowest.max(0.6 * width) / 2.0 * (1.0 + 5.0 * OFF_ROUND)).min(widest - most),
        }
    }

    /// The usual width of loop `index`.
    #[inline(always)]
    pub fn usual(&self, index: u32) -> f64 {
        if index == 0 { self.outer } else { self.width }
    }

    /// The depth at which loop `index` starts.
    #[inline(always)]
    fn before(&self, index: u32) -> f64 {
        if index == 0 { 0.0 } else { self.outer + f64::from(index - 1) * self.width }
    }

    /// How many loops of their usual widths fit within a depth.
    pub fn loops_within(&self, depth: f64) -> u32 {
        if depth < self.outer { 0 } else { 1 + ((depth - self.outer) / self.width) as u32 }
    }

    /// The count of a part that is thick enough for every loop and an interior. A sliver between the last loops
    /// that is too thin for infill gets a centre bead instead.
    pub fn open(&self) -> u32 {
        2 * self.loops + 2
    }

    /// The least radius that has this count, from 1.
    pub fn threshold(&self, count: u32) -> f64 {
        let index = (count - 1) / 2;
        // A centre bead becomes a loop at one and a half times its usual width.
        let pair_from = (1.5 * self.usual(index) * (1.0 + OFF_ROUND)).min(self.widest) / 2.0;
        let room = if count.is_multiple_of(2) { pair_from } else { self.centre_from };
        if count == 1 { self.least_radius } else { self.before(index) + room }
    }

    pub fn count(&self, radius: f64) -> u32 {
        if radius < self.least_radius {
            return 0;
        }
        let loops = self.loops_within(radius - self.centre_from);
        let odd = 2 * loops.min(self.loops) + 1;
        odd + u32::from(radius >= self.threshold(odd + 1))
    }

    /// The width that the innermost bead or beads would need to fill the feature exactly.
    fn wanted(&self, count: u32, radius: f64) -> f64 {
        let room = radius - self.before(count.saturating_sub(1) / 2);
        if count.is_multiple_of(2) { room } else { 2.0 * room }
    }

    /// The width that they get.
    pub fn innermost(&self, count: u32, radius: f64) -> f64 {
        self.wanted(count, radius).clamp(self.narrowest, self.widest)
    }

    /// How badly a count suits a radius, as the area misplaced along each millimetre.
    pub fn misfit(&self, count: u32, radius: f64) -> f64 {
        let (wanted, width) = (self.wanted(count, radius), self.innermost(count, radius));
        let beads = f64::from(2 - count % 2);
        if count == 0 || count.is_multiple_of(2) && wanted <= self.narrowest / 2.0 {
            return 2.0 * wanted.abs();
        }
        let usual = self.usual((count - 1) / 2);
        beads * ((wanted - width).abs() + STRAIN_COST * (width - usual) * (width - usual) / usual)
    }

    /// The profile at a ridge that is not open. `last` overrides the width of the innermost loop. At a `tip` the
    /// next loop turns back on the ridge itself, as narrow as it may be.
    pub fn profile(&self, count: u32, radius: f64, last: Option<f64>, tip: bool) -> Profile {
        let loops = count / 2;
        let paired = loops > 0 && count.is_multiple_of(2);
        let last = last.unwrap_or(if paired { self.innermost(count, radius) } else { self.usual(loops.max(1) - 1) });
        let covered = loops.checked_sub(1).map_or(0.0, |index| self.before(index) + last);
        let (room, usual) = (radius - covered, self.usual(loops));
        let next = if tip {
            Lane { depth: radius.max(covered + self.narrowest / 2.0), width: room.clamp(self.narrowest, usual) }
        } else if paired {
            Lane { depth: radius.max(covered) + usual / 2.0, width: usual }
        } else {
            let width = (1.5 * usual - room).clamp(self.narrowest, usual);
            Lane { depth: radius.max(covered + usual / 2.0), width }
        };
        Profile { loops, last, next, floor: radius.max(self.before(self.loops)) }
    }

    /// The profile of a part with an interior.
    pub fn open_profile(&self) -> Profile {
        let floor = self.before(self.loops);
        let last = self.usual(self.loops.saturating_sub(1));
        Profile { loops: self.loops, last, next: Lane { depth: floor, width: self.width }, floor }
    }

    /// The lane of loop `index`. One past the last loop is the edge of the interior.
    #[inline]
    pub fn lane(&self, profile: &Profile, index: u32) -> Lane {
        if index == self.loops {
            Lane { depth: profile.floor, width: 0.0 }
        } else if index < profile.loops {
            let width = if index + 1 == profile.loops { profile.last } else { self.usual(index) };
            Lane { depth: self.before(index) + width / 2.0, width }
        } else if index == profile.loops {
            profile.next
        } else {
            let middle = |index: u32| self.before(index) + self.usual(index) / 2.0;
            Lane { depth: profile.next.depth + middle(index) - middle(profile.loops), width: self.width }
        }
    }
}
