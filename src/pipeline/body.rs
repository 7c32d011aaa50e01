//! Bodies: what gets walls and skins as one. That is an object, or several that touch.

use std::ops::Range;

use glam::DVec3;
use xxhash_rust::xxh3::Xxh3Default;

use super::cut::{SectionStore, hash};
use super::job::{Job, Placed};
use super::regions::RegionTable;
use super::{Error, supports};
use crate::geom::{Indexed, Island, Partition, Point, Rect, Region, Ring, from_mm};
use crate::notice::Notice;
use crate::scene::VolumeKind;
use crate::settings::{Overrides, PrintSequence, SeamPosition, SettingsError};
use crate::solid::mesh::slit_width;
use crate::solid::{Bounds, DirectPath};
use crate::toolpath::band::{Band, LayerPlan, Reach, RegionId};
use crate::toolpath::support::Choice;
use crate::toolpath::{Layer, infill, ledges, seam_plan, vase};

/// Objects that come this near each other, in mm, touch.
const TOUCH: f64 = 0.03;

/// Sections that share less than this, in mm², only touch.
const LEAST_OVERLAP: f64 = 0.01;

/// One object's sections where it stands, for each of its layers up to the last that holds anything.
pub(super) struct Standing<'a> {
    pub number: u16,
    pub object: &'a Placed,
    pub sections: Vec<Region>,
    direct: Vec<Vec<DirectPath>>,
    /// The sections of each of its volumes.
    pub volumes: Vec<Vec<Region>>,
    /// A convex ring round it.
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
        let moved = |regions: &[Region]| {
            let mut all = vec![Region::EMPTY; under];
            all.extend_from_slice(&regions[start..end]);
            all.iter_mut().flat_map(|region| &mut region.islands).for_each(|island| island.translate(object.shift));
            all
        };
        let shifted = |points: &[Point]| points.iter().map(|&point| point + object.shift).collect::<Vec<_>>();
        let mut direct = vec![Vec::new(); under];
        direct.extend(own.regions[start..end].iter().zip(&own.paths[start..]).map(|(region, paths)| {
            // Dust has gone from the region, and takes its paths with it.
            let region = Indexed::new(region);
            let kept = paths.iter().filter(|path| path.points.first().is_some_and(|&point| region.contains(point)));
            kept.map(|path| DirectPath { points: shifted(&path.points), ..*path }).collect()
        }));
        Self {
            number: number as u16,
            object,
            sections: moved(&own.regions),
            direct,
            volumes: object.volumes.iter().map(|volume| moved(&store.sections(volume.cutting).regions)).collect(),
            outline: shifted(&own.hull),
            lift: bottom(job.raft) - (bottom(job.raft + start) - bottom(job.raft)),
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
        let (a, b) = (&self.object.bounds, &other.object.bounds);
        let reach = a.min.z.max(b.min.z) <= a.max.z.min(b.max.z) + TOUCH;
        let boxes = Rect::of(&self.outline).grown(from_mm(TOUCH)).touches(&Rect::of(&other.outline));
        reach && boxes && !hull(self).offset(from_mm(TOUCH)).intersection(&hull(other)).is_empty()
    }

    /// Whether they meet anywhere, side by side or one on the other.
    fn touches(&self, other: &Self) -> bool {
        self.layers().iter().zip(&self.sections).any(|(layer, section)| {
            let beside = within(other.layers(), layer.z - layer.height - TOUCH, layer.z + TOUCH);
            let grown = section.offset(from_mm(TOUCH));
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

/// A body's cross-sections, and what was settled by looking at all of them together.
pub(super) struct Body {
    /// The numbers of its objects. The first one's settings hold for all that is not set by region.
    pub objects: Vec<u16>,
    /// A hash of all that its paths depend on.
    pub key: u64,
    pub layers: Vec<Layer>,
    pub sections: Vec<Region>,
    pub plans: Vec<LayerPlan>,
    /// What each region sets on top of the job's settings.
    pub regions: Vec<Overrides>,
    wall_regions: Vec<RegionId>,
    reach: Reach,
    /// Which overhangs get support, unless the first object's settings say it all.
    pub choices: Option<Vec<Choice>>,
    pub bounds: Bounds,
}

impl Body {
    /// With the warning, if its objects overlap. None of them is empty, and their layers are level.
    pub fn new(job: &Job, mut members: Vec<Standing>, store: &SectionStore) -> Result<(Self, Option<Notice>), Error> {
        let tallest = members.iter().map(Standing::layers).max_by_key(|layers| layers.len()).unwrap_or_default();
        let lift = job.raft.checked_sub(1).map_or(0.0, |top| tallest[top].z);
        let mut table = RegionTable::new(job, members[0].object);
        let choices = supports::choices(&members, tallest.len());
        let (mut sections, mut plans, mut overlap) = (Vec::new(), Vec::new(), None);
        for (index, &layer) in tallest.iter().enumerate() {
            let (base, regions) = table.layer(&members, index, layer.middle() - lift)?;
            let enforced = choices.as_ref().map_or(Region::EMPTY, |choices| choices[index].supported());
            let (owners, direct, guides, seams, mark) = Default::default();
            let mut plan = LayerPlan { layer, owners, direct, base, regions, guides, enforced, seams, mark };
            let (section, overlaps) = united(&mut members, index, &mut plan);
            overlap = overlap.or(overlaps.then_some(layer.index));
            sections.push(section);
            plans.push(plan);
        }
        ledges::defer(&mut sections[job.raft..], &mut plans[job.raft..], &members[0].object.settings.paths);
        for (region, settings) in table.settings().filter(|(_, settings)| infill::needs_guides(settings)) {
            let guides = infill::guides(&sections, tallest, settings);
            plans.iter_mut().zip(guides).for_each(|(plan, guide)| plan.guides.push((region, guide)));
        }
        if job.settings.paths.layers.spiral_mode {
            plans.iter_mut().zip(vase::marks(&sections)).for_each(|(plan, mark)| plan.mark = mark);
        } else if table.settings().any(|(_, settings)| settings.walls.seam_position == SeamPosition::Aligned) {
            let seams = seam_plan::plan(&sections, members[0].object.settings.paths.outer_wall_width());
            plans.iter_mut().zip(seams).for_each(|(plan, seams)| plan.seams = seams);
        }
        let bounds = members.iter().fold(Bounds::EMPTY, |bounds, member| bounds.union(&member.object.bounds));
        let thinnest = tallest[job.raft..].iter().map(|layer| layer.height).fold(f64::INFINITY, f64::min);
        let body = Self {
            objects: members.iter().map(|member| member.number).collect(),
            key: key(job, members.iter().map(|member| member.object), store),
            layers: tallest.to_vec(),
            sections,
            plans,
            wall_regions: table.wall_regions(),
            reach: table.settings().fold(Reach::default(), |reach, (_, own)| reach.with(own, thinnest)),
            regions: table.into_overrides(),
            choices,
            bounds: Bounds { min: bounds.min + DVec3::Z * lift, max: bounds.max + DVec3::Z * lift },
        };
        let message = "Models overlap on the plate, so they are printed as one piece.";
        Ok((body, overlap.map(|layer| Notice::new("objects_overlap", message).at_layer(layer))))
    }

    /// Where the nozzle enters each layer: always at the same end, so that every island has a whole layer's time to
    /// set before the next is laid on it.
    pub fn start(&self) -> Point {
        let (size, centre, end) = (self.bounds.size(), self.bounds.centre(), self.bounds.min);
        if size.x >= size.y { Point::mm(end.x, centre.y) } else { Point::mm(centre.x, end.y) }
    }

    /// All that the layers `own` need.
    pub fn band(&self, own: Range<usize>, raft: usize) -> Band {
        let (count, Reach { sections: [below, above], plans }) = (self.layers.len(), self.reach);
        let (first, end) = (own.start.saturating_sub(below), count.min(own.end + above));
        Band {
            first,
            sections: self.sections[first..end].to_vec(),
            heights: self.layers[first..end].iter().map(|layer| layer.height).collect(),
            plans: self.plans[own.start.saturating_sub(plans)..count.min(own.end + plans)].to_vec(),
            wall_regions: self.wall_regions.clone(),
            first_of_part: raft as u32,
            layer_count: count as u32,
            part: self.bounds,
            start: self.start(),
        }
    }
}

/// A hash of all that the paths of these objects depend on.
pub(super) fn key<'a>(job: &Job, objects: impl Iterator<Item = &'a Placed>, store: &SectionStore) -> u64 {
    let mut hasher = Xxh3Default::new();
    hash(&job.settings.paths.groups().map(|group| group.values()), &mut hasher);
    for object in objects {
        let Placed { bounds, shift, sink, overrides, layers, .. } = object;
        let is_described = job.cuttings[object.cutting].solid.is_described();
        let ranges: Vec<_> = object.ranges.iter().map(|range| (range.from, range.to, &range.settings)).collect();
        let content = |cutting: usize| store.sections(cutting).content;
        let volumes: Vec<_> = object.volumes.iter().map(|v| (v.kind, &v.overrides, content(v.cutting))).collect();
        hash(
            &(content(object.cutting), is_described, bounds, shift, sink, overrides, layers, ranges, volumes),
            &mut hasher,
        );
    }
    hasher.digest()
}

/// Takes a layer's sections from the objects and makes one of them. Says too whether they overlap.
fn united(members: &mut [Standing], layer: usize, plan: &mut LayerPlan) -> (Region, bool) {
    let slit = slit_width(members[0].object.settings.paths.layers.resolution);
    let (mut apart, mut present) = (Region::EMPTY, 0);
    for (owner, member) in (0..).zip(members).filter(|(_, member)| layer < member.sections.len()) {
        let (islands, paths) = (std::mem::take(&mut member.sections[layer].islands), &mut member.direct[layer]);
        plan.direct.extend((!paths.is_empty()).then(|| (owner, std::mem::take(paths))));
        plan.owners.extend(islands.iter().map(|_| owner));
        present += usize::from(!islands.is_empty());
        apart.islands.extend(islands);
    }
    if present < 2 {
        return (apart, false);
    }
    let united = Region::from_rings(&apart.rings().cloned().collect::<Vec<_>>());
    let overlaps = united.area() < apart.area() - LEAST_OVERLAP;
    let united = united.sealed(slit);
    if united.islands.len() != apart.islands.len() {
        // A solid's own paths know nothing of what has joined it.
        plan.direct.clear();
    }
    let indexed = Indexed::new(&apart);
    let owner = |island: &Island| Some(plan.owners[indexed.nearest_island(*island.outer().first()?)?]);
    plan.owners = united.islands.iter().map(|island| owner(island).unwrap_or(0)).collect();
    (united, overlaps)
}
