//! One gap in the layer below: what of it straight strands can cross, and the ledge that is left.
//!
//! That follows from its outline alone, and from which of its edges are anchored. So each shape is worked out once, at the
//! origin. A lattice has thousands of each.

use glam::DVec2;
use rustc_hash::FxHashMap;

use super::{LONGEST_SPAN, RESTS, TOUCH};
use crate::geom::{EdgeTree, Indexed, Island, Point, Region, edges, from_mm};
use crate::toolpath::{bridge, floor};

/// A direction must carry this many times as much as one before it, so that those along the gap's edges win ties.
const CLEARLY_MORE: f64 = 1.02;

#[derive(PartialEq, Eq, Hash)]
struct Gap {
    area: Island,
    /// For each of its edges, whether it lies on the layer below.
    anchored: Vec<bool>,
}

/// The ledges of the gaps that have been seen.
pub struct Gaps {
    /// Of a bead, in mm.
    pub width: f64,
    known: FxHashMap<Gap, Option<Region>>,
}

impl Gaps {
    pub fn new(width: f64) -> Self {
        Self { width, known: FxHashMap::default() }
    }

    /// What of a gap strands cannot cross, and the strip of its `footing` beside that. None if it is a bridge too long to build on.
    pub fn ledge(&mut self, gap: &Island, footing: &Indexed) -> Option<Region> {
        let anchored = all_edges(gap).map(|(a, b)| footing.reaches(a.lerp(b, 0.5), from_mm(TOUCH))).collect();
        let (mut area, corner) = (gap.clone(), gap.bounds().min);
        area.translate(Point::default() - corner);
        let ledge = self.known.entry(Gap { area, anchored }).or_insert_with_key(|gap| gap.ledge(self.width));
        Some(ledge.as_ref()?.translated(corner))
    }
}

fn all_edges(area: &Island) -> impl Iterator<Item = (Point, Point)> {
    area.rings.iter().flat_map(|ring| edges(ring))
}

/// Whether an area reaches so far from where it `is_held` that a wall round it would hang.
pub fn sticks_out(area: &Island, is_held: &dyn Fn(Point) -> bool) -> bool {
    all_edges(area).any(|(a, b)| !is_held(a) || !is_held(a.lerp(b, 0.5)))
}

impl Gap {
    fn edges(&self, anchored: bool) -> impl Iterator<Item = (Point, Point)> {
        all_edges(&self.area).zip(&self.anchored).filter(move |(_, own)| **own == anchored).map(|(edge, _)| edge)
    }

    fn ledge(&self, width: f64) -> Option<Region> {
        let (whole, free, reach) =
            (Region::from(self.area.clone()), self.free_chains(), from_mm((1.0 - RESTS) * width));
        let anchors = EdgeTree::new(self.edges(true).collect());
        let hanging: Vec<Point> =
            free.iter().flatten().copied().filter(|&corner| !anchors.is_near(corner, reach)).collect();
        let loose = |corridors: &Region, carried: &Region| {
            let (mut loose, carried) = (whole.difference(corridors), Indexed::new(carried));
            loose
                .islands
                .retain(|piece| sticks_out(piece, &|p| anchors.is_near(p, reach) || carried.reaches(p, reach)));
            loose
        };
        let (mut best, mut is_long_bridge) = (None::<(Region, Region)>, false);
        for angle in bridge::directions(&self.area) {
            let along = DVec2::new(libm::cos(angle), libm::sin(angle));
            let corridors = corridors(&self.area, &free, along, width);
            let carried = whole.intersection(&corridors);
            let is_short =
                |piece: &Island| matches!(extent(piece.outer(), along), [from, to] if to - from <= LONGEST_SPAN);
            let is_short = carried.islands.iter().all(is_short);
            // Mostly a corner hangs far from any corridor, which spares working out what is loose.
            let indexed = Indexed::new(&corridors);
            if hanging.iter().all(|&corner| indexed.reaches(corner, reach)) && loose(&corridors, &carried).is_empty() {
                if is_short {
                    return Some(Region::EMPTY);
                }
                is_long_bridge = true;
            }
            if is_short && best.as_ref().is_none_or(|(_, most)| carried.area() > CLEARLY_MORE * most.area()) {
                best = Some((corridors, carried));
            }
        }
        let (corridors, carried) = best.filter(|_| !is_long_bridge)?;
        Some(loose(&corridors, &carried).offset(from_mm(RESTS * width + TOUCH)).difference(&corridors))
    }

    /// The stretches of its outline that are not anchored.
    fn free_chains(&self) -> Vec<Vec<Point>> {
        let mut chains: Vec<Vec<Point>> = Vec::new();
        for (a, b) in self.edges(false) {
            match chains.last_mut() {
                Some(chain) if chain.last() == Some(&a) => chain.push(b),
                _ => chains.push(vec![a, b]),
            }
        }
        chains
    }
}

/// The strips in which strands that run `along` meet none of a gap's `free` chains, and so are anchored at both ends.
fn corridors(gap: &Island, free: &[Vec<Point>], along: DVec2, width: f64) -> Region {
    let ([start, end], [left, right]) = (extent(gap.outer(), along), extent(gap.outer(), along.perp()));
    let mut shadows: Vec<[f64; 2]> = free.iter().map(|chain| extent(chain, along.perp())).collect();
    shadows.extend([[left - RESTS * width; 2], [right + RESTS * width; 2]]);
    floor::merge(&mut shadows);
    let corridor = |[low, high]: [f64; 2]| {
        let corners = [(start - width, low), (end + width, low), (end + width, high), (start - width, high)];
        Island { rings: vec![corners.map(|(x, y)| Point::from_mm(along * x + along.perp() * y)).into()] }
    };
    let between = shadows.windows(2).map(|pair| [pair[0][1] + TOUCH, pair[1][0] - TOUCH]);
    Region { islands: between.filter(|[low, high]| high - low > width).map(corridor).collect() }
}

/// The least and the greatest place of some points on an axis, in mm.
fn extent(points: &[Point], axis: DVec2) -> [f64; 2] {
    let places = points.iter().map(|p| p.to_mm().dot(axis));
    places.fold([f64::MAX, f64::MIN], |[low, high], place| [low.min(place), high.max(place)])
}
