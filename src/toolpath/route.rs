//! Short routes through things that can each be laid from either end.
//!
//! Going to the nearest thing each time leaves some behind, and fetching those costs the longest travels of a layer.
//! So that order is mended by local search: 2-opt, which reverses a stretch, and Or-opt, which moves one thing.

use std::ops::RangeInclusive;

use super::order::Tour;
use crate::geom::Point;

/// A travel shorter than this, in mm, is not worth mending, and neither is a saving of less than the second.
const SHORT: f64 = 3.0;
const LEAST_SAVING: f64 = 0.5;

/// A change reaches at most this many places along the route, which keeps the work linear.
const WINDOW: usize = 24;

/// Nearly all that can be saved is found in this many rounds.
const ROUNDS: usize = 3;

/// One thing in its place on a route.
#[derive(Clone, Copy)]
pub struct Visit {
    pub index: usize,
    pub reversed: bool,
    entry: Point,
    exit: Point,
}

impl Visit {
    fn turned(self) -> Self {
        Self { reversed: !self.reversed, entry: self.exit, exit: self.entry, ..self }
    }
}

/// A short route `from` a point through things with these `ends`, and on `to` another if that is known.
pub fn shortest(ends: &[[Point; 2]], from: Point, to: Option<Point>) -> Vec<Visit> {
    let mut tour = Tour::default();
    ends.iter().for_each(|ends| tour.add(ends.iter().copied()));
    let mut route = Route { visits: Vec::with_capacity(ends.len()), from, to };
    while let Some((index, nearest)) = tour.take_nearest(route.before(route.visits.len())) {
        let visit = Visit { index, reversed: false, entry: ends[index][0], exit: ends[index][1] };
        route.visits.push(if nearest == visit.entry { visit } else { visit.turned() });
    }
    for _ in 0..ROUNDS {
        if (0..=ends.len()).filter(|&link| route.mend(link)).count() == 0 {
            break;
        }
    }
    route.visits
}

/// Link `i` is the travel to visit `i`. The last link leads away.
struct Route {
    visits: Vec<Visit>,
    from: Point,
    to: Option<Point>,
}

impl Route {
    /// Where a link starts.
    #[inline(always)]
    fn before(&self, link: usize) -> Point {
        link.checked_sub(1).map_or(self.from, |visit| self.visits[visit].exit)
    }

    /// How far it is from a point to where a link ends.
    #[inline(always)]
    fn onward(&self, from: Point, link: usize) -> f64 {
        match (self.visits.get(link), self.to) {
            (Some(&Visit { entry: to, .. }), _) | (None, Some(to)) => from.distance_mm(to),
            (None, None) => 0.0,
        }
    }

    #[inline(always)]
    fn length(&self, link: usize) -> f64 {
        self.onward(self.before(link), link)
    }

    /// Makes a change that gets rid of a long link, if one saves anything.
    fn mend(&mut self, link: usize) -> bool {
        if self.length(link) < SHORT {
            return false;
        }
        let others = link.saturating_sub(WINDOW)..=self.visits.len().min(link + WINDOW);
        others.clone().any(|other| other != link && self.reverse(link.min(other), link.max(other)))
            || [link, link.wrapping_sub(1)].into_iter().any(|place| self.shift(place, others.clone()))
    }

    /// Reverses the visits between two links, if that is shorter.
    fn reverse(&mut self, first: usize, last: usize) -> bool {
        let then = self.before(first).distance_mm(self.before(last)) + self.onward(self.visits[first].entry, last);
        let saves = self.length(first) + self.length(last) - then > LEAST_SAVING;
        if saves {
            self.visits[first..last].reverse();
            self.visits[first..last].iter_mut().for_each(|visit| *visit = visit.turned());
        }
        saves
    }

    /// Moves the visit at `place` into one of the `links`, either way round, if that is shorter.
    fn shift(&mut self, place: usize, links: RangeInclusive<usize>) -> bool {
        let Some(&visit) = self.visits.get(place) else { return false };
        let freed = self.length(place) + self.length(place + 1) - self.onward(self.before(place), place + 1);
        if freed < SHORT {
            return false;
        }
        for link in links.filter(|&link| link != place && link != place + 1) {
            let (before, length) = (self.before(link), self.length(link));
            for visit in [visit, visit.turned()] {
                if freed - (before.distance_mm(visit.entry) + self.onward(visit.exit, link) - length) > LEAST_SAVING {
                    self.visits.remove(place);
                    self.visits.insert(link - usize::from(link > place), visit);
                    return true;
                }
            }
        }
        false
    }
}
