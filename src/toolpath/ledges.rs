//! Ledges that wait for a bridge: no wall is laid in the air if straight strands can close the ceiling a layer or
//! two later.
//!
//! ```text
//!     .-----.        .-----.        .-----.       A counterbore, from below. Each layer lays only what lies
//!    /#######\      /#######\      /#######\      between two anchors: first on either side of a slot, then
//!   |         |    |###   ###|    |###( )###|     across the slot, and then the hole's own wall has
//!    \#######/      \#######/      \#######/      something under it. The ledges just under the crown of an
//!     '-----'        '-----'        '-----'       arch wait in the same way.
//! ```
//!
//! It changes the cross-sections, from the bed up, before anything else is planned on them. Plastic is only ever left
//! out, so a screw still fits. An overhang that no bridge would close stays as it is.

mod gap;

use std::f64::consts::PI;

use glam::DVec2;
use rustc_hash::FxHashMap;

use self::gap::{Gaps, sticks_out};
use super::band::LayerPlan;
use super::skins;
use crate::geom::{Digest, Indexed, Island, Point, Region, Relation, Ring, from_mm};
use crate::settings::{CounterboreBridging, PathConfig};

/// A ledge waits for at most this many layers.
const LONGEST_WAIT: usize = 2;

/// The longest strand, in mm, that is stiff enough to carry the ends of the next layer's.
const LONGEST_SPAN: f64 = 18.0;

/// An outline may step out by this share of a bead and still rest on the layer below. At a whole bead it hangs.
const RESTS: f64 = 0.5;

/// An edge within this many mm of the layer below lies on it.
const TOUCH: f64 = 0.02;

/// Anchors on both sides of a point are sought in this many directions.
const DIRECTIONS: u32 = 6;

/// A body with ledges in more than one in this many of its layers, and in more than the second number, is a lattice
/// or a figure. Its ceilings are slopes, which steps would not mend, and they would take long to search.
const LATTICE_SHARE: usize = 4;
const LATTICE_LAYERS: usize = 24;

/// Leaves out of the `sections` what is better laid later. They start at the bed or the raft.
pub fn defer(sections: &mut [Region], plans: &mut [LayerPlan], settings: &PathConfig) {
    let (kind, width) = (settings.walls.counterbore_hole_bridging, settings.outer_wall_width());
    let is_held = settings.support.enable_support || settings.walls.wall_loops == 0;
    if kind == CounterboreBridging::None || is_held || settings.layers.spiral_mode {
        return;
    }
    let is_free = |plan: &LayerPlan| plan.direct.is_empty() && plan.enforced.is_empty();
    let most = LATTICE_LAYERS.max(sections.len() / LATTICE_SHARE);
    let ray = |angle: f64| Point::from_mm(DVec2::new(libm::cos(angle), libm::sin(angle)) * LONGEST_SPAN);
    let rays: Vec<Point> = (0..DIRECTIONS).map(|i| ray(PI * f64::from(i) / f64::from(DIRECTIONS))).collect();
    // A pattern that repeats has the same few ceilings again and again, and each is looked at once.
    let (mut has_ledges, mut waiting) = (FxHashMap::default(), FxHashMap::default());
    let hanging = (1..sections.len().saturating_sub(1)).filter(|&layer| {
        let (below, section) = (&sections[layer - 1], &sections[layer]);
        is_free(&plans[layer])
            && section != below
            && *has_ledges
                .entry(Digest::of_regions(&sections[layer - 1..=layer]))
                .or_insert_with(|| has_ledge(section, below, &rays, width))
    });
    let hanging: Vec<usize> = hanging.take(most + 1).collect();
    if hanging.len() > most {
        return;
    }
    let (mut has_waited, mut gaps) = (false, Gaps::new(width));
    for layer in 1..sections.len() {
        if !(std::mem::take(&mut has_waited) || hanging.contains(&layer)) || !is_free(&plans[layer]) {
            continue;
        }
        let (below, section) = (&sections[layer - 1], &sections[layer]);
        let changed = if kind == CounterboreBridging::Sacrificial {
            without_hanging_holes(section, &Indexed::new(below))
        } else {
            let around = &sections[layer - 1..sections.len().min(layer + LONGEST_WAIT + 1)];
            let waits = waiting
                .entry(Digest::of_regions(around))
                .or_insert_with(|| judge(&around[1..], below, None, &mut gaps).waits);
            has_waited = !waits.is_empty();
            if !has_waited {
                continue;
            }
            section.difference(waits).without_specks(TOUCH * width)
        };
        let (before, owners) = (Indexed::new(section), &plans[layer].owners);
        let owner = |island: &Island| owners.get(before.nearest_island(*island.outer().first()?)?).copied();
        plans[layer].owners = changed.islands.iter().map(|island| owner(island).unwrap_or(0)).collect();
        sections[layer] = changed;
    }
}

