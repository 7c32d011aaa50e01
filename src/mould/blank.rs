//! The two halves before their channels are laid: the cavity, the gate and vents, the parting surface, keys and bolts.

use std::cell::OnceCell;

use glam::{DVec3, Vec3};

use super::distance::TriangleTree;
use super::draw::{self, NEGLIGIBLE};
use super::face::Outline;
use super::fittings::{self, Bolt, Fitting};
use super::parting::{self, DRAWS, Method, Sides};
use super::refine::refined;
use super::runs::{self, BlockSide, GATE, Ground, VENT};
use super::sheet::{CUT_PLAY, Sheet, centroid};
use crate::multilink::curve::nearest_on_segment;
use crate::solid::Bounds;
use crate::sort::{sort_key, sorted};

/// If the part catches anyway, a parting that is not level must catch this many times less to be worth it.
const WORTH_FOLLOWING: f64 = 1.5;

/// A parting that catches less than this, in mm², is not bettered. It leaves room under what is reported.
const FREE: f64 = NEGLIGIBLE / 10.0;

/// Two estimates of one area differ by up to this factor.
const SAMPLING_ERROR: f64 = 1.03;

/// A parting surface that lies deeper than this in the part, in mm, would cut the casting.
const GRAZE: f64 = 0.1;

/// The gate takes the first of these that it fits, and vents take the rest.
const BLOCK_SIDES: [BlockSide; 4] = [(1, -1.0), (1, 1.0), (0, -1.0), (0, 1.0)];

/// The surfaces face into their halves, as the part's own does. The lower half's come first.
pub(super) struct Blanks {
    pub cavity: Sides,
    /// All else between the halves.
    pub rest: Sides,
    /// Where the parting surface meets the four upright edges of the block.
    pub corners: [Vec3; 4],
    /// The lowest and the highest point of the parting line.
    pub parting: [f64; 2],
    /// The middles of the mouths.
    pub gate: DVec3,
    pub vents: Vec<DVec3>,
    pub fittings: Vec<Fitting>,
}

/// The part, and the sizes of what goes round it.
pub(super) struct Stock<'a> {
    pub part: &'a Sheet,
    pub wall: &'a TriangleTree,
    pub bounds: Bounds,
    pub block: Bounds,
    pub bolt: Bolt,
}

impl Blanks {
    /// By the first of the `methods` that frees all that can be freed or, if none does, by the one that catches least.
    pub fn best(stock: &Stock, methods: &[Method]) -> Option<Self> {
        let (mut catching, hidden) = (Vec::<(f64, Method)>::new(), OnceCell::new());
        let unavoidable = || *hidden.get_or_init(|| draw::hidden_area(stock.part, stock.wall));
        for &method in methods {
            let handicap = if matches!(method, Method::Outline { .. }) { WORTH_FOLLOWING } else { 1.0 };
            if handicap > 1.0 && catching.iter().any(|&(caught, _)| caught < handicap * unavoidable()) {
                continue;
            }
            let Some(sides) = parting::part(stock.part, stock.wall, method) else { continue };
            let caught: f64 = sides.iter().zip(DRAWS).map(|(side, way)| draw::caught_area(stock.wall, side, way)).sum();
            if caught >= FREE && caught >= FREE + SAMPLING_ERROR * unavoidable() {
                catching.push((caught * handicap, method));
            } else if let Some(blanks) = Self::new(stock, sides) {
                return Some(blanks);
            }
        }
        // Parting again costs less than keeping every attempt at a large mesh. Within a square millimetre is a tie.
        let ranked = sorted(&catching, |attempt| sort_key(attempt.0.round()));
        ranked.into_iter().find_map(|(_, method)| Self::new(stock, parting::part(stock.part, stock.wall, method)?))
    }

