//! The skirt and the brim. Whatever of them would leave the bed is left out.

use super::order::{cut_nearest, nearest_first};
use super::overhang::pieces_inside;
use super::{Bead, Role};
use crate::geom::{Indexed, Island, Point, Region, Ring, convex_hull, from_mm};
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

/// Loops round an area.
#[derive(Clone, Copy, PartialEq)]
struct Loops {
    count: u32,
    /// In mm.
    gap: f64,
}

impl Loops {
    fn brim(settings: &PathConfig, width: f64) -> Self {
        let count = (settings.adhesion.brim_width / width).round() as u32;
        Self { count, gap: if count > 0 { settings.adhesion.brim_object_gap } else { 0.0 } }
    }

    fn reach(self, width: f64) -> f64 {
        self.gap + f64::from(self.count) * width
    }
}

/// The brim of each footprint, and a skirt of `skirt_loops` round them all. They start near `at`, which moves on.
pub fn lay(footprints: &[Footprint], skirt_loops: u32, at: &mut Point, settings: &PathConfig) -> Adhesion {
    let width = settings.line_width();
    // Footprints with equal brims get one brim together. Holes get none: it would be hard to cut out.
    let mut brims: Vec<(Loops, Vec<Ring>)> = Vec::new();
    for Footprint { area, settings } in footprints.iter().filter(|footprint| !footprint.area.is_empty()) {
        let (loops, outers) = (Loops::brim(settings, width), area.islands.iter().map(|island| island.outer().to_vec()));
        match brims.iter_mut().find(|brim| brim.0 == loops) {
            Some(brim) => brim.1.extend(outers),
            None => brims.push((loops, outers.collect())),
        }
    }
    let mut adhesion = Adhesion::default();
    if brims.iter().all(|brim| brim.0.count + skirt_loops == 0) {
        return adhesion;
    }
    let half = from_mm(width / 2.0);
    let bed = settings.machine.bed().offset(-half);
    let bed = Indexed::new(&bed);
    let mut lay_loops = |around: &Region, loops: Loops, taken: &Region| {
        let room = Region::rectangle(bed.region.bounds().grown(half)).difference(&taken.offset(half));
        let (room, mut clipped) = (Indexed::new(&room), false);
        for step in (0..loops.count).rev() {
            let outline = around.offset(from_mm(loops.gap + (f64::from(step) + 0.5) * width));
            let mut beads = Vec::new();
            for ring in outline.simplified(from_mm(settings.layers.resolution)).rings() {
                let whole = Bead::uniform(Role::Skirt, ring, width, true);
                let (on_bed, was_cut) = clip(whole, &bed, *at);
                clipped |= was_cut;
                beads.extend(on_bed.into_iter().flat_map(|bead| clip(bead, &room, *at).0));
            }
            adhesion.beads.extend(nearest_first(beads, at, cut_nearest));
        }
        clipped
    };

    let hull = convex_hull(brims.iter().flat_map(|brim| brim.1.iter().flatten().copied()));
    let brim_reach = brims.iter().map(|brim| brim.0.reach(width)).fold(0.0, f64::max);
    // A mitred corner of the brim can stand out by half as much again.
    let skirt =
        Loops { count: skirt_loops, gap: (brim_reach + settings.adhesion.skirt_distance).max(1.5 * brim_reach) };
    let skirt_clipped = lay_loops(&Island { rings: vec![hull] }.into(), skirt, &Region::EMPTY);

    // A brim keeps off the other footprints, and off the brims that are laid before it.
    let mut taken: Vec<Region> = brims.iter().map(|brim| Region::from_rings(&brim.1)).collect();
    let mut brim_clipped = false;
    for (index, (loops, _)) in brims.iter().enumerate().filter(|(_, brim)| brim.0.count > 0) {
        let own = std::mem::take(&mut taken[index]);
        brim_clipped |= lay_loops(&own, *loops, &Region::union_all(&taken));
        taken[index] = own.offset(from_mm(loops.reach(width)));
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
