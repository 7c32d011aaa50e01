//! The gate and the vents: grooves in the parting surface, from the cavity straight out to a side of the block.
//!
//! Each starts where the parting line comes nearest to its side, so that nothing of the part is in its way. As for a
//! sprue, the surface there is cut away under a small dome, and the rim of the hole is drawn out to the side. A run
//! lies along the parting line, so what sets in it comes out with the casting.

use glam::{DVec3, Vec3};

use super::distance::{TriangleTree, nearest_on_triangle};
use super::gate::SLIVER;
use super::parting::Sides;
use super::refine::{near_edges, refined};
use super::sheet::{Sheet, normal, on_grid};
use crate::multilink::curve::{self, nearest_on_segment};
use crate::solid::Bounds;

/// The section of a run where it meets the cavity, in mm: half its width, and its depth in each half.
#[derive(Clone, Copy)]
pub(super) struct Run {
    half_width: f64,
    depth: f64,
    /// How many times as wide it is at the side of the block.
    flare: f64,
}

/// Narrow where it is to be cut off, and a funnel outside.
pub(super) const GATE: Run = Run { half_width: 2.5, depth: 2.0, flare: 2.4 };

/// The shallowest that a common layer height still prints.
pub(super) const VENT: Run = Run { half_width: 1.5, depth: 0.2, flare: 1.0 };

/// A run is at most this share of the part's width.
const WIDTH_SHARE: f64 = 0.4;

/// The heights of dome that are tried, in mm. A low one spoils least, a thin edge needs a high one to open at all, and
/// a thin wall a lower one.
const DOMES: [f64; 6] = [0.6, 1.5, 3.0, 0.45, 0.3, 0.12];

/// A dome will do if it opens this share of the rectangle round the section, where a flat base gives a third. One
/// that opens less than the least, as at the point of a wedge, is of no use.
const WIDE_ENOUGH: f64 = 0.25;
const LEAST_OPENING: f64 = 0.03;

/// A face whose normal has less than this along a run looks back, as the far side of a thin wall does.
const LOOKS_BACK: f64 = -0.5;

/// How far a run goes before it flares, and how far it keeps from another, in mm.
const LAND: f64 = 1.5;

/// The line counts as nearest to a side, in mm, while it is within this of that.
const FLUSH: f64 = 0.05;

/// In choosing where a run starts, a millimetre of rise across it counts as much as this many off the middle.
const SLOPE_COST: f64 = 20.0;

/// A side of the block: the axis across it, and 1 for the far end of that axis or -1 for the near one.
pub(super) type BlockSide = (usize, f64);

/// The part and its block.
pub(super) struct Ground<'a> {
    pub wall: &'a TriangleTree,
    pub part: Bounds,
    pub block: Bounds,
    /// The parting line.
    pub line: Vec<[DVec3; 2]>,
    /// The longest edge that the parting surface wants along a run.
    pub grain: f64,
    /// The runs that are open already.
    pub runs: TriangleTree,
}

/// Opens the `cavity` towards one side, and gives the run's surface in each half and the middle of its mouth. None,
/// with nothing changed, if there is no room for it.
pub(super) fn open(cavity: &mut Sides, ground: &Ground, run: Run, side: BlockSide) -> Option<(Sides, DVec3)> {
    let (out, across) = (DVec3::AXES[side.0] * side.1, 1 - side.0);
    let half_width = run.half_width.min(WIDTH_SHARE * ground.part.size()[across] / 2.0);
    let start = start(ground, half_width, side)?;
    let reach = DVec3::new(half_width, run.depth, DOMES[2]).max_element() * 1.5;
    let is_near = |edge: &&[DVec3; 2]| nearest_on_segment(start, edge[0], edge[1]).distance(start) < reach;
    let line: Vec<[DVec3; 2]> = ground.line.iter().filter(is_near).copied().collect();
    // The triangles at the border of the patch are too far off to be chosen, but may share an edge with one that is.
    let [lower, upper] = take_patches(cavity, start, reach);
    let is_coarse = near_edges(start, reach, half_width / 4.0);
    let patches = refined([&lower, &upper], &|facet| {
        // An earlier run is sealed to the edges round its hole as they are.
        let (is_coarse, is_sealed) = (is_coarse(facet), |p: DVec3| ground.runs.is_within(p, SLIVER));
        [0, 1, 2].map(|i| is_coarse[i] && !is_sealed(facet[i].midpoint(facet[(i + 1) % 3])))
    });
    // Negative under the dome. Its depth is measured from the parting line, so that it follows a sloping one.
    let clear = |p: Vec3, dome: f64| {
        let (p, feet) = (p.as_dvec3(), line.iter().map(|edge| nearest_on_segment(p.as_dvec3(), edge[0], edge[1])));
        let foot = feet.min_by(|a, b| a.distance_squared(p).total_cmp(&b.distance_squared(p))).unwrap_or(start);
        let aside = (p - start)[across] / half_width;
        let clear = (start - p).dot(out) / dome + aside * aside + (p.z - foot.z).abs() / run.depth - 1.0;
        let clear = clear.max(p.distance(start) / reach - 1.0);
        clear.abs().max(5.0 * SLIVER).copysign(clear)
    };
    let cut = |dome: f64, sign: f64| {
        let values = |patch: &Sheet| patch.points.iter().map(|&p| sign * clear(p, dome)).collect::<Vec<_>>();
        patches.each_ref().map(|patch| patch.clipped(&patch.triangles, &values(patch), &|_| None))
    };
    let mut best: Option<(f64, f64, Sides)> = None;
    for dome in DOMES {
        if best.as_ref().is_some_and(|best| best.0 > WIDE_ENOUGH) {
            break;
        }
        let bite = cut(dome, -1.0);
        let opening = bite.iter().flat_map(Sheet::facets).map(|facet| normal(facet).dot(out) / 2.0).sum::<f64>();
        let opening = opening / (4.0 * half_width * run.depth);
        if opening > best.as_ref().map_or(LEAST_OPENING, |best| best.0) {
            best = drawn_out(&bite, ground, start, run.flare, side).map(|walls| (opening, dome, walls)).or(best);
        }
    }
    let left = best.as_ref().map_or([lower, upper], |best| cut(best.1, 1.0));
    cavity.iter_mut().zip(&left).for_each(|(sheet, left)| sheet.append(left));
    best.map(|best| (best.2, on_side(start, ground.block, side)))
}

