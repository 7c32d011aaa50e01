//! Ridges: the arcs of the skeleton that run along the middle of a thin feature, each with its count of beads.
//!
//! The other arcs are *steep*. They climb from a corner of the outline, or from a thin feature into a thicker one.

use super::beading::Beading;
use crate::skeleton::roof::{Junction, NONE, Roof, Side, down, up};

/// An arc is a ridge if it rises less than this, which is the sine of half the angle between its two edges: 50°.
/// Loops of one width fill any blunter corner well.
const RIDGE_RISE: f64 = 0.42;

/// A steep step that rises less than this, in line widths, does not interrupt a ridge.
const STEP_RISE: f64 = 0.2;

pub(super) struct Ridges<'a> {
    pub roof: &'a mut Roof,
    pub beading: &'a Beading,
    /// For each arc, its count, or [`NONE`] if it is steep.
    pub counts: Vec<u32>,
    /// For each junction, a side that leaves it. Where any arc leads up from it, this is one.
    pub leaving: Vec<u32>,
    /// For each junction, how many arcs lead up from it: none from a peak, two from a neck.
    pub ways_up: Vec<u8>,
    /// For each junction, whether a ridge reaches it.
    pub on_ridge: Vec<bool>,
    /// For each side, the one that leads to it.
    previous: Vec<u32>,
}

/// Written out so that it is inlined even in a build for size.
struct Around<'a> {
    roof: &'a Roof,
    junction: usize,
    first: u32,
    side: u32,
}

impl Iterator for Around<'_> {
    type Item = u32;

    #[inline(always)]
    fn next(&mut self) -> Option<u32> {
        let side = self.side;
        let next = self.roof.sides.get(side as usize ^ 1)?.next;
        let goes_on = next != self.first && next != NONE && self.roof.ends(next).0 == self.junction;
        self.side = if goes_on { next } else { NONE };
        Some(side)
    }
}

impl<'a> Ridges<'a> {
    /// Finds the ridges, and divides them so that each has one count. None if nothing is thin.
    pub fn find(roof: &'a mut Roof, beading: &'a Beading) -> Option<Self> {
        let open_from = beading.threshold(beading.open());
        let mut ways_up = vec![0u8; roof.junctions.len()];
        let mut leaving = vec![NONE; roof.junctions.len()];
        let mut counts = vec![NONE; roof.arc_count() as usize];
        let (mut thin, mut on_ridge) = (false, vec![false; roof.junctions.len()]);
        for arc in 0..roof.arc_count() {
            let (low, high) = roof.ends(up(arc));
            ways_up[low] += 1;
            // An arc is made before any that start at its top, so those have the last word.
            (leaving[low], leaving[high]) = (up(arc), down(arc));
            let (foot, top) = (&roof.junctions[low], &roof.junctions[high]);
            let (rise, run) = (top.time - foot.time, top.at - foot.at);
            if foot.time < open_from && rise * rise.abs() < RIDGE_RISE * RIDGE_RISE * run.dot(run) {
                (counts[arc as usize], thin, on_ridge[low], on_ridge[high]) = (0, true, true, true);
            }
        }
        if !thin && !roof.junctions.iter().zip(&ways_up).any(|(junction, &ways)| ways != 1 && junction.time < open_from)
        {
            return None;
        }
        let mut previous = vec![NONE; roof.sides.len()];
        for (id, side) in (0..).zip(&roof.sides).filter(|(_, side)| side.next != NONE) {
            previous[side.next as usize] = id;
        }
        let mut ridges = Self { roof, beading, counts, leaving, ways_up, on_ridge, previous };
        ridges.bridge_steps();
        for arc in 0..ridges.roof.arc_count() {
            if ridges.counts[arc as usize] != NONE {
                ridges.divide(arc);
            }
        }
        Some(ridges)
    }

