//! The beading strategy: how many beads go across a feature of a given thickness, and how wide each is. No geometry
//! is here. Lengths are in mm.
//!
//! A feature's *radius* is half its thickness, and so the skeleton's depth along its middle. Its *bead count* is the
//! number of beads across it: two for each loop, one more for a centre bead, or two more for an interior. Its *beading*
//! says where they lie. Each count holds from its *threshold*, a radius, to the next one's. With two loops:
//!
//! ```text
//!   count   across the feature               the width that varies
//!     0     ||                               too thin to print
//!     1     |ccc|                            the centre bead, here a *lone bead*
//!     2     |000 000|                        loop 0
//!     3     |0000 ccc 0000|                  the centre bead
//!     4     |0000 111 111 0000|              loop 1
//!     5     |0000 1111 ccc 1111 0000|        a centre bead, where infill would not fit
//!     6     |0000 1111 :::::::: 1111 0000|   none: the part is *thick*, and has an interior
//! ```
//!
//! Only the innermost bead, or *pair* of a loop's two sides, differs from its usual width. So a change of count deep in
//! a wall does not show on its surface.

use crate::settings::{MAX_BEAD_SECTION, PathConfig};

/// The greatest width times height of a bead, over the nozzle's diameter squared. It keeps a margin to the firmware's
/// limit, for rounding and for a raised flow.
const MAX_SECTION_NOZZLES: f64 = 0.85 * MAX_BEAD_SECTION;

/// The widest bead.
const MAX_STRETCH: Widths = Widths(1.6);

/// A centre bead that would be this wide becomes a loop. The loop's two sides are then as much too narrow, together,
/// as the one bead was too wide.
const PAIR_AT: Widths = Widths(1.5);

/// Whatever the settings say, features this thick are printed. It is under [`PAIR_AT`], so a count of 1 remains.
const ALWAYS_PRINTED: Widths = Widths(1.4);

/// A narrower gap in the middle of a wall is not worth a centre bead. The loop round it widens instead.
const LEAST_CENTRE: Widths = Widths(0.6);

/// Thresholds are moved by this share off the round numbers that designers draw, so that rounding does not decide
/// on which side a whole wall falls.
const OFF_ROUND: f64 = 0.017;

/// The same for the gap that gets a centre bead, which is only a small part of its wall's thickness.
const GAP_OFF_ROUND: f64 = 5.0 * OFF_ROUND;

/// What it costs that a bead is not its usual width: its relative error squared, times this, counts as that share of
/// its area misplaced.
const STRAIN_COST: f64 = 0.3;

/// A length as a multiple of a bead's width. Mostly that is the *line width*, [`BeadingStrategy::width`].
#[derive(Clone, Copy)]
pub(super) struct Widths(pub f64);

impl Widths {
    /// In mm, for a bead of this width.
    #[inline(always)]
    pub const fn of(self, width: f64) -> f64 {
        self.0 * width
    }
}

/// The number of beads across a feature.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct BeadCount(u32);

impl BeadCount {
    pub const ZERO: Self = Self(0);
    pub const ONE: Self = Self(1);
    pub const TWO: Self = Self(2);

    #[inline(always)]
    pub const fn loops(self) -> u32 {
        self.0 / 2
    }

    /// Whether it is odd.
    #[inline(always)]
    pub const fn has_centre(self) -> bool {
        self.0 % 2 == 1
    }

    /// Whether the innermost beads are the two sides of a loop.
    #[inline(always)]
    pub const fn ends_in_pair(self) -> bool {
        self.0 > 0 && !self.has_centre()
    }

    #[inline(always)]
    pub const fn more(self) -> Self {
        Self(self.0 + 1)
    }

    /// It stops at 0.
    #[inline(always)]
    pub const fn fewer(self) -> Self {
        Self(self.0.saturating_sub(1))
    }

    /// The inset of the innermost bead or pair.
    #[inline(always)]
    pub const fn last_inset(self) -> u32 {
        self.fewer().loops()
    }
}

/// Where one bead lies across a wall.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Placement {
    /// Of its centre line, from the outline.
    pub depth: f64,
    pub width: f64,
}

impl Placement {
    #[inline(always)]
    pub fn lerp(self, other: Self, t: f64) -> Self {
        Self { depth: self.depth + (other.depth - self.depth) * t, width: self.width + (other.width - self.width) * t }
    }
}

