//! Where the tips go, and what they carry: beams that are bridged from tip to tip just under the overhangs.
//!
//! Beams let the tips stand much farther apart than they could if each had to hold the overhang itself. Overhangs get
//! one of three kinds of crown. From above, with `o` for a tip:
//!
//! ```text
//!   a deck, under a wide, flat one     rails, under a slope      a lone tip, under a point
//!
//!   o-------o-------o                  o-----o-----o
//!   |               |
//!   o-------o-------o                  o-----o-----o                    o
//!   |               |
//!   o-------o-------o                  o-----o-----o
//! ```
//!
//! A deck has a beam round its rim and others across it, the joists, under an interface of close lines. A slope
//! overhangs by a narrow strip in each layer, and gets a rail along that strip whenever the last rail is too far away.
//! Rails and lone tips hold the overhang themselves, with no interface.

use std::cell::LazyCell;

use crate::geom::{Coord, Point, Rect, Ring, edges, from_mm, ring_length, simplify_ring};
use crate::sort::sorted;
use crate::toolpath::support::areas::PartAreas;
use crate::toolpath::support::coverage::Coverage;
use crate::toolpath::support::path::{PathKind, SupportPath, samples};
use crate::toolpath::support::scanline::ScanlineRegion;
use crate::toolpath::support::{settle, weave};

/// An overhang that a disc of this radius, in mm, fits in is wide enough for a deck. All else is a strip.
const DECK_RADIUS: f64 = 0.8;
/// In mm. Anything wider would hold that disc.
const WIDEST_STRIP: f64 = 2.0 * DECK_RADIUS;
/// How far a slope may run on from a rail before it gets the next, in mm.
const RAIL_SPACING: f64 = 1.7;
/// A threshold that is steeper than this, as rise over run, sets rails no farther apart in height: see [`rail_rise`].
const STEEPEST_RAILED: f64 = 2.0;
/// A rail that is more than this far below a ledge ([`PartAreas::ledges`]), in mm, does nothing for it, however steep
/// the threshold.
pub const LEDGE_DROP: f64 = 1.0;
/// How far a tip may be moved from its overhang to clear the part, in mm.
const NUDGE: f64 = 1.2;
/// The first layer of a beam sags, and the second levels it.
const BEAM_LAYERS: usize = 2;
/// A joist that would end near a rim's corner ends on it, and saves a tip. Near is the tips' spacing divided by this.
const CORNER_SNAP_DIVISOR: Coord = 4;

/// The crowns of a site. Each fills the layers from its top down, and its tips start in the layer under those:
///
/// ```text
///                deck          rail      lone tip
///   top          interface     beam      tip
///                interface     beam
///                joists        tips
///                joists
///                tips
/// ```
pub(super) struct Crowns {
    by_top: Vec<LayerCrowns>,
    /// Of a deck. There is at least one, even if the setting is 0.
    interface_layers: usize,
}

/// The crowns whose top is in one layer. A beam is listed as the points that have a tip under them.
#[derive(Default)]
struct LayerCrowns {
    /// The outlines of the decks' interfaces.
    decks: Vec<Ring>,
    /// The beams under those, their rims too.
    joists: Vec<Vec<Point>>,
    rails: Vec<Vec<Point>>,
    lone_tips: Vec<Point>,
}

/// The lengths that beams are laid out by.
#[derive(Clone, Copy)]
struct BeamSizes {
    /// See `BranchParameters::tip_spacing`.
    tip_spacing: Coord,
    /// How far a beam may stray from the outline that it follows.
    slack: Coord,
}

