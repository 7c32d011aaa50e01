//! Bodies: what gets walls and skins as one. That is an object, or several that touch.
//!
//! A body's prototype is planned at home, where its first object was cut, and its strokes are then moved to where it stands. So
//! copies share one prototype and its paths, and moving a body plans nothing again.

use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

use glam::DVec3;

use super::cut::SectionStore;
use super::job::{Job, Placed, shifted};
use super::regions::RegionTable;
use super::standing::Standing;
use super::{Error, supports};
use crate::geom::{Digest, Indexed, Island, Point, Region};
use crate::settings::{Overrides, SeamPosition};
use crate::solid::Bounds;
use crate::solid::mesh::slit_width;
use crate::toolpath::band::{Band, LayerPlan, Reach, RegionId};
use crate::toolpath::seam_plan::SeamPlan;
use crate::toolpath::support::Choice;
use crate::toolpath::{Layer, infill, ledges, vase};

/// Sections that share less than this, in mm², only touch.
const LEAST_OVERLAP: f64 = 0.01;

/// A prototype where it stands on the bed.
pub(super) struct Body {
    /// The numbers of its objects. The first one's settings hold for all that is not set by region.
    pub objects: Vec<u16>,
    pub prototype: Arc<Prototype>,
    /// How far it stands from home.
    pub shift: Point,
    pub layers: Vec<Layer>,
    pub sections: Arc<[Region]>,
    /// Which overhangs get support, unless the first object's settings say it all.
    pub choices: Option<Vec<Choice>>,
    pub bounds: Bounds,
}

/// A body's cross-sections at home, and what was settled by looking at all of them together.
pub(super) struct Prototype {
    /// A hash of all that its paths depend on.
    pub key: u64,
    sections: Arc<[Region]>,
    plans: Vec<LayerPlan>,
    /// Set if any seams are aligned.
    seams: Option<Mutex<SeamPlan>>,
    /// What each region sets on top of the job's settings.
    pub regions: Vec<Overrides>,
    wall_regions: Vec<RegionId>,
    reach: Reach,
    choices: Option<Vec<Choice>>,
    bounds: Bounds,
    /// The first layer in which its objects overlap.
    pub overlap: Option<usize>,
}

impl Body {
    /// None of the `members` is empty, and their layers are level. It may be a copy of one of the `others`.
    pub fn new(job: &Job, mut members: Vec<Standing>, store: &SectionStore, others: &[Self]) -> Result<Self, Error> {
        let (key, shift) = (key(job, members.iter().map(|member| member.object), store), members[0].object.shift);
        let objects = members.iter().map(|member| member.number).collect();
        let prototype = if let Some(original) = others.iter().find(|other| other.prototype.key == key) {
            Arc::clone(&original.prototype)
        } else {
            members.iter_mut().for_each(|member| member.place_beside(shift));
            Arc::new(Prototype::new(job, members, key)?)
        };
        let moved = |region: &Region| region.translated(shift);
        let moved_choice = |Choice { automatic, enforced, blocked }: &Choice| Choice {
            automatic: moved(automatic),
            enforced: moved(enforced),
            blocked: moved(blocked),
        };
        let is_at_home = shift == Point::default();
        Ok(Self {
            objects,
            shift,
            layers: prototype.plans.iter().map(|plan| plan.layer).collect(),
            sections: if is_at_home {
                Arc::clone(&prototype.sections)
            } else {
                prototype.sections.iter().map(moved).collect()
            },
            choices: prototype.choices.as_ref().map(|choices| choices.iter().map(moved_choice).collect()),
            bounds: shifted(&prototype.bounds, shift),
            prototype,
        })
    }

    /// Where the nozzle enters each layer.
    pub fn start(&self) -> Point {
        self.prototype.start() + self.shift
    }
}

