//! Parallel lines across an area, joined end to end along its edge into as few paths as may be.
//!
//! Lines lie on a lattice fixed to the bed, and a join's side depends on its place in that lattice alone, so every
//! layer's paths lie on those of the layer below.

use super::mask::Mask;
use crate::geom::{Coord, Point, Rect, Ring, simplify_path};

/// An area under this many spacings across keeps its whole edge: a tube stands where one fold would not.
const TUBE_SPACINGS: Coord = 3;

/// Lines along x on `every` so many rows, for beads of this `width`.
pub(super) fn along_x(area: &Mask, every: i32, width: Coord) -> Vec<Vec<Point>> {
    let spacing = every * area.pitch();
    let mut paths = Vec::new();
    // For each span that is a line, its path.
    let mut lines = vec![None; area.ends().len() / 2];
    for (line, (row, span)) in lines.iter_mut().zip(area.spans()) {
        if row % every == 0 && span[1] - span[0] >= width / 2 {
            *line = Some(paths.len());
            paths.push(span.iter().map(|&x| Point::new(x, row * area.pitch())).collect::<Vec<_>>());
        }
    }
    // Path `k` has the ends `2k` and `2k + 1`. Each may be joined to one other.
    let mut joins = vec![None; 2 * paths.len()];
    let solid = 2 * spacing < 3 * width;
    for ring in area.contours() {
        let tube = Rect::of(&ring).size().to_units().max_element() < f64::from(TUBE_SPACINGS * spacing);
        for piece in pieces(&ring, spacing) {
            let (from, to) = (piece[0].y, piece[piece.len() - 1].y);
            let folds = from != to && from.div_euclid(spacing) % 2 == 0;
            // A fold's opposite side stays open, unless it is long enough to leave something above it unheld.
            let open = from != to && !tube && Rect::of(&piece[..]).size().x <= 2 * width;
            if !folds && (solid || open) {
                continue;
            }
            let Some(piece) = off_the_lines(simplify_path(&piece, area.tolerance()), area, spacing, width) else {
                continue;
            };
            for (tip, y) in [(piece[0], from), (piece[piece.len() - 1], to)] {
                let near =
                    |&end: &usize| tip.distance_squared(Point::new(area.ends()[end], y)) <= i64::from(width).pow(2);
                let ends = area.places(y.div_euclid(area.pitch())).filter(near);
                let free = ends.filter_map(|end| Some(2 * lines[end / 2]? + end % 2)).find(|&end| joins[end].is_none());
                if let Some(end) = free {
                    joins[end] = Some(joins.len());
                }
                joins.push(free);
            }
            paths.push(piece);
        }
    }
    chained(&paths, &joins)
}

/// Lines along y, `spacing` apart, across what the rings enclose.
pub(super) fn along_y(rings: &[Ring], spacing: Coord, pitch: Coord, width: Coord) -> Vec<Vec<Point>> {
    let turned: Vec<Ring> = rings.iter().map(|ring| ring.iter().map(|p| Point::new(-p.y, p.x)).collect()).collect();
    let every = (spacing + pitch - 1) / pitch;
    let mut paths = along_x(&Mask::around(spacing / every, &turned, 0), every, width);
    paths.iter_mut().flatten().for_each(|p| *p = Point::new(p.y, -p.x));
    paths
}

/// A contour, cut wherever it meets the lattice, without what runs along it. One that never does stays whole.
fn pieces(ring: &[Point], spacing: Coord) -> Vec<Vec<Point>> {
    let on_lattice = |p: &Point| p.y % spacing == 0;
    let start = ring.iter().position(on_lattice).unwrap_or(0);
    let (mut pieces, mut piece) = (Vec::new(), vec![ring[start]]);
    for p in ring[start + 1..].iter().chain(&ring[..=start]) {
        piece.push(*p);
        if on_lattice(p) {
            pieces.push(std::mem::replace(&mut piece, vec![*p]));
        }
    }
    pieces.push(piece);
    pieces.retain(|piece| piece.iter().any(|p| p.y != piece[0].y));
    pieces
}

/// A piece of the edge without the stretches at its ends that would be laid on top of a line, if any is left.
fn off_the_lines(mut piece: Vec<Point>, area: &Mask, spacing: Coord, width: Coord) -> Option<Vec<Point>> {
    for _ in 0..2 {
        let line = (piece[0].y + spacing / 2).div_euclid(spacing) * spacing;
        let doubles = |pair: &&[Point]| {
            pair.iter().all(|p| (p.y - line).abs() < (width / 2).min(spacing / 2))
                && area.nearest_inside(Point::new(pair[0].x.midpoint(pair[1].x), line), area.pitch() - 1).is_some()
        };
        piece.drain(..piece.windows(2).take_while(doubles).count());
        piece.reverse();
    }
    (piece.len() > 1).then_some(piece)
}

/// Follows the joins, first from loose ends and then round what loops remain.
fn chained(paths: &[Vec<Point>], joins: &[Option<usize>]) -> Vec<Vec<Point>> {
    let (mut chains, mut used) = (Vec::new(), vec![false; paths.len()]);
    for start in (0..joins.len()).filter(|&end| joins[end].is_none()).chain(0..joins.len()) {
        let (mut chain, mut next) = (Vec::new(), Some(start));
        while let Some(end) = next.filter(|end| !std::mem::replace(&mut used[end / 2], true)) {
            let length = chain.len();
            chain.extend_from_slice(&paths[end / 2]);
            if end % 2 == 1 {
                chain[length..].reverse();
            }
            next = joins[end ^ 1];
        }
        chain.dedup();
        if chain.len() > 1 {
            chains.push(chain);
        }
    }
    chains
}
