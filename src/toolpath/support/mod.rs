//! Supports and the raft.
//!
//! They need the whole height, so they are planned in one serial pass, down to the paths themselves:
//!
//! 1. `terrain` finds the overhangs and the room round the part, as `mask`s, which are far cheaper than polygons.
//! 2. `lamella`, or `crown` and `branch` for gantries and trees, grow the structure from the overhangs down.
//! 3. `base` adds feet or a raft.
//! 4. `settle` goes up again and keeps only what can be laid, and `review` warns of what that leaves unheld.
//!
//! Every bead is on the bed, clear of the part, and rests on something or bridges a short way between two places that
//! do. Gaps are kept to within a row of a mask, under a third of a bead's width.

mod base;
mod branch;
mod crown;
mod lamella;
mod marks;
mod mask;
mod orient;
mod review;
mod settle;
mod terrain;
mod trace;
mod weave;

use std::sync::Arc;

use serde::{Deserialize, Serialize};

pub(crate) use base::raft_layer_heights;
pub(crate) use orient::best_way_up;

#[allow(deprecated)]
pub use crate::compat::toolpath::support::*;

use super::{Bead, Layer, Role};
use crate::geom::{Coord, Point, Region, from_mm};
use crate::notice::Notice;
use crate::settings::{PathConfig, SupportType};
use mask::{Mask, Raster};
use terrain::Terrain;

/// How many rows of a mask there are, at least, to a bead's width.
const ROWS_PER_BEAD: f64 = 3.5;

/// The lengths that every kind of support is built to.
#[derive(Clone, Copy)]
struct Sizes {
    /// Of a bead.
    width: Coord,
    /// From one row of a mask to the next.
    pitch: Coord,
    /// How many rows there are from one lamella to the next.
    lamella_rows: i32,
    /// From one line of a roof to the next.
    roof_spacing: Coord,
    /// From the part to the centre of a bead that surely does not touch it.
    shell: Coord,
    /// From the part to the centre of a bead that keeps the side gap.
    clearance: Coord,
    /// How far a bead's centre may be from that of the bead that it rests on.
    overlap: Coord,
    /// The same on a roof or a foot, where a bead is caught between two lines.
    catch: Coord,
    /// The farthest that a tube moves in one layer.
    stride: Coord,
    /// The radius of the loop at the top of a post: the smallest that has a hole.
    tip: Coord,
    /// The longest bridge.
    bridge: Coord,
    /// How far beyond the gap, in mm, the part may be under a bead's centre, as on a slope, and still catch it.
    sag: f64,
}