/// The loops between the outline and one node of the skeleton. [`BeadingStrategy::placement`] reads it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Beading {
    /// How many are laid here.
    loops: u32,
    /// The width of the innermost of them.
    last_width: f64,
    /// Where one more loop would lie. That is at or past the node, so it is not laid here. But placements are
    /// interpolated from node to node, so this steers that loop where it turns back close by.
    next: Placement,
    /// The depth at which the interior starts. It too is at or past the node if there is none.
    interior: f64,
}

/// The widths that beads should have, and their limits.
#[derive(Clone, Copy, Debug)]
pub(super) struct BeadingStrategy {
    /// The usual width of the inner loops, and that of the outer one.
    pub width: f64,
    pub outer_width: f64,
    pub narrowest: f64,
    pub widest: f64,
    /// How many loops a thick part gets.
    pub loops: u32,
    /// The radius below which nothing is printed.
    pub printed_from: f64,
    /// Half the least gap inside the last loop that gets a centre bead.
    centre_from: f64,
}

impl BeadingStrategy {
    pub fn new(settings: &PathConfig, loops: u32) -> Self {
        let (outer_width, width) = (settings.outer_wall_width(), settings.inner_wall_width());
        let (lesser, greater) = (outer_width.min(width), outer_width.max(width));
        let (nozzle, layers, walls) = (settings.machine.nozzle_diameter, &settings.layers, &settings.walls);

        // One set of walls may serve any layer, so the tallest sets the limit. A width that was asked for is allowed.
        let height = if layers.adaptive_layer_height { layers.max_layer_height } else { layers.layer_height };
        let tallest = height.max(layers.layer_height).max(layers.initial_layer_print_height);
        let widest = MAX_STRETCH.of(greater).min(MAX_SECTION_NOZZLES * nozzle * nozzle / tallest).max(greater);

        // The two sides of a loop that has just replaced a centre bead must not be too narrow.
        let of_nozzle = |percent: f64| percent / 100.0 * nozzle;
        let narrowest = of_nozzle(walls.min_bead_width).min(PAIR_AT.of(lesser) / 2.0);

        let thinnest_feature = of_nozzle(walls.min_feature_size).min(ALWAYS_PRINTED.of(outer_width)).min(widest);
        let printed_from = thinnest_feature / 2.0 * (1.0 - OFF_ROUND);

        // Until a centre bead takes the gap, each side of the last loop takes half of it, and must not get too wide.
        let least_gap = narrowest.max(LEAST_CENTRE.of(width));
        let centre_from = (least_gap / 2.0 * (1.0 + GAP_OFF_ROUND)).min(widest - greater);

        let strategy = Self { width, outer_width, narrowest, widest, loops, printed_from, centre_from };
        // From the second loop on, the thresholds repeat.
        debug_assert!((1..=5).map(|count| strategy.threshold(BeadCount(count))).is_sorted());
        strategy
    }

    /// The usual width of a bead of this inset.
    #[inline(always)]
    pub fn usual_width(&self, inset: u32) -> f64 {
        if inset == 0 { self.outer_width } else { self.width }
    }

    /// The depth that this many loops cover at their usual widths.
    #[inline(always)]
    pub fn covered_by(&self, loops: u32) -> f64 {
        if loops == 0 { 0.0 } else { self.outer_width + f64::from(loops - 1) * self.width }
    }

    /// How many loops of their usual widths fit within a depth.
    pub fn loops_within(&self, depth: f64) -> u32 {
        if depth < self.outer_width { 0 } else { 1 + ((depth - self.outer_width) / self.width) as u32 }
    }

    /// The count of a part with room for every loop and an interior. It is the greatest count: the interior
    /// takes the place of one more pair.
    #[inline(always)]
    pub fn thick(&self) -> BeadCount {
        BeadCount(2 * self.loops + 2)
    }

    /// The least radius that has this count, from 1.
    pub fn threshold(&self, count: BeadCount) -> f64 {
        debug_assert!(count > BeadCount::ZERO);
        let inset = count.last_inset();
        if count == BeadCount::ONE {
            self.printed_from
        } else if count.has_centre() {
            self.covered_by(inset) + self.centre_from
        } else {
            let pair_at = (PAIR_AT.of(self.usual_width(inset)) * (1.0 + OFF_ROUND)).min(self.widest);
            self.covered_by(inset) + pair_at / 2.0
        }
    }

    /// The count whose thresholds a radius lies between.
    pub fn count(&self, radius: f64) -> BeadCount {
        if radius < self.printed_from {
            return BeadCount::ZERO;
        }
        let odd = BeadCount(2 * self.loops_within(radius - self.centre_from).min(self.loops) + 1);
        if radius >= self.threshold(odd.more()) { odd.more() } else { odd }
    }

