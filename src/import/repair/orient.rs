//! Making faces agree about which side is out, and dropping the sheets that have no sides.
//!
//! Within a patch, the winding that covers the greater area wins, so a cavity with a few flipped faces stays one.

use glam::DVec3;

use super::topology::{Draft, Edges, Patches, direction, is_flat, runs};
use super::{Goal, NONE, Report, pair, unpair};

/// How often the patches that meet in crowded edges are gone through. One that turns may settle its neighbour.
const PASSES: usize = 3;

pub fn align(draft: &mut Draft, edges: Edges, goal: Goal, report: &mut Report) {
    let patches = edges.patches();
    let mut flips = flips(draft, &edges, &patches);
    let mut borders = Borders::new(draft, &edges, &patches, &flips);
    let mut by_area: Vec<u64> = (0..patches.count())
        .map(|patch| {
            let area: f64 = patches.faces(patch).iter().map(|&face| draft.normal(face).length()).sum();
            pair((area as f32).to_bits(), patch as u32)
        })
        .collect();
    by_area.sort_unstable();
    let smallest_first = || by_area.iter().map(|&entry| entry as u32 as usize);
    for patch in (0..PASSES).flat_map(|_| smallest_first()) {
        if borders.changes(patch, -1).sum::<i64>() < 0 {
            borders.scale(patch, -1);
            patches.faces(patch).iter().for_each(|&face| flips[face as usize] ^= true);
        }
    }
    let mut loose = vec![false; patches.count()];
    for patch in smallest_first().filter(|_| goal == Goal::Solid) {
        let is_surplus = borders.changes(patch, 0).max().is_some_and(|worst| worst < 0);
        if is_surplus && is_flat(&draft.points, &draft.triangles, patches.faces(patch)) {
            borders.scale(patch, 0);
            loose[patch] = true;
            report.loose += 1;
        }
    }
    let dropped = patches.spread(&loose);
    for face in (0..flips.len()).filter(|&face| flips[face] && !dropped[face]) {
        draft.triangles[face].swap(1, 2);
        report.flipped += usize::from(draft.copies[face] != 0);
    }
    draft.remove(&dropped);
}

/// The area of the flat lids that would close each patch by itself, as a share of the mesh's.
pub fn lid_share(draft: &Draft, edges: &Edges) -> f64 {
    let patches = edges.patches();
    let flips = flips(draft, edges, &patches);
    let outward = |&face: &u32| if flips[face as usize] { -draft.normal(face) } else { draft.normal(face) };
    let lids: f64 = patches.iter().map(|faces| faces.iter().map(outward).sum::<DVec3>().length()).sum();
    lids / (0..flips.len() as u32).map(|face| draft.normal(face).length()).sum::<f64>()
}

/// Which faces must turn to agree with the greater part of their patch.
fn flips(draft: &Draft, edges: &Edges, patches: &Patches) -> Vec<bool> {
    let mut flips: Vec<Option<bool>> = vec![None; draft.triangles.len()];
    for faces in patches.iter() {
        let mut votes = 0.0;
        for &face in faces {
            let from_neighbour = (3 * face..3 * face + 3).find_map(|corner| {
                let mate = Some(edges.mate[corner as usize]).filter(|&mate| mate != NONE)?;
                let clash = direction(&draft.triangles, corner) == direction(&draft.triangles, mate);
                Some(flips[mate as usize / 3]? != clash)
            });
            let flip = from_neighbour.unwrap_or(false);
            flips[face as usize] = Some(flip);
            if draft.copies[face as usize] != 0 {
                votes += if flip { 1.0 } else { -1.0 } * draft.normal(face).length();
            }
        }
        if votes > 0.0 {
            faces.iter().for_each(|&face| flips[face as usize] = flips[face as usize].map(|flip| !flip));
        }
    }
    flips.into_iter().map(|flip| flip == Some(true)).collect()
}

/// How the patches run along the irregular edges.
struct Borders {
    /// For each edge, how many more faces run up it than down. A closed surface has 0 everywhere.
    balance: Vec<i64>,
    /// For each patch, the edges to whose balance it adds, and how much.
    shares: Vec<Vec<(u32, i64)>>,
}

impl Borders {
    fn new(draft: &Draft, edges: &Edges, patches: &Patches, flips: &[bool]) -> Self {
        let mut borders = Self { balance: Vec::new(), shares: vec![Vec::new(); patches.count()] };
        let run = |&entry: &u64| {
            let sign = if flips[entry as u32 as usize / 3] { -1 } else { 1 };
            i64::from(sign * direction(&draft.triangles, entry as u32))
        };
        let mut by_patch = Vec::new();
        for (number, edge) in edges.irregular().enumerate() {
            by_patch.clear();
            by_patch.extend(edge.iter().map(|&entry| pair(patches.of_corner(entry as u32), entry as u32)));
            by_patch.sort_unstable();
            for own in runs(&by_patch) {
                let share = own.iter().map(run).sum();
                if share != 0 {
                    borders.shares[unpair(own[0]).0 as usize].push((number as u32, share));
                }
            }
            borders.balance.push(edge.iter().map(run).sum());
        }
        borders
    }

    /// How much further from balance each of the patch's edges would be with the patch counted `factor` times.
    fn changes(&self, patch: usize, factor: i64) -> impl Iterator<Item = i64> {
        self.shares[patch].iter().map(move |&(edge, share)| {
            let balance = self.balance[edge as usize];
            (balance + (factor - 1) * share).abs() - balance.abs()
        })
    }

    fn scale(&mut self, patch: usize, factor: i64) {
        for (edge, share) in &mut self.shares[patch] {
            self.balance[*edge as usize] += (factor - 1) * *share;
            *share *= factor;
        }
    }
}
