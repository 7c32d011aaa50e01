//! The parting line: which of the part's surface each half of the mould forms.
//!
//! A face that looks up, with nothing over it, must be the upper half's, and likewise one that looks down the lower
//! half's. The rest is free: upright walls, and what is hidden both ways. It lies in *bands*, one round the outline and
//! one in each hole. The line runs through each band, above all that must be the lower half's and under all that must
//! be the upper's. It is level where one height does that, and otherwise level between ramps.
//!
//! ```text
//!        upper      ______________          a stepped plate, from the side
//!    ______________|  / = = = = = |= = =
//! = =|= = = = = = = /|____________|
//!    |_______________|     lower
//! ```
//!
//! No one way suits every mesh, so there are several [`METHODS`], and the caller measures what each one catches.

use glam::{DVec3, Vec3};
use rustc_hash::FxHashMap;

use super::cavity::shells;
use super::distance::TriangleTree;
use super::draw::{catches, samples};
use super::gate::SLIVER;
use super::refine::refined;
use super::sheet::{CUT_PLAY, Sheet, area, centroid, normal};
use crate::geom::Partition;
use crate::multilink::crossing::root;
use crate::multilink::curve::nearest_share;
use crate::multilink::halving::long_edges;
use crate::solid::Bounds;
use crate::sort::{sort_key, sorted};

/// The sine of the lean, about 0.1°, under which a face is upright: the rounding of a file tilts a wall by less.
const UPRIGHT: f64 = 0.002;

/// How many edges of a line that is not level span the part, at least.
const GRAINS: f64 = 60.0;

/// How far a plane is moved if it gives no clean cut, in mm. It is no round number, to miss a model's own heights.
const PLANE_SHIFT: f64 = 3.7 * CUT_PLAY;

/// The lower and the upper half's share of a surface. They have the same rim.
pub(super) type Sides = [Sheet; 2];

/// The way in which each of the [`Sides`] is drawn off.
pub(super) const DRAWS: [f64; 2] = [-1.0, 1.0];

#[derive(Clone, Copy)]
pub(super) enum Method {
    /// A level line in each band.
    Levels,
    /// The plane that catches least, moved by this much.
    BestPlane(f64),
    /// A plane through the largest wall: a last resort, as the best one may pass between separate bodies.
    WallPlane,
    /// A plane at this height.
    Plane(f64),
    /// Along the outline, with ramps no steeper than `slope`. Faces whose normal's z is under `free` may be cut
    /// through, which smooths the line on a mesh whose own outline is ragged.
    Outline { free: f64, slope: f64 },
}

/// The simplest first. The steepest ramp is 5° off upright, the least at which two halves close without scraping.
pub(super) const METHODS: [Method; 9] = [
    Method::Levels,
    Method::BestPlane(0.0),
    Method::Outline { free: UPRIGHT, slope: 11.4 },
    Method::Outline { free: 0.1, slope: 3.0 },
    Method::Outline { free: 0.3, slope: 1.5 },
    Method::Outline { free: f64::INFINITY, slope: 1.0 },
    Method::BestPlane(PLANE_SHIFT),
    Method::BestPlane(-PLANE_SHIFT),
    Method::WallPlane,
];

/// Parts a closed surface, whose points are on the grid and which `wall` holds. None if the method does not apply.
pub(super) fn part(part: &Sheet, wall: &TriangleTree, method: Method) -> Option<Sides> {
    let sides = match method {
        Method::Plane(z) => cut(part, &part.points.iter().map(|p| f64::from(p.z) - z).collect::<Vec<_>>(), &|_| None),
        Method::BestPlane(shift) => return self::part(part, wall, Method::Plane(best_plane(part, wall) + shift)),
        Method::WallPlane => {
            let upright_area = |facet: &[DVec3; 3]| normal(*facet).truncate().length();
            let largest = part.facets().max_by(|a, b| upright_area(a).total_cmp(&upright_area(b)))?;
            return self::part(part, wall, Method::Plane(centroid(largest).z));
        }
        Method::Levels => {
            let sides = Bands::new(part, wall, UPRIGHT).cut(part, None)?;
            let is_level = |[from, to]: &[Vec3; 2]| f64::from((from.z - to.z).abs()) < CUT_PLAY;
            sides[0].rim_segments().iter().all(is_level).then_some(sides)?
        }
        Method::Outline { free, slope } => {
            // Heights are worked out at vertices, so those must be close wherever the line may run.
            let grain = grain(Bounds::of_vertices(&part.points));
            let [part] = refined([part], &|facet| {
                let (lengths, long) = long_edges(facet.map(|p| p.with_z(0.0)));
                // Halving a sliver only makes more slivers.
                let is_free = area(facet) > grain * grain / 4.0
                    && (lean(facet).abs() < free || catches(wall, facet, lean(facet).signum()));
                [0, 1, 2].map(|i| is_free && long[i] && lengths[i] > grain)
            });
            Bands::new(&part, wall, free).cut(&part, Some((slope, grain)))?
        }
    };
    sides.iter().all(|side| !side.triangles.is_empty()).then_some(sides)
}

