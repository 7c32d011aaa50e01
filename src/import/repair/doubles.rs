//! Faces that have the same three corners.

use super::topology::{Draft, Edges, for_each_run, runs};
use super::{Report, pair};

/// Keeps one copy of each face, and none of a wall where two bodies touch.
pub fn merge(draft: &mut Draft, report: &mut Report) -> Edges {
    report.doubled += keep_one_copy(draft);
    let edges = draft.edges();
    // Where every face has two sides, they are just how the file was drawn.
    if !draft.copies.contains(&0) || draft.copies.iter().all(|&net| net == 0) {
        return edges;
    }
    // A face that was doubled by mistake shares its patch with single ones. A wall is a patch of its own, which
    // meets the rest in edges of three faces or more.
    let patches = edges.patches();
    let mut is_wall = vec![false; patches.count()];
    for &entry in edges.irregular().filter(|edge| edge.len() > 2).flatten() {
        is_wall[patches.of_corner(entry as u32) as usize] = true;
    }
    for (&patch, &net) in patches.of.iter().zip(&draft.copies) {
        is_wall[patch as usize] &= net == 0;
    }
    if !is_wall.contains(&true) {
        return edges;
    }
    report.doubled += draft.remove(&patches.spread(&is_wall));
    draft.edges()
}

/// Adds up the copies of each face in the first of them, and returns how many others were dropped.
fn keep_one_copy(draft: &mut Draft) -> usize {
    let Draft { points, triangles, copies } = draft;
    let ascending = |face: u32| {
        let [a, b, c] = triangles[face as usize];
        let (low, high) = (a.min(b).min(c), a.max(b).max(c));
        [low, a ^ b ^ c ^ low ^ high, high]
    };
    let winding = |face: usize| {
        let [a, b, c] = triangles[face];
        (a < b) ^ (b < c) ^ (c < a)
    };
    let mut dropped = vec![false; triangles.len()];
    let mut by_third = Vec::new();
    for_each_run(points.len(), triangles.len(), &|face| (ascending(face)[0], ascending(face)[1]), &mut |run| {
        by_third.clear();
        by_third.extend(run.iter().map(|&entry| pair(ascending(entry as u32)[2], entry as u32)));
        by_third.sort_unstable();
        for same in runs(&by_third) {
            let first = same[0] as u32 as usize;
            for other in same[1..].iter().map(|&entry| entry as u32 as usize) {
                copies[first] += if winding(other) == winding(first) { copies[other] } else { -copies[other] };
                dropped[other] = true;
            }
        }
    });
    for (triangle, net) in triangles.iter_mut().zip(copies).filter(|(_, net)| **net < 0) {
        triangle.swap(1, 2);
        *net = -*net;
    }
    draft.remove(&dropped)
}
