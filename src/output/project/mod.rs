//! Saving a scene as a 3MF project. `docs/project-format.md` has the format.
//!
//! The scene is written twice over one set of meshes: exactly in our own part (`record`), and as other slicers need
//! it in the model part (`layout`, `model`).
//!
//! ```
//! use isoslice::{import, output::project};
//!
//! let scenes = import::open(br#"{"solid": "menger", "level": 1, "size": 9}"#, "sponge", &|_| None)?;
//! let again = import::open(&project::save(&scenes[0])?, "sponge.3mf", &|_| None)?.remove(0);
//! assert!(again.is_ours && again.plates[0].objects[0].volumes[0].solid.is_described());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod layout;
mod model;
mod record;
mod xml;

use super::zip::Zip;
use crate::import::Limit;
use crate::import::saved::format;
use crate::scene::{Scene, SceneError};
use crate::solid::SolidError;

/// Why a project is not saved. Nothing is written that could not be opened again.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum ProjectError {
    #[error(transparent)]
    Scene(#[from] SceneError),
    #[error(transparent)]
    Solid(#[from] SolidError),
    #[error("there is nothing to save: no plate has an object")]
    Empty,
    #[error("{0} has a size, a position or a height that is out of range, or is not a number")]
    BadNumber(String),
    #[error("the project is over the limit of {0}")]
    Limit(Limit),
}

impl ProjectError {
    /// Whether the project was refused for passing a stated limit, rather than for a fault.
    pub fn is_limit(&self) -> bool {
        matches!(self, Self::Limit(_)) || matches!(self, Self::Solid(error) if error.is_limit())
    }
}

fn within(limit: Limit, count: usize) -> Result<(), ProjectError> {
    if count as u64 > limit.maximum() { Err(ProjectError::Limit(limit)) } else { Ok(()) }
}

/// A 3MF that [`import::open`](crate::import::open) gives back whole, but for its notices, and whose objects other
/// slicers open. A fractal or a formula that a program made without a description is saved as its surface.
pub fn save(scene: &Scene) -> Result<Vec<u8>, ProjectError> {
    if scene.plates.iter().all(|plate| plate.objects.is_empty()) {
        return Err(ProjectError::Empty);
    }
    let mut model = model::Model::default();
    let mut project = record::record(scene, &mut model)?;
    let objects = scene.plates.iter().flat_map(|plate| &plate.objects);
    let records = project.plates.iter().flat_map(|plate| &plate.objects);
    for ((object, record), placement) in objects.zip(records).zip(layout::placements(scene)?) {
        model.place(object, record, &placement)?;
    }

    let mut zip = Zip::new();
    project.model_crc32 = xml::write(&model, &scene.name, &mut zip);
    // Writing texts, numbers and lists to memory cannot fail.
    let json = serde_json::to_vec(&project).unwrap_or_default();
    within(Limit::JsonBytes, json.len())?;
    zip.add(format::PATH, &json);
    Ok(zip.finish())
}