/// The longest edge, seen from above, of a parting line that is not level.
pub(super) fn grain(part: Bounds) -> f64 {
    part.size().truncate().length() / GRAINS
}

/// The z of a facet's normal, or 0 if it is too thin from above for that to mean anything.
fn lean(facet: [DVec3; 3]) -> f64 {
    let (normal, (lengths, _)) = (normal(facet), long_edges(facet.map(|p| p.with_z(0.0))));
    let width = normal.z.abs() / lengths[0].max(lengths[1]).max(lengths[2]);
    if width > SLIVER / 2.0 { normal.z / normal.length() } else { 0.0 }
}

/// How much a facet faces away from the upright through `centre`. Summed round a loop of wall, it is positive for the
/// outside of a body and negative for a hole, wherever the centre is.
pub(super) fn outwardness(facet: [DVec3; 3], centre: DVec3) -> f64 {
    normal(facet).truncate().dot((centroid(facet) - centre).truncate())
}

/// Cuts a surface where the `rises` of its points over the parting surface are 0. `exact` is as for [`Sheet::clipped`].
fn cut(part: &Sheet, rises: &[f64], exact: &dyn Fn([u32; 2]) -> Option<DVec3>) -> Sides {
    let mut sides = DRAWS.map(|draw| {
        let values: Vec<f64> = rises.iter().map(|rise| if rise.abs() < SLIVER { 0.0 } else { rise * draw }).collect();
        // A face that lies in the parting surface goes to the half that it looks at.
        let is_own = |&(triangle, facet): &(&[u32; 3], [DVec3; 3])| {
            triangle.iter().any(|&v| values[v as usize] != 0.0) || (normal(facet).z >= 0.0) == (draw > 0.0)
        };
        let own: Vec<[u32; 3]> = part.triangles.iter().zip(part.facets()).filter(is_own).map(|own| *own.0).collect();
        part.clipped(&own, &values, exact)
    });
    // A patch that on the whole looks away from its half is the tip of the other half's core, and is joined to that.
    for (from, to) in [(0, 1), (1, 0)] {
        let facing: Vec<f64> = sides[from].facets().map(|facet| normal(facet).z * DRAWS[from]).collect();
        let mut is_tip = vec![false; facing.len()];
        for (members, _) in shells(&sides[from].linked()) {
            if members.iter().map(|&t| facing[t as usize]).sum::<f64>() < 0.0 {
                members.iter().for_each(|&t| is_tip[t as usize] = true);
            }
        }
        let tips = sides[from].take(&|t, _| is_tip[t]);
        sides[to].append(&tips);
    }
    sides
}

/// The height of the plane that leaves the least area on a side to which it cannot be drawn.
fn best_plane(part: &Sheet, wall: &TriangleTree) -> f64 {
    // Each is a height, and what a rising plane gains by passing it.
    let mut events = Vec::new();
    for (facet, area) in samples(part) {
        let Bounds { min, max } = Bounds::around(facet);
        match DRAWS.map(|draw| catches(wall, facet, draw)) {
            [false, true] => events.push((max.z, area)),
            [true, false] => events.push((min.z + SLIVER / 2.0, -area)),
            _ => {}
        }
    }
    let (mut gained, mut best) = (0.0, (f64::MIN, Bounds::of_vertices(&part.points).centre().z));
    for pair in sorted(&events, |event| sort_key(event.0)).windows(2) {
        gained += pair[0].1;
        if gained > best.0 {
            best = (gained, if pair[1].0 - pair[0].0 < SLIVER { pair[0].0 } else { (pair[0].0 + pair[1].0) / 2.0 });
        }
    }
    best.1
}

