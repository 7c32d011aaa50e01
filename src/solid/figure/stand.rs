//! A stand: a plate under a figure that would topple or is in several pieces, and a post under each part of it that
//! would start in mid-air. The figure's cross-sections tell both. It rests on z = 0, and lengths are in mm.

use std::f64::consts::TAU;

use glam::{DAffine3, DVec2, DVec3};

use super::counted;
use super::pose::margin;
use crate::geom::{Indexed, Island, Partition, Point, Region, convex_hull, edges, from_mm};
use crate::solid::surface::Triangles;
use crate::solid::{Mesh, loft};

/// The distance between cross-sections, which is that of fine layers, and the most of them.
pub(super) const LAYER: f64 = 0.125;
const MAX_LAYERS: f64 = 1000.0;
/// An island rests on one below that is this near, which is well within half a bead.
const RESTS: f64 = 0.12;
/// The plate reaches from this far under the figure to this far into it, and this far round its feet.
const PLATE: [f64; 2] = [-1.6, 0.4];
const PLATE_RIM: f64 = 2.5;
/// One of several feet holds by itself if it has this area, in mm². One with less than the second is a tip.
const FIRM_FOOT: f64 = 120.0;
const TIP: f64 = 12.0;
/// A post's radius is this share of the cube root of the volume that it carries alone, within the two limits.
const POST: (f64, f64, f64) = (0.2, 1.1, 4.0);
/// It widens by this much for each mm down, and reaches this far into what it joins.
const POST_TAPER: f64 = 0.025;
const POST_GRIP: f64 = 0.8;
/// Round a tip that is thinner than itself, it goes on up by no more than this.
const COLLAR: f64 = 6.0;
/// The span between posts under a long, level edge, which a bead bridges well.
const POST_SPACING: f64 = 9.0;
/// A figure that needs more posts than this is better served by supports.
const MAX_POSTS: usize = 60;

pub(super) struct Stand {
    pub surface: Triangles,
    has_plate: bool,
    posts: usize,
}

/// An island with nothing under it, or too little.
struct Start {
    layer: usize,
    island: usize,
    /// The volume that grows from it before it joins something older, in mm³.
    load: f64,
}

fn circle(centre: DVec2, radius: f64) -> impl Iterator<Item = Point> {
    const SIDES: u32 = 32;
    let corner = move |i: u32| libm::sincos(TAU * f64::from(i) / f64::from(SIDES));
    (0..SIDES).map(corner).map(move |(sin, cos)| Point::from_mm(centre + DVec2::new(cos, sin) * radius))
}

fn hull(points: impl Iterator<Item = Point>) -> Region {
    Region::from_rings(&[convex_hull(points)])
}

fn centre_of_mass(sections: &[Region]) -> DVec2 {
    let sides =
        sections.iter().flat_map(Region::rings).flat_map(|ring| edges(ring)).map(|(a, b)| (a.to_mm(), b.to_mm()));
    let sum: DVec3 = sides.map(|(a, b)| ((a + b) / 3.0).extend(1.0) * a.perp_dot(b)).sum();
    sum.truncate() / sum.z
}

/// The islands that pieces start from, and how many pieces the figure is in.
fn starts(sections: &[Indexed], layer_height: f64) -> (Vec<Start>, usize) {
    let count = sections.iter().map(|section| section.region.islands.len()).sum();
    // Islands are numbered from the bottom up, so a piece is known by the island that it started from.
    let (mut pieces, mut loads, mut found) = (Partition::new(count), vec![0.0; count], Vec::new());
    let (mut first, mut first_below) = (0, 0);
    for (layer, section) in sections.iter().enumerate() {
        if let Some(below) = layer.checked_sub(1).map(|below| &sections[below]) {
            for (own, own_first, other, other_first) in
                [(section, first, below, first_below), (below, first_below, section, first)]
            {
                for (number, island) in own.region.islands.iter().enumerate() {
                    let resting = island.rings.iter().flatten().filter(|&&p| other.reaches(p, from_mm(RESTS)));
                    let met = resting.step_by(4).filter_map(|&p| other.nearest_island(p));
                    met.for_each(|met| pieces.join(own_first + number, other_first + met));
                }
            }
        }
        for (number, island) in section.region.islands.iter().enumerate() {
            let piece = pieces.first(first + number);
            loads[piece] += island.area() * layer_height;
            found.extend((piece == first + number).then_some((layer, number, piece)));
        }
        (first_below, first) = (first, first + section.region.islands.len());
    }
    let starts = found.into_iter().map(|(layer, island, piece)| Start { layer, island, load: loads[piece] }).collect();
    (starts, (0..count).filter(|&island| pieces.first(island) == island).count())
}

