//! Few points for a densely traced outline.
//!
//! Each side runs on for as long as some line from its start passes within the tolerance of every point so far. Its
//! end need not lie on the curve, so sides weave from one side of it to the other. That takes about half the points
//! of chords that stay inside, keeps the area, and is linear in time.

use glam::DVec2;

use crate::geom::{Point, Ring};

/// A point of an outline, and whether it is a corner that must stay exactly where it is.
pub(super) type Traced = (DVec2, bool);

/// A ring that passes within `tolerance` mm of every point, in order.
pub(super) fn fitted(points: &[Traced], tolerance: f64) -> Ring {
    let first = points.iter().position(|point| point.1).unwrap_or(0);
    let Some(&(start, _)) = points.get(first) else { return Ring::new() };
    let (mut ring, mut sleeve) = (Ring::new(), Sleeve::new(start));
    let mut restart = |sleeve: &mut Sleeve, at: DVec2| {
        ring.push(Point::from_mm(at));
        *sleeve = Sleeve::new(at);
    };
    for &(p, is_fixed) in points[first + 1..].iter().chain(&points[..first]).chain([&(start, true)]) {
        let can_end_there = !is_fixed || sleeve.clamped(p - sleeve.start) == p - sleeve.start;
        if !(can_end_there && sleeve.extend(p, tolerance)) {
            let end = sleeve.end();
            restart(&mut sleeve, end);
            sleeve.extend(p, tolerance);
        }
        if is_fixed {
            restart(&mut sleeve, p);
        }
    }
    ring
}

/// The rays from `start` that pass close enough to all the points so far.
struct Sleeve {
    start: DVec2,
    /// From the start to the last point.
    last: DVec2,
    /// The leftmost and rightmost directions. None while every point is close to the start.
    cone: Option<(DVec2, DVec2)>,
}

impl Sleeve {
    fn new(start: DVec2) -> Self {
        Self { start, last: DVec2::ZERO, cone: None }
    }

    /// Takes in one more point. False, with nothing changed, if no ray would be left or the outline turns back.
    #[inline]
    fn extend(&mut self, p: DVec2, tolerance: f64) -> bool {
        let way = p - self.start;
        let clear = way.length_squared() - tolerance * tolerance;
        if self.cone.is_some() && way.length_squared() < self.last.length_squared() {
            return false;
        } else if clear > 0.0 {
            let (along, aside) = (way * clear.sqrt(), way.perp() * tolerance);
            let (left, right) = (along + aside, along - aside);
            let (old_left, old_right) = self.cone.unwrap_or((left, right));
            if old_left.perp_dot(right) > 0.0 || left.perp_dot(old_right) > 0.0 {
                return false;
            }
            self.cone = Some((
                if old_left.perp_dot(left) < 0.0 { left } else { old_left },
                if old_right.perp_dot(right) > 0.0 { right } else { old_right },
            ));
        }
        self.last = way;
        true
    }

    /// The nearest point to `way` on any of the rays, measured from the start.
    fn clamped(&self, way: DVec2) -> DVec2 {
        match self.cone {
            Some((left, _)) if left.perp_dot(way) > 0.0 => way.project_onto(left),
            Some((_, right)) if right.perp_dot(way) < 0.0 => way.project_onto(right),
            _ => way,
        }
    }

    fn end(&self) -> DVec2 {
        self.start + self.clamped(self.last)
    }
}
