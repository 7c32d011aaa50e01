//! Cutting: the cross-sections of each object and of each of its volumes, a band of layers at a time.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::Error;
use super::job::Job;
use crate::geom::{Digest, Indexed, Island, Point, Region, Relation, Ring, convex_hull, packed};
use crate::settings::{Config, PathConfig};
use crate::solid::{Detail, DirectPath, Slab, Solid, dust};
use crate::toolpath::walls;

/// Bands for each worker. Each band of a mesh has a cost of its own, so meshes get few, and those whose triangles are cut
/// less than `FINE` times each get one. Solids with no mesh part for free, and vary more from band to band.
const MESH_BANDS: usize = 3;
const FINE: f64 = 3.0;
const DESCRIBED_BANDS: usize = 12;

/// Parting a mesh takes about as long, for each of its triangles, as this many crossings of a triangle and a plane.
const PARTING_COST: f64 = 0.3;

/// A solid, and how it is to be cut.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Cutting {
    /// Equal for cuttings that give the same sections, for as long as both are alive. It never reaches the output.
    #[serde(skip)]
    pub key: u64,
    pub solid: Solid,
    pub heights: Vec<f64>,
    detail: Detail,
    /// How far outlines and holes are moved, in mm.
    compensation: [f64; 2],
}

/// A band of heights, with as little of each solid as is needed to cut it there.
#[derive(Serialize, Deserialize)]
pub struct CutTask {
    /// Each with the number of its cutting in the job.
    pieces: Vec<(usize, Cutting)>,
}

/// What a [`CutTask`] gives.
#[derive(Clone, Serialize, Deserialize)]
pub struct Cut {
    pieces: Vec<(usize, CutPiece)>,
}

#[derive(Clone, Serialize, Deserialize)]
struct CutPiece {
    #[serde(with = "packed")]
    regions: Vec<Region>,
    /// All else about each layer. Their own regions are empty.
    slabs: Vec<Slab>,
    hull: Ring,
}

/// All the cross-sections of one cutting.
#[derive(Default)]
pub(super) struct Sections {
    pub regions: Vec<Region>,
    pub paths: Vec<Vec<DirectPath>>,
    /// A convex ring round all the regions.
    pub hull: Ring,
    /// The area, in mm², that making each layer printable added and took away.
    pub thickened: Vec<f64>,
    pub dropped: Vec<f64>,
    /// In mm³.
    pub dust: f64,
    /// A hash of the regions and the paths.
    pub content: u64,
}

/// Sections that are kept from one job to the next. Each stays with its cutting, which keeps its key its own.
#[derive(Default)]
pub struct SectionStore(Vec<(Cutting, Arc<Sections>)>);

impl Cutting {
    pub fn of_body(solid: Solid, heights: &[f64], settings: &Config) -> Self {
        let walls = &settings.paths.walls;
        Self::new(solid, heights, settings.paths.detail(), [walls.xy_contour_compensation, walls.xy_hole_compensation])
    }

    pub fn of_volume(solid: Solid, heights: &[f64], settings: &Config) -> Self {
        Self::new(solid, heights, Detail { cell_paths: false, dust: 0.0, ..settings.paths.detail() }, [0.0; 2])
    }

    fn new(solid: Solid, heights: &[f64], detail: Detail, compensation: [f64; 2]) -> Self {
        let mut digest = Digest::default();
        identify(&solid, &mut digest);
        digest.add(&(heights, detail, compensation));
        Self { key: digest.finish(), solid, heights: heights.to_vec(), detail, compensation }
    }

    /// About how many triangles each of its planes crosses.
    fn crossings(&self) -> Vec<f64> {
        let mut crossings = vec![0.0; self.heights.len()];
        self.solid.meshes().into_iter().for_each(|mesh| mesh.add_crossings(&self.heights, &mut crossings));
        crossings
    }

    fn run(&self, settings: &PathConfig) -> Result<CutPiece, Error> {
        let mut slabs = self.solid.slabs(&self.heights, &self.detail)?;
        if self.compensation != [0.0; 2] {
            let mut settings = settings.clone();
            [settings.walls.xy_contour_compensation, settings.walls.xy_hole_compensation] = self.compensation;
            slabs.iter_mut().for_each(|slab| compensate(slab, &settings));
        }
        let regions: Vec<Region> = slabs.iter_mut().map(|slab| std::mem::take(&mut slab.region)).collect();
        let outlines: Vec<&[Point]> = regions.iter().flat_map(|region| &region.islands).map(Island::outer).collect();
        Ok(CutPiece { hull: convex_hull(outlines.concat()), regions, slabs })
    }
}