    /// The width that the innermost bead or pair would need to fill the feature exactly.
    #[inline(always)]
    fn wanted_width(&self, count: BeadCount, radius: f64) -> f64 {
        let room = radius - self.covered_by(count.last_inset());
        if count.has_centre() { 2.0 * room } else { room }
    }

    /// The width that they get.
    #[inline(always)]
    pub fn innermost_width(&self, count: BeadCount, radius: f64) -> f64 {
        // `clamp` is a call in wasm.
        match self.wanted_width(count, radius) {
            wanted if wanted < self.narrowest => self.narrowest,
            wanted if wanted > self.widest => self.widest,
            wanted => wanted,
        }
    }

    /// Whether the middle of the feature stays bare: the count is 0, or the innermost loop is so short of room that
    /// its centre line would lie past the middle.
    #[inline(always)]
    pub fn is_left_out(&self, count: BeadCount, radius: f64) -> bool {
        count == BeadCount::ZERO || !count.has_centre() && self.wanted_width(count, radius) <= self.narrowest / 2.0
    }

    /// How badly a count suits a radius, as the area misplaced along each millimetre.
    pub fn misfit(&self, count: BeadCount, radius: f64) -> f64 {
        let wanted = self.wanted_width(count, radius);
        if self.is_left_out(count, radius) {
            return 2.0 * wanted.abs();
        }
        let (width, usual) = (self.innermost_width(count, radius), self.usual_width(count.last_inset()));
        let beads = if count.has_centre() { 1.0 } else { 2.0 };
        beads * ((wanted - width).abs() + STRAIN_COST * (width - usual) * (width - usual) / usual)
    }

    /// The beading at a node that is not thick.
    ///
    /// `eased` is how far, from 0 to 1, a widened innermost pair has gone back to its usual width, to make room for a
    /// centre bead that starts nearby. `is_tip` says that the next loop turns back at this very node.
    pub fn beading(&self, count: BeadCount, radius: f64, eased: f64, is_tip: bool) -> Beading {
        debug_assert!(count < self.thick() && (0.0..=1.0).contains(&eased));
        let loops = count.loops();
        let mut last_width = self.usual_width(loops.saturating_sub(1));
        if count.ends_in_pair() {
            let filling = self.innermost_width(count, radius);
            last_width = filling - (filling - last_width).max(0.0) * eased;
        }
        let covered = if loops == 0 { 0.0 } else { self.covered_by(loops - 1) + last_width };
        let (room, usual) = (radius - covered, self.usual_width(loops));
        let next = if is_tip {
            // It turns back on the node itself, if there is room for the narrowest bead.
            Placement { depth: radius.max(covered + self.narrowest / 2.0), width: room.clamp(self.narrowest, usual) }
        } else if count.ends_in_pair() {
            // The feature is full, so it lies wholly past the middle.
            Placement { depth: radius.max(covered) + usual / 2.0, width: usual }
        } else {
            // As the centre bead widens towards `PAIR_AT`, this narrows to the width that the new loop will have.
            let width = (PAIR_AT.of(usual) - room).clamp(self.narrowest, usual);
            Placement { depth: radius.max(covered + usual / 2.0), width }
        };
        Beading { loops, last_width, next, interior: radius.max(self.covered_by(self.loops)) }
    }

    /// The beading of a thick part: every loop at its usual width.
    pub fn thick_beading(&self) -> Beading {
        let (interior, last_width) = (self.covered_by(self.loops), self.usual_width(self.loops.saturating_sub(1)));
        Beading { loops: self.loops, last_width, next: Placement { depth: interior, width: self.width }, interior }
    }

    /// Where a beading puts the loop of this inset. One past the last loop is the border of the interior.
    #[inline(always)]
    pub fn placement(&self, beading: &Beading, inset: u32) -> Placement {
        if inset == self.loops {
            Placement { depth: beading.interior, width: 0.0 }
        } else if inset < beading.loops {
            let width = if inset + 1 == beading.loops { beading.last_width } else { self.usual_width(inset) };
            Placement { depth: self.covered_by(inset) + width / 2.0, width }
        } else if inset == beading.loops {
            beading.next
        } else {
            // The loops further in, which are not laid here either, follow the next one at their usual spacing.
            let middle = |inset: u32| self.covered_by(inset) + self.usual_width(inset) / 2.0;
            Placement { depth: beading.next.depth + middle(inset) - middle(beading.loops), width: self.width }
        }
    }
}
