//! Undercuts: where a half of the mould would hook round the casting as it is drawn off.
//!
//! The mould beside a face moves straight up or down. It catches if the casting lies anywhere along that way, whether
//! the face itself leans against the draw or another part of the casting overhangs it.

use glam::{DVec3, Vec3};

use super::distance::TriangleTree;
use super::sheet::{Facet, Sheet, area, centroid, normal};
use crate::geom::Partition;
use crate::notice::Notice;
use crate::solid::Bounds;
use crate::sort::{sort_key, sorted};

/// An undercut shallower than this, in mm, is none: the facets of a smooth part stray from it by as much.
const PLAY: f64 = 0.02;

/// One shallower than this is avoided but not reported. A casting shrinks by more, and a print is rougher.
const GIVE: f64 = 0.1;

/// Less undercut than this, in mm², is the noise of a mesh.
pub(super) const NEGLIGIBLE: f64 = 0.5;

/// A surface is judged in about this many pieces, or in its own triangles if those are smaller.
const PIECES: f64 = 10_000.0;

/// Where an estimate will do, it is made from about this many pieces at most.
const ESTIMATE_PIECES: usize = 40_000;

/// Turning the part is advised if no more than this share of the undercut would be left.
const WORTH_TURNING: f64 = 0.25;

/// Undercuts count as one place while they are in touching cells, of which this many span the part.
const PLACE_CELLS: f64 = 24.0;
const NAMED_PLACES: usize = 3;

/// Whether the mould beside a facet of the `casting` hits it when drawn up (1) or down (-1).
pub(super) fn catches(casting: &TriangleTree, facet: Facet, draw: f64) -> bool {
    is_blocked(casting, facet, draw, PLAY)
}

/// Whether it [`catches`] deeply enough to hold the casting.
pub(super) fn holds(casting: &TriangleTree, facet: Facet, draw: f64) -> bool {
    catches(casting, facet, draw) && is_blocked(casting, facet, draw, GIVE)
}

/// Whether the way is blocked, and stays so when it is moved sideways by `play`.
fn is_blocked(casting: &TriangleTree, facet: Facet, draw: f64, play: f64) -> bool {
    let beside = centroid(facet) + normal(facet).normalize_or_zero() * PLAY / 4.0;
    let shifts = [DVec3::ZERO, DVec3::X, DVec3::NEG_X, DVec3::Y, DVec3::NEG_Y];
    shifts.into_iter().all(|shift| casting.crossings(beside + shift * play, draw) > 0)
}

/// A surface in pieces that are small enough to be judged by their middles. Their edges need not match.
pub(super) fn pieces(sheet: &Sheet) -> Vec<Facet> {
    let largest = sheet.facets().map(area).sum::<f64>() / PIECES;
    let (mut waiting, mut pieces): (Vec<Facet>, _) = (sheet.facets().collect(), Vec::new());
    while let Some(mut facet) = waiting.pop() {
        if area(facet) <= largest {
            pieces.push(facet);
            continue;
        }
        let length = |i: &usize| facet[*i].distance_squared(facet[(i + 1) % 3]);
        let longest = (0..3).max_by(|i, j| length(i).total_cmp(&length(j))).unwrap_or(0);
        facet.rotate_left(longest);
        let [a, b, c] = facet;
        waiting.extend([[a, a.midpoint(b), c], [a.midpoint(b), b, c]]);
    }
    pieces
}

/// Some of a surface's [`pieces`], each with the area that it stands for.
pub(super) fn samples(sheet: &Sheet) -> Vec<(Facet, f64)> {
    let pieces = pieces(sheet);
    let stride = pieces.len().div_ceil(ESTIMATE_PIECES).max(1);
    pieces.into_iter().step_by(stride).map(|piece| (piece, area(piece) * stride as f64)).collect()
}

/// About how much of one half's `cavity` catches, in mm².
pub(super) fn caught_area(casting: &TriangleTree, cavity: &Sheet, draw: f64) -> f64 {
    samples(cavity).into_iter().filter(|sample| catches(casting, sample.0, draw)).map(|sample| sample.1).sum()
}

