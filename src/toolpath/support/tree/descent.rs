//! Taking a branch node down by one layer: how it thickens, where it moves, and when it lands on the part.
//!
//! A node's centre must stay in its *allowed area*. If the node is sure of the bed, that is all outside the avoidance
//! area, and otherwise all outside the collision area. In one layer it may move as far as its lean allows, and three
//! wishes share that move. Seen from above:
//!
//! ```text
//!   xxxxxxxx|                        x  not allowed in this layer
//!   xxxxxxxx|                        A  the node in the layer above
//!   xxxx A--+B---->C
//!   xxxxxxxx|      |                 A to B, forced: into the allowed area, by the shortest way
//!   xxxxxxxx|      v                 B to C, outward: away from the edge, until the whole circle has room
//!   xxxxxxxx|      D                 C to D, attracted: towards the nearest neighbour, but never back to the edge
//!   xxxxxxxx|
//!   xxxxxxxx|  o neighbour
//! ```
//!
//! The way from A to D is cut short to what the lean allows. The node goes there, or to B if that place is not allowed
//! or has less room. A node that is sure of the bed always finds a B: that is what the avoidance area promises. Thin
//! layers save up their forced moves, so B alone may be farther than one layer's lean. Any other node gets no forced
//! move: when the collision area reaches its centre, it lands or slides off.

use glam::DVec2;

use super::merge::Attraction;
use super::node::{BranchNode, STANDING_DEPTH, Stance};
use super::parameters::BranchParameters;
use crate::geom::{Coord, Point, from_mm};
use crate::toolpath::support::areas::PartAreas;
use crate::toolpath::support::scanline::ScanlineRegion;

/// How fast a branch may widen, as radius over depth: about 19°, and at most a pitch in a layer. It comes on top of the
/// lean.
const FLARE: f64 = 0.35;

/// The step from the layer above down into `layer`. Vectors are in fixed-point units.
pub(super) struct Descent<'a> {
    pub part: &'a PartAreas<'a>,
    pub parameters: &'a BranchParameters,
    pub layer: usize,
    pub collision_free: &'a ScanlineRegion,
    /// All outside the layer's avoidance area, if branches heed one.
    pub reaches_bed: Option<&'a ScanlineRegion>,
    /// How far a node that is sure of the bed may have to move to stay so.
    pub max_forced_move: Coord,
}

/// Where a node's centre may be, and how far within that it would like to be.
struct Allowed<'a> {
    area: &'a ScanlineRegion,
    room: Coord,
}

impl Allowed<'_> {
    /// The way from the nearest edge to `p`. None if there is all the room that is wanted.
    fn way_from_edge(&self, p: Point) -> Option<DVec2> {
        self.area.nearest_outside(p, self.room).map(|edge| (p - edge).to_units())
    }
}

