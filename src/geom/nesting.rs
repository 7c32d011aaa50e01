//! Regions from rings that do not touch, which is what most slices and offsets give.
//!
//! Such rings need only be sorted into outlines and holes. Making sure that they do not touch costs a fraction of a
//! boolean operation.

use super::{EdgeGrid, Island, Point, Rect, Region, Ring, ring_area, ring_contains, segments_touch};

/// Rings are compared in pairs, as are the edges in a cell of the grid. Past these counts a sweep is quicker.
const MOST_RINGS: usize = 200;
const MOST_IN_CELL: usize = 96;

/// The area whose winding number is `filled`, or nothing if the rings may touch or cross.
pub(super) fn nested(rings: &[Ring], filled: fn(i32) -> bool) -> Option<Region> {
    let rings: Vec<&Ring> = rings.iter().filter(|ring| ring.len() >= 3).collect();
    if rings.len() > MOST_RINGS || !apart(&rings) {
        return None;
    }
    let boxes: Vec<Rect> = rings.iter().map(|ring| Rect::around(ring.iter().copied())).collect();
    let areas: Vec<f64> = rings.iter().map(|ring| ring_area(ring)).collect();
    let turn = |ring: usize| if areas[ring] > 0.0 { 1 } else { -1 };
    let encloses = |outer: usize, inner: usize| {
        areas[outer].abs() > areas[inner].abs()
            && boxes[outer].contains(boxes[inner].min)
            && boxes[outer].contains(boxes[inner].max)
            && ring_contains(rings[outer], rings[inner][0])
    };

    let mut region = Region::EMPTY;
    let (mut island_of, mut holes) = (vec![None; rings.len()], Vec::new());
    for ring in 0..rings.len() {
        let around: Vec<usize> = (0..rings.len()).filter(|&other| encloses(other, ring)).collect();
        let outside: i32 = around.iter().map(|&other| turn(other)).sum();
        let is_outline = filled(outside + turn(ring));
        if is_outline != filled(outside) {
            let mut points = rings[ring].clone();
            if is_outline != (turn(ring) > 0) {
                points[1..].reverse();
            }
            if is_outline {
                island_of[ring] = Some(region.islands.len());
                region.islands.push(Island { rings: vec![points] });
            } else {
                holes.push((points, around));
            }
        }
    }
    for (hole, around) in holes {
        let outlines = around.into_iter().filter(|&ring| island_of[ring].is_some());
        let tightest = outlines.min_by(|&a, &b| areas[a].abs().total_cmp(&areas[b].abs()))?;
        region.islands[island_of[tightest]?].rings.push(hole);
    }
    Some(region)
}

/// Whether every point is a true corner, and edges meet only their neighbours.
fn apart(rings: &[&Ring]) -> bool {
    let mut next = Vec::with_capacity(rings.iter().map(|ring| ring.len()).sum());
    for ring in rings {
        let first = next.len() as u32;
        next.extend((first + 1..first + ring.len() as u32).chain([first]));
    }
    let grid = EdgeGrid::of_rings(rings.iter().copied());
    let edges = grid.edges();
    let turns = |(&(a, b), &next): (&(Point, Point), &u32)| edges[next as usize].1.side(a, b) != 0;
    let meet = |i: u32, j: u32| {
        let ((a, b), (c, d)) = (edges[i as usize], edges[j as usize]);
        next[i as usize] != j && next[j as usize] != i && segments_touch(a, b, c, d)
    };
    let clear = |cell: &[u32]| {
        cell.len() <= MOST_IN_CELL && (1..cell.len()).all(|i| cell[..i].iter().all(|&j| !meet(cell[i], j)))
    };
    edges.iter().zip(&next).all(turns) && grid.crowded_cells().all(clear)
}