    /// None if this parting gives no sound parting surface, or has no place for a gate.
    fn new(stock: &Stock, sides: Sides) -> Option<Self> {
        let &Stock { wall, bounds, block, .. } = stock;
        let grain = parting::grain(block);
        let mut cavity = with_short_rim(sides, grain);
        let line = cavity[1].rim_line();
        let extent = Bounds::around(line.iter().map(|edge| edge[0]));
        let mut ground = Ground { wall, part: bounds, block, line, grain, runs: TriangleTree::default() };

        let (mut rest, mut gate, mut vents) = (Sides::default(), None, Vec::new());
        for side in BLOCK_SIDES {
            let run = if gate.is_none() { GATE } else { VENT };
            let Some((walls, mouth)) = runs::open(&mut cavity, &ground, run, side) else { continue };
            rest.iter_mut().zip(&walls).for_each(|(rest, walls)| rest.append(walls));
            ground.runs = Sheet::joined(&rest).tree();
            vents.extend(gate.and(Some(mouth)));
            gate = gate.or(Some(mouth));
        }
        let gate = gate?;

        let on_side = |edge: [DVec3; 2]| {
            let both_at = |axis: usize, face: DVec3| edge.iter().all(|p| p[axis] == face[axis]);
            (0..2).any(|axis| both_at(axis, block.min) || both_at(axis, block.max))
        };
        let mut held = Sheet::joined([&cavity[1], &rest[1]]).rim_segments();
        held.retain(|edge| !on_side(edge.map(|p| p.as_dvec3())));
        // A hole could lie between the gate's edges and be clear of both.
        let along_gate = [gate, gate.clamp(bounds.min, bounds.max)].map(|p| p.as_vec3());
        let fittings = fittings::place(block, stock.bolt, &[&held[..], &[along_gate]].concat());
        let corners = fittings::plan_corners(block).map(|corner| corner.extend(0.0).as_vec3());
        let mut outline = Outline::held(&held);
        border(&corners, &held).into_iter().for_each(|edge| outline.add(edge));
        for circle in fittings.iter().map(Fitting::outline) {
            (0..circle.len()).for_each(|i| outline.add([circle[(i + 1) % circle.len()], circle[i]]));
        }
        let mut face = outline.fill(grain, &on_side)?;
        let cuts_part = |p: DVec3| bounds.contains(p) && wall.encloses(p) && !wall.is_within(p, GRAZE);
        if draw::pieces(&face.sheet).into_iter().map(centroid).any(cuts_part) {
            return None;
        }

        for (side, back) in [block.min.z, block.max.z].into_iter().enumerate() {
            let mut between = face.sheet.clone();
            for fitting in &fittings {
                let foot: Vec<Vec3> = fitting.outline().into_iter().map(|p| face.settled(p)).collect();
                between.append(&fitting.surface(&foot, DRAWS[side], back));
            }
            if DRAWS[side] > 0.0 { rest[side].append(&between) } else { rest[side].append_reversed(&between) }
        }
        let (corners, parting) = (corners.map(|corner| face.settled(corner)), [extent.min.z, extent.max.z]);
        Some(Self { cavity, rest, corners, parting, gate, vents, fittings })
    }
}

/// The same, with no edge of the parting line longer than `grain` unless all of the line is level.
fn with_short_rim(sides: Sides, grain: f64) -> Sides {
    let rim = sides[0].rim_line();
    if rim.iter().all(|[from, to]| (from.z - to.z).abs() < CUT_PLAY) {
        return sides;
    }
    let is_long = |from: DVec3, to: DVec3| from.truncate().distance(to.truncate()) > grain;
    let long: Vec<[DVec3; 2]> = rim.into_iter().filter(|edge| is_long(edge[0], edge[1])).collect();
    let is_on = |p: DVec3, edge: &[DVec3; 2]| nearest_on_segment(p, edge[0], edge[1]).distance(p) < CUT_PLAY / 10.0;
    let is_chosen = |from, to| is_long(from, to) && long.iter().any(|edge| is_on(from, edge) && is_on(to, edge));
    refined(sides.each_ref(), &|facet| [0, 1, 2].map(|i| is_chosen(facet[i], facet[(i + 1) % 3])))
}

/// The edges round the block's `corners`, counter-clockwise, less the mouths of the runs at which `held` edges end.
fn border(corners: &[Vec3; 4], held: &[[Vec3; 2]]) -> Vec<[Vec3; 2]> {
    let mut edges = Vec::new();
    for (from, to) in (0..4).map(|i| (corners[i], corners[(i + 1) % 4])) {
        let axis = usize::from(from.y == to.y);
        let mouths: Vec<Vec3> = held.as_flattened().iter().copied().filter(|p| p[axis] == from[axis]).collect();
        let mouths = sorted(&mouths, |p| sort_key(f64::from(p.truncate().distance(from.truncate()))));
        edges.extend([&[from], &mouths[..], &[to]].concat().as_chunks::<2>().0);
    }
    edges
}
