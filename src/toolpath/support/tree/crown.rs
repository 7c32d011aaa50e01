//! What gantries and trees carry: beams bridged from post to post just under the overhangs.
//!
//! A wide, flat overhang gets a deck: a beam round its rim and others across it, under a roof of close lines. A slope
//! is a narrow band in each layer, and gets a rail along that band whenever the last rail is too far away. A point
//! gets one post.

use super::marks::{Marks, samples};
use super::mask::Mask;
use super::terrain::Terrain;
use crate::geom::{Coord, Point, Rect, Ring, edges, from_mm, ring_length, simplify_ring};

/// An overhang that a disc of this radius, in mm, fits in is wide enough for a deck.
const DECK_RADIUS: f64 = 0.8;
/// How far a slope may run on from a rail before it gets the next, in mm.
const RAIL_SPACING: f64 = 1.7;
/// On slopes steeper than this tangent, rails come no farther apart in height.
const STEEPEST_RAILED: f64 = 2.0;
/// A rail that is more than this far below a ledge, in mm, does nothing for it, however steep the threshold.
pub(super) const LEDGE_DROP: f64 = 1.0;
/// How far a post may be moved from its overhang to clear the part, in mm.
const NUDGE: f64 = 1.2;
/// The first layer of a beam sags, and the second levels it.
pub(super) const BEAM_LAYERS: usize = 2;

/// The crowns whose top is in one layer.
#[derive(Default)]
pub(super) struct Crowns {
    /// The outlines of the decks' roofs.
    pub roofs: Vec<Ring>,
    /// The beams under those roofs. Every point of one is a post.
    pub joists: Vec<Vec<Point>>,
    /// Beams that touch the overhang themselves. Every point of one is a post.
    pub rails: Vec<Vec<Point>>,
    /// Posts that touch the overhang themselves.
    pub tips: Vec<Point>,
}

/// The crowns for each layer. `span` is the longest beam. `site(top, depth)` is where a post may be, for a crown
/// that fills `depth` layers from `top` down.
pub(super) fn plan(
    terrain: &Terrain,
    span: Coord,
    deck_depth: usize,
    site: &dyn Fn(usize, usize) -> Mask,
) -> Vec<Crowns> {
    let sizes = &terrain.sizes;
    let mut plan: Vec<Crowns> = terrain.layers.iter().map(|_| Crowns::default()).collect();
    let mut marks = Marks::new(sizes.width);
    let rise = rail_rise(terrain);
    for (layer, crowns) in plan.iter_mut().enumerate().skip(terrain.floor) {
        let mut load = terrain.load(layer);
        if load.is_empty() {
            continue;
        }
        let (z, radius) = (terrain.layers[layer].z, from_mm(DECK_RADIUS));
        let core = load.shrunk(radius);
        if !core.is_empty() {
            // Half as much again brings back the corners.
            let wide = core.grown(radius * 3 / 2).and(&load).grown(sizes.pitch).and(&site(layer, deck_depth));
            for deck in wide.parts().iter().filter(|deck| deck.holds_disc(sizes.width)) {
                add_deck(deck, span, sizes.tip, crowns);
                load = load.minus(&deck.grown(radius));
            }
            crowns.roofs.iter().for_each(|rim| marks.mark(&[rim, &rim[..1]].concat(), z));
        }
        let mut room = None;
        // Growing joins up a band that crosses the rows at a shallow angle.
        for band in load.grown(sizes.width).parts() {
            let floats = terrain.served_by(layer).any(|above| band.meets(&terrain.floating(above)));
            let is_ledge = || terrain.served_by(layer).any(|above| band.meets(&terrain.ledges(above)));
            let since = z - if floats {
                0.0
            } else if rise > LEDGE_DROP && is_ledge() {
                LEDGE_DROP
            } else {
                rise
            };
            let mut place =
                |p: Point| room.get_or_insert_with(|| site(layer, BEAM_LAYERS)).nearest_inside(p, from_mm(NUDGE));
            add_rails(&band, span, sizes.tip, (z, since), &mut marks, &mut place, crowns);
        }
    }
    plan
}