/// Whether any of the outline hangs where the layer below is on both sides of it, along one of the `rays`. This spares most
/// layers all else.
fn has_ledge(section: &Region, below: &Region, rays: &[Point], width: f64) -> bool {
    let indexed = Indexed::new(below);
    let is_between =
        |p: Point| rays.iter().any(|&ray| indexed.tree().touches(p, p + ray) && indexed.tree().touches(p, p - ray));
    skins::any_stray(section, &indexed, width, &mut |p| !indexed.contains(p) && is_between(p))
}

/// The section with those holes closed that have nothing under their rims, unless something stands in them.
fn without_hanging_holes(section: &Region, below: &Indexed) -> Region {
    let hangs = |hole: &Ring| {
        let opening = Island { rings: vec![hole.iter().rev().copied().collect()] };
        below.relation(&opening) == Relation::Outside
    };
    let closed = |island: &Island| {
        let holes = island.holes().iter().filter(|hole| !hangs(hole));
        island.rings.iter().take(1).chain(holes).cloned().collect::<Vec<Ring>>()
    };
    Region::from_positive_rings(&section.islands.iter().flat_map(closed).collect::<Vec<_>>())
}

/// What hangs in one layer.
#[derive(Default)]
struct Hanging {
    /// What a later layer bridges.
    waits: Region,
    /// The gaps that none does.
    hangs: Region,
}

/// Judges the first of the sections `ahead`, by trying the others on it. Only what meets `within` matters.
fn judge(ahead: &[Region], below: &Region, within: Option<&Region>, known: &mut Gaps) -> Hanging {
    let width = known.width;
    let footing = below.offset(from_mm(RESTS * width));
    let (footing, below, within) = (Indexed::new(&footing), Indexed::new(below), within.map(Indexed::new));
    let (mut found, mut ledges) = (Hanging::default(), Vec::new());
    for gap in Indexed::new(&ahead[0]).less(&footing).islands {
        let matters = within.as_ref().is_none_or(|within| within.relation(&gap) != Relation::Outside);
        if !matters || !sticks_out(&gap, &|p| footing.reaches(p, from_mm((1.0 - RESTS) * width))) {
            continue;
        }
        let in_air = |ledge: Region| if ledge.is_empty() { ledge } else { below.outside(ledge) };
        match known.ledge(&gap, &footing).map(in_air) {
            Some(ledge) if ledge.is_empty() => {}
            Some(ledge) if ahead.get(1).is_some_and(|next| covers(next, &ledge, &ahead[0], width)) => {
                ledges.push((gap, ledge));
            }
            _ => found.hangs.islands.push(gap),
        }
    }
    if ledges.is_empty() {
        return found;
    }
    let all = Region::union_all(ledges.iter().map(|(_, ledge)| ledge));
    let later = judge(&ahead[1..], &ahead[0].difference(&all), Some(&all), known).hangs;
    let (failed, mended): (Vec<_>, Vec<_>) =
        ledges.into_iter().partition(|(_, ledge)| !ledge.intersection(&later).is_empty());
    found.hangs.islands.extend(failed.into_iter().map(|(gap, _)| gap));
    Hanging { waits: Region::union_all(mended.iter().map(|(_, ledge)| ledge)), ..found }
}

/// Whether the `next` section has all that `section` has of a ledge, so that none of it is lost by waiting.
fn covers(next: &Region, ledge: &Region, section: &Region, width: f64) -> bool {
    ledge.intersection(section).difference(next).offset(-from_mm(RESTS * width)).is_empty()
}
