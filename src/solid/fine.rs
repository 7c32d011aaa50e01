//! Detail finer than the nozzle: finding it in a cross-section, and thickening or dropping it.
//!
//! A place is thin where a ray from the outline straight inwards meets a facing edge within the nozzle's width.
//! Thickening moves both edges out by half of what is missing, so everything else keeps its exact outline and a
//! layer with nothing thin costs no boolean operation. Holes finer than the nozzle are filled either way.

use std::ops::ControlFlow;

use glam::DVec2;

use super::{Detail, Slab};
use crate::geom::{EdgeTree, Island, Point, Rect, Region, Ring, edges, from_mm, ring_area, simplify_ring, to_mm};

/// Two edges face each other when they are within 40° of opposite. A blunter corner, such as a mitre, is not thin.
const FACING_COSINE: f64 = -0.766;
/// Rays are half a nozzle apart, but no less than this many mm.
const LEAST_PITCH: f64 = 0.05;
/// Long edges are looked at in stretches of this many rays, each against the edges near it.
const STRETCH: f64 = 16.0;
/// Rays leave this far from a corner, in mm, so that each belongs to one edge.
const OFF_CORNER: f64 = 1e-3;
/// A speck under this share of the nozzle, beside a larger island, is a crumb of a sharp tip that the grid broke off.
const CRUMB: f64 = 0.4;

/// Makes the slab printable and adds to its tallies. What is thinner than `sliver` mm is never thickened.
pub(super) fn settle(slab: &mut Slab, detail: &Detail, sliver: f64) {
    let extent = |ring: &[Point]| {
        let size = Rect::of(ring).size();
        to_mm(size.x.max(size.y))
    };
    let mut islands = std::mem::take(&mut slab.region.islands);
    islands.retain_mut(|island| {
        let pinholes = island.rings.extract_if(1.., |hole| extent(hole) < detail.nozzle);
        slab.thickened -= pinholes.map(|hole| ring_area(&hole)).sum::<f64>();
        let is_sliver = island.area() < island.perimeter() * sliver / 2.0;
        slab.dropped += if is_sliver { island.area() } else { 0.0 };
        !is_sliver
    });
    let is_speck = |island: &Island| {
        island.area() < 0.75 * detail.nozzle * detail.nozzle && extent(island.outer()) < 2.0 * detail.nozzle
    };
    let (mut specks, bodies): (Vec<Island>, Vec<Island>) = islands.into_iter().partition(is_speck);
    let index = EdgeTree::of_rings(bodies.iter().flat_map(|island| &island.rings));
    specks.retain(|speck| {
        let is_beside_body = || index.nearest(speck.outer()[0], from_mm(detail.nozzle)).is_some();
        let goes = detail.drop_fine || (extent(speck.outer()) < CRUMB * detail.nozzle && is_beside_body());
        slab.dropped += if goes { speck.area() } else { 0.0 };
        !goes
    });

    let mut probe = Probe { index: &index, detail, sliver, facing: Vec::new() };
    let (mut sound, mut thin, mut widened) = (Region::EMPTY, Region::EMPTY, Vec::new());
    for island in bodies {
        let moved: Vec<Option<Ring>> = island.rings.iter().map(|ring| probe.widened(ring)).collect();
        if moved.iter().all(Option::is_none) {
            sound.islands.push(island);
        } else {
            widened.extend(
                moved.into_iter().zip(&island.rings).map(|(moved, ring)| moved.unwrap_or_else(|| ring.clone())),
            );
            thin.islands.push(island);
        }
    }
    if detail.drop_fine {
        let kept =
            thin.opened(from_mm(detail.nozzle / 2.0 - detail.tolerance.min(detail.nozzle / 4.0))).intersection(&thin);
        slab.dropped += thin.area() - kept.area();
        sound.islands.extend(kept.islands);
    } else if !thin.is_empty() || !specks.is_empty() {
        let before = sound.area() + thin.area() + specks.iter().map(Island::area).sum::<f64>();
        widened.extend(specks.iter().map(|speck| dot(speck.bounds().centre(), detail.tool)));
        widened.extend(sound.islands.into_iter().chain(specks).flat_map(|island| island.rings));
        sound = Region::from_positive_rings(&widened);
        for island in &mut sound.islands {
            // Edges that have grown together can shut in new pinholes.
            island.rings.extract_if(1.., |hole| extent(hole) < detail.nozzle).for_each(drop);
        }
        slab.thickened += (sound.area() - before).max(0.0);
    }
    slab.region = sound;
}

