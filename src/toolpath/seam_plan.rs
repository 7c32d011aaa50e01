//! Where aligned seams go, settled from the bed up on the outlines alone, before any wall is made.
//!
//! Each ring has one seam. A place for it has a cost: less in a corner, which hides it, and more over air, where the
//! end of a bead droops. A seam runs on from the one below, sliding a little if a corner is near. It jumps only when
//! some other place is clearly cheaper, not just in this layer but when followed up through the next ones.

use std::cell::OnceCell;
use std::iter::repeat_n;
use std::ops::Range;

use glam::DVec2;

use super::seam;
use crate::geom::{Indexed, Point, Region, Ring, from_mm, ring_length};
use crate::sort::{sort_key, sorted};

/// A turn is measured between the points this far, in mm, before and after it, and is worth this much at a right angle.
/// A seam's blob is about as large as the first. The second finds rounded corners.
const CORNERS: [(f64, f64); 2] = [(0.6, 1.0), (3.0, 0.5)];

/// A turn of less than 25° is a facet, and hides nothing. This is one less its cosine.
const LEAST_TURN: f64 = 0.094;

/// An outside corner hides a seam this well, compared with an inside one.
const OUTSIDE_CORNER: f64 = 0.6;

/// An outline may step out by this share of a bead for free. Each further bead's width costs `OVERHANG_COST`.
const FREE_OVERHANG: f64 = 0.2;
const OVERHANG_COST: f64 = 5.0;

/// A seam is followed to a ring that is within this many mm, and may then slide this far along it, at a cost a mm.
const FOLLOW: f64 = 3.0;
const SLIDE: f64 = 0.7;
const SLIDE_COST: f64 = 0.08;

/// What a jump costs, against the mean cost of the layers that are looked ahead: so many, at this step.
const JUMP_COST: f64 = 0.4;
const LOOK_AHEAD: usize = 12;
const LOOK_AHEAD_STEP: usize = 4;

/// A seam that is in no corner looks for a better place every this many layers.
const LOOK_ROUND: usize = 8;

/// The places that are followed up: so many of the best corners, and of the evenly spaced points.
const CORNER_TRIALS: usize = 4;
const EVEN_TRIALS: usize = 12;
const FOLLOWED_TRIALS: usize = 3;

/// A layer with more rings is a lattice, where looking ahead would take long and no single seam shows.
const MOST_RINGS: usize = 200;

/// Of places that are otherwise equal, the one farthest in the [usual direction](seam::ALIGNMENT) wins, by this a mm.
const TIE_BREAK: f64 = 1e-5;

/// A point on an edge of a ring.
#[derive(Clone, Copy)]
struct Place {
    edge: usize,
    at: Point,
}

/// A layer's outlines, indexed when they are first needed.
struct Outlines<'a> {
    section: Indexed<'a>,
    /// Each ring, with the number of edges before it.
    rings: OnceCell<Vec<(usize, &'a Ring)>>,
}

impl<'a> Outlines<'a> {
    fn rings(&self) -> &[(usize, &'a Ring)] {
        let numbered =
            |before: &mut usize, ring: &'a Ring| Some((std::mem::replace(before, *before + ring.len()), ring));
        self.rings.get_or_init(|| self.section.region.rings().scan(0, numbered).collect())
    }

    /// The number of the ring that is nearest to a seam of the layer below, and the place on it.
    fn follow(&self, seam: Point) -> Option<(usize, Place)> {
        let (edge, at) = self.section.tree().nearest(seam, from_mm(FOLLOW))?;
        let ring = self.rings().partition_point(|&(before, _)| before <= edge) - 1;
        Some((ring, Place { edge: edge - self.rings()[ring].0, at }))
    }
}

/// For each island of a layer, a point on each ring.
pub type Seams = Vec<Vec<Point>>;

/// A body's seams, settled only as far up as they have been asked for. So the paths of the lower layers need not wait for
/// the upper ones' seams.
pub struct SeamPlan {
    /// Which run of equal layers each layer is in.
    runs: Vec<usize>,
    /// Of a bead, in mm.
    width: f64,
    settled: Vec<Seams>,
}

impl SeamPlan {
    pub fn new(sections: &[Region], width: f64) -> Self {
        let runs = sections.chunk_by(|a, b| a == b).enumerate().flat_map(|(run, alike)| repeat_n(run, alike.len()));
        Self { runs: runs.collect(), width, settled: Vec::new() }
    }

