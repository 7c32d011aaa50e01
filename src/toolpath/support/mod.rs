//! Supports and the raft.
//!
//! They need the whole height, so they are planned in one serial pass, down to the paths themselves:
//!
//! 1. `areas` finds the overhangs, and the collision and avoidance areas round the part. They are `scanline` regions,
//!    which are far cheaper than polygons.
//! 2. `lamella`, or `tree` for trees and gantries, grows the structure from the overhangs down.
//! 3. `base` adds feet or a raft.
//! 4. `settle` goes up again and keeps only what can be laid, and `review` warns of what that leaves unheld.
//!
//! Every bead is within the bed's edge, clear of the part, and rests on something or bridges a short way between two
//! places that do. Gaps are kept to within one scanline, under a third of a bead's width.
//!
//! Lengths of the type `Coord` are in fixed point, and those of the type `f64` in mm unless they say otherwise. "The
//! part" is all that is printed and is not support, and a "section" is its cross-section in one layer. "The threshold"
//! is the angle that decides which slopes get support.

mod areas;
mod base;
mod coverage;
mod lamella;
mod orient;
mod path;
mod review;
mod scanline;
mod settle;
mod sizes;
mod tree;
mod weave;

use std::sync::Arc;

use serde::{Deserialize, Serialize};

pub(crate) use base::raft_layer_heights;
pub(crate) use orient::best_way_up;

#[allow(deprecated)]
pub use crate::compat::toolpath::support::*;

use super::{Bead, Layer, Role};
use crate::geom::{Coord, Point, Region};
use crate::notice::Notice;
use crate::settings::{PathConfig, SupportType};
use areas::PartAreas;
use path::{LayerPaths, PathKind, SupportPath};
use scanline::ScanlineRegion;
use sizes::Sizes;

/// How many scanlines a footprint has to a bead's width.
const FOOTPRINT_ROWS_PER_BEAD: Coord = 4;

/// One layer's share of the supports and the raft.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct SupportLayer {
    paths: LayerPaths,
    /// Of a bead.
    width: Coord,
}

impl SupportLayer {
    /// Whether nothing is laid in it.
    pub fn is_empty(&self) -> bool {
        self.paths.is_empty()
    }

    /// The centre lines of its beads.
    pub(crate) fn lines(&self) -> impl Iterator<Item = &[Point]> {
        self.paths.iter().map(|path| &path.points[..])
    }

    /// The area that its beads cover, with the slits between close lines filled.
    pub fn footprint(&self) -> Region {
        // A cover as wide as two beads closes the slits, and is then shrunk back to within a scanline of their edges.
        let pitch = (self.width / FOOTPRINT_ROWS_PER_BEAD).max(1);
        Region::from_positive_rings(
            &SupportPath::cover(&self.paths, self.width, pitch).shrunk(self.width / 2 - pitch).outlines(),
        )
    }
}

/// The objects of a plate whose supports are planned together, as they have the same layers and support settings.
pub(crate) struct Site<'a> {
    pub settings: &'a PathConfig,
    /// They start with those of [`raft_layer_heights`].
    pub layers: &'a [Layer],
    /// All that is on the plate in each layer, the objects of other sites too.
    pub sections: &'a [Region],
    /// For each layer. With none, every overhang is supported.
    pub choices: Option<&'a [Choice]>,
}

/// Which overhangs of a layer get support.
#[derive(Clone, Default, PartialEq)]
pub(crate) struct Choice {
    /// Here the threshold angle decides.
    pub automatic: Region,
    /// Here even a slight one does.
    pub enforced: Region,
    /// Here none does.
    pub blocked: Region,
}

impl Choice {
    pub fn add(&mut self, other: &Self) {
        self.automatic = self.automatic.union(&other.automatic);
        self.enforced = self.enforced.union(&other.enforced);
        self.blocked = self.blocked.union(&other.blocked);
    }

    /// Where an overhang may get support.
    pub fn supported(&self) -> Region {
        self.automatic.union(&self.enforced)
    }
}

/// A site's supports, for each of its layers, and the warning about overhangs that could not be held.
pub(crate) type Grown = (Vec<SupportLayer>, Option<Notice>);

/// Plans the supports of each site, clear of those before it. The raft lies under them all, and comes with the first.
/// `plate` has the settings for the raft.
pub(crate) fn grow(sites: &[Site], plate: &PathConfig) -> Vec<Grown> {
    let first_part_layer = raft_layer_heights(plate).len();
    let has_raft = first_part_layer > 0;
    let (mut grown, mut taken): (Vec<(PartAreas, Vec<LayerPaths>)>, _) = (Vec::new(), Region::EMPTY);
    for (index, site) in sites.iter().enumerate() {
        let (part, support) = (PartAreas::new(site, first_part_layer, &taken), &site.settings.support);
        let mut plan = match support.support_type {
            _ if !support.enable_support => vec![LayerPaths::default(); site.layers.len()],
            SupportType::Lamella => lamella::plan(&part),
            SupportType::Gantry | SupportType::Tree => tree::plan(&part),
        };
        if !has_raft {
            base::add_feet(&mut plan, &part);
        }
        if index + 1 < sites.len() {
            taken = taken.union(&shadow(&plan, &part.sizes));
        }
        grown.push((part, plan));
    }
    let floor = plate.support.raft_layers as usize;
    if let Some((first, _)) = grown.first().filter(|_| has_raft) {
        let standing: Vec<SupportPath> = grown.iter().flat_map(|(_, plan)| plan[floor].iter().cloned()).collect();
        let raft = base::raft(&standing, first);
        grown.iter_mut().for_each(|(_, plan)| plan[..floor].clone_from_slice(&raft));
    }
    let finish = |(index, (part, mut plan)): (usize, (PartAreas, Vec<LayerPaths>))| {
        settle::settle(&mut plan, &part);
        let notice = part.settings.support.enable_support.then(|| review::unheld(&plan, &part)).flatten();
        // Each site is settled on the raft, but only the first lays it.
        if index > 0 {
            plan[..floor].fill(LayerPaths::default());
        }
        let width = part.sizes.width;
        (plan.into_iter().map(|paths| SupportLayer { paths, width }).collect(), notice)
    };
    grown.into_iter().enumerate().map(finish).collect()
}

/// What the supports cover, seen from above.
fn shadow(plan: &[LayerPaths], sizes: &Sizes) -> Region {
    let distinct = plan.chunk_by(Arc::ptr_eq).map(|alike| SupportPath::cover(&alike[0], sizes.width, sizes.pitch));
    Region::from_positive_rings(
        &distinct.fold(ScanlineRegion::empty(sizes.pitch), |all, cover| all.or(&cover)).outlines(),
    )
}

/// The beads of one layer's supports, in no order. The plan has already kept them clear of the section.
pub(crate) fn lay(support: &SupportLayer, settings: &PathConfig) -> Vec<Bead> {
    let bead = |path: &SupportPath| {
        let role = if matches!(path.kind, PathKind::Beam | PathKind::Interface) {
            Role::SupportInterface
        } else {
            Role::Support
        };
        // Only a wall may start anywhere: the others may be in the air between their ends.
        let closed = path.is_loop() && path.kind == PathKind::Wall;
        Bead::uniform(role, &path.points[usize::from(closed)..], settings.support_width(), closed)
    };
    support.paths.iter().map(bead).collect()
}
