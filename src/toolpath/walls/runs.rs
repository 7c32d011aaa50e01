//! Runs: connected ridges of one count. A short run takes a neighbouring count if that misplaces less plastic than
//! its dab and its transitions would, which also keeps a wall that hovers at a threshold from flickering.

use super::ridges::Ridges;
use crate::skeleton::roof::{NONE, up};

/// What a stroke of its own costs, in square line widths: a start, a stop and a move.
const STROKE_COST: f64 = 0.7;

/// What a change of count costs, in square line widths.
const TRANSITION_COST: f64 = 0.3;

/// A run longer than this, in line widths, keeps its count.
const LONG_RUN: f64 = 10.0;

/// A stretch too thin to print that is shorter than this, in line widths, is only the point of a corner.
const CORNER_POINT: f64 = 2.0;

#[derive(Default)]
struct Run {
    count: u32,
    arcs: Vec<u32>,
    length: f64,
    /// The least and greatest radius.
    radii: (f64, f64),
    /// The counts of the ridges that it meets.
    neighbours: Vec<u32>,
    /// How many steep arcs climb from it.
    climbs: usize,
}

/// Settles the counts, and returns the area in mm² that is too thin to print.
pub(super) fn settle(ridges: &mut Ridges) -> f64 {
    let mut too_thin = 0.0;
    // Centre beads are judged first: loops need no strokes of their own, so they win where both would do.
    for parity in [1, 0] {
        let mut seen = vec![false; ridges.counts.len()];
        let mut run = Run::default();
        for arc in 0..ridges.roof.arc_count() {
            let count = ridges.counts[arc as usize];
            if count >= ridges.beading.open() || count % 2 != parity || seen[arc as usize] {
                continue;
            }
            run.gather(ridges, arc, &mut seen);
            let best = run.best_count(ridges);
            run.arcs.iter().for_each(|&arc| ridges.counts[arc as usize] = best);
            if best == 0 && run.length > CORNER_POINT * ridges.beading.width {
                too_thin += run.misfit(ridges, 0);
            }
        }
    }
    too_thin
}

impl Run {
    fn gather(&mut self, ridges: &Ridges, first: u32, seen: &mut [bool]) {
        (self.count, self.length, self.radii, self.climbs) = (ridges.count(up(first)), 0.0, (f64::MAX, 0.0), 0);
        self.neighbours.clear();
        self.arcs.clear();
        self.arcs.push(first);
        seen[first as usize] = true;
        let (low, high) = ridges.roof.ends(up(first));
        let mut pending = vec![low, high];
        self.length = ridges.length(up(first));
        while let Some(junction) = pending.pop() {
            let radius = ridges.roof.junctions[junction].time;
            self.radii = (self.radii.0.min(radius), self.radii.1.max(radius));
            for side in ridges.around(junction) {
                match ridges.count(side) {
                    NONE => self.climbs += usize::from(ridges.climbs(side)),
                    other if other != self.count => self.neighbours.push(other),
                    _ if seen[side as usize / 2] => {}
                    _ => {
                        seen[side as usize / 2] = true;
                        self.arcs.push(side / 2);
                        self.length += ridges.length(side);
                        pending.push(ridges.roof.ends(side).1);
                    }
                }
            }
        }
    }

    /// The area that this count would misplace along the run.
    fn misfit(&self, ridges: &Ridges, count: u32) -> f64 {
        let along = |&arc: &u32| {
            let (low, high) = (ridges.roof.tail(up(arc)).time, ridges.roof.head(up(arc)).time);
            let at = |share: f64| ridges.beading.misfit(count, low + (high - low) * share);
            ridges.length(up(arc)) * (at(0.25) + at(0.75)) / 2.0
        };
        self.arcs.iter().map(along).sum()
    }

    fn best_count(&self, ridges: &Ridges) -> u32 {
        let beading = ridges.beading;
        if self.length > LONG_RUN * beading.width {
            return self.count;
        }
        let exits = self.climbs + self.neighbours.iter().filter(|&&other| other > self.count).count();
        let meets = |count: u32| self.neighbours.iter().filter(|&&other| other == count).count();
        let allowed = |count: u32| match (self.count, count) {
            // A loop cannot enter what is thinner than the narrowest bead. It may leave out the point of a corner,
            // but not a serif, and not a link between two parts.
            (1, 2) => self.radii.0 > beading.narrowest / 2.0 || exits == 1 && meets(0) > 0,
            (1, 0) => exits == 0 && meets(0) > 0 && self.length < 2.0 * beading.width,
            // Where a wedge thickens, the loop round the run could not get back to its width in time.
            (own, lower) if own % 2 == 1 && lower < own => {
                meets(own + 1) == 0 || self.radii.1 < beading.threshold(own + 1)
            }
            _ => self.count % 2 == 1 || meets(count) >= 2,
        };
        let cost = |count: u32| {
            // A run that leads nowhere also answers for its rounded ends.
            let ends = if exits == 0 { beading.width * beading.misfit(count, self.radii.1) } else { 0.0 };
            let stroke = if count % 2 == 1 && meets(count) == 0 { STROKE_COST } else { 0.0 };
            let transitions = (self.neighbours.len() - meets(count)) as f64 * TRANSITION_COST;
            self.misfit(ridges, count) + ends + (stroke + transitions) * beading.width * beading.width
        };
        let mut best = (self.count, cost(self.count));
        for count in [self.count + 1, self.count.saturating_sub(1)].into_iter().filter(|&count| allowed(count)) {
            let cost = cost(count);
            if cost < best.1 {
                best = (count, cost);
            }
        }
        best.0
    }
}
