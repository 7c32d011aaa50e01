//! Finding room on the bed for bounding boxes.

use crate::geom::{Coord, Indexed, Island, Point, Rect, Region, Relation, from_mm};
use crate::sort::sorted;

/// A box may pass the bed's edge by this much: rounding in a file must not refuse a model as wide as the bed.
const EDGE_SLACK: Coord = from_mm(0.001);

/// So many of the bed's own corners are tried as places for a box.
const MOST_CORNERS: usize = 8;

/// A bed that can say whether something is on it.
pub struct BedSpace(Region);

impl BedSpace {
    pub fn new(area: &Region) -> Self {
        Self(area.offset(EDGE_SLACK))
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn bounds(&self) -> Rect {
        self.0.bounds().grown(-EDGE_SLACK)
    }

    pub fn holds(&self, area: &Region) -> bool {
        Indexed::new(&self.0).outside(area.clone()).is_empty()
    }

    pub fn holds_box(&self, rect: &Rect) -> bool {
        Indexed::new(&self.0).relation(&Island { rings: vec![rect.corners()] }) == Relation::Inside
    }

    /// A centre for each box of `sizes`, at least `gap` from the others and from those that are `taken`.
    /// They gather round the middle of the bed if they can, and are packed from a corner if not.
    pub fn arrange(&self, sizes: &[Point], taken: &[Rect], gap: Coord) -> Option<Vec<Point>> {
        let bed = self.bounds();
        let round_middle = |rect: &Rect| (rect.centre().distance_squared(bed.centre()), 0);
        let boxes =
            self.pack(sizes, taken, gap, &round_middle).or_else(|| self.pack(sizes, taken, gap, &from_corner))?;
        Some(if taken.is_empty() { self.centred(boxes) } else { boxes }.iter().map(Rect::centre).collect())
    }

    /// Places the largest first, each at the cheapest of the spots beside the boxes that are there already.
    fn pack(&self, sizes: &[Point], taken: &[Rect], gap: Coord, cost: Cost) -> Option<Vec<Rect>> {
        let (mut placed, mut boxes) = (taken.to_vec(), vec![Rect::EMPTY; sizes.len()]);
        for index in largest_first(sizes) {
            boxes[index] = self.find_room(sizes[index], &placed, gap, cost)?;
            placed.push(boxes[index]);
        }
        Some(boxes)
    }

    /// The cheapest of the free spots for a box beside those that are `placed`.
    pub fn find_room(&self, size: Point, placed: &[Rect], gap: Coord, cost: Cost) -> Option<Rect> {
        let bed = self.bounds();
        let mut corners = vec![bed.centre() - Point::new(size.x / 2, size.y / 2), bed.min];
        // A corner of the bed may be one to keep clear.
        corners
            .extend(self.0.rings().flatten().take(MOST_CORNERS).map(|&p| p + Point::new(2 * EDGE_SLACK, EDGE_SLACK)));
        for other in placed {
            let (low, high) = (other.min - size, other.max);
            for y in [other.min.y, other.max.y - size.y, bed.min.y] {
                corners.extend([Point::new(low.x - gap, y), Point::new(high.x + gap, y)]);
            }
            for x in [other.min.x, other.max.x - size.x, bed.min.x] {
                corners.extend([Point::new(x, low.y - gap), Point::new(x, high.y + gap)]);
            }
        }
        let mut best: Option<Rect> = None;
        for rect in corners.into_iter().map(|min| Rect { min, max: min + size }) {
            let free = || !placed.iter().any(|other| other.grown(gap - 1).touches(&rect)) && self.holds_box(&rect);
            if best.is_none_or(|best| cost(&rect) < cost(&best)) && free() {
                best = Some(rect);
            }
        }
        best
    }

    /// The boxes, moved together to the middle of the bed if they all stay on it.
    pub fn centred(&self, boxes: Vec<Rect>) -> Vec<Rect> {
        let shift = self.bounds().centre() - boxes.iter().fold(Rect::EMPTY, |all, rect| all.union(rect)).centre();
        let moved: Vec<Rect> = boxes.iter().map(|rect| Rect { min: rect.min + shift, max: rect.max + shift }).collect();
        if moved.iter().all(|rect| self.holds_box(rect)) { moved } else { boxes }
    }
}

/// What a spot costs. The cheapest is taken.
type Cost<'a> = &'a dyn Fn(&Rect) -> (i64, Coord);

/// The numbers of boxes, by falling area.
pub fn largest_first(sizes: &[Point]) -> Vec<usize> {
    sorted(&Vec::from_iter(0..sizes.len()), |&index| -i64::from(sizes[index].x) * i64::from(sizes[index].y))
}

/// Packs row by row, from the front left.
pub fn from_corner(rect: &Rect) -> (i64, Coord) {
    (i64::from(rect.min.y), rect.min.x)
}
