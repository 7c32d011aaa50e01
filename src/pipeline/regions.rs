//! A body's regions: the sets of settings that it is printed with, and where each lies in a layer.
//!
//! A layer starts as the region of its object and height. Each modifier is then laid over it in turn, and parts
//! whatever it covers: the covered piece becomes the region with that modifier's settings on top.

use super::Error;
use super::job::{Job, Placed, narrowed};
use super::standing::Standing;
use crate::geom::{Region, from_mm};
use crate::scene::VolumeKind;
use crate::settings::{Holder, Overrides, PathConfig};
use crate::toolpath::band::{LayerRegion, RegionId};

/// The most different sets of settings in one body.
const MAX_REGIONS: u32 = 256;

/// A region reaches past its modifier by this many times the resolution. Both outlines are only true to that, so a
/// modifier that is flush with a face would otherwise leave slivers along it.
const SLACK: f64 = 2.0;

/// The speeds that only a wall of its own can have.
const WALL_SPEEDS: [&str; 4] = ["outer_wall_speed", "inner_wall_speed", "overhang_wall_speed", "gap_infill_speed"];

/// The regions that have been met so far.
pub(super) struct RegionTable<'a> {
    job: &'a Job,
    /// The body's first object.
    object: &'a Placed,
    regions: Vec<(Overrides, PathConfig)>,
}

/// A piece of a layer, and all that is set there.
type Cell = (Region, Overrides);

impl<'a> RegionTable<'a> {
    pub fn new(job: &'a Job, object: &'a Placed) -> Self {
        Self { job, object, regions: vec![(object.overrides.clone(), object.settings.paths.clone())] }
    }

    /// The base region of a layer whose middle is `height` mm above the bed or the raft, and the others in it.
    pub fn layer(
        &mut self,
        members: &[Standing],
        layer: usize,
        height: f64,
    ) -> Result<(RegionId, Vec<LayerRegion>), Error> {
        let slack = from_mm(SLACK * self.object.settings.paths.layers.resolution);
        let base = at_height(self.object, height);
        let mut cells: Vec<Cell> = Vec::new();
        for member in members {
            let Some(section) = member.sections.get(layer).filter(|section| !section.is_empty()) else { continue };
            let own = at_height(member.object, height);
            if own != base {
                lay_over(&mut cells, section.offset(slack), &base, &|_| own.clone());
            }
            for (overrides, sections) in member.volumes_of(VolumeKind::Modifier) {
                // A modifier acts on its own object alone.
                let area = sections[layer].offset(slack);
                let area = if members.len() > 1 { area.intersection(&section.offset(slack)) } else { area };
                lay_over(&mut cells, area, &base, &|under| on_top(under.clone(), overrides));
            }
            if cells.len() > MAX_REGIONS as usize {
                return Err(too_many());
            }
        }
        let (base, mut regions) = (self.id(base)?, Vec::<LayerRegion>::new());
        for (area, overrides) in cells {
            let region = self.id(overrides)?;
            match regions.iter_mut().find(|placed| placed.region == region) {
                Some(placed) => placed.area = placed.area.union(&area),
                None if region == base => {}
                None => regions.push(LayerRegion { region, area }),
            }
        }
        Ok((base, regions))
    }

    fn id(&mut self, overrides: Overrides) -> Result<RegionId, Error> {
        if let Some(known) = self.regions.iter().position(|region| region.0 == overrides) {
            return Ok(RegionId(known as u16));
        } else if self.regions.len() >= MAX_REGIONS as usize {
            return Err(too_many());
        }
        let settings = narrowed(&self.job.settings, &overrides, Holder::Object, &self.object.name)?;
        self.regions.push((overrides, settings.paths));
        Ok(RegionId(self.regions.len() as u16 - 1))
    }

    pub fn settings(&self) -> impl Iterator<Item = (RegionId, &PathConfig)> {
        (0..).map(RegionId).zip(self.regions.iter().map(|region| &region.1))
    }

    /// For each region, the first whose walls are the same. Speeds count as they are written, not by their values, so
    /// that a change of the job's speeds never changes a path.
    pub fn wall_regions(&self) -> Vec<RegionId> {
        let same = |a: &(Overrides, PathConfig), b: &(Overrides, PathConfig)| {
            (&a.1.walls, a.1.line_width()) == (&b.1.walls, b.1.line_width())
                && WALL_SPEEDS.iter().all(|&key| a.0.get(key) == b.0.get(key))
        };
        let first = |region| self.regions.iter().position(|other| same(region, other)).unwrap_or(0);
        self.regions.iter().map(|region| RegionId(first(region) as u16)).collect()
    }

    pub fn into_overrides(self) -> Vec<Overrides> {
        self.regions.into_iter().map(|region| region.0).collect()
    }
}

fn too_many() -> Error {
    Error::Limit { what: "different sets of settings in one object", limit: MAX_REGIONS }
}

fn on_top(mut under: Overrides, overrides: &Overrides) -> Overrides {
    under.extend(overrides.clone());
    under
}

/// What an object and its ranges set at a height.
fn at_height(object: &Placed, height: f64) -> Overrides {
    let ranges = object.ranges.iter().filter(|range| range.holds(height));
    ranges.fold(object.overrides.clone(), |under, range| on_top(under, &range.settings))
}

/// Changes what is set within `area`. Outside all cells, `base` is.
fn lay_over(cells: &mut Vec<Cell>, area: Region, base: &Overrides, change: &dyn Fn(&Overrides) -> Overrides) {
    let (mut bare, mut covered) = (area.clone(), Vec::new());
    for (cell, overrides) in cells.iter_mut().filter(|(cell, _)| cell.bounds().touches(&area.bounds())) {
        covered.push((cell.intersection(&area), change(overrides)));
        bare = bare.difference(cell);
        *cell = cell.difference(&area);
    }
    cells.extend(covered.into_iter().chain([(bare, change(base))]));
    cells.retain(|(cell, _)| !cell.is_empty());
}