/// The height, in mm, that a slope at the threshold gains from one rail to the next.
pub(super) fn rail_rise(terrain: &Terrain) -> f64 {
    let height = terrain.settings.layers.layer_height;
    RAIL_SPACING * (height / terrain.settings.free_step(height)).min(STEEPEST_RAILED)
}

/// `slack` is how far a beam may stray from the deck's edge.
fn add_deck(deck: &Mask, span: Coord, slack: Coord, crowns: &mut Crowns) {
    let rims = deck.contours().into_iter().map(|ring| simplify_ring(&ring, slack));
    let rims: Vec<Ring> = rims.filter(|rim| rim.len() > 2).collect();
    let bounds = Rect::around(rims.iter().flatten().copied());
    if bounds.is_empty() {
        return;
    }
    let bays = bounds.size().y / span + 1;
    let heights: Vec<Coord> = (1..bays).map(|bay| bounds.min.y + bounds.size().y / bays * bay).collect();
    // Where each cross beam meets a rim, as a key in order of y and then x, and which of the ends it goes to.
    let (mut meetings, mut ends): (Vec<(i64, u32)>, Vec<Point>) = Default::default();
    for rim in &rims {
        let mut posts = Vec::new();
        for (a, b) in edges(rim) {
            posts.push(a);
            let start = posts.len();
            for &y in heights.iter().filter(|&&y| (a.y > y) != (b.y > y)) {
                let at = a.lerp(b, f64::from(y - a.y) / f64::from(b.y - a.y));
                let corner = if at.distance_squared(a) < at.distance_squared(b) { a } else { b };
                let post = if at.distance_squared(corner) < i64::from(span / 4).pow(2) { corner } else { at };
                meetings.push(((i64::from(y) << 32) + i64::from(at.x), ends.len() as u32));
                ends.push(post);
                posts.push(post);
            }
            if b.y < a.y {
                posts[start..].reverse();
            }
        }
        posts.push(rim[0]);
        posts.dedup();
        crowns.joists.push(samples(&posts, span).collect());
    }
    meetings.sort_unstable();
    for pair in meetings.chunks_exact(2) {
        let [a, b] = [pair[0], pair[1]].map(|meeting| ends[meeting.1 as usize]);
        // A cross beam that would only double the rim is left out.
        if samples(&[a, b], 2 * slack).any(|p| deck.nearest_outside(p, 2 * slack).is_none()) {
            crowns.joists.push(samples(&[a, b], span).collect());
        }
    }
    crowns.roofs.extend(rims);
}

/// Follows the band's outline along its middle, and keeps the stretches that are far from every mark made at the
/// height `since` or above. The way back is thereby left out.
fn add_rails(
    band: &Mask,
    span: Coord,
    slack: Coord,
    (z, since): (f64, f64),
    marks: &mut Marks,
    place: &mut dyn FnMut(Point) -> Option<Point>,
    crowns: &mut Crowns,
) {
    let spacing = from_mm(RAIL_SPACING);
    let middle = |p: Point| band.centre_near(p, from_mm(2.0 * DECK_RADIUS)).unwrap_or(p);
    for ring in band.contours() {
        let mut course = simplify_ring(&ring, slack.max(from_mm(DECK_RADIUS / 2.0)));
        if ring_length(&course) < 2.0 * RAIL_SPACING {
            course = vec![ring[0]];
        }
        course.push(course[0]);
        let mut stops: Vec<Point> = samples(&course, span).map(middle).collect();
        // Posts closer than this would be one.
        stops.dedup_by(|next, last| next.distance_mm(*last) < 2.0 * DECK_RADIUS);
        if let [only] = stops[..] {
            stops.push(only);
        }
        for pair in stops.windows(2) {
            if samples(pair, spacing / 2).all(|p| marks.any_near(p, spacing, since)) {
                continue;
            }
            match (place(pair[0]), place(pair[1])) {
                (Some(a), Some(b)) if a != b => {
                    marks.mark(pair, z);
                    match crowns.rails.last_mut() {
                        Some(rail) if rail.last() == Some(&a) => rail.push(b),
                        _ => crowns.rails.push(vec![a, b]),
                    }
                }
                (Some(tip), _) | (_, Some(tip)) if !marks.any_near(tip, spacing / 2, since) => {
                    marks.mark(&[tip], z);
                    crowns.tips.push(tip);
                }
                _ => {}
            }
        }
    }
}
