//! Gantry pillars and tree branches: tubes one bead thick, grown from the posts of the crowns down.
//!
//! A tube flares from its tip and thickens with its length and its load. A tree's branches lean towards their nearest
//! neighbours and merge, and one that can reach the bed keeps to a route that does. A gantry's pillars go straight
//! down, and lean only to get past the part's side. Whatever cannot get past stands on the part.

use std::ops::ControlFlow;
use std::sync::Arc;

use glam::DVec2;

use super::crown::{self, BEAM_LAYERS, Crowns};
use super::mask::{Mask, Raster};
use super::terrain::{Routes, Terrain};
use super::{Kind, Path, Paths, settle, weave};
use crate::geom::{Coord, EdgeTree, Point, Ring, from_mm, ring_length, to_mm};
use crate::settings::SupportType;
use crate::sort::sorted;

/// How fast a tip widens: radius over depth.
const FLARE: f64 = 0.35;
/// The largest radius of a tube, in mm. A wall of one bead buckles beyond it.
const MAX_RADIUS: f64 = 12.0;
/// A pillar's diameter, in bead widths, and the greatest ratio of its height to that.
const PILLAR_WIDTHS: f64 = 5.0;
const PILLAR_SLENDERNESS: f64 = 16.0;
/// The tangent of the angle at which a pillar steps aside.
const PILLAR_LEAN: f64 = 0.84;
/// Routes are found with this share of the lean, which leaves a branch the rest to keep its distance with.
const ROUTE_LEAN: f64 = 0.8;
/// How far apart two branches may be and still merge, in mm. It bounds how far one reaches out.
const MERGE_RANGE: f64 = 16.0;
/// Tubes merge once they are within this many radii. If they thickened into a clump, those in its middle would be
/// left standing over its hollow.
const CROWDING: Coord = 3;
/// How far down a stopped tube looks for the part under its centre, in mm.
const FOOT_DEPTH: f64 = 2.0;
/// How far a tube's sides may be from a true circle, in mm.
const ROUNDNESS: f64 = 0.05;
/// The most sides that a tube has. Each other count divides it.
const SIDES: usize = 48;

/// How one kind of support grows. Lengths are in mm.
struct Habit {
    span: f64,
    /// The tangent of the greatest lean.
    lean: f64,
    /// Of the centre line, below the tip.
    radius: f64,
    /// Radius gained over depth.
    taper: f64,
    merge_range: f64,
    /// Whether it leans to reach the bed.
    steers: bool,
}

impl Habit {
    fn new(terrain: &Terrain) -> Self {
        let (support, width) = (&terrain.settings.support, to_mm(terrain.sizes.width));
        let tan = |degrees: f64| libm::tan(degrees.to_radians());
        if support.support_type == SupportType::Tree {
            Self {
                span: support.tree_support_branch_distance,
                lean: tan(support.tree_support_branch_angle),
                radius: ((support.tree_support_branch_diameter - width) / 2.0).max(to_mm(terrain.sizes.tip)),
                taper: tan(support.tree_support_branch_diameter_angle),
                merge_range: MERGE_RANGE,
                steers: true,
            }
        } else {
            Self {
                span: support.support_pillar_spacing,
                lean: PILLAR_LEAN,
                radius: (PILLAR_WIDTHS - 1.0) * width / 2.0,
                taper: 0.0,
                // Just under the least distance between the posts of one beam.
                merge_range: (0.48 * support.support_pillar_spacing).max(PILLAR_WIDTHS * width),
                steers: false,
            }
        }
    }

    /// The radius for a tube `depth` below its highest tip, that carries so many `tips`.
    fn girth(&self, depth: f64, tips: u32) -> f64 {
        let steady = depth / PILLAR_SLENDERNESS / 2.0;
        // Stiffness grows with the cube of a thin tube's radius.
        (self.radius + depth * self.taper).max(steady).max(self.radius * libm::cbrt(tips.into())).min(MAX_RADIUS)
    }
}

#[derive(Clone, Copy)]
struct Tube {
    at: Point,
    radius: Coord,
    /// The height of its highest tip.
    top: f64,
    tips: u32,
    /// Its length and that of all that it carries, in mm.
    weight: f64,
    /// Whether it is on a route to the bed.
    rooted: bool,
    /// The height at which it began to stand on the part. From there on it is cut to the part's surface.
    foot: Option<f64>,
    /// Whether it is on its way off a place that gave it no foothold.
    slipping: bool,
    /// Whether the part cuts into it.
    clipped: bool,
}

struct Grove<'a> {
    terrain: &'a Terrain<'a>,
    habit: Habit,
    routes: Option<Routes<'a>>,
    circle: [DVec2; SIDES],
    tubes: Vec<Tube>,
}