/// Says where the halves would catch the `part`, and what would help. `caught` is for the lower and the upper half.
pub(super) fn notice(part: &Sheet, caught: &[Vec<Facet>; 2], is_parting_given: bool) -> Notice {
    let all = caught.concat();
    let total: f64 = all.iter().copied().map(area).sum();
    let halves = match caught.each_ref().map(Vec::is_empty) {
        [false, true] => "The lower half",
        [true, false] => "The upper half",
        _ => "Both halves",
    };
    let places = places(&all, Bounds::of_vertices(&part.points));
    let named = places.iter().take(NAMED_PLACES).map(|&(p, _)| written(p));
    let more = if places.len() > NAMED_PLACES { " and elsewhere" } else { "" };
    let message = format!(
        "{halves} would catch on {total:.0} mm² of the part, near x, y, z = {}{more}, so a rigid casting will not come \
         out. {}",
        named.collect::<Vec<_>>().join(", "),
        advice(part, total, is_parting_given)
    );
    Notice::new("mould_undercut", message)
}

/// A place in a message, to the millimetre.
pub(super) fn written(place: DVec3) -> String {
    // Adding zero turns -0 into 0.
    let DVec3 { x, y, z } = place.round() + 0.0;
    format!("({x}, {y}, {z})")
}

/// A point on each patch of facets, and the patch's area, largest first.
fn places(facets: &[Facet], bounds: Bounds) -> Vec<(DVec3, f64)> {
    let (cell, side) = (bounds.size().max_element() / PLACE_CELLS, PLACE_CELLS as usize + 3);
    let cell_of = |&facet: &Facet| {
        let [x, y, z] = ((centroid(facet) - bounds.min) / cell).to_array().map(|i| i as usize + 1);
        (z * side + y) * side + x
    };
    let (mut sets, mut used) = (Partition::new(side * side * side), vec![false; side * side * side]);
    facets.iter().for_each(|facet| used[cell_of(facet)] = true);
    for here in (0..used.len()).filter(|&cell| used[cell]) {
        let around = (0..27).map(|i| here + (i / 9 * side + i / 3 % 3) * side + i % 3 - (side * side + side + 1));
        around.filter(|&cell| used[cell]).for_each(|cell| sets.join(here, cell));
    }
    let keyed: Vec<(usize, Facet)> = facets.iter().map(|facet| (sets.first(cell_of(facet)), *facet)).collect();
    let place = |patch: &[(usize, Facet)]| {
        let size: f64 = patch.iter().map(|member| area(member.1)).sum();
        let middle = patch.iter().map(|member| centroid(member.1) * area(member.1)).sum::<DVec3>() / size;
        let points = patch.iter().map(|member| centroid(member.1));
        (points.min_by(|a, b| a.distance(middle).total_cmp(&b.distance(middle))).unwrap_or(middle), size)
    };
    let places: Vec<_> = sorted(&keyed, |member| member.0 as i64).chunk_by(|a, b| a.0 == b.0).map(place).collect();
    sorted(&places, |place| sort_key(-place.1))
}

/// The area of a part that can be reached neither from above nor from below. No parting frees it.
pub(super) fn hidden_area(part: &Sheet, wall: &TriangleTree) -> f64 {
    let is_hidden = |facet: Facet| [1.0, -1.0].into_iter().all(|draw| catches(wall, facet, draw));
    samples(part).into_iter().filter(|sample| is_hidden(sample.0)).map(|sample| sample.1).sum()
}

/// What to try. Another parting or a quarter turn is tried out first, and named only if it helps.
fn advice(part: &Sheet, caught: f64, is_parting_given: bool) -> String {
    const FLEXIBLE: &str = "cast it in a flexible material, or fill in what is undercut";
    let hidden = |turn: fn(Vec3) -> Vec3| {
        let mut turned = Sheet::default();
        part.corners().for_each(|corners| turned.add(&corners.map(turn)));
        hidden_area(&turned, &turned.tree())
    };
    let (about_x, about_y) = (hidden(|p| Vec3::new(p.x, -p.z, p.y)), hidden(|p| Vec3::new(p.z, p.y, -p.x)));
    let (axis, left) = if about_x <= about_y { ("x", about_x) } else { ("y", about_y) };
    if is_parting_given && hidden(|p| p) < NEGLIGIBLE {
        "Leave the parting to be found: nothing is undercut along z.".to_owned()
    } else if left < NEGLIGIBLE {
        format!("Turn the part 90° about {axis}: nothing is undercut that way.")
    } else if left < WORTH_TURNING * caught {
        format!("Turning the part 90° about {axis} would leave about {left:.0} mm². For the rest, {FLEXIBLE}.")
    } else {
        format!("No quarter turn frees it: {FLEXIBLE}.")
    }
}
