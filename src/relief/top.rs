//! The part as seen from above, and the shallow top that layers can follow.
//!
//! The top is known only over a patch, but a layer needs a height everywhere, and must nowhere be steeper than the
//! head allows. The highest such surface through the patch and the lowest (McShane's extensions) both keep to that
//! slope, and so does the one half way between them, which levels out away from the patch.

use glam::DVec2;

use super::grid::{Lattice, OCTAGON};
use super::{each_face, height_over};
use crate::geom::Partition;
use crate::solid::Mesh;

/// A face with less rise over run is level: it has no steps.
const LEVEL: f64 = 0.005;

/// A top with less sloping area than this, in mm², is not worth bending the layers for.
const LEAST_AREA: f64 = 10.0;

/// No more patches than this are tried beside the largest.
const MOST_PATCHES: usize = 32;

/// A patch is carried on for this many cells past its edge, so that the cells which the edge crosses lie true.
const OVERRUN: usize = 2;

/// Patches agree if they are within this many mm of each other's reach.
const AGREEMENT: f64 = 0.02;

/// The highest face over a node.
#[derive(Clone, Copy)]
struct Seen {
    height: f64,
    gradient: DVec2,
}

pub struct TopView {
    lattice: Lattice,
    seen: Vec<Option<Seen>>,
}

/// A surface through a part's top, with a height for each node, all from `low` to `high`.
pub struct Patch {
    pub heights: Vec<f64>,
    pub low: f64,
    pub high: f64,
}

impl TopView {
    pub fn new(meshes: &[Mesh], lattice: Lattice) -> Self {
        let mut seen = vec![None::<Seen>; lattice.count()];
        each_face(meshes, |[a, b, c], normal| {
            let (min, max) = (a.min(b).min(c).truncate(), a.max(b).max(c).truncate());
            for node in lattice.within(min, max).take_while(|_| normal.z > 0.0) {
                let Some(height) = height_over([a, b, c], lattice.place(node)) else { continue };
                if height > seen[node].map_or(0.0, |seen| seen.height) {
                    seen[node] = Some(Seen { height, gradient: -normal.truncate() / normal.z });
                }
            }
        });
        Self { lattice, seen }
    }

    /// Whether some of the part may be in a cell of this node.
    pub fn is_near_part(&self, node: usize) -> bool {
        self.seen[node].is_some() || self.lattice.neighbours(node).any(|(other, _)| self.seen[other].is_some())
    }

    /// A surface that is no steeper than `slope` and rises by no more than `rise` mm, through the largest shallow top
    /// and any others that agree with it. None if there is no such top.
    pub fn follow(&self, slope: f64, rise: f64) -> Option<Patch> {
        let slope = slope / OCTAGON;
        let mut patches = self.patches(slope).into_iter().map(|nodes| self.overrun(&nodes));
        let mut known = patches.next()?;
        let high = known.iter().map(|entry| entry.1).fold(f64::MIN, f64::max);
        let (mut lowest, mut highest) = self.extensions(&known, slope);
        for patch in patches.take(MOST_PATCHES) {
            let agrees = |&(node, z): &(usize, f64)| {
                (lowest[node].max(high - rise) - AGREEMENT..=highest[node].min(high) + AGREEMENT).contains(&z)
            };
            if patch.iter().all(agrees) {
                known.extend(patch);
                (lowest, highest) = self.extensions(&known, slope);
            }
        }
        let low = known.iter().map(|entry| entry.1).fold(high, f64::min).max(high - rise);
        let heights = lowest.iter().zip(highest).map(|(lowest, highest)| lowest.midpoint(highest).clamp(low, high));
        Some(Patch { heights: heights.collect(), low, high })
    }

    /// The nodes of each connected piece of the top that is no steeper than `slope`, the most sloping area first.
    fn patches(&self, slope: f64) -> Vec<Vec<usize>> {
        let shallow = |node: usize| self.seen[node].filter(|seen| seen.gradient.length() <= slope);
        let mut connected = Partition::new(self.seen.len());
        for (node, here) in (0..self.seen.len()).filter_map(|node| Some((node, shallow(node)?))) {
            for (other, distance) in self.lattice.neighbours(node).filter(|&(other, _)| other < node) {
                // A ledge parts two tops, however low it is.
                let runs_on = |there: Seen| {
                    let steeper = here.gradient.length().max(there.gradient.length());
                    (there.height - here.height).abs() <= steeper * distance + AGREEMENT
                };
                if shallow(other).is_some_and(runs_on) {
                    connected.join(node, other);
                }
            }
        }
        let mut patches = vec![(0usize, Vec::new()); self.seen.len()];
        for (node, seen) in (0..self.seen.len()).filter_map(|node| Some((node, shallow(node)?))) {
            let (sloping, nodes) = &mut patches[connected.first(node)];
            *sloping += usize::from(seen.gradient.length() > LEVEL);
            nodes.push(node);
        }
        patches.retain(|(sloping, _)| *sloping as f64 * self.lattice.cell * self.lattice.cell >= LEAST_AREA);
        patches.sort_by_key(|(sloping, _)| std::cmp::Reverse(*sloping));
        patches.into_iter().map(|(_, nodes)| nodes).collect()
    }

    /// The heights of a patch's nodes, and of those just outside it on the planes of its faces.
    fn overrun(&self, nodes: &[usize]) -> Vec<(usize, f64)> {
        let mut all: Vec<(usize, Seen)> = nodes.iter().filter_map(|&node| Some((node, self.seen[node]?))).collect();
        let mut taken = vec![false; self.seen.len()];
        nodes.iter().for_each(|&node| taken[node] = true);
        let mut done = 0;
        for _ in 0..OVERRUN {
            for index in std::mem::replace(&mut done, all.len())..all.len() {
                let (node, seen) = all[index];
                for (other, _) in self.lattice.neighbours(node) {
                    if !std::mem::replace(&mut taken[other], true) {
                        let step = self.lattice.place(other) - self.lattice.place(node);
                        all.push((other, Seen { height: seen.height + seen.gradient.dot(step), ..seen }));
                    }
                }
            }
        }
        all.into_iter().map(|(node, seen)| (node, seen.height)).collect()
    }

    /// The lowest and the highest surface of this slope through the `known` heights.
    fn extensions(&self, known: &[(usize, f64)], slope: f64) -> (Vec<f64>, Vec<f64>) {
        let extended = |sign: f64| {
            let mut heights = vec![f64::INFINITY; self.seen.len()];
            known.iter().for_each(|&(node, height)| heights[node] = sign * height);
            self.lattice.cut_down(&mut heights, slope);
            heights.into_iter().map(|height| sign * height).collect()
        };
        (extended(-1.0), extended(1.0))
    }
}
