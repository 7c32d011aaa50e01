//! Parallel lines across an area, joined end to end along its edge into as few paths as may be.
//!
//! Lines lie on a lattice fixed to the bed, and a join's side depends on its place in that lattice alone, so every
//! layer's paths lie on those of the layer below.
//!
//! The edge is cut into pieces where it meets the lattice. A piece from one line to the next is a fold if it starts on
//! an even line. The edge climbs on the right and falls on the left, so folds come on each side by turns:
//!
//! ```text
//!   2   +------------------  <  the piece from 1 up to 2 is left open
//!       |
//!   1   +-----------------+
//!                         |  <  the piece from 0 up to 1 is a fold
//!   0   ------------------+
//! ```

use super::scanline::ScanlineRegion;
use super::sizes::Sizes;
use crate::geom::{Coord, Point, Rect, Ring, simplify_path};
use crate::index::typed_index;

/// An area under this many spacings across keeps its whole edge: a tube stands where one fold would not.
const TUBE_SPACINGS: Coord = 3;

typed_index! {
    /// An end of a path. Path `k` starts at end `2k` and stops at end `2k + 1`. Each may be joined to one other.
    struct PathEnd for Option<PathEnd>;
}

impl PathEnd {
    fn of(path: usize, is_last: bool) -> Self {
        Self::new(2 * path + usize::from(is_last))
    }

    fn path(self) -> usize {
        self.index() / 2
    }

    fn is_last(self) -> bool {
        self.index() % 2 == 1
    }

    fn opposite(self) -> Self {
        Self::of(self.path(), !self.is_last())
    }
}

/// Lines along x on `every` so many rows, for beads of this `width`.
pub(super) fn along_rows(area: &ScanlineRegion, every: i32, width: Coord) -> Vec<Vec<Point>> {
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
    let mut joins: Vec<Option<PathEnd>> = vec![None; 2 * paths.len()];
    // Lines under one and a half beads apart leave no room for a piece that is not a fold.
    let is_dense = 2 * spacing < 3 * width;
    for ring in area.contours() {
        let is_tube = Rect::of(&ring).size().to_units().max_element() < f64::from(TUBE_SPACINGS * spacing);
        for piece in pieces(&ring, spacing) {
            let (from, to) = (piece[0].y, piece[piece.len() - 1].y);
            let folds = from != to && from.div_euclid(spacing) % 2 == 0;
            // A fold's opposite side stays open, unless it is long enough to leave something above it unheld.
            let is_open = from != to && !is_tube && Rect::of(&piece[..]).size().x <= 2 * width;
            if !folds && (is_dense || is_open) {
                continue;
            }
            let Some(piece) = off_the_lines(simplify_path(&piece, area.tolerance()), area, spacing, width) else {
                continue;
            };
            // Each end of the piece is joined to a free end of a line beside it, if there is one.
            for (point, y) in [(piece[0], from), (piece[piece.len() - 1], to)] {
                let near =
                    |&end: &usize| point.distance_squared(Point::new(area.ends()[end], y)) <= i64::from(width).pow(2);
                let ends = area.end_indices(y.div_euclid(area.pitch())).filter(near);
                let mut line_ends = ends.filter_map(|end| Some(PathEnd::of(lines[end / 2]?, end % 2 == 1)));
                let free = line_ends.find(|&end| joins[end].is_none());
                if let Some(end) = free {
                    joins[end] = Some(PathEnd::new(joins.len()));
                }
                joins.push(free);
            }
            paths.push(piece);
        }
    }
    chained(&paths, &joins)
}

/// Lines along x, `spacing` apart, across what the rings enclose.
pub(super) fn along_x(rings: &[Ring], spacing: Coord, sizes: &Sizes) -> Vec<Vec<Point>> {
    // The rings are scanned at a pitch of their own, which divides the spacing.
    let every = (spacing + sizes.pitch - 1) / sizes.pitch;
    along_rows(&ScanlineRegion::around(spacing / every, rings, 0), every, sizes.width)
}

/// The same along y.
pub(super) fn along_y(rings: &[Ring], spacing: Coord, sizes: &Sizes) -> Vec<Vec<Point>> {
    let turned: Vec<Ring> = rings.iter().map(|ring| ring.iter().map(|p| Point::new(-p.y, p.x)).collect()).collect();
    let mut paths = along_x(&turned, spacing, sizes);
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
fn off_the_lines(mut piece: Vec<Point>, area: &ScanlineRegion, spacing: Coord, width: Coord) -> Option<Vec<Point>> {
    // The start is trimmed and the piece turned round, twice.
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
fn chained(paths: &[Vec<Point>], joins: &[Option<PathEnd>]) -> Vec<Vec<Point>> {
    let ends = PathEnd::all(joins.len());
    debug_assert!(ends.clone().all(|end| joins[end].is_none_or(|other| joins[other] == Some(end))));
    let (mut chains, mut used) = (Vec::new(), vec![false; paths.len()]);
    for start in ends.clone().filter(|&end| joins[end].is_none()).chain(ends) {
        let (mut chain, mut next) = (Vec::new(), Some(start));
        while let Some(end) = next.filter(|end| !std::mem::replace(&mut used[end.path()], true)) {
            let length = chain.len();
            chain.extend_from_slice(&paths[end.path()]);
            if end.is_last() {
                chain[length..].reverse();
            }
            next = joins[end.opposite()];
        }
        chain.dedup();
        if chain.len() > 1 {
            chains.push(chain);
        }
    }
    chains
}
