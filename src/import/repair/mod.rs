//! Turning a file's triangles into a closed surface that faces outwards, and saying what that took.
//!
//! Sections are taken by the non-zero winding rule, so shells may overlap, touch and cross themselves. All that
//! repair has to reach is that each edge is run along as often in one direction as in the other, and that each
//! body is wound the right way. A mesh whose edges each have two opposed faces is sound, and goes straight to the
//! last step. A large one is checked for that in [`parts`]. Otherwise:
//!
//! 1. [`doubles`] keeps one copy of each face, and drops the walls between bodies that touch.
//! 2. [`cracks`] joins rims that nearly meet. It moves nothing but rims, so clearances between bodies stay.
//! 3. [`orient`] turns faces to agree with their neighbours, and drops flat patches that enclose nothing.
//! 4. [`holes`] puts a lid on each rim that is left.
//! 5. [`shells`] turns bodies that are inside out, and tells them from cavities, which stay. It drops [`specks`].

mod cracks;
mod doubles;
mod holes;
mod orient;
pub mod parts;
mod report;
mod shells;
pub mod specks;
mod topology;

use glam::{DVec3, Vec3};

pub use report::Report;

use super::weld::Soup;
use crate::multilink::{OPEN, Triangulation};
use shells::{Origin, Verdict};
use topology::{Draft, Edges, Patches};

/// What is to be made of a mesh that is not closed.
#[derive(Clone, Copy, PartialEq, Eq, Default)]
pub enum Goal {
    /// A solid: holes are closed, and sheets dropped.
    #[default]
    Solid,
    /// A surface: both stay as they are.
    Surface,
}

/// A mesh after repair.
pub struct Repaired {
    pub surface: Triangulation,
    /// It encloses nothing, so it is left as the sheet that it is.
    pub flat: bool,
}

/// `scale` is how much the mesh is enlarged for printing.
pub fn repair(soup: Soup, goal: Goal, scale: f64, report: &mut Report) -> Repaired {
    let scale = (goal == Goal::Solid).then_some(scale);
    report.degenerate += soup.degenerate;
    report.unreadable += soup.unreadable;
    let ((surface, crowded), shells) = match soup.findings.joined(&soup.triangles, soup.points.len()) {
        Some((phi, shells)) => ((Triangulation::with_phi(soup.points, soup.triangles, phi), false), Some(shells)),
        None => (Triangulation::linked(soup.points, soup.triangles), None),
    };
    if surface.is_closed() && !crowded {
        let shells = shells.unwrap_or_else(|| shells_of(&surface, false));
        return settle(surface, &shells, &[], scale, report);
    }
    drop(shells);
    let was_closed = surface.is_closed();
    let (points, triangles) = surface.into_parts();
    let before = report.clone();
    let mut draft = Draft::new(points.clone(), triangles.clone());
    let mut edges = doubles::merge(&mut draft, report);
    if !was_closed {
        edges = cracks::close(&mut draft, edges, report);
    }
    orient::align(&mut draft, edges, goal, report);
    let mut origins: Vec<Origin> =
        draft.copies.iter().map(|&net| if net == 0 { Origin::TwoSided } else { Origin::File }).collect();
    let (mut surface, mut crowded) = Triangulation::linked(draft.points, draft.triangles);
    if origins.is_empty() {
        *report = before;
        return Repaired { surface: Triangulation::new(points, triangles), flat: true };
    } else if was_closed && !surface.is_closed() {
        // Bodies that overlap may share faces, and each needs its copy.
        *report = before;
        let surface = Triangulation::new(points, triangles);
        let shells = shells_of(&surface, true);
        return settle(surface, &shells, &[], scale, report);
    }
    drop((points, triangles));
    if !surface.is_closed() {
        if goal == Goal::Surface {
            return Repaired { surface: without_spare_points(surface), flat: false };
        }
        let lids = holes::lids(&surface, report);
        let (points, mut triangles) = surface.into_parts();
        triangles.extend(lids);
        origins.resize(triangles.len(), Origin::Lid);
        (surface, crowded) = Triangulation::linked(points, triangles);
    }
    let surface = without_spare_points(surface);
    let shells = shells_of(&surface, crowded);
    settle(surface, &shells, &origins, scale, report)
}

/// Those of a closed surface, listed as they are when it comes in parts.
fn shells_of(surface: &Triangulation, crowded: bool) -> Patches {
    let shells = if crowded {
        Edges::new(surface.points().len(), surface.triangles()).shells(surface.triangles())
    } else {
        Patches::new(surface.phi_map())
    };
    let count = shells.count();
    Patches::in_order(shells.of, count)
}

/// Carries out what [`shells`] decides about a closed surface. `origins` is empty if every face is the file's.
fn settle(
    surface: Triangulation,
    shells: &Patches,
    origins: &[Origin],
    scale: Option<f64>,
    report: &mut Report,
) -> Repaired {
    let verdicts = shells::judge(&surface, shells, origins, scale);
    let flat = verdicts.iter().all(|&verdict| verdict == Verdict::Flat);
    if flat || verdicts.iter().all(|&verdict| verdict == Verdict::Keep) {
        return Repaired { surface, flat };
    }
    for (&verdict, faces) in verdicts.iter().zip(shells.iter()) {
        report.inside_out += usize::from(verdict == Verdict::Turn);
        report.specks += usize::from(verdict == Verdict::Speck);
        report.doubled += if matches!(verdict, Verdict::Flat | Verdict::Buried) { faces.len() } else { 0 };
    }
    let (points, triangles) = surface.into_parts();
    let kept = triangles.into_iter().zip(&shells.of).filter_map(|([a, b, c], &shell)| match verdicts[shell as usize] {
        Verdict::Keep => Some([a, b, c]),
        Verdict::Turn | Verdict::TurnTwoSided => Some([a, c, b]),
        Verdict::Flat | Verdict::Buried | Verdict::Speck => None,
    });
    Repaired { surface: without_spare_points(Triangulation::new(points, kept.collect())), flat }
}

/// A point that no face uses would still count towards the model's size.
fn without_spare_points(surface: Triangulation) -> Triangulation {
    let mut used = vec![false; surface.points().len()];
    surface.triangles().as_flattened().iter().for_each(|&vertex| used[vertex as usize] = true);
    if used.contains(&false) { surface.subset(&Vec::from_iter(0..surface.triangles().len() as u32)) } else { surface }
}

/// Long loops take this many faces to a call. A browser optimises a wasm function only for its next call.
const RUN: usize = 1024;

/// Marks an index that is not there.
const NONE: u32 = OPEN;

/// Two indices as one number that sorts by the first. All of repair sorts these alone.
#[inline]
fn pair(first: u32, second: u32) -> u64 {
    u64::from(first) << 32 | u64::from(second)
}

#[inline]
fn unpair(pair: u64) -> (u32, u32) {
    ((pair >> 32) as u32, pair as u32)
}

/// A face's corners.
fn corners(points: &[Vec3], [a, b, c]: [u32; 3]) -> [DVec3; 3] {
    [points[a as usize].as_dvec3(), points[b as usize].as_dvec3(), points[c as usize].as_dvec3()]
}

/// Twice a face's area, as a vector along its normal.
#[inline]
fn normal([a, b, c]: [DVec3; 3]) -> DVec3 {
    (b - a).cross(c - a)
}
