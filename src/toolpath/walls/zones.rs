//! Zones: connected central edges of one bead count.
//!
//! A short zone takes the next count up or down if that misplaces less plastic than its own count would, with what
//! its stroke and its transitions cost. That removes dabs, and keeps a wall that hovers at a threshold from
//! flickering between two counts.
//!
//! ```text
//!   ====2====o=3=o====2====o=3=o=====2=====     =>     ==================2==================
//! ```

use super::beading::{BeadCount, Widths};
use super::central_edges::CentralEdges;
use crate::geom::Partition;
use crate::skeleton::graph::{ArcId, NodeId};

/// What a stroke of its own costs, in square line widths: a start, a stop and a move.
const STROKE_COST: f64 = 0.7;

/// What a change of count costs, in square line widths.
const TRANSITION_COST: f64 = 0.3;

/// A longer zone keeps its count.
const LONG_ZONE: Widths = Widths(10.0);

/// A shorter stretch that gets no bead is taken for the point of a corner, and no feature of its own.
const CORNER_POINT: Widths = Widths(2.0);

#[derive(Default)]
struct Zone {
    count: BeadCount,
    /// Each with its length.
    arcs: Vec<(ArcId, f64)>,
    length: f64,
    least_radius: f64,
    greatest_radius: f64,
    /// The counts of the central edges that it meets.
    neighbours: Vec<BeadCount>,
    /// How many arcs lead from it into something thicker.
    exits: usize,
    /// The nodes that are still to be looked at, while it is gathered.
    pending: Vec<NodeId>,
}

/// Gives each zone its best count.
pub(super) fn settle(central: &mut CentralEdges) {
    let strategy = central.strategy;
    let mut zone = Zone { arcs: Vec::with_capacity(central.arcs().len()), ..Zone::default() };
    // Centre beads are judged first: loops need no strokes of their own, so they win where both would do.
    for has_centre in [true, false] {
        let mut seen = vec![false; central.graph.arc_count()];
        for index in 0..central.arcs().len() {
            let first = central.arcs()[index];
            let Some(count) = central.count(first) else { continue };
            if count.has_centre() != has_centre || count == strategy.thick() || seen[first] {
                continue;
            }
            zone.gather(central, first, count, &mut seen);
            let best = zone.best_count(central);
            if best != count {
                zone.arcs.iter().for_each(|&(arc, _)| central.set_count(arc, best));
            }
        }
    }
}

/// The area, in mm², of the features that the settled counts leave with no bead at all. The points of corners are
/// not among them.
pub(super) fn too_thin(central: &CentralEdges) -> f64 {
    let (graph, strategy) = (&*central.graph, central.strategy);
    let radius = |arc: ArcId| {
        let [from, to] = graph.depths(arc);
        from.midpoint(to)
    };
    // They have a count of 0, or their zone has taken an outer loop that is too wide to enter them.
    let is_bare = |&arc: &ArcId| {
        central.count(arc).is_some_and(|count| count <= BeadCount::TWO && strategy.is_left_out(count, radius(arc)))
    };
    let bare: Vec<ArcId> = central.arcs().iter().copied().filter(is_bare).collect();
    let shortest = CORNER_POINT.of(strategy.width);
    if bare.iter().map(|&arc| graph.length(arc)).sum::<f64>() <= shortest {
        return 0.0;
    }
    let mut features = Partition::new(graph.nodes.len());
    for &arc in &bare {
        let [outer, inner] = graph.ends(arc);
        features.join(outer.index(), inner.index());
    }
    let mut feature = |arc: ArcId| features.first(graph.ends(arc)[0].index());
    let mut lengths = vec![0.0; graph.nodes.len()];
    bare.iter().for_each(|&arc| lengths[feature(arc)] += graph.length(arc));
    let area = |sum: f64, &arc: &ArcId| sum + 2.0 * radius(arc) * graph.length(arc);
    bare.iter().filter(|&&arc| lengths[feature(arc)] > shortest).fold(0.0, area)
}