fn on_side(mut p: DVec3, block: Bounds, (axis, sign): BlockSide) -> DVec3 {
    p[axis] = if sign > 0.0 { block.max[axis] } else { block.min[axis] };
    p
}

/// Where the parting line is nearest to a side: of such places, one that is level and near the middle.
fn start(ground: &Ground, half_width: f64, (axis, sign): BlockSide) -> Option<DVec3> {
    let farthest = ground.line.iter().map(|edge| edge[0][axis] * sign).fold(f64::MIN, f64::max);
    let is_within = |p: &DVec3, distance: f64| p[axis] * sign > farthest - distance;
    let near = ground.line.iter().filter(|edge| edge.iter().any(|p| is_within(p, half_width)));
    let pieces = |edge: &[DVec3; 2]| (4.0 * edge[0].distance(edge[1]) / half_width).ceil().max(1.0) as usize;
    let points: Vec<DVec3> = near.flat_map(|edge| curve::resample(edge, pieces(edge))).collect();
    let cost = |p: DVec3| {
        let around = points.iter().filter(|other| (*other - p).truncate().length() < 4.0 * half_width);
        let rise = around.map(|other| (other.z - p.z).abs()).fold(0.0, f64::max);
        (p - ground.part.centre())[1 - axis].abs() + SLOPE_COST * rise
    };
    let costed = points.iter().filter(|p| is_within(p, FLUSH)).map(|&p| (cost(p), p));
    costed.min_by(|a, b| a.0.total_cmp(&b.0)).map(|best| best.1)
}

/// Takes out the triangles within `reach` of a place, and those that share an edge with them.
fn take_patches(cavity: &mut Sides, place: DVec3, reach: f64) -> Sides {
    let is_near = |corners: &[Vec3; 3]| {
        Bounds::of_vertices(corners).grown(reach).contains(place)
            && nearest_on_triangle(place, corners).distance(place) < reach
    };
    let near: Vec<Vec3> = cavity.iter().flat_map(Sheet::corners).filter(is_near).flatten().collect();
    cavity.each_mut().map(|sheet| {
        let numbers: Vec<u32> = near.iter().map(|&p| sheet.number(p)).collect();
        let mut marked = vec![false; sheet.points.len()];
        numbers.into_iter().for_each(|v| marked[v as usize] = true);
        let touches: Vec<bool> =
            sheet.triangles.iter().map(|t| t.iter().filter(|&&v| marked[v as usize]).count() > 1).collect();
        sheet.take(&|t, _| touches[t])
    })
}

/// The walls that lead from the hole that a `bite` leaves to the side of the block. None unless the hole is a clean
/// one across the parting line, with a clear way out.
fn drawn_out(bite: &Sides, ground: &Ground, start: DVec3, flare: f64, side: BlockSide) -> Option<Sides> {
    let out = DVec3::AXES[side.0] * side.1;
    let whole = Sheet::joined(bite);
    // A dome that pokes through a thin wall would notch the casting.
    if whole.facets().any(|facet| normal(facet).normalize_or_zero().dot(out) < LOOKS_BACK) {
        return None;
    }
    let hole = whole.rim_segments();
    let rims = bite.each_ref().map(|side| side.rim_segments().into_iter().filter(|edge| hole.contains(edge)).collect());
    let [lower, upper]: &[Vec<[Vec3; 2]>; 2] = &rims;
    let crossings = lower.iter().filter(|edge| upper.iter().any(|other| other[0] == edge[1])).count();
    let (first, last) = (start + out * LAND, on_side(start, ground.block, side));
    let steps = (first.distance(last) / ground.grain).ceil() as usize;
    let station = |p: Vec3, step: usize| {
        let Some(step) = step.checked_sub(1) else { return p };
        let share = step as f64 / steps as f64;
        let spoke = (p.as_dvec3() - start).reject_from_normalized(out);
        on_grid(first.lerp(last, share) + spoke * (1.0 + (flare - 1.0) * share))
    };
    let is_blocked = |p: Vec3| {
        let way = || (0..=steps).map(|step| station(p, step).as_dvec3());
        way().skip(1).any(|p| ground.wall.encloses(p)) || way().any(|p| ground.runs.is_within(p, LAND))
    };
    if crossings != 1 || hole.iter().any(|edge| is_blocked(edge[0])) {
        return None;
    }
    // Filled, a mouth of one clean loop has two triangles fewer than it has edges.
    let mut mouth = Sheet::default();
    let edges: Vec<[u32; 2]> = hole.iter().map(|edge| edge.map(|p| mouth.number(station(p, steps + 1)))).collect();
    mouth.cap(&edges, side.0, side.1 < 0.0).filter(|()| mouth.triangles.len() + 2 == edges.len())?;
    Some(rims.map(|rim| {
        let mut walls = Sheet::default();
        for ([from, to], step) in rim.into_iter().flat_map(|edge| (0..=steps).map(move |step| (edge, step))) {
            walls.add(&[station(to, step), station(from, step), station(from, step + 1), station(to, step + 1)]);
        }
        walls
    }))
}
