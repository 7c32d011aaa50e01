//! Greedy ordering: always go to the nearest thing that is left.

use super::Bead;
use crate::geom::{Point, Rect};

/// A loop or an island is found by at most this many of its points.
const HANDLES: usize = 24;

/// For this many things, trying every point each time is quicker than building a tree.
const FEW: usize = 16;

/// A squared distance, a thing's number, and its point.
type Found = (i64, u32, Point);

/// Puts beads in order from `at`, which moves to their end. An open bead is reversed where its far end is nearer.
/// A closed one is opened by `cut`, which is told where the nozzle is.
pub fn nearest_first(beads: Vec<Bead>, at: &mut Point, mut cut: impl FnMut(&Bead, Point) -> Bead) -> Vec<Bead> {
    let mut tour = Tour::default();
    for bead in &beads {
        match &bead.points[..] {
            [first, .., last] if !bead.closed => tour.add([first.at, last.at].into_iter()),
            points => tour.add(points.iter().map(|point| point.at)),
        }
    }
    let mut waiting: Vec<Option<Bead>> = beads.into_iter().map(Some).collect();
    let mut ordered = Vec::with_capacity(waiting.len());
    while let Some((index, handle)) = tour.take_nearest(*at) {
        let Some(mut bead) = waiting[index].take() else { continue };
        if bead.closed {
            bead = cut(&bead, *at);
        } else if bead.points[0].at != handle {
            bead.points.reverse();
        }
        *at = bead.points.last().map_or(*at, |point| point.at);
        ordered.push(bead);
    }
    ordered
}

/// Opens a loop at its vertex nearest to `from`.
pub fn cut_nearest(bead: &Bead, from: Point) -> Bead {
    let start = (0..bead.points.len()).min_by_key(|&i| bead.points[i].at.distance_squared(from));
    let points = start.map(|start| [&bead.points[start..], &bead.points[..=start]].concat());
    Bead { role: bead.role, points: points.unwrap_or_default(), closed: false }
}

/// Things that are each to be visited once, found by the nearest of their points.
#[derive(Default)]
pub(crate) struct Tour {
    /// A k-d tree once it is built: the middle of each range splits it, by x at even depths and y at odd ones.
    handles: Vec<(Point, u32)>,
    /// For the middle of each range, a box round its handles. It is emptied when they are all seen to be taken.
    boxes: Vec<Rect>,
    taken: Vec<bool>,
}

impl Tour {
    /// Adds the next thing. They are numbered from 0, and must all be added before any is taken.
    pub fn add(&mut self, points: impl ExactSizeIterator<Item = Point>) {
        let (index, step) = (self.taken.len() as u32, points.len().div_ceil(HANDLES).max(1));
        self.handles.extend(points.step_by(step).map(|point| (point, index)));
        self.taken.push(false);
    }

    /// The number of the nearest thing that is left, and its nearest point.
    pub fn take_nearest(&mut self, from: Point) -> Option<(usize, Point)> {
        let mut best = None;
        if self.taken.len() <= FEW {
            for &(point, index) in &self.handles {
                let distance = point.distance_squared(from);
                if !self.taken[index as usize]
                    && best.is_none_or(|best: Found| distance <= best.0 && (distance, index, point) < best)
                {
                    best = Some((distance, index, point));
                }
            }
        } else if self.boxes.is_empty() {
            self.boxes = vec![Rect::EMPTY; self.handles.len()];
            self.build(0, self.handles.len(), false);
        }
        self.search(0, self.boxes.len(), false, from, &mut best);
        let (_, index, point) = best?;
        self.taken[index as usize] = true;
        Some((index as usize, point))
    }

    fn build(&mut self, start: usize, end: usize, by_y: bool) {
        if start < end {
            let middle = start.midpoint(end);
            let range = &mut self.handles[start..end];
            range.select_nth_unstable_by_key(middle - start, |(p, _)| if by_y { p.y } else { p.x });
            self.boxes[middle] = Rect::around(range.iter().map(|handle| handle.0));
            self.build(start, middle, !by_y);
            self.build(middle + 1, end, !by_y);
        }
    }

    /// Ties go to the lowest number, then the least point, so the shape of the tree cannot show in the result.
    /// Returns whether the range may still hold a handle that is not taken.
    fn search(&mut self, start: usize, end: usize, by_y: bool, from: Point, best: &mut Option<Found>) -> bool {
        let middle = start.midpoint(end);
        if start == end || self.boxes[middle].is_empty() {
            return false;
        }
        let Rect { min, max } = self.boxes[middle];
        let nearest = Point::new(from.x.max(min.x).min(max.x), from.y.max(min.y).min(max.y));
        if best.is_some_and(|best| nearest.distance_squared(from) > best.0) {
            return true;
        }
        let (point, index) = self.handles[middle];
        let mut alive = !self.taken[index as usize];
        let found = (point.distance_squared(from), index, point);
        if alive && best.is_none_or(|best| found < best) {
            *best = Some(found);
        }
        let mut halves = [(start, middle), (middle + 1, end)];
        if if by_y { from.y > point.y } else { from.x > point.x } {
            halves.reverse();
        }
        for (start, end) in halves {
            alive |= self.search(start, end, !by_y, from, best);
        }
        if !alive {
            self.boxes[middle] = Rect::EMPTY;
        }
        alive
    }
}
