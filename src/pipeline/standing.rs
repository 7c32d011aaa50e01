//! Objects where they stand, and which of them touch and so make one body.

use std::ops::Range;

use super::Error;
use super::cut::SectionStore;
use super::job::{Job, Placed};
use crate::geom::{Indexed, Partition, Point, Rect, Region, Ring, from_mm};
use crate::scene::VolumeKind;
use crate::settings::{Overrides, PrintSequence, SettingsError};
use crate::solid::DirectPath;
use crate::toolpath::Layer;

/// Objects that come this near each other, in mm, touch.
const TOUCH: f64 = 0.03;

/// One object's sections at home, for each of its layers up to the last that holds anything.
pub(super) struct Standing<'a> {
    pub number: u16,
    pub object: &'a Placed,
    pub sections: Vec<Region>,
    pub direct: Vec<Vec<DirectPath>>,
    /// The sections of each of its volumes.
    pub volumes: Vec<Vec<Region>>,
    /// A convex ring round it where it stands.
    pub outline: Ring,
    /// How much higher its layers lie than where they were cut, in mm.
    pub lift: f64,
}

impl<'a> Standing<'a> {
    pub fn new(job: &'a Job, number: usize, store: &SectionStore) -> Self {
        let object = &job.objects[number];
        let own = store.sections(object.cutting);
        // With its finest detail gone, a fractal may no longer reach the bed: it is let down on to it.
        let settles = job.cuttings[object.cutting].solid.is_described()
            && object.sink == 0.0
            && !job.settings.paths.layers.adaptive_layer_height;
        let end = own.regions.iter().rposition(|region| !region.is_empty()).map_or(0, |last| last + 1);
        let start = if settles { own.regions[..end].iter().take_while(|region| region.is_empty()).count() } else { 0 };
        let under = if end > 0 { job.raft } else { 0 };
        let bottom = |layer: usize| layer.checked_sub(1).map_or(0.0, |below| object.layers[below].z);
        let raised = |regions: &[Region]| {
            let mut all = vec![Region::EMPTY; under];
            all.extend_from_slice(&regions[start..end]);
            all
        };
        let mut direct = vec![Vec::new(); under];
        direct.extend(own.regions[start..end].iter().zip(&own.paths[start..]).map(|(region, paths)| {
            // Dust has gone from the region, and takes its paths with it.
            let region = Indexed::new(region);
            let kept = paths.iter().filter(|path| path.points.first().is_some_and(|&point| region.contains(point)));
            kept.cloned().collect()
        }));
        Self {
            number: number as u16,
            object,
            sections: raised(&own.regions),
            direct,
            volumes: object.volumes.iter().map(|volume| raised(&store.sections(volume.cutting).regions)).collect(),
            outline: own.hull.iter().map(|&point| point + object.shift).collect(),
            lift: bottom(job.raft) - (bottom(job.raft + start) - bottom(job.raft)),
        }
    }

    /// Moves its sections to where they lie beside those of an object that is at home, and stands at `shift`.
    pub fn place_beside(&mut self, shift: Point) {
        let by = self.object.shift - shift;
        if by != Point::default() {
            self.volumes.iter_mut().flatten().chain(&mut self.sections).for_each(|region| region.translate(by));
            let paths = self.direct.iter_mut().flatten().flat_map(|path| &mut path.points);
            paths.for_each(|point| *point = *point + by);
        }
    }

    pub fn layers(&self) -> &'a [Layer] {
        &self.object.layers[..self.sections.len()]
    }

    /// Its volumes of a kind, each with its settings and its sections.
    pub fn volumes_of(&self, kind: VolumeKind) -> impl Iterator<Item = (&'a Overrides, &[Region])> {
        let all = self.object.volumes.iter().zip(&self.volumes);
        all.filter(move |(volume, _)| volume.kind == kind).map(|(volume, sections)| (&volume.overrides, &sections[..]))
    }

    fn is_plain(&self) -> bool {
        self.object.ranges.is_empty() && self.volumes.is_empty()
    }

    fn is_near(&self, other: &Self) -> bool {
        let hull = |standing: &Self| Region::from_rings(std::slice::from_ref(&standing.outline));
        let (a, b) = (&self.object.at_home, &other.object.at_home);
        let reach = a.min.z.max(b.min.z) <= a.max.z.min(b.max.z) + TOUCH;
        let boxes = Rect::of(&self.outline).grown(from_mm(TOUCH)).touches(&Rect::of(&other.outline));
        reach && boxes && !hull(self).offset(from_mm(TOUCH)).intersection(&hull(other)).is_empty()
    }

    /// Whether they meet anywhere, side by side or one on the other.
    fn touches(&self, other: &Self) -> bool {
        self.layers().iter().zip(&self.sections).any(|(layer, section)| {
            let beside = within(other.layers(), layer.z - layer.height - TOUCH, layer.z + TOUCH);
            let grown = section.translated(self.object.shift - other.object.shift).offset(from_mm(TOUCH));
            other.sections[beside].iter().any(|theirs| !grown.intersection(theirs).is_empty())
        })
    }
}

/// The layers that have some of their thickness between two heights.
pub(super) fn within(layers: &[Layer], low: f64, high: f64) -> Range<usize> {
    let start = layers.partition_point(|layer| layer.z <= low);
    start..layers.partition_point(|layer| layer.z - layer.height < high).max(start)
}

/// Whether the shorter stack of layers is the start of the taller.
pub(super) fn are_level(a: &[Layer], b: &[Layer]) -> bool {
    a.iter().zip(b).all(|(a, b)| a == b)
}

/// The objects of each body.
pub(super) fn group<'a>(job: &Job, objects: Vec<Standing<'a>>) -> Result<Vec<Vec<Standing<'a>>>, Error> {
    let layers = &job.settings.paths.layers;
    let together = layers.print_sequence == PrintSequence::ByLayer;
    let mut bodies = Partition::new(objects.len());
    for (i, a) in objects.iter().enumerate() {
        for (j, b) in objects[..i].iter().enumerate() {
            let level = are_level(a.layers(), b.layers());
            // Uniting objects that are alike does no harm if they turn out to be apart, and spares the test.
            let alike = together && level && a.is_plain() && b.is_plain() && a.object.overrides == b.object.overrides;
            // A spiral is one stroke for the whole plate.
            let is_one = together && layers.spiral_mode;
            if bodies.first(i) == bodies.first(j) || !(is_one || (a.is_near(b) && (alike || a.touches(b)))) {
                continue;
            } else if !level {
                let (a, b, why) = (&a.object.name, &b.object.name, if is_one { "are in one spiral" } else { "touch" });
                let message = format!(
                    "{b} and {a} {why}, so they need the same layer heights: give them those, or print them apart"
                );
                return Err(SettingsError::Conflict(message).into());
            }
            bodies.join(i, j);
        }
    }
    let mut groups: Vec<Vec<Standing>> = objects.iter().map(|_| Vec::new()).collect();
    for (i, object) in objects.into_iter().enumerate() {
        groups[bodies.first(i)].push(object);
    }
    groups.retain(|group| !group.is_empty());
    Ok(groups)
}
