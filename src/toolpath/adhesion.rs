//! The skirt and the brim. Whatever of them would leave the bed is left out.

use super::order::{cut_nearest, nearest_first};
use super::overhang::pieces_inside;
use super::{Bead, Role};
use crate::geom::{Indexed, Island, Point, Region, convex_hull, from_mm};
use crate::settings::PathConfig;

/// A piece of a loop shorter than this, in mm, would not stick.
const LEAST_PIECE: f64 = 2.0;

#[derive(Default)]
pub struct Adhesion {
    /// Open beads in print order, from the outside in.
    pub beads: Vec<Bead>,
    pub skirt_clipped: bool,
    pub brim_clipped: bool,
}

/// The loops round `footprint`, which is everything else in the first layer. They start near `at`, which moves on.
pub fn lay(footprint: &Region, at: &mut Point, settings: &PathConfig) -> Adhesion {
    let (width, options) = (settings.line_width(), &settings.adhesion);
    let brim_loops = (options.brim_width / width).round() as u32;
    let mut adhesion = Adhesion::default();
    if footprint.is_empty() || brim_loops + options.skirt_loops == 0 {
        return adhesion;
    }
    let bed = settings.machine.bed().offset(-from_mm(width / 2.0));
    let bed = Indexed::new(&bed);
    let mut lay_loops = |around: &Region, gap: f64, count: u32| {
        let mut clipped = false;
        for step in (0..count).rev() {
            let outline = around.offset(from_mm(gap + (f64::from(step) + 0.5) * width));
            let mut beads = Vec::new();
            for ring in outline.simplified(from_mm(settings.layers.resolution)).rings() {
                let whole = Bead::uniform(Role::Skirt, ring, width, true);
                match pieces_inside(&cut_nearest(&whole, *at), &bed) {
                    None => beads.push(whole),
                    Some(pieces) => {
                        clipped = true;
                        beads.extend(pieces.into_iter().filter(|piece| piece.length() >= LEAST_PIECE));
                    }
                }
            }
            adhesion.beads.extend(nearest_first(beads, at, cut_nearest));
        }
        clipped
    };

    let outers: Vec<_> = footprint.islands.iter().map(|island| island.outer().to_vec()).collect();
    let hull = Region::from(Island { rings: vec![convex_hull(outers.iter().flatten().copied())] });
    let brim_reach = if brim_loops > 0 { options.brim_object_gap + f64::from(brim_loops) * width } else { 0.0 };
    // A mitred corner of the brim can stand out by half as much again.
    let skirt_gap = (brim_reach + options.skirt_distance).max(1.5 * brim_reach);
    let skirt_clipped = lay_loops(&hull, skirt_gap, options.skirt_loops);
    // Holes get no brim: it would be hard to cut out.
    let brim_clipped = lay_loops(&Region::from_rings(&outers), options.brim_object_gap, brim_loops);
    Adhesion { skirt_clipped, brim_clipped, ..adhesion }
}