    /// The seams of some layers of the same `sections`.
    pub fn of(&mut self, layers: Range<usize>, sections: &[Region]) -> &[Seams] {
        let Self { runs, width, settled } = self;
        let outlines_of = |region| Outlines { section: Indexed::new(region), rings: OnceCell::new() };
        let firsts = (0..runs.len()).filter(|&layer| layer == 0 || runs[layer - 1] != runs[layer]);
        let outlines = firsts.map(|layer| outlines_of(&sections[layer])).collect();
        let mut search = SeamSearch { outlines, runs, width: *width };
        for layer in settled.len()..layers.end {
            let (run, below) = (runs[layer], settled.last().map_or(&[][..], Vec::as_slice));
            if layer > 0 && runs[layer - 1] == run {
                settled.push(below.to_vec());
                continue;
            }
            let mut seams = search.layer(layer, below).into_iter();
            let islands = sections[layer].islands.iter();
            settled.push(islands.map(|island| seams.by_ref().take(island.rings.len()).collect()).collect());
            // No later layer looks further down than this one, so the index of the one before can go.
            if let Some(done) = run.checked_sub(1) {
                search.outlines[done] = outlines_of(search.outlines[done].section.region);
            }
        }
        &settled[layers]
    }
}

struct SeamSearch<'a> {
    /// One for each run of equal layers.
    outlines: Vec<Outlines<'a>>,
    runs: &'a [usize],
    width: f64,
}

impl<'a> SeamSearch<'a> {
    fn outlines(&self, layer: usize) -> &Outlines<'a> {
        &self.outlines[self.runs[layer]]
    }

    /// A seam for each ring.
    fn layer(&self, layer: usize, below: &[Vec<Point>]) -> Vec<Point> {
        let (outlines, run) = (self.outlines(layer), self.runs[layer]);
        let mut carried: Vec<Option<(f64, Place)>> = vec![None; outlines.rings().len()];
        for (ring, place) in below.iter().flatten().filter_map(|&seam| outlines.follow(seam)) {
            let slid = self.slide(layer, outlines.rings()[ring].1, place);
            carried[ring] = Some(carried[ring].filter(|other| other.0 <= slid.0).unwrap_or(slid));
        }
        // Before a run of equal layers it is the last chance to move for a while.
        let is_due = run.is_multiple_of(LOOK_ROUND) || self.runs.get(layer + 1) == Some(&run);
        let seam = |(&(_, ring), carried): (&(usize, &Ring), Option<(f64, Place)>)| match carried {
            Some((cost, place)) if cost < if is_due { -JUMP_COST } else { JUMP_COST } => place.at,
            _ => self.choose(layer, ring, carried.map(|carried| carried.1)),
        };
        outlines.rings().iter().zip(carried).map(seam).collect()
    }

    /// The cheapest place near one, and its cost.
    fn slide(&self, layer: usize, ring: &Ring, from: Place) -> (f64, Place) {
        let mut best = (self.cost(layer, ring, from), from);
        for (first, step) in [(from.edge + 1, 1), (from.edge, ring.len() - 1)] {
            let vertices = (0..ring.len()).map(|i| (first + i * step) % ring.len());
            for edge in vertices.take_while(|&edge| ring[edge].distance_mm(from.at) <= SLIDE) {
                let place = Place { edge, at: ring[edge] };
                let least = SLIDE_COST * place.at.distance_mm(from.at) - hiding(ring, place);
                if least < best.0 {
                    best = cheaper(best, (least + self.overhang(layer, ring, place), place));
                }
            }
        }
        best
    }

    /// The best place on the whole ring, unless the one `carried` up from below is nearly as good.
    fn choose(&self, layer: usize, ring: &Ring, carried: Option<Place>) -> Point {
        let tie = |place: Place| -TIE_BREAK * place.at.to_mm().dot(seam::ALIGNMENT);
        let mut corners: Vec<(f64, Place)> = (0..ring.len())
            .map(|edge| Place { edge, at: ring[edge] })
            .map(|at| (tie(at) - hiding(ring, at), at))
            .collect();
        corners.retain(|&(cost, place)| cost < tie(place) - 2.0 * SLIDE_COST);
        let mut trials: Vec<(f64, Place)> = Vec::new();
        for (cost, place) in cheapest_first(&corners) {
            if trials.len() < CORNER_TRIALS && trials.iter().all(|other| other.1.at.distance_mm(place.at) > 2.0 * SLIDE)
            {
                trials.push((cost + self.overhang(layer, ring, place), place));
            }
        }
        // On a smooth outline it goes to the rear, unless that overhangs.
        let rear = nearest_place(ring, seam::rear(ring));
        trials.push((self.cost(layer, ring, rear) + tie(rear) - SLIDE_COST, rear));
        // A place that is hardly better here is not worth following up.
        let now = carried.map_or(f64::INFINITY, |place| self.cost(layer, ring, place));
        trials.retain(|trial| trial.0 < now - JUMP_COST / 2.0);
        if let Some(place) = carried.filter(|_| trials.is_empty() && now < JUMP_COST) {
            return place.at;
        }
        let outlook = |&(cost, place): &(f64, Place)| (self.outlook(layer, ring, cost, place), place);
        let mut best = trials.iter().map(outlook).reduce(cheaper).unwrap_or((f64::INFINITY, rear));
        if best.0 > 0.0 {
            let step = ring_length(ring) / EVEN_TRIALS as f64;
            let even = std::iter::successors(Some(rear), |&place| Some(walk(ring, place, step, true))).skip(1);
            let even: Vec<_> = even.take(EVEN_TRIALS - 1).map(|place| (self.cost(layer, ring, place), place)).collect();
            best = cheapest_first(&even).iter().take(FOLLOWED_TRIALS).map(outlook).fold(best, cheaper);
        }
        let stay = carried.map(|place| (self.outlook(layer, ring, now, place) - JUMP_COST, place));
        stay.map_or(best, |stay| cheaper(stay, best)).1.at
    }

    /// The mean cost of a seam that costs `cost` here, as it is followed up. This layer counts as half of it.
    fn outlook(&self, layer: usize, ring: &Ring, cost: f64, from: Place) -> f64 {
        let is_lattice = self.outlines(layer).rings().len() > MOST_RINGS;
        let (mut at, mut last, mut ahead) = (from.at, cost - self.overhang(layer, ring, from), Vec::new());
        for above in (layer + 1..self.runs.len()).take(if is_lattice { 0 } else { LOOK_AHEAD }).step_by(LOOK_AHEAD_STEP)
        {
            if self.runs[above] != self.runs[above.saturating_sub(LOOK_AHEAD_STEP).max(layer)] {
                let Some((ring, place)) = self.outlines(above).follow(at) else { break };
                let (cost, place) = self.slide(above, self.outlines(above).rings()[ring].1, place);
                (at, last) = (place.at, cost + TIE_BREAK * -place.at.to_mm().dot(seam::ALIGNMENT));
            }
            ahead.push(last);
        }
        if ahead.is_empty() { cost } else { cost.midpoint(ahead.iter().sum::<f64>() / ahead.len() as f64) }
    }

    fn cost(&self, layer: usize, ring: &Ring, place: Place) -> f64 {
        self.overhang(layer, ring, place) - hiding(ring, place)
    }

    /// The cost of how far the outline is beyond the layer below, where a bead starts and ends at this place.
    fn overhang(&self, layer: usize, ring: &Ring, place: Place) -> f64 {
        let Some(below) = layer.checked_sub(1).map(|below| &self.outlines(below).section) else { return 0.0 };
        let cost = |forwards: bool| {
            let at = walk(ring, place, self.width, forwards).at;
            let nearest = below.tree().nearest(at, from_mm(self.width));
            let beyond = nearest.map_or(1.0, |(_, foot)| foot.distance_mm(at) / self.width) - FREE_OVERHANG;
            if beyond > 0.0 && !below.region.is_empty() && !below.contains(at) { OVERHANG_COST * beyond } else { 0.0 }
        };
        cost(true).max(cost(false))
    }
}