impl Sizes {
    fn new(settings: &PathConfig) -> Self {
        let (support, width) = (&settings.support, settings.support_width());
        let bay = width + support.support_base_pattern_spacing;
        let lamella_rows = (bay * ROWS_PER_BEAD / width).ceil();
        let pitch = bay / lamella_rows;
        let span = match support.support_type {
            SupportType::Lamella => bay,
            SupportType::Gantry => support.support_pillar_spacing,
            SupportType::Tree => support.tree_support_branch_distance,
        };
        Self {
            width: from_mm(width),
            pitch: from_mm(pitch),
            lamella_rows: lamella_rows as i32,
            roof_spacing: from_mm(width + support.support_interface_spacing),
            shell: from_mm(width / 2.0 + pitch),
            clearance: from_mm(width / 2.0 + pitch / 2.0 + support.support_object_xy_distance.max(pitch)),
            overlap: from_mm(0.7 * width),
            catch: from_mm(((width + support.support_interface_spacing) / 2.0 + pitch).clamp(0.7 * width, 1.5 * width)),
            stride: from_mm(0.5 * width),
            tip: from_mm(0.65 * width),
            // A cross beam that is left out beside a rim, or a slanting fold, makes a bridge longer than the span.
            bridge: from_mm((1.5 * span).max(2.0 * bay).max(2.0 * (width + support.support_interface_spacing))),
            sag: 1.5 * settings.machine.nozzle_diameter,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
enum Kind {
    Wall,
    /// Bridged from post to post.
    Beam,
    /// Close lines that carry the part.
    Roof,
    /// Close lines on the bed.
    Foot,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Path {
    kind: Kind,
    /// At least two. A loop repeats its first.
    points: Vec<Point>,
}

impl Path {
    fn all(kind: Kind, paths: Vec<Vec<Point>>) -> Vec<Self> {
        paths.into_iter().map(|points| Self { kind, points }).collect()
    }

    /// What is within about `radius` of the paths.
    fn cover(paths: &[Self], radius: Coord, pitch: Coord) -> Mask {
        let mut raster = Raster::new(pitch);
        paths.iter().for_each(|path| raster.add_stroke(&path.points, radius));
        raster.finish()
    }

    fn is_loop(&self) -> bool {
        self.points.len() > 3 && self.points.first() == self.points.last()
    }
}

/// One layer's paths. Layers that are alike share them.
type Paths = Arc<[Path]>;

/// One layer's share of the supports and the raft.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct SupportLayer {
    paths: Paths,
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
        let pitch = (self.width / 4).max(1);
        Region::from_positive_rings(
            &Path::cover(&self.paths, self.width, pitch).shrunk(self.width / 2 - pitch).outlines(),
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
    let base = raft_layer_heights(plate).len();
    let (mut grown, mut taken): (Vec<(Terrain, Vec<Paths>)>, _) = (Vec::new(), Region::EMPTY);
    for (index, site) in sites.iter().enumerate() {
        let (terrain, support) = (Terrain::new(site, base, &taken), &site.settings.support);
        let mut plan = match support.support_type {
            _ if !support.enable_support => vec![Paths::default(); site.layers.len()],
            SupportType::Lamella => lamella::plan(&terrain),
            SupportType::Gantry | SupportType::Tree => branch::plan(&terrain),
        };
        if base == 0 {
            base::add_feet(&mut plan, &terrain);
        }
        if index + 1 < sites.len() {
            taken = taken.union(&shadow(&plan, &terrain.sizes));
        }
        grown.push((terrain, plan));
    }
    let floor = plate.support.raft_layers as usize;
    if let Some((first, _)) = grown.first().filter(|_| base > 0) {
        let standing: Vec<Path> = grown.iter().flat_map(|(_, plan)| plan[floor].iter().cloned()).collect();
        let raft = base::raft(&standing, first);
        grown.iter_mut().for_each(|(_, plan)| plan[..floor].clone_from_slice(&raft));
    }
    let finish = |(index, (terrain, mut plan)): (usize, (Terrain, Vec<Paths>))| {
        settle::settle(&mut plan, &terrain);
        let notice = terrain.settings.support.enable_support.then(|| review::unheld(&plan, &terrain)).flatten();
        if index > 0 {
            plan[..floor].fill(Paths::default());
        }
        let width = terrain.sizes.width;
        (plan.into_iter().map(|paths| SupportLayer { paths, width }).collect(), notice)
    };
    grown.into_iter().enumerate().map(finish).collect()
}

/// What the supports cover, seen from above.
fn shadow(plan: &[Paths], sizes: &Sizes) -> Region {
    let distinct = plan.chunk_by(Arc::ptr_eq).map(|alike| Path::cover(&alike[0], sizes.width, sizes.pitch));
    Region::from_positive_rings(&distinct.fold(Mask::empty(sizes.pitch), |all, cover| all.or(&cover)).outlines())
}

/// The beads of one layer's supports, in no order. The plan has already kept them clear of the section.
pub(crate) fn lay(support: &SupportLayer, settings: &PathConfig) -> Vec<Bead> {
    let bead = |path: &Path| {
        let role = if matches!(path.kind, Kind::Beam | Kind::Roof) { Role::SupportInterface } else { Role::Support };
        // Only a wall may start anywhere: the others may be in the air between their ends.
        let closed = path.is_loop() && path.kind == Kind::Wall;
        Bead::uniform(role, &path.points[usize::from(closed)..], settings.support_width(), closed)
    };
    support.paths.iter().map(bead).collect()
}