    /// The sides that leave a junction.
    #[inline(always)]
    pub fn around(&self, junction: usize) -> impl Iterator<Item = u32> + use<'_> {
        Around { roof: self.roof, junction, first: self.leaving[junction], side: self.leaving[junction] }
    }

    /// The count of a side's arc.
    #[inline(always)]
    pub fn count(&self, side: u32) -> u32 {
        self.counts[side as usize / 2]
    }

    pub fn length(&self, side: u32) -> f64 {
        self.roof.tail(side).at.distance(self.roof.head(side).at)
    }

    /// Whether a side climbs a steep arc.
    pub fn climbs(&self, side: u32) -> bool {
        side.is_multiple_of(2) && self.count(side) == NONE
    }

    /// Joins ridges across the little steps where features of nearly one thickness meet.
    fn bridge_steps(&mut self) {
        let mut path = Vec::new();
        for arc in self.roof.directions.len() as u32..self.roof.arc_count() {
            let start = self.roof.ends(up(arc)).0;
            if self.counts[arc as usize] != NONE || self.ways_up[start] == 1 && !self.on_ridge[start] {
                continue;
            }
            let radius = self.roof.junctions[start].time;
            let count = self.beading.count(radius);
            // Centre beads of one count are joined however their widths differ.
            let same_count = if count % 2 == 1 { self.beading.threshold(count + 1) } else { 0.0 };
            let limit = same_count.max(radius + STEP_RISE * self.beading.width);
            let mut side = up(arc);
            path.clear();
            while self.roof.head(side).time < limit.min(self.roof.depth) {
                path.push(side / 2);
                let reached = self.roof.ends(side).1;
                if self.ways_up[reached] != 1 || self.on_ridge[reached] {
                    for &step in &path {
                        let (low, high) = self.roof.ends(up(step));
                        (self.counts[step as usize], self.on_ridge[low], self.on_ridge[high]) = (0, true, true);
                    }
                    break;
                }
                side = self.leaving[reached];
            }
        }
    }

    /// Cuts a ridge at each threshold, and where a lone bead stops being the narrowest.
    fn divide(&mut self, mut arc: u32) {
        let beading = self.beading;
        let top = self.roof.head(up(arc)).time;
        let mut count = beading.count(self.roof.tail(up(arc)).time);
        loop {
            self.counts[arc as usize] = count;
            if count == 1 {
                arc = self.cut_at_time(arc, beading.narrowest / 2.0);
            }
            if count == beading.open() || top <= beading.threshold(count + 1) {
                return;
            }
            count += 1;
            arc = self.cut_at_time(arc, beading.threshold(count));
        }
    }

    /// Cuts an arc if it passes this time, and returns its upper part.
    fn cut_at_time(&mut self, arc: u32, time: f64) -> u32 {
        let (low, high) = (self.roof.tail(up(arc)).time, self.roof.head(up(arc)).time);
        if low < time && time < high { self.cut(arc, (time - low) / (high - low)) } else { arc }
    }

    /// Cuts a side `length` from its start, and returns the junction there.
    pub fn cut_side(&mut self, side: u32, length: f64) -> usize {
        let share = length / self.length(side);
        self.cut(side / 2, if side.is_multiple_of(2) { share } else { 1.0 - share });
        self.roof.junctions.len() - 1
    }

    /// Puts a junction a share of the way up an arc. The arc keeps its lower part, and the upper is returned.
    fn cut(&mut self, arc: u32, share: f64) -> u32 {
        let roof = &mut *self.roof;
        let (low, high) = (roof.tail(up(arc)), roof.head(up(arc)));
        let middle = Junction { at: low.at.lerp(high.at, share), time: low.time + (high.time - low.time) * share };
        let (middle, upper) = (roof.add_junction(middle), roof.arc_count());
        let (rising, falling) = (roof.sides[up(arc) as usize], roof.sides[down(arc) as usize]);
        roof.sides.extend([rising, Side { head: middle, next: down(arc), ..falling }]);
        roof.sides[up(arc) as usize] = Side { head: middle, next: up(upper), ..rising };
        let before = self.previous[down(arc) as usize];
        roof.sides[before as usize].next = down(upper);
        self.previous.extend([up(arc), before]);
        self.previous[down(arc) as usize] = down(upper);
        self.previous[rising.next as usize] = up(upper);
        if self.leaving[rising.head as usize] == down(arc) {
            self.leaving[rising.head as usize] = down(upper);
        }
        self.leaving.push(up(upper));
        self.ways_up.push(1);
        self.on_ridge.push(self.counts[arc as usize] != NONE);
        self.counts.push(self.counts[arc as usize]);
        upper
    }
}