/// Where posts go under an island: in its middle, or all along it if it is long.
fn post_places(island: &Island) -> Vec<Point> {
    let middle = island.bounds().centre();
    let mut places = Vec::from_iter(island.contains(middle).then_some(middle));
    for (a, b) in edges(island.outer()) {
        let steps = a.distance_mm(b).ceil();
        for p in (0..steps as u32).map(|step| a.lerp(b, f64::from(step) / steps)) {
            if places.iter().all(|known| known.distance_mm(p) >= POST_SPACING) {
                places.push(p);
            }
        }
    }
    places
}

impl Stand {
    pub fn note(&self) -> String {
        let posts = counted(self.posts, "post", "posts");
        match (self.has_plate, self.posts) {
            (_, 0) => "It gets a base plate.".to_owned(),
            (true, _) => format!("It gets a base plate, and {posts} under what would start in mid-air."),
            (false, _) => format!("It gets {posts} under what would start in mid-air."),
        }
    }

    /// The centre of mass must be `least_margin` inside the foot. None if the figure needs no stand.
    pub fn under(figure: &Mesh, least_margin: f64, wants_plate: bool) -> Option<Self> {
        let top = figure.bounds().max.z;
        let layer_height = LAYER.max(top / MAX_LAYERS);
        let heights: Vec<f64> =
            (0..(top / layer_height).round() as u32).map(|i| (f64::from(i) + 0.5) * layer_height).collect();
        let regions = figure.sections(&heights, RESTS / 4.0);
        let sections: Vec<Indexed> = regions.iter().map(Indexed::new).collect();
        let (starts, pieces) = starts(&sections, layer_height);
        let (foot, centre) = (regions.first()?, centre_of_mass(&regions));

        let places = |start: &Start| post_places(&regions[start.layer].islands[start.island]);
        let soles = || foot.islands.iter().flat_map(Island::outer).copied();
        let has_weak_foot = foot.islands.len() > 1 && foot.islands.iter().any(|island| island.area() < FIRM_FOOT);
        let is_in_pieces = foot.islands.len() > 1 && pieces > 1;
        let needs_plate = wants_plate || has_weak_foot || is_in_pieces || margin(centre, soles()) < least_margin;
        let needy =
            starts.iter().filter(|start| start.layer > 0 || (needs_plate && foot.islands[start.island].area() < TIP));
        let mut posts: Vec<(&Start, Point)> =
            needy.flat_map(|start| places(start).into_iter().map(move |p| (start, p))).collect();
        if posts.len() > MAX_POSTS {
            posts.clear();
        }
        let (mut surface, mut feet) = (Triangles::default(), Vec::new());
        for &(start, at) in &posts {
            let landing = (0..start.layer).rev().find(|&layer| sections[layer].contains(at));
            // It must not come out under what it lands on.
            let sunk = |landing: usize| {
                let is_within =
                    |&layer: &usize| heights[landing] - heights[layer] < POST_GRIP && sections[layer].contains(at);
                heights[(0..landing).rev().take_while(is_within).last().unwrap_or(landing)]
            };
            let bottom = landing.map_or(0.0, sunk);
            let radius = (POST.0 * libm::cbrt(start.load)).clamp(POST.1, POST.2);
            let is_thin = |layer: &usize| {
                let mut islands = regions[*layer].islands.iter().filter(|island| island.contains(at));
                heights[*layer] < heights[start.layer] + COLLAR
                    && islands.any(|island| island.area() < 2.0 * radius * radius)
            };
            let top =
                heights[(start.layer..regions.len()).take_while(is_thin).last().unwrap_or(start.layer)] + POST_GRIP;
            let wide = radius + POST_TAPER * (top - bottom);
            let row = |z: f64, radius: f64| {
                DAffine3::from_translation(at.to_mm().extend(z)) * DAffine3::from_scale(DVec3::new(radius, radius, 1.0))
            };
            loft::add(&hull(circle(DVec2::ZERO, 1.0)), &[row(bottom, wide), row(top, radius)], &mut surface);
            feet.extend(circle(at.to_mm(), wide).filter(|_| landing.is_none()));
        }

        let has_plate = needs_plate || !feet.is_empty();
        if has_plate {
            // Wide enough for the figure's height, too.
            let steady = circle(centre, (2.0 * least_margin).max(top / 4.0));
            let rim = convex_hull(soles().chain(feet)).into_iter().flat_map(|p| circle(p.to_mm(), PLATE_RIM));
            loft::add(&hull(rim.chain(steady)).simplified(from_mm(0.02)), &PLATE.map(loft::at_height), &mut surface);
        }
        let posts = posts.iter().filter(|post| post.0.layer > 0).count();
        (has_plate || posts > 0).then_some(Self { surface, has_plate, posts })
    }
}
