//! Cutting: the cross-sections of a band of layers.

use serde::{Deserialize, Serialize};

use super::{Error, Job};
use crate::geom::{Indexed, Island, Point, Region, Relation, Ring, convex_hull, packed};
use crate::settings::PathConfig;
use crate::solid::{Mesh, Slab, Solid};
use crate::toolpath::walls;

/// Bands for each worker. Parting a mesh has a cost of its own, so meshes get few; solids with no mesh part for
/// free and vary more from band to band.
const MESH_BANDS: usize = 3;
const DESCRIBED_BANDS: usize = 12;

/// Sending a triangle to a worker takes about as long as this many crossings of a triangle and a plane.
const PARTING_COST: f64 = 1.0;

/// A band of heights, with as little of each object as is needed to cut it there.
#[derive(Serialize, Deserialize)]
pub struct CutTask {
    pieces: Vec<Solid>,
    heights: Vec<f64>,
}

/// What a [`CutTask`] gives, for each object.
#[derive(Clone, Serialize, Deserialize)]
pub struct Cut {
    pub(super) objects: Vec<Sections>,
}

/// One object's share of a [`Cut`].
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Sections {
    #[serde(with = "packed")]
    pub regions: Vec<Region>,
    /// All else about each layer. Their own regions are empty.
    pub slabs: Vec<Slab>,
    /// A convex ring round all the regions.
    pub hull: Ring,
}

impl Job {
    /// The cutting, parted for this many workers, from the bed up.
    pub fn cut_tasks(&self, workers: usize) -> Vec<CutTask> {
        let described = self.objects.iter().any(|object| object.solid.is_described());
        let each = if described { DESCRIBED_BANDS } else { MESH_BANDS };
        let count = if workers > 1 && (described || self.parting_pays(workers)) { workers * each } else { 1 };
        let heights: Vec<&[f64]> = self.cut_heights.chunks(self.cut_heights.len().div_ceil(count).max(1)).collect();
        let mut pieces: Vec<_> = self.objects.iter().map(|object| object.solid.pieces(&heights).into_iter()).collect();
        let task = |heights: &&[f64]| CutTask {
            pieces: pieces.iter_mut().filter_map(Iterator::next).collect(),
            heights: heights.to_vec(),
        };
        heights.iter().map(task).collect()
    }

    /// Whether sharing out the meshes saves more time than it takes. It does not if most triangles lie within a layer.
    fn parting_pays(&self, workers: usize) -> bool {
        let step = self.bounds().size().z / self.cut_heights.len() as f64;
        let saved = |mesh: &Mesh| {
            mesh.crossings(step) * (1.0 - 1.0 / workers as f64) - PARTING_COST * mesh.surface().triangles().len() as f64
        };
        self.objects.iter().flat_map(|object| object.solid.meshes()).map(saved).sum::<f64>() > 0.0
    }

    /// Equal for two jobs of the same models and transforms exactly when their cuts are.
    pub fn cut_signature(&self) -> impl Serialize {
        let places: Vec<_> = self.objects.iter().map(|object| object.bounds).collect();
        (places, &self.cut_heights, self.settings.paths.detail(), compensation(&self.settings.paths))
    }
}

impl CutTask {
    pub fn run(&self, settings: &PathConfig) -> Result<Cut, Error> {
        let sections = |piece: &Solid| {
            let mut slabs = piece.slabs(&self.heights, &settings.detail())?;
            if compensation(settings) != [0.0; 2] {
                slabs.iter_mut().for_each(|slab| compensate(slab, settings));
            }
            let regions: Vec<Region> = slabs.iter_mut().map(|slab| std::mem::take(&mut slab.region)).collect();
            let outlines: Vec<&[Point]> =
                regions.iter().flat_map(|region| &region.islands).map(Island::outer).collect();
            Ok(Sections { hull: convex_hull(outlines.concat()), regions, slabs })
        };
        Ok(Cut { objects: self.pieces.iter().map(sections).collect::<Result<_, Error>>()? })
    }
}

fn compensation(settings: &PathConfig) -> [f64; 2] {
    [settings.walls.xy_contour_compensation, settings.walls.xy_hole_compensation]
}

/// Sizes are corrected here, so that skins, overhangs, supports and the brim all see what is really printed.
fn compensate(slab: &mut Slab, settings: &PathConfig) {
    let sized = walls::resized(&slab.region, settings);
    let left = Indexed::new(&sized);
    let lost = slab.region.islands.iter().filter(|island| left.relation(island) == Relation::Outside);
    slab.dropped += lost.map(Island::area).sum::<f64>();
    slab.region = sized;
}
