//! Loose dust: small pieces that are joined to neither the bed nor anything large.
//!
//! Islands of neighbouring layers are one piece where they overlap or touch, even at a point. Only islands too
//! small to make more than dust by themselves are looked into, so a solid with none costs nothing.

use std::cell::OnceCell;
use std::ops::ControlFlow;

use super::Detail;
use crate::geom::{Coord, EdgeTree, Island, MAX_COORD, Partition, Point, Region, edges, from_mm, segments_touch};

/// Outlines this close, in mm, touch: more than rounding parts them by, and far less than a bead.
const TOUCH: Coord = from_mm(0.01);

/// Takes the dust out of one object's `sections`, which were cut at the ascending `heights` from the bed up.
/// The largest piece always stays. Returns the volume removed, in mm³.
pub fn remove(sections: &mut [Region], heights: &[f64], detail: &Detail) -> f64 {
    if detail.dust <= 0.0 || sections.len() < 2 || heights.len() != sections.len() {
        return 0.0;
    }
    // Islands are numbered from the bottom up. Layer `k` starts at `firsts[k]`.
    let (mut volumes, mut firsts) = (Vec::new(), Vec::new());
    for (k, section) in sections.iter().enumerate() {
        let (below, above) = (k.saturating_sub(1), (k + 1).min(heights.len() - 1));
        let thickness = (heights[above] - heights[below]) / (above - below) as f64;
        firsts.push(volumes.len());
        volumes.extend(section.islands.iter().map(|island| island.area() * thickness));
    }
    let mut pieces = Partition::new(volumes.len());
    let layers = sections.iter().map(|region| Layer { region, index: OnceCell::new() });
    let mut below: Option<Layer> = None;
    for (k, layer) in layers.enumerate() {
        match below {
            Some(ref below) if below.region == layer.region => {
                (0..layer.region.islands.len()).for_each(|i| pieces.join(firsts[k - 1] + i, firsts[k] + i));
                continue;
            }
            Some(below) => {
                let pair = [(&below, firsts[k - 1]), (&layer, firsts[k])];
                for [(own, first), (other, other_first)] in [pair, [pair[1], pair[0]]] {
                    let small = own.region.islands.iter().zip(first..).filter(|&(_, i)| volumes[i] < detail.dust);
                    for (island, number) in small {
                        other.contacts(island, |touched| {
                            pieces.join(number, other_first + touched);
                            // It is safe now. Any small island whose outline it meets finds that out for itself.
                            volumes[other_first + touched] >= detail.dust
                        });
                    }
                }
            }
            None => {}
        }
        below = Some(layer);
    }

    let mut totals = vec![0.0; volumes.len()];
    for (island, volume) in volumes.iter().enumerate() {
        totals[pieces.first(island)] += volume;
    }
    let least = detail.dust.min(totals.iter().copied().fold(0.0, f64::max));
    let lowest = sections.iter().map(|section| section.islands.len()).find(|&count| count > 0).unwrap_or(0);
    let (mut removed, mut number) = (0.0, 0);
    for section in sections {
        section.islands.retain(|_| {
            let piece = pieces.first(number);
            let stays = piece < lowest || totals[piece] >= least;
            removed += if stays { 0.0 } else { volumes[number] };
            number += 1;
            stays
        });
    }
    removed
}

struct Layer<'a> {
    region: &'a Region,
    /// Its edges, and the island of each.
    index: OnceCell<(EdgeTree, Vec<usize>)>,
}

impl Layer<'_> {
    /// Calls `touched` with each of this layer's islands that `island` meets the outline of, until it gives true, and with the one that it starts inside.
    fn contacts(&self, island: &Island, mut touched: impl FnMut(usize) -> bool) {
        let (tree, owners) = self.index.get_or_init(|| {
            let counts = self.region.islands.iter().map(|island| island.rings.iter().map(Vec::len).sum());
            let owners = counts.enumerate().flat_map(|(owner, count)| std::iter::repeat_n(owner, count));
            (EdgeTree::of_rings(self.region.rings()), owners.collect())
        });
        let mut last = None;
        for (a, b) in island.rings.iter().flat_map(|ring| edges(ring)) {
            let flow = tree.near_segment::<()>(a, b, TOUCH, |edge| {
                let (c, d) = tree.edges()[edge];
                let is_near = |(p, from, to)| {
                    Point::nearest_on_segment(p, from, to).distance_squared(p) <= i64::from(TOUCH).pow(2)
                };
                let meets = || segments_touch(a, b, c, d) || [(a, c, d), (c, a, b)].into_iter().any(is_near);
                if last != Some(owners[edge]) && meets() {
                    last = Some(owners[edge]);
                    if touched(owners[edge]) {
                        return ControlFlow::Break(());
                    }
                }
                ControlFlow::Continue(())
            });
            if flow.is_break() {
                break;
            }
        }
        // The nearest edge to a point inside an island is that island's own.
        if let Some(&p) = island.outer().first().filter(|&&p| tree.contains(p))
            && let Some((edge, _)) = tree.nearest(p, MAX_COORD)
        {
            touched(owners[edge]);
        }
    }
}
