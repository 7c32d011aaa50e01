//! Gives every junction of the roof its profile: from its own ridge if it is on one, and else from the junction
//! above it. Lanes are interpolated between junctions, so they are continuous everywhere.

use super::beading::{Beading, Profile};
use super::ridges::Ridges;
use crate::skeleton::roof::NONE;

/// The length, in line widths, over which a loop returns to the line width before a new bead starts inside it.
const RAMP: f64 = 1.0;

/// The length, in line widths, over which a centre bead forks into a loop.
const FORK: f64 = 0.6;

/// The length, in line widths, over which the interior opens to its full width. It starts all but square.
const BLUNT: f64 = 0.05;

/// An arc is not cut if it is within this factor of the length wanted.
const NEAR_ENOUGH: f64 = 1.4;

pub(super) struct Profiles {
    /// The first is the open profile.
    pub table: Vec<Profile>,
    /// For each junction, its place in the table.
    pub index: Vec<u32>,
    /// For each junction, whether the profile is its own.
    pub own: Vec<bool>,
}

impl Profiles {
    /// For a roof on which nothing is thin.
    pub fn open(beading: &Beading, junctions: usize) -> Self {
        Self { table: vec![beading.open_profile()], index: vec![0; junctions], own: vec![false; junctions] }
    }

    pub fn new(ridges: &mut Ridges) -> Self {
        let eased = shape_transitions(ridges);
        let beading = ridges.beading;
        let mut profiles = Self::open(beading, ridges.roof.junctions.len());
        // Junctions that were cut into ridges come last, and the rest are in order of time.
        for junction in (0..ridges.roof.junctions.len()).rev() {
            let radius = ridges.roof.junctions[junction].time;
            let (least, most) = match counts_at(ridges, junction) {
                Some(counts) => counts,
                None if ridges.ways_up[junction] == 1 => {
                    profiles.index[junction] = profiles.index[ridges.roof.ends(ridges.leaving[junction]).1];
                    continue;
                }
                None => (lone_count(beading, radius), 0),
            };
            if least < beading.open() {
                let last = (least >= 2 && least.is_multiple_of(2)).then(|| {
                    let own = beading.innermost(least, radius);
                    own - (own - beading.usual(least / 2 - 1)).max(0.0) * eased[junction]
                });
                profiles.index[junction] = profiles.table.len() as u32;
                profiles.table.push(beading.profile(least, radius, last, most / 2 > least / 2));
            }
            profiles.own[junction] = radius < ridges.roof.depth;
        }
        profiles
    }
}

/// The least and greatest count of the ridges that meet at a junction.
fn counts_at(ridges: &Ridges, junction: usize) -> Option<(u32, u32)> {
    if !ridges.on_ridge[junction] {
        return None;
    }
    let (mut least, mut most) = (NONE, 0);
    for side in ridges.around(junction) {
        if ridges.count(side) != NONE {
            (least, most) = (least.min(ridges.count(side)), most.max(ridges.count(side)));
        }
    }
    (least != NONE).then_some((least, most))
}

/// The count at a peak or a neck that is on no ridge. It is even, since a centre bead there would be a dab.
fn lone_count(beading: &Beading, radius: f64) -> u32 {
    match beading.count(radius) {
        1 => 2,
        count if count.is_multiple_of(2) => count,
        count if beading.misfit(count - 1, radius) <= beading.misfit(count + 1, radius) => count - 1,
        count => count + 1,
    }
}

/// Adds the junctions at which transitions end. Returns, for each junction, how far its innermost loop has gone
/// back to the line width, from 0 to 1.
fn shape_transitions(ridges: &mut Ridges) -> Vec<f64> {
    let width = ridges.beading.width;
    let mut eased = vec![0.0; ridges.roof.junctions.len()];
    let (mut pending, mut sides) = (Vec::new(), Vec::new());
    for start in ridges.roof.directions.len()..ridges.roof.junctions.len() {
        let Some((least, _)) = counts_at(ridges, start).filter(|&(least, most)| 0 < least && least < most) else {
            continue;
        };
        sides.clear();
        sides.extend(ridges.around(start).filter(|&side| ridges.count(side) != NONE && ridges.count(side) > least));
        for &side in &sides {
            let length = if ridges.count(side) == ridges.beading.open() { BLUNT } else { FORK } * width;
            let forks = least % 2 == 1 || ridges.count(side) == ridges.beading.open();
            if forks && ridges.length(side) > NEAR_ENOUGH * length {
                ridges.cut_side(side, length);
            }
        }
        pending.extend(least.is_multiple_of(2).then_some((start, 0.0)));
        while let Some((junction, gone)) = pending.pop() {
            let share = 1.0 - gone / (RAMP * width);
            eased.resize(ridges.roof.junctions.len(), 0.0);
            if share <= eased[junction] {
                continue;
            }
            eased[junction] = share;
            sides.clear();
            sides.extend(ridges.around(junction).filter(|&side| ridges.count(side) == least));
            for &side in &sides {
                let (length, left) = (ridges.length(side), RAMP * width - gone);

                if length <= left {
                    pending.push((ridges.roof.ends(side).1, gone + length));
                } else if length > left + (NEAR_ENOUGH - 1.0) * RAMP * width {
                    ridges.cut_side(side, left);
                }
            }
        }
    }
    eased.resize(ridges.roof.junctions.len(), 0.0);
    eased
}