/// An octagon `width` mm across its flats.
fn dot(centre: Point, width: f64) -> Ring {
    let (far, near) = (width / 2.0, width / 2.0 * (std::f64::consts::SQRT_2 - 1.0));
    let half = [(far, near), (near, far), (-near, far), (-far, near)].map(|(x, y)| Point::mm(x, y));
    half.iter().map(|&p| centre + p).chain(half.iter().map(|&p| centre - p)).collect()
}

struct Probe<'a> {
    index: &'a EdgeTree,
    detail: &'a Detail,
    sliver: f64,
    /// The ends of the edges that face the stretch at hand, as distances along it and inwards from it.
    facing: Vec<(DVec2, DVec2)>,
}

impl Probe<'_> {
    /// The ring moved out where it is thin, if it is anywhere. The result may cross itself.
    fn widened(&mut self, ring: &[Point]) -> Option<Ring> {
        let nozzle = self.detail.nozzle;
        let pitch = (nozzle / 2.0).max(LEAST_PITCH);
        let (mut moved, mut is_thin) = (Ring::with_capacity(ring.len()), false);
        for (a, b) in edges(ring).filter(|(a, b)| a != b) {
            moved.push(a);
            let stretches = (a.distance_mm(b) / (STRETCH * pitch)).ceil();
            let (along, length) = ((b - a).to_mm().normalize(), a.distance_mm(b) / stretches);
            for stretch in 0..stretches as u32 {
                let start = a.to_mm() + along * length * f64::from(stretch);
                self.find_facing(start, along, length);
                if self.facing.is_empty() {
                    // The stretch before may have ended away from the edge.
                    moved.extend((stretch > 0).then(|| Point::from_mm(start)));
                    continue;
                }
                if stretch == 0 {
                    moved.pop();
                }
                let steps = (length / pitch).ceil();
                for step in 0..=steps as u32 {
                    let at = length * f64::from(step) / steps;
                    let missing = self.missing_width(at.min(length - OFF_CORNER).max(OFF_CORNER));
                    is_thin |= missing > (2.0 * self.detail.tolerance).min(nozzle / 4.0);
                    moved.push(Point::from_mm(start + along * at - along.perp() * missing / 2.0));
                }
            }
        }
        is_thin.then(|| simplify_ring(&moved, from_mm(self.detail.tolerance / 2.0)))
    }

    fn find_facing(&mut self, start: DVec2, along: DVec2, length: f64) {
        let (nozzle, inwards) = (self.detail.nozzle, along.perp());
        let [from, to] = [0.0, length].map(|at| Point::from_mm(start + along * at + inwards * nozzle / 2.0));
        self.facing.clear();
        let _ = self.index.near_segment::<()>(from, to, from_mm(nozzle / 2.0), |edge| {
            let (c, d) = self.index.edges()[edge];
            if (d - c).to_mm().dot(along) < 0.0 {
                let [c, d] = [c, d].map(|p| p.to_mm() - start).map(|p| DVec2::new(p.dot(along), p.dot(inwards)));
                let is_across = c.x >= 0.0 && d.x <= length && c.y.min(d.y) < nozzle && c.y.max(d.y) > 0.0;
                if is_across && d.x - c.x < FACING_COSINE * c.distance(d) {
                    self.facing.push((c, d));
                }
            }
            ControlFlow::Continue(())
        });
    }

    /// How much narrower than the nozzle the solid is, this far along the stretch.
    fn missing_width(&self, at: f64) -> f64 {
        let hits = self.facing.iter().filter(|(c, d)| d.x <= at && at <= c.x);
        let depths = hits.map(|(c, d)| d.y + (c.y - d.y) * (at - d.x) / (c.x - d.x));
        let width = depths.filter(|&depth| depth > 0.0).fold(self.detail.nozzle, f64::min);
        if width < self.sliver { 0.0 } else { self.detail.nozzle - width }
    }
}
