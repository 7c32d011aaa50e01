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
pub(super) fn trace(roof: &Roof, beading: &Beading, profiles: &Profiles, index: u32, mut emit: impl FnMut(&[Sample])) {
    let lanes: Vec<Lane> = profiles.table.iter().map(|profile| beading.lane(profile, index)).collect();
    let lane_at = |junction: usize| lanes[profiles.index[junction] as usize];
    let above: Vec<bool> = (0..roof.junctions.len()).map(|id| roof.junctions[id].time > lane_at(id).depth).collect();
    let crossing = |side: u32| {
        let (tail, head) = roof.ends(side);
        let (from, to, first, last) = (roof.junctions[tail], roof.junctions[head], lane_at(tail), lane_at(head));
        let (under, over) = (from.time - first.depth, to.time - last.depth);
        let share = under / (under - over);
        (from.at.lerp(to.at, share), first.lerp(last, share))
    };
    let mut ring = Vec::new();
    let mut ribs = Vec::new();
    roof.contours(&above, |sides, closes| {
        let (entry, lane) = crossing(sides[0]);
        ring.push(Sample { at: entry, width: lane.width });
        if lanes.len() > 1 {
            // Each junction above the loop sets its lane at the foot of the rib that drops from there to the edge.
            ribs.clear();
            ribs.extend(sides.windows(2).flat_map(|pair| [roof.ends(pair[0]).1, roof.ends(pair[1]).0]));
            ribs.dedup();
            let (exit, last) = crossing(sides[sides.len() - 1]);
            if last != lane || ribs.iter().any(|&junction| lane_at(junction) != lane) {
                let along = roof.directions[roof.sides[sides[0] as usize].edge as usize];
                let span = along.dot(exit - entry);
                let margin = RECOVERY * beading.width;
                let mut add = |place: f64, rib: Lane| {
                    let at = entry + along * place + along.perp() * (rib.depth - lane.depth);
                    ring.push(Sample { at, width: rib.width });
                };
                // The ribs of a face may drop outside the loop's stretch of it. So that they still govern its
                // length, their lanes are also taken just inside each end.
                let stations = [margin, span - margin];
                let (mut reached, mut before) = (0.0, (f64::MAX, lane));
                for &junction in &ribs {
                    let (place, rib) = (along.dot(roof.junctions[junction].at - entry), lane_at(junction));
                    for station in stations.into_iter().filter(|_| span > 2.0 * margin) {
                        if before.0.max(reached) < station && station < place {
                            add(station, before.1.lerp(rib, (station - before.0) / (place - before.0)));
                            reached = station;
                        }
                    }
                    let inset = if profiles.own[junction] { 0.0 } else { margin };
                    if inset.max(reached) < place && place < span - inset {
                        add(place, rib);
                        reached = place;
                    }
                    before = (place, rib);
                }
            }
        }
        if closes {
            emit(&ring);
            ring.clear();
        }
    });
}
