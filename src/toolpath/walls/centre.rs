//! Centre beads: the ridges of odd count, chained into the longest and straightest strokes.

use glam::{DVec2, FloatExt};

use super::loops::Sample;
use super::ridges::Ridges;
use crate::geom::Partition;
use crate::skeleton::roof::{NONE, up};

/// A branch shorter than this, in line widths, lies within the bead that it branches from.
const STUB: f64 = 0.75;

/// How far a bead runs on past the end of its ridge, as a share of its width. The ridge ends half a width short of
/// the feature's end, and the bead's round end fills most of that.
const OVERRUN: f64 = 0.1;

/// How far a bead stops short of the centre line of one that it runs into, as a share of its width.
const SETBACK: f64 = 0.4;

/// At a fork of very many branches only this many pairs are compared at a time, which keeps the work linear.
const MAX_PAIRS: usize = 66;

/// A stretch of centre bead between forks or ends. Its ends are numbered `2i` and `2i + 1`.
struct Branch {
    samples: Vec<Sample>,
    junctions: [usize; 2],
    count: u32,
    length: f64,
}

/// Calls `emit` with each stroke's depth, its points, and whether it is closed.
pub(super) fn trace(ridges: &Ridges, mut emit: impl FnMut(usize, &[Sample], bool)) {
    let mut branches = branches(ridges);
    if branches.is_empty() {
        return;
    }
    let partners = pair_ends(ridges, &mut branches);
    let mut done = vec![false; branches.len()];
    let mut stroke: Vec<Sample> = Vec::new();
    // Strokes are started from their free ends, and what is then left is closed.
    for closed in [false, true] {
        for first in 0..partners.len() {
            if done[first / 2] || (partners[first] != NONE) != closed {
                continue;
            }
            stroke.clear();
            let mut end = first;
            while end != NONE as usize && !std::mem::replace(&mut done[end / 2], true) {
                let from = stroke.len();
                stroke.extend(&branches[end / 2].samples);
                if end % 2 == 1 {
                    stroke[from..].reverse();
                }
                end = partners[end ^ 1] as usize;
            }
            emit(branches[first / 2].count as usize / 2, &stroke, closed);
        }
    }
}

fn branches(ridges: &Ridges) -> Vec<Branch> {
    let roof = &*ridges.roof;
    let mut seen = vec![false; ridges.counts.len()];
    let mut branches = Vec::new();
    // The only way on from the head of a side.
    let onward = |side: u32| {
        let same = |&next: &u32| next != side ^ 1 && ridges.count(next) == ridges.count(side);
        let mut ways = ridges.around(roof.ends(side).1).filter(same);
        ways.next().filter(|_| ways.next().is_none())
    };
    for arc in 0..roof.arc_count() {
        let count = ridges.counts[arc as usize];
        if count == NONE || count.is_multiple_of(2) || seen[arc as usize] {
            continue;
        }
        let backwards = std::iter::successors(Some(up(arc) ^ 1), |&side| onward(side).filter(|next| next / 2 != arc));
        let first = backwards.last().map_or(up(arc), |side| side ^ 1);
        let sample = |junction: usize| {
            let junction = roof.junctions[junction];
            Sample { at: junction.at, width: ridges.beading.innermost(count, junction.time) }
        };
        let start = roof.ends(first).0;
        let mut branch = Branch { samples: vec![sample(start)], junctions: [start; 2], count, length: 0.0 };
        for side in std::iter::successors(Some(first), |&side| onward(side).filter(|&next| next != first)) {
            seen[side as usize / 2] = true;
            branch.junctions[1] = roof.ends(side).1;
            branch.samples.push(sample(branch.junctions[1]));
            branch.length += ridges.length(side);
        }
        branches.push(branch);
    }
    branches
}

