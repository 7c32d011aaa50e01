//! The pass over the whole height, between cutting and path-making.

use std::ops::Range;

use super::arrange::Bed;
use super::{Cut, Error, Job, plate};
use crate::geom::{Indexed, Island, Point, Region, Ring, convex_hull};
use crate::notice::Notice;
use crate::solid::{Bounds, DirectPath, dust};
use crate::toolpath::band::{Band, Brief};
use crate::toolpath::{Layer, infill, support, vase};

/// Every layer's cross-section, and what was settled by looking at all of them together.
pub struct Stack {
    /// The job's layers, but for any at the top that turned out empty.
    pub(super) layers: Vec<Layer>,
    pub(super) sections: Vec<Region>,
    briefs: Vec<Brief>,
    /// A convex ring round each object.
    pub(super) outlines: Vec<Ring>,
    pub(super) notices: Vec<Notice>,
    /// In mm³.
    pub(super) thickened: f64,
    pub(super) dropped: f64,
    pub(super) dust: f64,
}

impl Stack {
    /// `cuts` are the results of all the job's cut tasks, in order.
    pub fn new(job: &Job, cuts: &[Cut]) -> Result<Self, Error> {
        let (settings, count, raft) = (&job.settings.paths, job.layers.len(), job.first_of_part());
        let mut stack = Self {
            layers: job.layers.clone(),
            sections: vec![Region::EMPTY; count],
            briefs: Vec::new(),
            outlines: Vec::new(),
            notices: Vec::new(),
            thickened: 0.0,
            dropped: 0.0,
            dust: 0.0,
        };
        let mut owners: Vec<Vec<u16>> = vec![Vec::new(); count];
        let mut direct: Vec<Vec<(u16, Vec<DirectPath>)>> = vec![Vec::new(); count];
        let bed = Bed::new(&settings.machine.bed());
        let heights: Vec<f64> = job.layers[raft..].iter().map(|layer| layer.height).collect();

        for (number, object) in job.objects.iter().enumerate() {
            let own = || cuts.iter().map(|cut| &cut.objects[number]);
            let mut regions: Vec<Region> = own().flat_map(|cut| &cut.regions).cloned().collect();
            let mut paths = Vec::new();
            for (i, slab) in own().flat_map(|cut| &cut.slabs).enumerate() {
                stack.thickened += slab.thickened * heights[i];
                stack.dropped += slab.dropped * heights[i];
                paths.push(&slab.paths);
            }
            if object.solid.is_described() && settings.solids.remove_dust {
                stack.dust += dust::remove(&mut regions, &job.cut_heights, &settings.detail());
            }
            let outline = convex_hull(own().flat_map(|cut| &cut.hull).copied());
            let on_bed = |region: &Region| bed.holds(region);
            if outline.len() > 2
                && !on_bed(&Island { rings: vec![outline.clone()] }.into())
                && !regions.iter().all(on_bed)
            {
                return Err(plate::does_not_fit(object, settings));
            }
            stack.outlines.push(outline);
            // With its finest detail gone, a fractal may no longer reach the bed: it is let down on to it.
            let sinks = object.solid.is_described() && !settings.layers.adaptive_layer_height;
            let slabs = regions.into_iter().zip(paths).skip_while(|(region, _)| sinks && region.is_empty());
            for (i, (region, paths)) in slabs.enumerate() {
                if !paths.is_empty() {
                    let kept = Indexed::new(&region);
                    let is_kept = |path: &&DirectPath| path.points.first().is_some_and(|&p| kept.contains(p));
                    direct[raft + i].push((number as u16, paths.iter().filter(is_kept).cloned().collect()));
                }
                owners[raft + i].extend(region.islands.iter().map(|_| number as u16));
                stack.sections[raft + i].islands.extend(region.islands);
            }
        }
        let last = stack.sections.iter().rposition(|section| !section.is_empty());
        let count = 1 + last.ok_or_else(|| job.nothing_to_print())?;
        stack.sections.truncate(count);
        stack.layers.truncate(count);
        if job.objects_may_overlap() {
            stack.unite(&mut owners, &mut direct);
        }

        let (supports, notices) = support::grow(&stack.sections, &stack.layers, settings);
        stack.notices.extend(notices);
        let mut supports = supports.into_iter();
        let mut guides = infill::guides(&stack.sections, &stack.layers, settings).into_iter();
        let mut marks = if settings.layers.spiral_mode { vase::marks(&stack.sections) } else { Vec::new() }.into_iter();
        for ((&layer, owners), direct) in stack.layers.iter().zip(owners).zip(direct) {
            let (support, guide) = (supports.next().unwrap_or_default(), guides.next().unwrap_or_default());
            stack.briefs.push(Brief { layer, owners, direct, support, guide, mark: marks.next().unwrap_or_default() });
        }
        Ok(stack)
    }

    pub fn layers(&self) -> &[Layer] {
        &self.layers
    }

    /// Makes one of the islands that different objects have in the same place.
    fn unite(&mut self, owners: &mut [Vec<u16>], direct: &mut [Vec<(u16, Vec<DirectPath>)>]) {
        let mut first_overlap = None;
        for (layer, (section, owners)) in self.sections.iter_mut().zip(owners).enumerate() {
            let united = Region::from_rings(&section.rings().cloned().collect::<Vec<_>>());
            if united.area() < section.area() - 0.01 {
                first_overlap.get_or_insert(layer as u32);
            }
            if united.islands.len() != section.islands.len() {
                // A solid's own paths know nothing of what has joined it.
                direct[layer].clear();
            }
            let apart = Indexed::new(section);
            let owner = |p: &Point| apart.nearest_island(*p).map(|island| owners[island]);
            *owners = united.islands.iter().map(|island| island.outer().first().and_then(owner).unwrap_or(0)).collect();
            *section = united;
        }
        let message = "Models overlap on the plate, so they are printed as one piece.";
        self.notices.extend(first_overlap.map(|layer| Notice::new("objects_overlap", message).at_layer(layer)));
    }

    /// All that the layers `own` need.
    pub(super) fn band(&self, job: &Job, own: Range<usize>) -> Band {
        let count = self.sections.len();
        let reach = Band::reach(&own, count, &job.settings.paths);
        let lift = glam::DVec3::Z * job.first_of_part().checked_sub(1).map_or(0.0, |top| job.layers[top].z);
        Band {
            own: own.start - reach.start..own.end - reach.start,
            sections: self.sections[reach].to_vec(),
            briefs: self.briefs[own.start.saturating_sub(1)..count.min(own.end + 1)].to_vec(),
            first_of_part: job.first_of_part() as u32,
            layer_count: count as u32,
            part: Bounds { min: job.bounds().min + lift, max: job.bounds().max + lift },
        }
    }
}

impl Job {
    fn objects_may_overlap(&self) -> bool {
        let growth = glam::DVec3::splat(1.5 * self.settings.paths.walls.xy_contour_compensation.max(0.0));
        let grown = |bounds: Bounds| Bounds { min: bounds.min - growth, max: bounds.max + growth };
        let boxes: Vec<Bounds> = self.objects.iter().map(|object| grown(object.bounds)).collect();
        boxes.iter().enumerate().any(|(i, a)| boxes[..i].iter().any(|b| !a.intersection(b).is_empty()))
    }
}