/// The free faces of a surface, and what bounds the line in them.
struct Bands {
    bands: Vec<Band>,
    /// The band of each point, if it is in one.
    members: Vec<Option<usize>>,
    /// For each point: whether it is on a face that is not free and is the lower half's, or the upper half's.
    held: Vec<[bool; 2]>,
    /// Whether more of the surface looks only up than only down, as in a tray: the upper half is then the core.
    core_is_upper: bool,
}

#[derive(Clone, Default)]
struct Band {
    /// The points that the line must not pass under, and those that it must not pass over.
    limits: [Vec<DVec3>; 2],
    /// The same for the edges of faces that are not free. Between its ends, a steep line would sag past one.
    edges: [Vec<[DVec3; 2]>; 2],
    outwardness: f64,
}

impl Bands {
    fn new(part: &Sheet, wall: &TriangleTree, free: f64) -> Self {
        let (count, centre) = (part.points.len(), Bounds::of_vertices(&part.points).centre());
        let (mut held, mut limiting) = (vec![[false; 2]; count], vec![[false; 2]; count]);
        let (mut sets, mut walls, mut held_faces) = (Partition::new(count), Vec::new(), Vec::new());
        for (triangle, facet) in part.triangles.iter().zip(part.facets()) {
            let (corners, lean) = (triangle.map(|v| v as usize), lean(facet));
            let (side, is_seen) =
                (usize::from(lean > 0.0), lean.abs() >= UPRIGHT && !catches(wall, facet, lean.signum()));
            if is_seen {
                corners.iter().for_each(|&v| limiting[v][side] = true);
            }
            if is_seen && lean.abs() >= free {
                corners.iter().for_each(|&v| held[v][side] = true);
                held_faces.push((corners, side));
            } else {
                corners.iter().for_each(|&v| sets.join(v, corners[0]));
                walls.push((corners[0], facet));
            }
        }
        let (mut bands, mut numbers) = (Vec::<Band>::new(), vec![None; count]);
        for &(v, facet) in &walls {
            let number = *numbers[sets.first(v)].get_or_insert(bands.len());
            bands.resize(bands.len().max(number + 1), Band::default());
            bands[number].outwardness += outwardness(facet, centre);
        }
        let members: Vec<Option<usize>> = (0..count).map(|v| numbers[sets.first(v)]).collect();
        for (v, band) in members.iter().enumerate().filter_map(|(v, band)| Some((v, (*band)?))) {
            for side in (0..2).filter(|&side| limiting[v][side]) {
                bands[band].limits[side].push(part.points[v].as_dvec3());
            }
        }
        for (ends, side) in
            held_faces.into_iter().flat_map(|([a, b, c], side)| [[a, b], [b, c], [c, a]].map(|ends| (ends, side)))
        {
            if let Some(band) = members[ends[0]].filter(|&band| members[ends[1]] == Some(band)) {
                bands[band].edges[side].push(ends.map(|v| part.points[v].as_dvec3()));
            }
        }
        let mut upward_area = 0.0;
        for (triangle, facet) in part.triangles.iter().zip(part.facets()) {
            let is_side = |side: usize| {
                let on_step = |band: usize| bands[band].limits[1 - side].is_empty();
                triangle.iter().all(|&v| held[v as usize][side] || members[v as usize].is_some_and(on_step))
            };
            upward_area += normal(facet).length() * (f64::from(u8::from(is_side(1))) - f64::from(u8::from(is_side(0))));
        }
        Self { bands, members, held, core_is_upper: upward_area > 1.0 }
    }

