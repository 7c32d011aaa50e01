//! The track: the line just inside an area's edge where pieces of a pattern end, and along which they are joined.

use std::cell::OnceCell;
use std::ops::ControlFlow;

use crate::geom::{EdgeTree, Point, Rect, Region, Ring, edges};
use crate::sort::sort_keyed;

/// The rings of a track, with the inside on their left.
pub(super) struct Track {
    pub region: Region,
    /// For each ring, its island and its place there.
    places: Vec<(u32, u32)>,
    /// For each ring, the number of its first edge among all edges. Lastly, the number of edges.
    first_edges: Vec<u32>,
    /// For each edge, how far round its ring it ends, in mm.
    ends: Vec<f64>,
    tree: OnceCell<EdgeTree>,
}

/// A place on a track.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct TrackPoint {
    pub ring: u32,
    /// Counted within the ring.
    pub edge: u32,
    pub at: Point,
}

/// A stretch of a pattern that lies inside a track.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Piece {
    pub points: Vec<Point>,
    /// Where its first and last points are on the track, unless they are inside it.
    pub ends: [Option<TrackPoint>; 2],
}

impl Track {
    pub fn new(region: Region) -> Self {
        let (mut places, mut first_edges, mut ends) = (Vec::new(), vec![0], Vec::new());
        for (i, island) in region.islands.iter().enumerate() {
            for (j, ring) in island.rings.iter().enumerate() {
                places.push((i as u32, j as u32));
                let mut round = 0.0;
                for (a, b) in edges(ring) {
                    round += a.distance_mm(b);
                    ends.push(round);
                }
                first_edges.push(ends.len() as u32);
            }
        }
        Self { region, places, first_edges, ends, tree: OnceCell::new() }
    }

    pub fn tree(&self) -> &EdgeTree {
        self.tree.get_or_init(|| EdgeTree::of_rings(self.region.rings()))
    }

    pub fn bounds(&self) -> Rect {
        self.region.bounds()
    }

    fn ring(&self, ring: u32) -> &Ring {
        let (island, place) = self.places[ring as usize];
        &self.region.islands[island as usize].rings[place as usize]
    }

    /// The length of a ring, in mm.
    pub fn length(&self, ring: u32) -> f64 {
        self.ends[self.first_edges[ring as usize + 1] as usize - 1]
    }

    /// How far round its ring a track point is, in mm.
    pub fn position(&self, place: &TrackPoint) -> f64 {
        let edge = (self.first_edges[place.ring as usize] + place.edge) as usize;
        let before = if place.edge == 0 { 0.0 } else { self.ends[edge - 1] };
        (before + self.ring(place.ring)[place.edge as usize].distance_mm(place.at)).min(self.ends[edge])
    }

    /// Replaces `path` by the track from `from` on to `to`, both included. `wraps` says whether that passes the
    /// ring's first point, which track points that coincide cannot tell.
    pub fn arc(&self, from: &TrackPoint, to: &TrackPoint, wraps: bool, path: &mut Vec<Point>) {
        let (ring, first, last) = (self.ring(from.ring), from.edge as usize + 1, to.edge as usize + 1);
        path.clear();
        path.push(from.at);
        if wraps {
            path.extend_from_slice(&ring[first..]);
            path.extend_from_slice(&ring[..last]);
        } else {
            path.extend_from_slice(&ring[first.min(last)..last]);
        }
        path.push(to.at);
    }

    /// Adds the stretches of `path` that are inside to `pieces`. A path that ends where it starts is a loop.
    ///
    /// Ties are broken as if the path were moved by (ε, ε²), so each ring is entered as often as it is left.
    pub fn clip(&self, path: &[Point], pieces: &mut Vec<Piece>) {
        let Some(&start) = path.first() else { return };
        let is_loop = path.last() == Some(&start);
        // Two steps this way leave any edge, and a third any corner.
        let start = (0..4).map(|k| start + Point::new(k, k * k)).find(|&p| !self.tree().touches(p, p)).unwrap_or(start);
        let first_piece = pieces.len();
        let mut open = self.tree().contains(start).then(|| Piece { points: vec![start], ends: [None; 2] });
        let (mut a, mut hits) = (start, Vec::new());
        for (i, &b) in path.iter().enumerate().skip(1) {
            let b = if is_loop && i + 1 == path.len() { start } else { b };
            self.crossings(a, b, &mut hits);
            for &(share, edge) in &hits {
                let ring = self.first_edges.partition_point(|&first| first <= edge) - 1;
                let place = TrackPoint { ring: ring as u32, edge: edge - self.first_edges[ring], at: a.lerp(b, share) };
                match open.take() {
                    None => open = Some(Piece { points: vec![place.at], ends: [Some(place), None] }),
                    Some(mut piece) => {
                        piece.points.push(place.at);
                        piece.ends[1] = Some(place);
                        pieces.push(piece);
                    }
                }
            }
            if let Some(piece) = &mut open {
                piece.points.push(b);
            }
            a = b;
        }
        match (open, pieces.get_mut(first_piece)) {
            (Some(mut last), Some(first)) if is_loop => {
                last.points.extend_from_slice(&first.points[1..]);
                *first = Piece { points: last.points, ends: [last.ends[0], first.ends[1]] };
            }
            (last, _) => pieces.extend(last),
        }
    }

    /// Fills `hits` with the edges that `ab` crosses, each with how far along `ab` that is, in order.
    fn crossings(&self, a: Point, b: Point, hits: &mut Vec<(f64, u32)>) {
        let tree = self.tree();
        // Whether a point on a line of this direction is left of it once the point has moved by (ε, ε²).
        let moves_left = |direction: Point| if direction.y == 0 { direction.x > 0 } else { direction.y < 0 };
        let left = |side: i64, tie: bool| if side == 0 { tie } else { side > 0 };
        hits.clear();
        let _ = tree.near_segment::<()>(a, b, 0, |edge| {
            let (c, d) = tree.edges()[edge];
            let (from, to) = (a.side(c, d), b.side(c, d));
            if left(from, moves_left(d - c)) != left(to, moves_left(d - c))
                && left(c.side(a, b), moves_left(a - b)) != left(d.side(a, b), moves_left(a - b))
            {
                hits.push((from as f64 / (from as f64 - to as f64), edge as u32));
            }
            ControlFlow::Continue(())
        });
        if hits.len() > 1 {
            sort_keyed(hits);
        }
    }
}

/// In mm.
pub(super) fn path_length(path: &[Point]) -> f64 {
    path.windows(2).map(|pair| pair[0].distance_mm(pair[1])).sum()
}
