//! Loops, and the edge of the interior, as contours of the roof.
//!
//! A loop passes between the junctions that are deeper than its lane and those that are not. So it is closed
//! whatever the lanes are, and it stays on the roof, where no point is nearer to the outline than its depth.

use glam::DVec2;

use super::beading::{Beading, Lane};
use super::profiles::Profiles;
use crate::skeleton::roof::Roof;

/// The length, in line widths, over which a loop gets back to its lane after passing the root of a thin feature.
const RECOVERY: f64 = 0.8;

/// A point of a centre line, in the roof's millimetres.
#[derive(Clone, Copy, Debug)]
pub(super) struct Sample {
    pub at: DVec2,
    pub width: f64,
}

/// Calls `emit` with each ring of loop `index`.
pub(super) fn trace(roof: &Roof, beading: &Beading, profiles: &Profiles, index: u32, emit: &mut dyn FnMut(&[Sample])) {
    let lanes: Vec<Lane> = profiles.table.iter().map(|profile| beading.lane(profile, index)).collect();
    let course = Course { roof, profiles, lanes: &lanes, margin: RECOVERY * beading.width };
    let varies = lanes.iter().any(|lane| *lane != lanes[0]);
    let (mut above, mut junction) = (vec![false; roof.junctions.len()], 0);
    while let Some(slot) = above.get_mut(junction) {
        *slot = roof.junctions[junction].time > course.lane(junction).depth;
        junction += 1;
    }
    let mut ring = Vec::with_capacity(roof.directions.len());
    roof.contours(&above, |sides, closes| {
        let (entry, lane) = course.crossing(sides[0]);
        ring.push(Sample { at: entry, width: lane.width });
        if varies && course.leaves_lane(sides, lane) {
            course.follow_ribs(sides, entry, lane, &mut ring);
        }
        if closes {
            emit(&ring);
            ring.clear();
        }
    });
}

/// The lanes of one loop, over the whole roof.
struct Course<'a> {
    roof: &'a Roof,
    profiles: &'a Profiles,
    /// For each profile.
    lanes: &'a [Lane],
    /// [`RECOVERY`] in mm.
    margin: f64,
}

impl Course<'_> {
    #[inline(always)]
    fn lane(&self, junction: usize) -> Lane {
        self.lanes[self.profiles.index[junction] as usize]
    }

    /// Where the loop crosses a side, and its lane there.
    #[inline(always)]
    fn crossing(&self, side: u32) -> (DVec2, Lane) {
        let (tail, head) = self.roof.ends(side);
        let (from, to) = (&self.roof.junctions[tail], &self.roof.junctions[head]);
        let (first, last) = (self.lane(tail), self.lane(head));
        let (under, over) = (from.time - first.depth, to.time - last.depth);
        let share = under / (under - over);
        (from.at + (to.at - from.at) * share, first.lerp(last, share))
    }

    /// Whether any junction of a face's sides has another lane.
    #[inline(always)]
    fn leaves_lane(&self, sides: &[u32], lane: Lane) -> bool {
        for &side in sides {
            let (tail, head) = self.roof.ends(side);
            if self.lane(tail) != lane || self.lane(head) != lane {
                return true;
            }
        }
        false
    }

    /// Adds the samples within one face. Each junction above the loop sets its lane at the foot of the rib that
    /// drops from there to the edge.
    #[inline(never)]
    fn follow_ribs(&self, sides: &[u32], entry: DVec2, lane: Lane, ring: &mut Vec<Sample>) {
        let (roof, margin) = (self.roof, self.margin);
        let along = roof.directions[roof.sides[sides[0] as usize].edge as usize];
        let span = along.dot(self.crossing(sides[sides.len() - 1]).0 - entry);
        let mut add = |place: f64, rib: Lane| {
            ring.push(Sample { at: entry + along * place + along.perp() * (rib.depth - lane.depth), width: rib.width });
        };
        let (mut reached, mut before, mut last) = (0.0, (f64::MAX, lane), usize::MAX);
        // The head of each side but the last, and the tail of each but the first.
        for end in 1..2 * sides.len() - 1 {
            let junction = roof.sides[sides[end / 2] as usize ^ (!end & 1)].head as usize;
            if std::mem::replace(&mut last, junction) == junction {
                continue;
            }
            let (place, rib) = (along.dot(roof.junctions[junction].at - entry), self.lane(junction));
            // The ribs of a face may drop outside the loop's stretch of it. So that they still govern its length,
            // their lanes are also taken just inside each end.
            if span > 2.0 * margin {
                for station in [margin, span - margin] {
                    if before.0 < station && reached < station && station < place {
                        add(station, before.1.lerp(rib, (station - before.0) / (place - before.0)));
                        reached = station;
                    }
                }
            }
            let inset = if self.profiles.own[junction] { 0.0 } else { margin };
            if inset < place && reached < place && place < span - inset {
                add(place, rib);
                reached = place;
            }
            before = (place, rib);
        }
    }
}