impl Zone {
    /// Becomes the zone of the arc `first`, by a flood fill.
    fn gather(&mut self, central: &CentralEdges, first: ArcId, count: BeadCount, seen: &mut [bool]) {
        let graph = &*central.graph;
        (self.count, self.length, self.exits) = (count, graph.length(first), 0);
        (self.least_radius, self.greatest_radius) = (f64::MAX, 0.0);
        self.neighbours.clear();
        self.arcs.clear();
        self.arcs.push((first, self.length));
        seen[first] = true;
        self.pending.extend(graph.ends(first));
        while let Some(node) = self.pending.pop() {
            let radius = graph.nodes[node].depth;
            // `min` and `max` are calls in wasm.
            self.least_radius = if radius < self.least_radius { radius } else { self.least_radius };
            self.greatest_radius = if radius > self.greatest_radius { radius } else { self.greatest_radius };
            for half_edge in graph.around(node) {
                let arc = half_edge.arc();
                match central.count(arc) {
                    None => self.exits += usize::from(half_edge.is_inward()),
                    Some(other) if other != count => {
                        self.neighbours.push(other);
                        self.exits += usize::from(other > count);
                    }
                    Some(_) if seen[arc] => {}
                    Some(_) => {
                        seen[arc] = true;
                        let length = graph.length(arc);
                        self.arcs.push((arc, length));
                        self.length += length;
                        self.pending.push(graph.head(half_edge));
                    }
                }
            }
        }
    }

    /// How many central edges of this count it meets.
    fn meets(&self, count: BeadCount) -> usize {
        self.neighbours.iter().filter(|&&other| other == count).count()
    }

    /// The area that this count would misplace along the zone, from the middle of each half of each arc.
    fn misfit(&self, central: &CentralEdges, count: BeadCount) -> f64 {
        let along = |&(arc, length): &(ArcId, f64)| {
            let [from, to] = central.graph.depths(arc);
            let at = |share: f64| central.strategy.misfit(count, from + (to - from) * share);
            length * (at(0.25) + at(0.75)) / 2.0
        };
        self.arcs.iter().map(along).sum()
    }

    /// All that a count costs here, as an area in mm².
    fn cost(&self, central: &CentralEdges, count: BeadCount) -> f64 {
        let (strategy, meets) = (central.strategy, self.meets(count));
        // A zone with no exit also answers for its ends, as one more line width of length at its greatest radius.
        let ends = if self.exits == 0 { strategy.width * strategy.misfit(count, self.greatest_radius) } else { 0.0 };
        let stroke = if count.has_centre() && meets == 0 { STROKE_COST } else { 0.0 };
        let transitions = (self.neighbours.len() - meets) as f64 * TRANSITION_COST;
        self.misfit(central, count) + ends + (stroke + transitions) * strategy.width * strategy.width
    }

    /// Whether the zone may take a count that is one more or one fewer than its own.
    fn may_take(&self, central: &CentralEdges, count: BeadCount) -> bool {
        let (strategy, own) = (central.strategy, self.count);
        match (own, count) {
            // A loop cannot enter what is thinner than the narrowest bead. It may leave out the point of a corner,
            // which tapers to a count of 0 and has one exit. A serif does not taper so, and a link has two exits.
            (BeadCount::ONE, BeadCount::TWO) => {
                self.least_radius > strategy.narrowest / 2.0 || self.exits == 1 && self.meets(BeadCount::ZERO) > 0
            }
            // A lone bead goes only if it is a dab among what is too thin anyway.
            (BeadCount::ONE, _) => {
                self.exits == 0 && self.meets(BeadCount::ZERO) > 0 && self.length < CORNER_POINT.of(strategy.width)
            }
            // A centre bead stays where a wedge thickens on into the next count. The loop round it would widen to fill
            // the zone, and could not get back to its width in time.
            _ if own.has_centre() && count < own => {
                self.meets(own.more()) == 0 || self.greatest_radius < strategy.threshold(own.more())
            }
            // A centre bead may always become a loop. A new centre bead is worth it only to join two others.
            _ => own.has_centre() || self.meets(count) >= 2,
        }
    }

    /// Of equal costs the zone's own count wins, and then the greater.
    fn best_count(&self, central: &CentralEdges) -> BeadCount {
        if self.length > LONG_ZONE.of(central.strategy.width) {
            return self.count;
        }
        // Most zones have no choice, and need not be costed.
        let (mut best, mut least_cost) = (self.count, None);
        for count in [self.count.more(), self.count.fewer()] {
            if self.may_take(central, count) {
                let cost = self.cost(central, count);
                if cost < *least_cost.get_or_insert_with(|| self.cost(central, self.count)) {
                    (best, least_cost) = (count, Some(cost));
                }
            }
        }
        best
    }
}