impl Prototype {
    fn new(job: &Job, mut members: Vec<Standing>, key: u64) -> Result<Self, Error> {
        let first = members[0].object;
        let tallest = members.iter().map(Standing::layers).max_by_key(|layers| layers.len()).unwrap_or_default();
        let lift = job.raft.checked_sub(1).map_or(0.0, |top| tallest[top].z);
        let mut table = RegionTable::new(job, first);
        let choices = supports::choices(&members, tallest.len());
        let (mut sections, mut plans, mut overlap) = (Vec::new(), Vec::new(), None);
        for (index, &layer) in tallest.iter().enumerate() {
            let (base, regions) = table.layer(&members, index, layer.middle() - lift)?;
            let enforced = choices.as_ref().map_or(Region::EMPTY, |choices| choices[index].supported());
            let (owners, direct, guides, seams, mark) = Default::default();
            let mut plan = LayerPlan { layer, owners, direct, base, regions, guides, enforced, seams, mark };
            let (section, overlaps) = united(&mut members, index, &mut plan);
            overlap = overlap.or(overlaps.then_some(index));
            sections.push(section);
            plans.push(plan);
        }
        ledges::defer(&mut sections[job.raft..], &mut plans[job.raft..], &first.settings.paths);
        for (region, settings) in table.settings().filter(|(_, settings)| infill::needs_guides(settings)) {
            let guides = infill::guides(&sections, tallest, settings);
            plans.iter_mut().zip(guides).for_each(|(plan, guide)| plan.guides.push((region, guide)));
        }
        let is_vase = job.settings.paths.layers.spiral_mode;
        if is_vase {
            plans.iter_mut().zip(vase::marks(&sections)).for_each(|(plan, mark)| plan.mark = mark);
        }
        let aligns = !is_vase && table.settings().any(|(_, own)| own.walls.seam_position == SeamPosition::Aligned);
        let boxes = members.iter().map(|member| shifted(&member.object.at_home, member.object.shift - first.shift));
        let bounds = boxes.fold(Bounds::EMPTY, |all, own| all.union(&own));
        let thinnest = tallest[job.raft..].iter().map(|layer| layer.height).fold(f64::INFINITY, f64::min);
        Ok(Self {
            key,
            seams: aligns.then(|| Mutex::new(SeamPlan::new(&sections, first.settings.paths.outer_wall_width()))),
            sections: sections.into(),
            plans,
            wall_regions: table.wall_regions(),
            reach: table.settings().fold(Reach::default(), |reach, (_, own)| reach.with(own, thinnest)),
            regions: table.into_overrides(),
            choices,
            bounds: Bounds { min: bounds.min + DVec3::Z * lift, max: bounds.max + DVec3::Z * lift },
            overlap,
        })
    }

    /// Always at the same end, so that every island has a whole layer's time to set before the next is laid on it.
    fn start(&self) -> Point {
        let (size, centre, end) = (self.bounds.size(), self.bounds.centre(), self.bounds.min);
        if size.x >= size.y { Point::mm(end.x, centre.y) } else { Point::mm(centre.x, end.y) }
    }

    /// All that the layers `own` need. It settles the seams up to there.
    pub fn band(&self, own: Range<usize>, raft: usize) -> Band {
        let (count, Reach { sections: [below, above], plans }) = (self.plans.len(), self.reach);
        let around = own.start.saturating_sub(below)..count.min(own.end + above);
        let planned = own.start.saturating_sub(plans)..count.min(own.end + plans);
        let mut plans = self.plans[planned.clone()].to_vec();
        if let Some(seams) = &self.seams {
            let mut seams = seams.lock().unwrap_or_else(PoisonError::into_inner);
            plans
                .iter_mut()
                .zip(seams.of(planned, &self.sections))
                .for_each(|(plan, seams)| plan.seams = seams.clone());
        }
        Band {
            first: around.start,
            heights: self.plans[around.clone()].iter().map(|plan| plan.layer.height).collect(),
            sections: self.sections[around].to_vec(),
            plans,
            wall_regions: self.wall_regions.clone(),
            first_of_part: raft as u32,
            layer_count: count as u32,
            part: self.bounds,
            start: self.start(),
            reach: self.reach,
        }
    }
}

/// A hash of all that the paths of these objects depend on. It is the same wherever they stand together.
pub(super) fn key<'a>(job: &Job, objects: impl Iterator<Item = &'a Placed>, store: &SectionStore) -> u64 {
    let (mut digest, mut origin) = (Digest::default(), None);
    job.settings.paths.groups().into_iter().for_each(|group| digest.add_json(group.values()));
    for object in objects {
        let Placed { at_home, sink, overrides, layers, ranges, volumes, .. } = object;
        let shift = object.shift - *origin.get_or_insert(object.shift);
        let is_described = job.cuttings[object.cutting].solid.is_described();
        let content = |cutting: usize| store.sections(cutting).content;
        digest.add(&(content(object.cutting), is_described, at_home, shift, sink, layers, ranges.len(), volumes.len()));
        digest.add_json(overrides.clone());
        for range in ranges {
            digest.add(&(range.from, range.to));
            digest.add_json(range.settings.clone());
        }
        for volume in volumes {
            digest.add(&(volume.kind, content(volume.cutting)));
            digest.add_json(volume.overrides.clone());
        }
    }
    digest.finish()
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