    /// Cuts the surface along a line in each band. `ramps` are the steepest slope and the grain of the mesh. Without
    /// them, none unless every band has a level line.
    fn cut(&self, part: &Sheet, ramps: Option<(f64, f64)>) -> Option<Sides> {
        let lines = self.bands.iter().map(|band| PartingLine::new(band, self.core_is_upper, ramps));
        let lines: Vec<PartingLine> = lines.collect::<Option<_>>()?;
        let rise = |((p, band), &[lower, upper]): ((&Vec3, &Option<usize>), &[bool; 2])| {
            let p = p.as_dvec3();
            let rise =
                band.map_or(if upper { 1.0 } else { -1.0 }, |band| (p.z - lines[band].height(p)).clamp(-FAR, FAR));
            rise.clamp(if upper { 0.0 } else { -FAR }, if lower { 0.0 } else { FAR })
        };
        let rises: Vec<f64> = part.points.iter().zip(&self.members).zip(&self.held).map(rise).collect();
        // Where a steep ramp starts, a cut by interpolation could double back under itself.
        let on_line = |edge: [u32; 2]| {
            let line = &lines[self.members[edge[0] as usize]?];
            let [a, b] = edge.map(|v| (part.points[v as usize].as_dvec3(), rises[v as usize]));
            root(&mut |p| p.z - line.height(p), if a.1 < 0.0 { [a, b] } else { [b, a] }, SLIVER / 100.0, SLIVER)
        };
        Some(cut(part, &rises, &on_line))
    }
}

/// Farther, in mm, than any two points of a part are from each other.
const FAR: f64 = 1e5;

/// The parting line in one band, as a height for each place: its `level`, unless a cone of `slope` from one of the
/// `limits` pushes it off that.
struct PartingLine {
    level: f64,
    slope: f64,
    /// Segments, some of which are points.
    limits: [Vec<[DVec3; 2]>; 2],
}

impl PartingLine {
    fn new(band: &Band, core_is_upper: bool, ramps: Option<(f64, f64)>) -> Option<Self> {
        let [lower, upper] = band.limits.each_ref().map(|limits| Bounds::around(limits.iter().copied()));
        let (lowest, highest) = (lower.max.z, upper.min.z);
        let level = |level: f64| Some(Self { level, slope: 0.0, limits: Default::default() });
        if lower.is_empty() || upper.is_empty() {
            // A step or a pocket within one half's share.
            return level(if lower.is_empty() { -FAR } else { FAR });
        }
        if lowest <= highest + SLIVER {
            // The line keeps to an edge of the wall. An outer wall goes to the cavity half, and a hole's to the core.
            return level(if core_is_upper == (band.outwardness > 0.0) { highest } else { lowest });
        }
        let (steepest, grain) = ramps?;
        let limits = [0, 1].map(|side| tightest(&band.limits[side], -DRAWS[side], grain / 2.0));
        let needed =
            |low: &DVec3, high: &DVec3| (low.z - high.z) / low.truncate().distance(high.truncate()).max(SLIVER);
        let slope = limits[0].iter().flat_map(|low| limits[1].iter().map(move |high| needed(low, high)));
        let slope = slope.fold(1.0, f64::max).min(steepest);
        let limits = [0, 1].map(|side| limits[side].iter().map(|&p| [p; 2]).chain(band.edges[side].clone()).collect());
        Some(Self { level: (lowest + highest) / 2.0, slope, limits })
    }

    fn height(&self, p: DVec3) -> f64 {
        // The top of the cones that hang from the lower limits if `way` is 1, and the like from the upper ones for -1.
        let bound = |limits: &[[DVec3; 2]], way: f64| {
            let tighter = |best: f64, &[from, to]: &[DVec3; 2]| {
                let nearest = from.lerp(to, nearest_share((p - from).truncate(), (to - from).truncate()));
                best.max(way * nearest.z - self.slope * nearest.truncate().distance(p.truncate()))
            };
            way * limits.iter().fold(-FAR, tighter)
        };
        let (lowest, highest) = (bound(&self.limits[0], 1.0), bound(&self.limits[1], -1.0));
        if lowest > highest { (lowest + highest) / 2.0 } else { self.level.clamp(lowest, highest) }
    }
}

/// Of the points in each square of side `cell`, seen from above, the one that lies farthest up (1) or down (-1).
fn tightest(points: &[DVec3], way: f64, cell: f64) -> Vec<DVec3> {
    let (mut kept, mut numbers) = (Vec::<DVec3>::new(), FxHashMap::<[i32; 2], usize>::default());
    for &p in points {
        let square = (p.truncate() / cell).floor().to_array().map(|i| i as i32);
        let number = *numbers.entry(square).or_insert(kept.len());
        match kept.get_mut(number) {
            Some(best) if (p.z - best.z) * way > 0.0 => *best = p,
            Some(_) => {}
            None => kept.push(p),
        }
    }
    kept
}