/// Hashes what a solid is made of. A mesh counts by its address, which spares reading its triangles.
fn identify(solid: &Solid, digest: &mut Digest) {
    match solid {
        Solid::Mesh(mesh) => digest.add(&(std::ptr::from_ref(mesh.surface()).addr(), mesh.placement())),
        Solid::Boolean(operation, parts) => {
            digest.add(&(operation, parts.len()));
            parts.iter().for_each(|part| identify(part, digest));
        }
        Solid::Described(described) => digest.add(described),
        Solid::Measured(solid, _) => identify(solid, digest),
    }
}

/// Sizes are corrected here, so that skins, overhangs, supports and the brim all see what is really printed.
fn compensate(slab: &mut Slab, settings: &PathConfig) {
    let sized = walls::resized(&slab.region, settings);
    let left = Indexed::new(&sized);
    let lost = slab.region.islands.iter().filter(|island| left.relation(island) == Relation::Outside);
    slab.dropped += lost.map(Island::area).sum::<f64>();
    slab.region = sized;
}

impl Job {
    /// The cutting that the `store` does not spare, in bands for this many workers, from the bed up. The last `here` tasks
    /// will run in this memory, so they share the job's meshes. The others get only the triangles of their bands.
    pub fn cut_tasks(&self, workers: usize, here: usize, store: &SectionStore) -> Vec<CutTask> {
        let due = self.cuttings.iter().enumerate().filter(|(_, cutting)| store.find(cutting).is_none());
        let due: Vec<_> = due.map(|(number, cutting)| (number, cutting, cutting.crossings())).collect();
        let crossings: f64 = due.iter().flat_map(|due| &due.2).sum();
        let meshes = due.iter().flat_map(|due| due.1.solid.meshes());
        let triangles = meshes.map(|mesh| mesh.surface().triangles().len() as f64).sum::<f64>();
        let saved = crossings * (1.0 - 1.0 / workers as f64);
        let count = match due.iter().any(|due| due.1.solid.is_described()) {
            true if workers > 1 => workers * DESCRIBED_BANDS,
            _ if workers <= 1 || (here < workers && saved < PARTING_COST * triangles) => 1,
            _ if crossings < FINE * triangles => workers,
            _ => workers * MESH_BANDS,
        };
        // They are filled from the top down, since a low solid may have fewer bands than there are tasks.
        let mut tasks: Vec<CutTask> = Vec::new();
        for (number, cutting, crossings) in due {
            let bands = even_bands(&cutting.heights, &crossings, count);
            tasks.resize_with(tasks.len().max(bands.len()), || CutTask { pieces: Vec::new() });
            let (far, near) = bands.split_at(bands.len().saturating_sub(here));
            let parted = if far.is_empty() { Vec::new() } else { cutting.solid.pieces(far) };
            let solids = near.iter().map(|_| cutting.solid.clone()).chain(parted.into_iter().rev());
            for ((task, solid), heights) in tasks.iter_mut().zip(solids).zip(bands.iter().rev()) {
                task.pieces.push((number, Cutting { solid, heights: heights.to_vec(), ..*cutting }));
            }
        }
        tasks.reverse();
        tasks
    }

    /// Equal for two jobs of the same models and transforms exactly when their cuts are.
    pub fn cut_signature(&self) -> impl Serialize {
        let how =
            |cutting: &Cutting| (cutting.solid.bounds(), cutting.heights.clone(), cutting.detail, cutting.compensation);
        let whose: Vec<_> = self.objects.iter().map(|object| (object.cutting, object.bounds())).collect();
        (self.cuttings.iter().map(how).collect::<Vec<_>>(), whose)
    }
}

/// The `heights` in up to `count` bands, which each have about as many of their `crossings`.
fn even_bands<'a>(mut heights: &'a [f64], crossings: &[f64], count: usize) -> Vec<&'a [f64]> {
    // A plane takes some time even if it crosses nothing.
    let mut work = crossings.iter().map(|crossings| crossings + 1.0);
    let (mut left, mut bands) = (work.clone().sum::<f64>(), Vec::new());
    while !heights.is_empty() {
        let goal = left - left / (count - bands.len()) as f64;
        let is_full = |work: f64| {
            left -= work;
            left <= goal && bands.len() + 1 < count
        };
        let (band, rest) = heights.split_at(work.position(is_full).map_or(heights.len(), |last| last + 1));
        bands.push(band);
        heights = rest;
    }
    bands
}