pub(super) fn plan(terrain: &Terrain) -> Vec<Paths> {
    let (sizes, support, habit) = (&terrain.sizes, &terrain.settings.support, Habit::new(terrain));
    let bed_only = support.support_on_build_plate_only;
    let route_lean = if habit.steers { ROUTE_LEAN * habit.lean } else { 0.0 };
    let routes = (habit.steers || bed_only).then(|| Routes::new(terrain, sizes.tip, route_lean));
    let roof_layers = support.support_interface_top_layers.max(1) as usize;
    let site = |top: usize, depth: usize| {
        let room = terrain.free(top).shrunk(sizes.tip);
        let routes = routes.as_ref().filter(|_| bed_only);
        routes.map(|routes| room.and(&routes.at(top.saturating_sub(depth).max(terrain.floor)))).unwrap_or(room)
    };
    let crowns = crown::plan(terrain, from_mm(habit.span), roof_layers + BEAM_LAYERS, &site);

    let turn = |side: usize| libm::sincos(side as f64 * std::f64::consts::TAU / SIDES as f64);
    let circle = std::array::from_fn(turn).map(|(sine, cosine)| DVec2::new(cosine, sine));
    let mut grove = Grove { terrain, habit, routes, circle, tubes: Vec::new() };
    let mut plan = vec![Paths::default(); terrain.layers.len()];
    for layer in (terrain.floor..terrain.layers.len()).rev() {
        let above = |depth: usize| crowns.get(layer + depth).into_iter();
        let tips = above(0).flat_map(|crowns| &crowns.tips);
        let rails = above(BEAM_LAYERS).flat_map(|crowns| &crowns.rails);
        let joists = above(roof_layers + BEAM_LAYERS).flat_map(|crowns| &crowns.joists);
        let posts: Vec<Point> = tips.chain(rails.chain(joists).flatten()).copied().collect();
        let mut posts = sorted(&posts, |post| (i64::from(post.x) << 32) + i64::from(post.y));
        posts.dedup();
        let mut paths = grove.descend(layer, &posts);
        paths.extend(crown_paths(&crowns[layer..], roof_layers, layer, terrain));
        plan[layer] = match plan.get(layer + 1) {
            Some(above) if **above == paths => Arc::clone(above),
            _ => paths.into(),
        };
    }
    plan
}

/// The roofs and beams in `layer`, of the crowns whose tops are in it and above it.
fn crown_paths(crowns: &[Crowns], roof_layers: usize, layer: usize, terrain: &Terrain) -> Vec<Path> {
    let sizes = &terrain.sizes;
    let roofs: Vec<Ring> = crowns.iter().take(roof_layers).flat_map(|crowns| crowns.roofs.clone()).collect();
    let joists = crowns.iter().skip(roof_layers).take(BEAM_LAYERS).flat_map(|crowns| &crowns.joists);
    let rails = crowns.iter().take(BEAM_LAYERS).flat_map(|crowns| &crowns.rails);
    let mut paths = Path::all(Kind::Beam, joists.chain(rails).cloned().collect());
    paths.extend(Path::all(Kind::Roof, weave::along_y(&roofs, sizes.roof_spacing, sizes.pitch, sizes.width)));
    if paths.is_empty() {
        return paths;
    }
    // A crown is shaped for its top layer, and the part may be in the way lower down.
    let allowed = terrain.not_touching(&terrain.bed, layer);
    settle::trimmed(&paths, sizes, 0, &|p| allowed.contains(p))
}

