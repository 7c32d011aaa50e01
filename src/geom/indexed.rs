//! A region that is asked many questions.
//!
//! Most of a layer lies wholly inside its neighbours. Seeing that takes a few grid look-ups, where a boolean
//! operation would sort every edge of both.

use std::cell::OnceCell;
use std::ops::ControlFlow;

use super::boolean::{Keep, clip};
use super::{Coord, EdgeGrid, Island, MAX_COORD, Point, Rect, Region, Ring, edges};

/// Up to this many holes are looked for in an island by walking its edges; for more, a grid pays.
const FEW_HOLES: usize = 8;

/// A region with a spatial index, which is built when it is first needed.
pub struct Indexed<'a> {
    pub region: &'a Region,
    index: OnceCell<Index<'a>>,
}

struct Index<'a> {
    grid: EdgeGrid,
    rings: Vec<(Rect, &'a Ring)>,
}

/// Where an island lies in relation to a region.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    Inside,
    Outside,
    /// Partly inside, or touching the outline.
    Mixed,
}

impl<'a> Indexed<'a> {
    pub fn new(region: &'a Region) -> Self {
        Self { region, index: OnceCell::new() }
    }

    fn index(&self) -> &Index<'a> {
        self.index.get_or_init(|| Index {
            grid: EdgeGrid::of_rings(self.region.rings()),
            rings: self.region.rings().map(|ring| (Rect::around(ring.iter().copied()), ring)).collect(),
        })
    }

    pub fn contains(&self, p: Point) -> bool {
        self.index().grid.contains(p)
    }

    /// Whether `p` is inside, or no more than `reach` from the outline.
    pub fn reaches(&self, p: Point, reach: Coord) -> bool {
        self.contains(p) || self.index().grid.nearest(p, reach).is_some()
    }

    /// The number of the island whose outline is nearest to `p`.
    pub fn nearest_island(&self, p: Point) -> Option<usize> {
        let (edge, _) = self.index().grid.nearest(p, MAX_COORD)?;
        let mut passed = 0;
        self.region.islands.iter().position(|island| {
            passed += island.rings.iter().map(Vec::len).sum::<usize>();
            passed > edge
        })
    }

    pub fn relation(&self, island: &Island) -> Relation {
        let Index { grid, rings } = self.index();
        if island.rings.iter().any(|ring| edges(ring).any(|(a, b)| grid.touches(a, b))) {
            return Relation::Mixed;
        }
        // No edges meet, so only a whole ring of the region inside the island can part it.
        let bounds = island.bounds();
        let enclosed = rings.iter().filter(|(rect, _)| bounds.contains(rect.min) && bounds.contains(rect.max));
        let probes: Vec<Point> = enclosed.filter_map(|(_, ring)| ring.first().copied()).collect();
        let parted = if probes.len() <= FEW_HOLES {
            probes.iter().any(|&p| island.contains(p))
        } else {
            let own = EdgeGrid::of_rings(&island.rings);
            probes.iter().any(|&p| own.contains(p))
        };
        match island.outer().first() {
            _ if parted => Relation::Mixed,
            Some(&p) if grid.contains(p) => Relation::Inside,
            _ => Relation::Outside,
        }
    }

    /// The part of `area` that is inside this region.
    pub fn inside(&self, area: Region) -> Region {
        self.select(area, Relation::Inside, Keep::Inside)
    }

    /// The part of `area` that is outside this region.
    pub fn outside(&self, area: Region) -> Region {
        self.select(area, Relation::Outside, Keep::Outside)
    }

    fn select(&self, area: Region, whole: Relation, keep: Keep) -> Region {
        let (mut kept, mut mixed) = (Region::EMPTY, Region::EMPTY);
        for island in area.islands {
            match self.relation(&island) {
                Relation::Mixed => mixed.islands.push(island),
                relation if relation == whole => kept.islands.push(island),
                _ => {}
            }
        }
        if !mixed.is_empty() {
            let bounds = mixed.bounds();
            let near = self.index().rings.iter().filter(|(rect, _)| rect.touches(&bounds)).map(|&(_, ring)| ring);
            kept.islands.append(&mut clip(&mixed, &near.collect::<Vec<_>>(), keep).islands);
        }
        kept
    }

    /// Fills `shares` with how far along the segment `ab` it meets the outline, in ascending order.
    pub fn crossings(&self, a: Point, b: Point, shares: &mut Vec<f64>) {
        let grid = &self.index().grid;
        shares.clear();
        let _ = grid.near_segment::<()>(a, b, 0, |edge| {
            let (c, d) = grid.edges()[edge];
            let (from, to) = (a.side(c, d), b.side(c, d));
            if (from > 0) != (to > 0) && c.side(a, b).signum() * d.side(a, b).signum() <= 0 {
                shares.push(from as f64 / (from as f64 - to as f64));
            }
            ControlFlow::Continue(())
        });
        if shares.len() > 1 {
            shares.sort_unstable_by(f64::total_cmp);
            shares.dedup();
        }
    }
}