fn cheapest_first(places: &[(f64, Place)]) -> Vec<(f64, Place)> {
    sorted(places, |place| sort_key(place.0))
}

/// The first of them, unless the second costs less.
fn cheaper(first: (f64, Place), second: (f64, Place)) -> (f64, Place) {
    if second.0 < first.0 { second } else { first }
}

/// How well the outline's turn hides a seam, from 0 to 1.
fn hiding(ring: &Ring, place: Place) -> f64 {
    let mut best = 0.0f64;
    for (reach, worth) in CORNERS {
        if best >= worth {
            continue;
        }
        let arm = |forwards| (walk(ring, place, reach, forwards).at - place.at).to_mm().normalize_or(DVec2::ZERO);
        let (before, after) = (-arm(false), arm(true));
        let turn = ((1.0 - before.dot(after) - LEAST_TURN) / (1.0 - LEAST_TURN)).clamp(0.0, 1.0);
        // The part is on a ring's left, so a right turn is an inside corner.
        best = best.max(worth * turn.sqrt() * if before.perp_dot(after) < 0.0 { 1.0 } else { OUTSIDE_CORNER });
    }
    best
}

/// The place `distance` mm along the ring, or once round it if it is shorter.
fn walk(ring: &Ring, mut from: Place, mut distance: f64, forwards: bool) -> Place {
    for _ in 0..ring.len() + 1 {
        let next = if from.edge + 1 == ring.len() { 0 } else { from.edge + 1 };
        let end = ring[if forwards { next } else { from.edge }];
        let length = from.at.distance_mm(end);
        if length > distance {
            return Place { at: from.at.lerp(end, distance / length), ..from };
        }
        distance -= length;
        from =
            Place { edge: if forwards { next } else { from.edge.checked_sub(1).unwrap_or(ring.len() - 1) }, at: end };
    }
    from
}

fn nearest_place(ring: &Ring, to: Point) -> Place {
    let (edge, at) = seam::nearest_on_ring(ring, to).unwrap_or((0, to));
    Place { edge, at }
}