impl Grove<'_> {
    /// Takes every tube down into `layer`, starts new ones at the `posts`, and gives their paths.
    fn descend(&mut self, layer: usize, posts: &[Point]) -> Vec<Path> {
        if self.tubes.is_empty() && posts.is_empty() {
            return Vec::new();
        }
        let (terrain, tip) = (self.terrain, self.terrain.sizes.tip);
        let (free, z) = (terrain.free(layer), terrain.layers[layer].z);
        let route = self.routes.as_ref().map(|routes| routes.at(layer));
        let pulls = self.pulls(z);
        for (index, pull) in pulls.into_iter().enumerate() {
            self.tubes[index] = self.moved(self.tubes[index], pull, layer, &free, route.as_deref());
        }
        let new = |&at: &Point| Tube {
            at,
            radius: tip,
            top: z,
            tips: 1,
            weight: terrain.layers[layer].height,
            rooted: false,
            foot: None,
            slipping: false,
            clipped: false,
        };
        self.tubes.extend(posts.iter().map(new));
        for tube in &mut self.tubes {
            tube.rooted = tube.foot.is_none() && route.as_ref().is_some_and(|route| route.contains(tube.at));
            tube.clipped = free.nearest_outside(tube.at, tube.radius - free.pitch() / 2).is_some();
        }
        let crowded = self.merge();
        self.paths(&crowded, layer, &free)
    }

    /// Calls `visit` with each tube and each other within about `range` of it.
    fn neighbours(&self, range: &dyn Fn(&Tube) -> Coord, visit: &mut dyn FnMut(usize, usize)) {
        let places = EdgeTree::new(self.tubes.iter().map(|tube| (tube.at, tube.at)).collect());
        for (index, tube) in self.tubes.iter().enumerate() {
            let _ = places.near_segment::<()>(tube.at, tube.at, range(tube), |other| {
                if other != index {
                    visit(index, other);
                }
                ControlFlow::Continue(())
            });
        }
    }

    /// For each tube, the way to its nearest neighbour if they can meet above the bed, and its share of the walk.
    fn pulls(&self, z: f64) -> Vec<(DVec2, f64)> {
        let (usual, most) = (from_mm(self.habit.merge_range), from_mm(2.0 * z * self.habit.lean));
        let range = |tube: &Tube| usual.max(CROWDING * tube.radius).min(most);
        let mut nearest: Vec<_> = self.tubes.iter().map(|tube| (i64::from(range(tube)).pow(2), None)).collect();
        self.neighbours(&range, &mut |index, other| {
            let (tube, other) = (&self.tubes[index], &self.tubes[other]);
            if tube.at.distance_squared(other.at) < nearest[index].0 && other.foot.is_none() {
                // Pillars meet under their centre of mass, since they may have to stand on the part.
                let heft = |tube: &Tube| if self.habit.steers { tube.tips.into() } else { tube.weight };
                let share = heft(other) / (heft(tube) + heft(other));
                nearest[index] = (tube.at.distance_squared(other.at), Some(((other.at - tube.at).to_units(), share)));
            }
        });
        nearest.into_iter().map(|found| found.1.unwrap_or_default()).collect()
    }

    /// The tube one layer lower.
    fn moved(
        &self,
        mut tube: Tube,
        (pull, share): (DVec2, f64),
        layer: usize,
        free: &Mask,
        route: Option<&Mask>,
    ) -> Tube {
        if tube.foot.is_some() {
            return tube;
        }
        let (terrain, sizes) = (self.terrain, &self.terrain.sizes);
        let (z, height) = (terrain.layers[layer].z, terrain.layers[layer + 1].height);
        let stride = from_mm(height * self.habit.lean).min(sizes.stride);
        tube.weight += height;
        if !tube.clipped {
            let flared = tube.radius + from_mm(height * FLARE).min(sizes.pitch);
            tube.radius = from_mm(self.habit.girth(tube.top - z, tube.tips)).clamp(tube.radius, flared);
        }
        // A route already allows for a tip's radius.
        let route = route.filter(|_| tube.rooted);
        let (space, wanted) = route.map_or((free, tube.radius), |route| (route, tube.radius - sizes.tip));
        let wanted = wanted + sizes.pitch;
        let room = |p: Point| space.nearest_outside(p, wanted).map(|edge| (p - edge).to_units());
        let step = |way: DVec2, most: f64| tube.at + Point::from_units(way.clamp_length_max(most));
        let walk = (pull * share).clamp_length_max(f64::from(stride) * (2.0 * share).min(1.0));

        if let Some(start) = self.foothold(&tube, space, layer) {
            // What is left of the stride goes into making room, and then into the walk along whatever is in the way.
            let (forced, cramped) = ((start - tube.at).to_units(), room(start));
            let way = cramped.map_or(walk, |away| {
                let out = away.normalize_or_zero();
                let lands = !self.habit.steers && self.is_over_slope(&tube, out, layer);
                let push = if lands { 0.0 } else { (f64::from(wanted) - away.length()).min(stride.into()) };
                out * push + walk - out * walk.dot(out).min(0.0)
            });
            let aim = step(forced + way, stride.into());
            let no_worse = |after: DVec2| cramped.is_some_and(|before| after.length() >= before.length());
            let gains = aim != start && room(aim).is_none_or(no_worse) && space.contains(aim);
            (tube.at, tube.slipping) = (if gains { aim } else { start }, false);
            return tube;
        }
        let mut below = (0..=layer).rev().take_while(|&below| z - terrain.layers[below].z < FOOT_DEPTH);
        let over_part = !tube.slipping && below.any(|below| terrain.body(below).contains(tube.at));
        match free.nearest_inside(tube.at, tube.radius).filter(|_| !over_part) {
            Some(way_out) => tube.at = step((way_out - tube.at).to_units() * f64::from(stride), stride.into()),
            None => tube.foot = Some(z),
        }
        tube
    }

    /// Whether the part is just under a tube, and goes on too far in the direction `out` for the tube to get past it.
    /// A pillar that gave way down such a slope would end with its foot beside its centre of mass, and topple.
    fn is_over_slope(&self, tube: &Tube, out: DVec2, layer: usize) -> bool {
        let (terrain, z) = (self.terrain, self.terrain.layers[layer].z);
        let is_near = |&below: &usize| z - terrain.layers[below].z < FOOT_DEPTH + 2.0 * to_mm(tube.radius);
        let beyond = tube.at + Point::from_units(out * f64::from(tube.radius));
        !tube.slipping
            && (0..layer).rev().take_while(is_near).any(|below| terrain.body(below).contains(tube.at))
            && (0..layer).rev().any(|below| terrain.body(below).contains(beyond))
    }

    /// Where the tube must go to stay in its `space`, if it can.
    fn foothold(&self, tube: &Tube, space: &Mask, layer: usize) -> Option<Point> {
        let step = self.routes.as_ref().filter(|_| tube.rooted).map_or(0, |routes| routes.step(layer + 1));
        space.nearest_inside(tube.at, step)
    }

    /// Takes each tube that has come to lie inside another into it. Tells for those left whether they overlap.
    fn merge(&mut self) -> Vec<bool> {
        let slack = self.terrain.sizes.pitch / 2;
        let mut overlaps = Vec::new();
        self.neighbours(&|tube| 2 * tube.radius, &mut |large, small| {
            let (a, b) = (&self.tubes[large], &self.tubes[small]);
            if (a.radius, small) > (b.radius, large)
                && a.at.distance_squared(b.at) < i64::from(a.radius + b.radius).pow(2)
            {
                overlaps.push((large, small));
            }
        });
        for &(large, small) in &overlaps {
            let (a, b) = (self.tubes[large], self.tubes[small]);
            let inside = a.at.distance_squared(b.at) <= i64::from(a.radius - b.radius + slack).pow(2);
            if inside && a.tips > 0 && b.tips > 0 && a.foot.is_none() && (a.rooted || !b.rooted) {
                self.tubes[large] =
                    Tube { top: a.top.max(b.top), tips: a.tips + b.tips, weight: a.weight + b.weight, ..a };
                self.tubes[small].tips = 0;
            }
        }
        let mut crowded = vec![false; self.tubes.len()];
        for (large, small) in overlaps {
            if self.tubes[large].tips > 0 && self.tubes[small].tips > 0 {
                (crowded[large], crowded[small]) = (true, true);
            }
        }
        let crowded =
            crowded.into_iter().zip(&self.tubes).filter(|(_, tube)| tube.tips > 0).map(|pair| pair.0).collect();
        self.tubes.retain(|tube| tube.tips > 0);
        crowded
    }

    /// A loop for each tube that stands alone, and the outline of those that overlap or that the part cuts into.
    /// Feet that are used up end here. One that is not, as on a pin, a ridge or a cliff, goes on down beside the part.
    fn paths(&mut self, crowded: &[bool], layer: usize, free: &Mask) -> Vec<Path> {
        let (terrain, pitch) = (self.terrain, free.pitch());
        let (mut loops, mut rough, mut feet) = (Vec::new(), Raster::new(pitch), Raster::new(pitch));
        for (tube, &crowded) in self.tubes.iter().zip(crowded) {
            // A polygon of n sides falls short of its circle by about π²/2n² of the radius.
            let fine = |sides: &usize| to_mm(tube.radius) * 5.0 <= ROUNDNESS * (sides * sides) as f64;
            let sides = [6, 8, 12, 16, 24].into_iter().find(fine).unwrap_or(SIDES);
            let corners = self.circle.iter().step_by(SIDES / sides);
            let ring: Ring = corners.map(|&way| tube.at + Point::from_units(way * f64::from(tube.radius))).collect();
            match tube.foot {
                Some(_) => feet.add(&ring),
                None if crowded || tube.clipped => rough.add(&ring),
                None => loops.push(ring),
            }
        }
        let (mut rough, feet) = (rough.finish().and(free), feet.finish());
        if !feet.is_empty() {
            let (feet, z) = (terrain.not_touching(&feet, layer), terrain.layers[layer].z);
            self.tubes.retain_mut(|tube| match tube.foot {
                None => true,
                Some(start) if start - z < FOOT_DEPTH + 2.0 * to_mm(tube.radius) => {
                    feet.nearest_inside(tube.at, tube.radius).is_some()
                }
                Some(_) => {
                    (tube.foot, tube.slipping) = (None, true);
                    free.nearest_inside(tube.at, tube.radius).is_some()
                }
            });
            rough = rough.or(&feet);
        }
        let shortest = 3.0 * to_mm(terrain.sizes.width);
        loops.extend(rough.outlines().into_iter().filter(|ring| ring_length(ring) > shortest));
        loops.iter_mut().for_each(|ring| ring.push(ring[0]));
        Path::all(Kind::Wall, loops)
    }
}
