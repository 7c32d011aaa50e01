//! The pass over the whole height, between cutting and path-making.

use std::sync::OnceLock;

use super::bed::BedSpace;
use super::body::Body;
use super::cut::SectionStore;
use super::job::Job;
use super::report::Review;
use super::schedule::Schedule;
use super::standing::{self, Standing};
use super::{Error, placing};
use crate::geom::{Island, Region, Ring};
use crate::notice::Notice;
use crate::relief::Facet;
use crate::toolpath::Layer;

/// Every body's cross-sections, and what was settled by looking at all of them together.
pub struct Stack {
    pub(super) bodies: Vec<Body>,
    pub(super) schedule: Schedule,
    /// Where each pass is.
    layers: Vec<Layer>,
    /// A convex ring round each object.
    pub(super) outlines: Vec<Ring>,
    /// The shallow tops that are to be contoured.
    pub(super) facets: Vec<Facet>,
    pub(super) notices: Vec<Notice>,
    /// In mm³.
    pub(super) thickened: f64,
    pub(super) dropped: f64,
    pub(super) dust: f64,
    pub(super) review: OnceLock<Review>,
}

impl Stack {
    /// The `store` has been filled for this job.
    pub fn new(job: &Job, store: &SectionStore) -> Result<Self, Error> {
        let objects: Vec<Standing> = (0..job.objects.len()).map(|number| Standing::new(job, number, store)).collect();
        let bed = BedSpace::new(&job.settings.paths.machine.bed());
        if let Some(Standing { object, .. }) = objects.iter().find(|object| !is_on_bed(object, &bed)) {
            return Err(placing::does_not_fit(&object.name, object.at_home.size(), &job.settings.paths));
        }
        let outlines = objects.iter().map(|object| object.outline.clone()).collect();
        let printed: Vec<Standing> = objects.into_iter().filter(|object| !object.sections.is_empty()).collect();
        if printed.is_empty() {
            return Err(job.nothing_to_print());
        }
        let (facets, mut bodies) = (job.facets(&printed)?, Vec::new());
        for members in standing::group(job, printed)? {
            bodies.push(Body::new(job, members, store, &bodies)?);
        }
        let schedule = Schedule::new(job, &bodies)?;

        let in_print = |notice: &Option<Notice>, passes: &Vec<u32>| {
            notice.clone().map(|notice| Notice { layer: notice.layer.map(|layer| passes[layer as usize]), ..notice })
        };
        let overlap = bodies.iter().zip(&schedule.body_passes).find_map(|(body, passes)| {
            let message = "Models overlap on the plate, so they are printed as one piece.";
            Some(Notice::new("objects_overlap", message).at_layer(passes[body.prototype.overlap?]))
        });
        let unheld = schedule
            .sites
            .iter()
            .zip(&schedule.site_passes)
            .filter_map(|(site, passes)| in_print(&site.notice, passes));
        let notices = overlap.into_iter().chain(unheld).collect();

        let (mut thickened, mut dropped, mut dust) = (0.0, 0.0, 0.0);
        for object in &job.objects {
            let (sections, layers) = (store.sections(object.cutting), &object.layers[job.raft..]);
            let volume =
                |areas: &[f64]| areas.iter().zip(layers).fold(0.0, |sum, (area, layer)| sum + area * layer.height);
            thickened += volume(&sections.thickened);
            dropped += volume(&sections.dropped);
            dust += sections.dust;
        }
        let layers = schedule.passes.iter().map(|pass| pass.place.layer).collect();
        Ok(Self {
            bodies,
            schedule,
            layers,
            outlines,
            facets,
            notices,
            thickened,
            dropped,
            dust,
            review: OnceLock::new(),
        })
    }

    pub fn layers(&self) -> &[Layer] {
        &self.layers
    }
}

impl Job {
    /// Equal for jobs that give the same stack. The `store` has been filled for this job.
    #[cfg(target_arch = "wasm32")]
    pub fn stack_key(&self, store: &SectionStore) -> u64 {
        let mut digest = crate::geom::Digest::default();
        digest.add(&(super::body::key(self, self.objects.iter(), store), self.objects[0].shift));
        digest.finish()
    }
}

fn is_on_bed(object: &Standing, bed: &BedSpace) -> bool {
    let holds = |region: &Region| bed.holds(region);
    object.outline.len() < 3
        || holds(&Island { rings: vec![object.outline.clone()] }.into())
        || object.sections.iter().all(|section| holds(&section.translated(object.object.shift)))
}