/// Drops the stubs, finishes each end to suit what it meets, and returns for each end the one that it runs on into.
fn pair_ends(ridges: &Ridges, branches: &mut Vec<Branch>) -> Vec<u32> {
    let beading = ridges.beading;
    let mut forks = Partition::new(ridges.roof.junctions.len());
    let is_fork =
        |junction: usize, count: u32| ridges.around(junction).filter(|&side| ridges.count(side) == count).count() > 2;
    branches.retain(|branch| {
        let stub =
            branch.length < STUB * beading.width && branch.junctions.iter().any(|&end| is_fork(end, branch.count));
        if stub {
            forks.join(branch.junctions[0], branch.junctions[1]);
        }
        !stub
    });
    // Each end's fork, then its own number.
    let key = |end: usize| (forks.first(branches[end / 2].junctions[end % 2]) as u64) << 32 | end as u64;
    let mut ends: Vec<u64> = (0..2 * branches.len()).map(key).collect();
    ends.sort_unstable();

    let mut partners = vec![NONE; ends.len()];
    let mut waiting: Vec<(usize, DVec2)> = Vec::new();
    for meeting in ends.chunk_by(|a, b| a >> 32 == b >> 32) {
        waiting.clear();
        waiting.extend(
            meeting
                .iter()
                .map(|&key| key as u32 as usize)
                .map(|end| (end, branches[end / 2].outwards(end, beading.width))),
        );
        let mut crosses = false;
        while waiting.len() > 1 {
            let pairs = (1..waiting.len()).flat_map(|b| (0..b).map(move |a| (a, b))).take(MAX_PAIRS);
            let bend = |&(a, b): &(usize, usize)| waiting[a].1.dot(waiting[b].1);
            let Some((a, b)) = pairs.min_by(|p, q| bend(p).total_cmp(&bend(q))) else { break };
            let (b, a) = (waiting.swap_remove(b).0, waiting.swap_remove(a).0);
            (partners[a], partners[b]) = (b as u32, a as u32);
            // Only the first bead through a fork is at full width there.
            for end in [a, b].into_iter().filter(|_| crosses) {
                branches[end / 2].set_back(end, Some(beading.narrowest));
            }
            crosses = true;
        }
        if let [(end, outwards)] = waiting[..] {
            let branch = &mut branches[end / 2];
            let mut sides = ridges.around(branch.junctions[end % 2]);
            if crosses || sides.any(|side| ridges.climbs(side)) {
                branch.set_back(end, None);
            } else if ridges
                .around(branch.junctions[end % 2])
                .all(|side| [NONE, branch.count].contains(&ridges.count(side)))
            {
                let last = if end % 2 == 0 { 0 } else { branch.samples.len() - 1 };
                let tip = &mut branch.samples[last];
                tip.at += outwards * OVERRUN * tip.width;
            }
        }
    }
    partners
}

impl Branch {
    /// The direction in which the last `reach` of the branch runs out of an end.
    fn outwards(&self, end: usize, reach: f64) -> DVec2 {
        let last = self.samples.len() - 1;
        let at = |step: usize| self.samples[if end.is_multiple_of(2) { step } else { last - step }].at;
        let behind = (1..last).find(|&step| at(step).distance_squared(at(0)) > reach * reach).unwrap_or(last);
        (at(0) - at(behind)).normalize_or_zero()
    }

    /// Stops the branch short of an end, or from there narrows it to `width` at the end.
    fn set_back(&mut self, end: usize, width: Option<f64>) {
        if end.is_multiple_of(2) {
            self.samples.reverse();
        }
        let tip = self.samples[self.samples.len() - 1];
        let mut left = (SETBACK * tip.width).min(self.length / 3.0);
        while let [.., before, last] = &mut self.samples[..] {
            let length = before.at.distance(last.at);
            if length > left {
                let share = left / length;
                *last = Sample { at: last.at.lerp(before.at, share), width: last.width.lerp(before.width, share) };
                break;
            }
            left -= length;
            self.samples.pop();
        }
        self.samples.extend(width.map(|width| Sample { width, ..tip }));
        if end.is_multiple_of(2) {
            self.samples.reverse();
        }
    }
}