impl CutTask {
    pub fn run(&self, settings: &PathConfig) -> Result<Cut, Error> {
        let pieces = self.pieces.iter().map(|(number, cutting)| Ok((*number, cutting.run(settings)?)));
        Ok(Cut { pieces: pieces.collect::<Result<_, Error>>()? })
    }
}

#[cfg(target_arch = "wasm32")]
impl Job {
    /// The height up to which each of its `tasks` cuts. There are none if some of its sections were kept from another job.
    pub fn cut_tops(&self, tasks: &[CutTask]) -> Vec<f64> {
        let cuts_all = tasks.last().is_some_and(|task| task.pieces.len() == self.cuttings.len());
        let top =
            |task: &CutTask| task.pieces.iter().flat_map(|piece| piece.1.heights.last()).fold(0.0, |a, b| b.max(a));
        tasks.iter().filter(|_| cuts_all).map(top).collect()
    }
}

#[cfg(target_arch = "wasm32")]
impl Cut {
    /// Its sections from the bed up, but for those whose solids lay their own paths.
    pub fn into_sections(self) -> impl Iterator<Item = Region> {
        let layers = self.pieces.into_iter().flat_map(|(_, piece)| piece.regions.into_iter().zip(piece.slabs));
        layers.filter(|(_, slab)| slab.paths.is_empty()).map(|(region, _)| region)
    }
}

impl SectionStore {
    fn find(&self, cutting: &Cutting) -> Option<&Arc<Sections>> {
        self.0.iter().find(|(kept, _)| kept.key == cutting.key).map(|(_, sections)| sections)
    }

    /// Takes in the results of all a job's cut tasks, in order, and forgets what the job does not need.
    pub fn fill(&mut self, job: &Job, cuts: Vec<Cut>) -> Result<(), Error> {
        let mut pieces: Vec<Vec<CutPiece>> = vec![Vec::new(); job.cuttings.len()];
        let mismatch = || Error::Usage("the cuts are not those of this job".to_owned());
        for (number, piece) in cuts.into_iter().flat_map(|cut| cut.pieces) {
            pieces.get_mut(number).ok_or_else(mismatch)?.push(piece);
        }
        let entry = |(cutting, pieces): (&Cutting, Vec<CutPiece>)| {
            let is_whole = pieces.iter().map(|piece| piece.regions.len()).sum::<usize>() == cutting.heights.len();
            let sections =
                self.find(cutting).cloned().or_else(|| is_whole.then(|| Arc::new(Sections::new(cutting, pieces))));
            Ok((cutting.clone(), sections.ok_or_else(mismatch)?))
        };
        self.0 = job.cuttings.iter().zip(pieces).map(entry).collect::<Result<_, Error>>()?;
        Ok(())
    }

    /// The sections of one of the cuttings of the job that last filled it.
    pub(super) fn sections(&self, cutting: usize) -> &Sections {
        &self.0[cutting].1
    }
}

impl Sections {
    fn new(cutting: &Cutting, pieces: Vec<CutPiece>) -> Self {
        let hull = convex_hull(pieces.iter().flat_map(|piece| &piece.hull).copied());
        let mut all = Self { hull, ..Self::default() };
        for piece in pieces {
            all.regions.extend(piece.regions);
            for slab in piece.slabs {
                all.paths.push(slab.paths);
                all.thickened.push(slab.thickened);
                all.dropped.push(slab.dropped);
            }
        }
        if cutting.solid.is_described() && cutting.detail.dust > 0.0 {
            all.dust = dust::remove(&mut all.regions, &cutting.heights, &cutting.detail);
        }
        let mut digest = Digest::default();
        all.regions.iter().for_each(|region| digest.add_region(region));
        digest.add(&all.paths);
        Self { content: digest.finish(), ..all }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn bands_share_the_crossings_and_leave_out_no_height() {
        let heights: Vec<f64> = (0..10).map(f64::from).collect();
        let lengths = |crossings: &[f64], count| {
            super::even_bands(&heights, crossings, count).iter().map(|band| band.len()).collect::<Vec<_>>()
        };
        assert_eq!(lengths(&[400.0, 400.0, 99.0, 99.0, 99.0, 99.0, 99.0, 99.0, 99.0, 99.0], 2), [2, 8]);
        assert_eq!(lengths(&[0.0; 10], 1), [10]);
        assert_eq!(lengths(&[0.0; 10], 24), [1; 10]);
    }
}