impl Descent<'_> {
    /// Takes a node of the layer above into this one.
    pub fn lower(&self, node: &mut BranchNode, attraction: Attraction) {
        if node.has_landed() {
            return;
        }
        self.thicken(node);
        // One pitch more than the radius allows for the error of the scanlines.
        let (sizes, room) = (&self.part.sizes, node.radius + self.part.sizes.pitch);
        let (allowed, max_forced_move) = match self.reaches_bed.filter(|_| node.is_sure_of_bed) {
            // The avoidance area already allows for a tip's radius.
            Some(area) => (Allowed { area, room: room - sizes.tip_radius }, self.max_forced_move),
            None => (Allowed { area: self.collision_free, room }, 0),
        };
        let above = node.at;
        match allowed.area.nearest_inside(node.at, max_forced_move) {
            Some(entry) => {
                node.at = self.steer(node, entry, &allowed, attraction);
                node.stance = Stance::Descending;
            }
            None => self.land_or_slide(node),
        }
        // Rounding may add a unit.
        debug_assert!(above.distance_squared(node.at) <= i64::from(sizes.max_move + 1).pow(2), "a branch jumps");
    }

    fn z(&self) -> f64 {
        self.part.layers[self.layer].z
    }

    /// From the top of the layer above to the top of this one, in mm.
    fn layer_height(&self) -> f64 {
        self.part.layers[self.layer + 1].height
    }

    /// How far the lean lets a node move in this step, in fixed-point units.
    fn max_move(&self) -> f64 {
        from_mm(self.layer_height() * self.parameters.lean).min(self.part.sizes.max_move).into()
    }

    /// Where a node gets to that goes along `way` as far as it may in one layer.
    fn moved(&self, node: &BranchNode, way: DVec2) -> Point {
        node.at + Point::from_units(way.clamp_length_max(self.max_move()))
    }

    /// Lets the radius catch up with what the load asks for, no faster than the wall can flare. A branch that the part
    /// cuts into waits, since growing would only cut off more of it.
    fn thicken(&self, node: &mut BranchNode) {
        node.carried_length += self.layer_height();
        if !node.is_clipped {
            let flared = node.radius + from_mm(self.layer_height() * FLARE).min(self.part.sizes.pitch);
            let wanted = from_mm(self.parameters.wanted_radius(node.top_z - self.z(), node.tip_count));
            node.radius = wanted.clamp(node.radius, flared);
        }
    }

    /// The new place of a node that can get into the allowed area at `entry`: B in the sketch above.
    fn steer(&self, node: &BranchNode, entry: Point, allowed: &Allowed, attraction: Attraction) -> Point {
        let forced = (entry - node.at).to_units();
        let attracted = attraction.movement(self.max_move());
        let from_edge = allowed.way_from_edge(entry);
        let chosen = from_edge.map_or(attracted, |from_edge| {
            let outward = from_edge.normalize_or_zero();
            let stands_firm = !self.parameters.is_tree && self.is_over_slope(node, outward);
            let lacking_room = f64::from(allowed.room) - from_edge.length();
            let push = if stands_firm { 0.0 } else { lacking_room.min(self.max_move()) };
            // Without its share towards the edge, the attraction takes the node along the edge.
            let towards_edge = outward * attracted.dot(outward).min(0.0);
            outward * push + attracted - towards_edge
        });
        let target = self.moved(node, forced + chosen);
        // Only the nearest edge was heeded, so in a slot or a corner the target may be nearer to another.
        let has_no_less_room = |after: DVec2| from_edge.is_some_and(|before| after.length() >= before.length());
        let is_better = target != entry
            && allowed.way_from_edge(target).is_none_or(has_no_less_room)
            && allowed.area.contains(target);
        if is_better { target } else { entry }
    }

    /// For a node whose centre has met the collision area. If the part itself is under it, it lands. If it has only come
    /// into the side gap of something beside it, or is sliding off, it makes for a clear place within its own circle.
    /// With no such place it lands too, whatever is under it.
    fn land_or_slide(&self, node: &mut BranchNode) {
        debug_assert!(!node.is_sure_of_bed, "the avoidance area led a branch into the part");
        let can_stand = node.stance != Stance::SlidingOff && self.is_over_part(node.at, self.layer + 1, STANDING_DEPTH);
        match self.collision_free.nearest_inside(node.at, node.radius).filter(|_| !can_stand) {
            // It goes the whole move, however near that place is: the part may go on widening below.
            Some(clear) => node.at = self.moved(node, (clear - node.at).to_units() * self.max_move()),
            None => node.stance = Stance::Landed { z: self.z() },
        }
    }

    /// Whether the part is at `p` in one of the layers under `end` that are less than `depth` mm below this one.
    fn is_over_part(&self, p: Point, end: usize, depth: f64) -> bool {
        let is_near = |&below: &usize| self.z() - self.part.layers[below].z < depth;
        (0..end).rev().take_while(is_near).any(|below| self.part.section(below).contains(p))
    }

    /// Whether the part is just under a node, and goes on too far in the direction `outward` for the node to get past it.
    /// A pillar that gave way down such a slope would end with its base beside its centre of mass, and topple.
    ///
    /// ```text
    ///      | |                 | |
    ///   #  | |              #   \ \
    ///   ###| |              ###  \ \
    ///   #####|  stands      ##### \ \   would topple
    ///   #######             #######\ \
    /// ```
    fn is_over_slope(&self, node: &BranchNode, outward: DVec2) -> bool {
        let far_side = node.at + Point::from_units(outward * f64::from(node.radius));
        node.stance != Stance::SlidingOff
            && self.is_over_part(node.at, self.layer, node.landing_depth())
            && self.is_over_part(far_side, self.layer, f64::INFINITY)
    }
}
