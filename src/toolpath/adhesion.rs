//! The skirt and the brim. Whatever of them would leave the bed is left out.

use super::brim::{self, Brim, Loops, Style};
use super::order::{cut_nearest, nearest_first};
use super::overhang::pieces_inside;
use super::{Bead, Role};
use crate::geom::{Indexed, Island, Point, Region, Ring, convex_hull, from_mm, ring_length};
use crate::settings::PathConfig;

/// A piece of a loop shorter than this, in mm, would not stick.
const LEAST_PIECE: f64 = 2.0;

/// Something that lies on the bed, with the settings that decide its brim.
pub struct Footprint<'a> {
    pub area: Region,
    pub settings: &'a PathConfig,
}

#[derive(Default)]
pub struct Adhesion {
    /// Open beads in print order, from the outside in.
    pub beads: Vec<Bead>,
    pub skirt_clipped: bool,
    pub brim_clipped: bool,
}

/// The brim of each footprint, and a skirt of `skirt_loops` round them all. They start near `at`, which moves on.
pub fn lay(footprints: &[Footprint], skirt_loops: u32, at: &mut Point, settings: &PathConfig) -> Adhesion {
    let width = settings.first_layer_width();
    // Footprints with equal brims get one brim together.
    let mut alike: Vec<(Style, Vec<&Island>)> = Vec::new();
    for Footprint { area, settings } in footprints.iter().filter(|footprint| !footprint.area.is_empty()) {
        let style = Style::new(settings, width);
        match alike.iter_mut().find(|group| group.0 == style) {
            Some(group) => group.1.extend(&area.islands),
            None => alike.push((style, area.islands.iter().collect())),
        }
    }
    let mut adhesion = Adhesion::default();
    let has_brim = alike.iter().any(|group| group.0.loops.count > 0);
    if alike.is_empty() || (!has_brim && skirt_loops == 0) {
        return adhesion;
    }
    let half = from_mm(width / 2.0);
    let bed = settings.machine.bed().offset(-half);
    let bed = Indexed::new(&bed);
    let mut lay_loops = |brim: &Brim, taken: &Region| {
        let room = Region::rectangle(bed.region.bounds().grown(half)).difference(&taken.offset(half));
        let (room, mut clipped) = (Indexed::new(&room), false);
        for step in (0..brim.loops.count).rev() {
            let outline = brim.at(brim.loops.gap + (f64::from(step) + 0.5) * width);
            let outline = outline.simplified(from_mm(settings.layers.resolution));
            let mut beads = Vec::new();
            for ring in outline.rings().filter(|ring| !brim.inwards || ring_length(ring) >= LEAST_PIECE) {
                let whole = Bead::uniform(Role::Skirt, ring, width, true);
                let (on_bed, was_cut) = clip(whole, &bed, *at);
                clipped |= was_cut;
                beads.extend(on_bed.into_iter().flat_map(|bead| clip(bead, &room, *at).0));
            }
            adhesion.beads.extend(nearest_first(beads, at, cut_nearest));
        }
        clipped
    };

    let hull = convex_hull(alike.iter().flat_map(|group| &group.1).flat_map(|island| island.outer()).copied());
    let brim_reach = alike.iter().map(|group| group.0.outer_reach(width)).fold(0.0, f64::max);
    // A mitred corner of the brim can stand out by half as much again.
    let loops =
        Loops { count: skirt_loops, gap: (brim_reach + settings.adhesion.skirt_distance).max(1.5 * brim_reach) };
    let skirt = Brim { guide: Island { rings: vec![hull] }.into(), loops, inwards: false };
    let skirt_clipped = lay_loops(&skirt, &Region::EMPTY);

    // An island in a hole has a brim of its own, which that round the outside would swallow.
    let mut groups: Vec<(Style, Vec<&Island>)> = Vec::new();
    for (style, islands) in alike.iter().filter(|_| has_brim) {
        groups.extend(brim::by_depth(islands).into_iter().map(|level| (*style, level)));
    }
    let outer = groups.iter().map(|(style, islands)| style.outside(islands, width)).enumerate();
    let inner = groups.iter().map(|(style, islands)| style.inside(islands)).enumerate();
    let brims: Vec<(usize, Brim)> = outer.chain(inner).filter_map(|(group, brim)| Some((group, brim?))).collect();

    // A brim keeps off the other footprints, and off the brims that are laid before it.
    let (mut covered, mut brim_clipped) = (Region::EMPTY, false);
    for (index, (own, brim)) in brims.iter().enumerate() {
        let others = groups.iter().enumerate().filter(|(group, _)| group != own).flat_map(|(_, group)| &group.1);
        let rings: Vec<Ring> = others.flat_map(|island| &island.rings).chain(covered.rings()).cloned().collect();
        brim_clipped |= lay_loops(brim, &Region::from_positive_rings(&rings));
        if index + 1 < brims.len() {
            covered = covered.union(&brim.cover(width));
        }
    }
    Adhesion { skirt_clipped, brim_clipped, ..adhesion }
}

/// What of a bead is inside `area`, and whether any of it is not.
fn clip(bead: Bead, area: &Indexed, from: Point) -> (Vec<Bead>, bool) {
    match pieces_inside(&if bead.closed { cut_nearest(&bead, from) } else { bead.clone() }, area) {
        None => (vec![bead], false),
        Some(pieces) => (pieces.into_iter().filter(|piece| piece.length() >= LEAST_PIECE).collect(), true),
    }
}
