//! The slab grid of "Toolpath generation for layer manufacturing of fractal objects" (Chiu, Yeung and Yu).
//!
//! A layer is covered by pixels one bead wide. Each is in, out or partly in, and a bound on the solid settles whole
//! blocks of them at once, so the work follows the boundary. Partly-in pixels are quartered down to leaves of at
//! most five times the tolerance, and the boundary is traced through those with the inside on its left.
//!
//! Every partly-in pixel is sampled at half its width, so nothing that can hold a bead is missed. Where the bounds
//! are tight, anything wider than a leaf is found too. Bounds only say where to look: the outline itself rests on
//! the field's values alone. What slips between the nodes is then measured by sampling, and reported as dropped.

mod sleeve;
mod trace;

use glam::DVec2;

use super::node::Node2;
use super::{Detail, MAX_LAYER_ELEMENTS, Slab, SolidError};
use crate::sort::{sort_key, sorted};
use trace::Tracer;

/// The widest leaf, in tolerances. Points are put on the boundary itself and corners are restored, so the outline
/// is far closer than a leaf.
const LEAF_TOLERANCES: f64 = 5.0;
/// The grid starts this many leaves outside the window. An odd number keeps nodes off faces at round coordinates.
const MARGIN_LEAVES: f64 = 2.381_966;
/// A search for any inside point follows this many of the most promising blocks below the size of a pixel.
const BEAM: usize = 48;
/// And this many above it, which only bounds that settle almost nothing can exceed.
const WIDE_BEAM: usize = 1024;
/// When nothing is sampled inside, the search goes on to blocks this many times finer than a leaf.
const LAST_RESORT: f64 = 8.0;
/// The multiples of this step spread evenly over the unit square, so no wall can lie between all of them.
const SCATTER: DVec2 = DVec2::new(0.754_877_666, 0.569_840_291);

/// Where a block lies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Class {
    In,
    Out,
    /// It holds some of the boundary, or the bound cannot tell.
    PartIn,
}

/// A solid in one plane. Coordinates are in mm.
pub(super) trait Field {
    /// Negative inside, never NaN, and positive far enough from the window. The smoother, the fewer the calls.
    fn value(&mut self, at: DVec2) -> f64;

    /// For the square that reaches `half` from `centre`. `In` and `Out` must hold for all of it.
    fn class(&mut self, centre: DVec2, half: f64) -> Class;

    /// Whether `PartIn` mostly means boundary, so that looking in such blocks for detail finer than a bead pays.
    fn has_tight_bounds(&self) -> bool {
        true
    }

    /// Whether the value passes through zero with a slope wherever it comes near it: no steps, poles or plateaus.
    fn is_smooth(&self) -> bool {
        false
    }
}

/// The rectangle that holds the solid's cross-sections.
#[derive(Clone, Copy, Debug)]
pub(super) struct Window {
    pub min: DVec2,
    pub max: DVec2,
}

/// The corners of the leaves.
#[derive(Clone, Copy)]
struct Lattice {
    origin: DVec2,
    leaf: f64,
}

impl Lattice {
    #[inline]
    fn at(&self, node: Node2) -> DVec2 {
        self.origin + node.real() * self.leaf
    }

    /// The partly-in quarters, `side` leaves wide, of blocks named by their lowest corners.
    fn quartered(&self, field: &mut dyn Field, blocks: &[Node2], side: i32) -> Result<Vec<Node2>, SolidError> {
        let half = f64::from(side) * self.leaf / 2.0;
        let mut quarters = Vec::with_capacity(blocks.len() * 2);
        for &block in blocks {
            for step in QUARTERS {
                let corner = block + step * side;
                if field.class(self.at(corner) + half, half) == Class::PartIn {
                    quarters.push(corner);
                }
            }
        }
        if quarters.len() > MAX_LAYER_ELEMENTS { Err(SolidError::TooDetailed) } else { Ok(quarters) }
    }

    /// Tries one scattered place in each block, and gives those that are inside though the block's corner is not.
    fn strays(&self, field: &mut dyn Field, blocks: &[Node2], side: i32) -> Vec<DVec2> {
        let (mut found, mut share) = (Vec::new(), DVec2::ZERO);
        for &block in blocks {
            share = (share + SCATTER).fract_gl();
            let place = self.at(block) + share * (f64::from(side) * self.leaf);
            if field.value(place) < 0.0 && field.value(self.at(block)) >= 0.0 {
                found.push(place);
            }
        }
        found
    }
}