impl Crowns {
    /// `room_for_tips(top, depth)` is where a tip may be, under a crown that fills `depth` layers from `top` down.
    ///
    /// It goes from the bed up, so that a slope's first rail is under its lowest edge, where it is needed most.
    pub fn plan(part: &PartAreas, tip_spacing: Coord, room_for_tips: impl Fn(usize, usize) -> ScanlineRegion) -> Self {
        let (sizes, interface_layers) =
            (&part.sizes, part.settings.support.support_interface_top_layers.max(1) as usize);
        let beams = BeamSizes { tip_spacing, slack: sizes.tip_radius };
        let mut by_top: Vec<LayerCrowns> = part.layers.iter().map(|_| LayerCrowns::default()).collect();
        let (mut coverage, rise) = (Coverage::new(sizes.width), rail_rise(part));
        for (top, crowns) in by_top.iter_mut().enumerate().skip(part.floor) {
            let mut unheld = part.overhangs_held_by(top);
            if unheld.is_empty() {
                continue;
            }
            // Shrinking and growing again leaves what is wide. Growing by half as much more brings back its corners.
            let (z, radius) = (part.layers[top].z, from_mm(DECK_RADIUS));
            let core = unheld.shrunk(radius);
            if !core.is_empty() {
                let wide = core.grown(radius * 3 / 2).and(&unheld).grown(sizes.pitch);
                let wide = wide.and(&room_for_tips(top, interface_layers + BEAM_LAYERS));
                for deck in wide.components().iter().filter(|deck| deck.holds_disc(sizes.width)) {
                    crowns.add_deck(deck, beams);
                    unheld = unheld.minus(&deck.grown(radius));
                }
                crowns.decks.iter().for_each(|rim| coverage.add(&[rim, &rim[..1]].concat(), z));
            }
            // Most layers need no new rail, so the room is found only when it is asked for.
            let room = LazyCell::new(|| room_for_tips(top, BEAM_LAYERS));
            let place_tip = |p: Point| room.nearest_inside(p, from_mm(NUDGE));
            // Growing joins up a strip that crosses the scanlines at a shallow angle.
            for strip in unheld.grown(sizes.width).components() {
                // How far below a rail may be and still serve. What starts in mid-air needs one in this very layer.
                let drop = if part.layers_held_by(top).any(|above| strip.meets(&part.floating(above))) {
                    0.0
                } else if rise > LEDGE_DROP && part.layers_held_by(top).any(|above| strip.meets(&part.ledges(above))) {
                    LEDGE_DROP
                } else {
                    rise
                };
                crowns.add_rails(&strip, beams, z, drop, &mut coverage, place_tip);
            }
        }
        Self { by_top, interface_layers }
    }

    /// Where new branches start in a layer.
    pub fn tips(&self, layer: usize) -> Vec<Point> {
        let above = |depth: usize| self.by_top.get(layer + depth).into_iter();
        let lone = above(0).flat_map(|crowns| &crowns.lone_tips);
        let rails = above(BEAM_LAYERS).flat_map(|crowns| &crowns.rails);
        let joists = above(self.interface_layers + BEAM_LAYERS).flat_map(|crowns| &crowns.joists);
        let tips: Vec<Point> = lone.chain(rails.chain(joists).flatten()).copied().collect();
        // Beams that meet share a tip.
        let mut tips = sorted(&tips, |tip| tip.sort_key());
        tips.dedup();
        tips
    }

    /// The interfaces and beams in a layer, of the crowns whose tops are in it and above it.
    pub fn paths(&self, layer: usize, part: &PartAreas) -> Vec<SupportPath> {
        let (sizes, above) = (&part.sizes, || self.by_top[layer..].iter());
        let decks: Vec<Ring> = above().take(self.interface_layers).flat_map(|crowns| crowns.decks.clone()).collect();
        let joists = above().skip(self.interface_layers).take(BEAM_LAYERS).flat_map(|crowns| &crowns.joists);
        let rails = above().take(BEAM_LAYERS).flat_map(|crowns| &crowns.rails);
        let mut paths = SupportPath::all(PathKind::Beam, joists.chain(rails).cloned().collect());
        paths.extend(SupportPath::all(PathKind::Interface, weave::along_y(&decks, sizes.interface_spacing, sizes)));
        if paths.is_empty() {
            return paths;
        }
        // A crown is shaped for its top layer, and the part may be in the way lower down.
        let allowed = part.not_touching(&part.bed, layer);
        settle::trimmed(&paths, sizes, 0, |p| allowed.contains(p))
    }
}

/// The height, in mm, that a slope at the threshold gains from one rail to the next.
pub fn rail_rise(part: &PartAreas) -> f64 {
    let height = part.settings.layers.layer_height;
    RAIL_SPACING * (height / part.settings.free_step(height)).min(STEEPEST_RAILED)
}

/// Where the line of a joist meets a deck's rim.
#[derive(Clone)]
struct JoistEnd {
    crossing: Point,
    /// There, or at a corner of the rim close by.
    tip: Point,
}

impl LayerCrowns {
    /// Lays a beam round each of the deck's rims, and joists along x between them. The interface will run along y.
    /// The rims are simplified, so their tips may lie a little outside the `deck`.
    fn add_deck(&mut self, deck: &ScanlineRegion, BeamSizes { tip_spacing, slack }: BeamSizes) {
        let rims = deck.contours().into_iter().map(|ring| simplify_ring(&ring, slack));
        let rims: Vec<Ring> = rims.filter(|rim| rim.len() > 2).collect();
        let bounds = Rect::around(rims.iter().flatten().copied());
        if bounds.is_empty() {
            return;
        }
        let bays = bounds.size().y / tip_spacing + 1;
        let joist_ys: Vec<Coord> = (1..bays).map(|bay| bounds.min.y + bounds.size().y / bays * bay).collect();
        let snap_squared = i64::from(tip_spacing / CORNER_SNAP_DIVISOR).pow(2);
        let mut ends = Vec::new();
        for rim in &rims {
            // A rim has a tip at each corner, and wherever a joist ends on it.
            let mut tips = Vec::new();
            for (a, b) in edges(rim) {
                tips.push(a);
                let first_on_edge = tips.len();
                for &y in joist_ys.iter().filter(|&&y| (a.y > y) != (b.y > y)) {
                    let at = a.lerp(b, f64::from(y - a.y) / f64::from(b.y - a.y));
                    let corner = if at.distance_squared(a) < at.distance_squared(b) { a } else { b };
                    let tip = if at.distance_squared(corner) < snap_squared { corner } else { at };
                    ends.push(JoistEnd { crossing: Point::new(at.x, y), tip });
                    tips.push(tip);
                }
                if b.y < a.y {
                    tips[first_on_edge..].reverse();
                }
            }
            tips.push(rim[0]);
            tips.dedup();
            self.joists.push(samples(&tips, tip_spacing).collect());
        }
        // Along each line, the crossings lead into the deck and out of it by turns.
        let ends = sorted(&ends, |end| Point::new(end.crossing.y, end.crossing.x).sort_key());
        for pair in ends.chunks_exact(2) {
            debug_assert_eq!(pair[0].crossing.y, pair[1].crossing.y);
            let joist = [pair[0].tip, pair[1].tip];
            // One that never leaves the edge would only double the rim.
            if samples(&joist, 2 * slack).any(|p| deck.nearest_outside(p, 2 * slack).is_none()) {
                self.joists.push(samples(&joist, tip_spacing).collect());
            }
        }
        self.decks.extend(rims);
    }

    /// Lays rails at the height `z` along the middle of a strip, wherever no crown is near and within `drop` mm below.
    ///
    /// The middle is found with no skeleton. Points of the strip's outline are drawn in to the centre of what is round
    /// them, which gives a line out along the strip and back again. By the time of the way back, the way out covers it.
    fn add_rails(
        &mut self,
        strip: &ScanlineRegion,
        BeamSizes { tip_spacing, slack }: BeamSizes,
        z: f64,
        drop: f64,
        coverage: &mut Coverage,
        place_tip: impl Fn(Point) -> Option<Point>,
    ) {
        let (spacing, lowest) = (from_mm(RAIL_SPACING), z - drop);
        let middle = |p: Point| strip.centre_near(p, from_mm(WIDEST_STRIP)).unwrap_or(p);
        for contour in strip.contours() {
            let mut outline = simplify_ring(&contour, slack.max(from_mm(DECK_RADIUS / 2.0)));
            // A strip that is shorter than the spacing of rails counts as a point.
            if ring_length(&outline) < 2.0 * RAIL_SPACING {
                outline = vec![contour[0]];
            }
            outline.push(outline[0]);
            // The places where a rail would have its tips, before they are moved clear of the part.
            let mut stops: Vec<Point> = samples(&outline, tip_spacing).map(middle).collect();
            // The two corners at a strip's end give one stop.
            stops.dedup_by(|next, last| next.distance_mm(*last) < WIDEST_STRIP);
            if let [only] = stops[..] {
                stops.push(only);
            }
            for stretch in stops.windows(2) {
                if samples(stretch, spacing / 2).all(|p| coverage.any_near(p, spacing, lowest)) {
                    continue;
                }
                match (place_tip(stretch[0]), place_tip(stretch[1])) {
                    (Some(a), Some(b)) if a != b => {
                        coverage.add(stretch, z);
                        match self.rails.last_mut() {
                            Some(rail) if rail.last() == Some(&a) => rail.push(b),
                            _ => self.rails.push(vec![a, b]),
                        }
                    }
                    // A point, or a stretch that has room for a tip at one end alone.
                    (Some(tip), _) | (_, Some(tip)) if !coverage.any_near(tip, spacing / 2, lowest) => {
                        coverage.add(&[tip], z);
                        self.lone_tips.push(tip);
                    }
                    _ => {}
                }
            }
        }
    }
}