const QUARTERS: [Node2; 4] = [Node2::ZERO, Node2::X, Node2::Y, Node2::new(1, 1)];

/// The cross-section, within the tolerance, and an estimate of the area that was too fine to be traced.
pub(super) fn outlines(field: &mut dyn Field, window: &Window, detail: &Detail) -> Result<Slab, SolidError> {
    let fine_enough = |leaves: &i32| detail.tool / f64::from(*leaves) <= LEAF_TOLERANCES * detail.tolerance;
    let pixel = (1..12).map(|depth| 1 << depth).find(fine_enough).unwrap_or(1 << 12);
    let leaf = detail.tool / f64::from(pixel);
    let lattice = Lattice { origin: window.min - MARGIN_LEAVES * leaf, leaf };
    let leaves = (window.max - window.min).max_element() / leaf + 2.0 * MARGIN_LEAVES;
    let root = (1..30).map(|depth| 1 << depth).find(|&side| side > pixel && f64::from(side) >= leaves);
    let mut side: i32 = root.ok_or(SolidError::TooDetailed)?;

    let mut pixels = vec![Node2::ZERO];
    while side > pixel {
        side /= 2;
        pixels = lattice.quartered(field, &pixels, side)?;
    }
    let half_pixels = if field.has_tight_bounds() {
        lattice.quartered(field, &pixels, pixel / 2)?
    } else {
        // Sampling all four is cheaper than a bound that would settle few of them.
        pixels.iter().flat_map(|&corner| QUARTERS.map(|step| corner + step * (pixel / 2))).collect()
    };
    let mut tracer = Tracer::new(lattice, pixel, detail.tolerance);
    tracer.trace_from(field, &half_pixels, pixel / 2)?;

    // Places inside that the outlines may have missed, and the side in mm of the square that each stands for.
    let (mut strays, mut grain) = (Vec::new(), 0.0);
    if field.has_tight_bounds() {
        let (mut blocks, mut side) = (half_pixels, pixel / 2);
        blocks.retain(|&block| !tracer.has_crossed(block));
        while side > 1 {
            let quarters = lattice.quartered(field, &blocks, side / 2)?;
            // A boundary doubles its blocks at each step. What grows as an area does is only a loose bound.
            if quarters.len() > 3 * blocks.len() + BEAM {
                break;
            }
            (blocks, side) = (quarters, side / 2);
        }
        tracer.trace_from(field, &blocks, side)?;
        (strays, grain) = (lattice.strays(field, &blocks, side), f64::from(side) * leaf);
    }

    // The tip of a spike may be all that there is in a layer. Then a node is put on it.
    if tracer.is_empty()
        && !pixels.is_empty()
        && let Some(origin) = find_inside(field, window, detail.tool, leaf / LAST_RESORT)
    {
        tracer = Tracer::new(Lattice { origin, leaf }, pixel, detail.tolerance);
        tracer.trace_from(field, &[Node2::ZERO, -Node2::X * pixel], pixel)?;
    }
    let missed = strays.iter().filter(|&&place| !tracer.passes_near(place)).count();
    Ok(Slab { dropped: missed as f64 * grain * grain, ..tracer.finish().into() })
}

/// A point inside, if there is one. The search is wide down to blocks of `thorough` mm, and from there to
/// `finest` it follows only the lowest values.
pub(super) fn find_inside(field: &mut dyn Field, window: &Window, thorough: f64, finest: f64) -> Option<DVec2> {
    let mut half = (window.max - window.min).max_element() / 2.0;
    let mut blocks = vec![window.min + half];
    loop {
        half /= 2.0;
        let mut quarters: Vec<(f64, DVec2)> = Vec::new();
        for block in blocks {
            for step in QUARTERS {
                let centre = block + (step.real() * 2.0 - 1.0) * half;
                if field.class(centre, half) != Class::Out {
                    let value = field.value(centre);
                    if value < 0.0 {
                        return Some(centre);
                    }
                    quarters.push((value, centre));
                }
            }
        }
        if quarters.is_empty() || 2.0 * half <= finest {
            return None;
        }
        let followed = if 2.0 * half <= thorough { BEAM } else { WIDE_BEAM };
        if quarters.len() > followed {
            // In single precision, so that values which differ only by rounding keep their order.
            quarters = sorted(&quarters, |&(value, _)| sort_key((value.abs() as f32).into()));
        }
        blocks = quarters.iter().take(followed).map(|&(_, centre)| centre).collect();
    }
}
