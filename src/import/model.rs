//! An opened model, and its measurements.

use std::collections::BTreeSet;

use glam::DVec3;
use serde::{Deserialize, Serialize};

use super::{ImportError, merge, units};
use crate::notice::Notice;
use crate::scene::{Object, Plate, Scene};
use crate::solid::Solid;

/// The code of the notice on a flat model.
const NO_VOLUME: &str = "no_volume";

/// A solid from a file, in the file's own coordinates and in millimetres.
#[derive(Clone, Debug)]
pub struct Model {
    pub name: String,
    pub solid: Solid,
    /// What was repaired or left out, and doubts about the unit.
    pub notices: Vec<Notice>,
}

/// A model's measurements.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ModelInfo {
    pub min: [f64; 3],
    pub max: [f64; 3],
    pub size: [f64; 3],
    /// In mm³.
    pub volume: f64,
    /// 0 for a solid with no mesh.
    pub triangles: u32,
    /// The messages of `notices`.
    pub warnings: Vec<String>,
    pub notices: Vec<Notice>,
}

impl Model {
    /// Refuses a flat model, which can be measured and drawn but not printed.
    pub fn check_printable(&self) -> Result<(), ImportError> {
        check_printable(&self.notices)
    }

    /// All that a plate prints, as one model in its file's coordinates. What is under the bed is cut off.
    pub fn of_plate(plate: &Plate) -> Result<Self, ImportError> {
        let solid =
            merge::printed(&plate.objects, plate.bed_height).ok().flatten().ok_or(ImportError::NothingToPrint)?;
        let (all, mut seen) = (plate.objects.iter().flat_map(|object| &object.notices), BTreeSet::new());
        let notices = plate.notices.iter().chain(all).filter(|notice| seen.insert(&notice.message)).cloned().collect();
        Ok(Self { name: plate.name.clone(), solid, notices })
    }

    pub fn info(&self) -> ModelInfo {
        let bounds = self.solid.bounds();
        ModelInfo {
            min: bounds.min.into(),
            max: bounds.max.into(),
            size: bounds.size().into(),
            volume: self.check_printable().map_or(0.0, |()| self.solid.volume()),
            triangles: self.solid.meshes().iter().map(|mesh| mesh.surface().triangles().len() as u32).sum(),
            warnings: self.notices.iter().map(|notice| notice.message.clone()).collect(),
            notices: self.notices.clone(),
        }
    }
}

/// A model for each plate that has objects.
pub(super) fn models(scenes: &[Scene]) -> Result<Vec<Model>, ImportError> {
    let model = |plate: &Plate| {
        let mut model = Model::of_plate(plate)?;
        if !plate.objects.iter().all(Object::is_plain) || !plate.events.is_empty() || !plate.settings.is_empty() {
            let message = "Only the project's shape is used: its modifiers, support blockers and enforcers, pauses and \
                           objects' own settings have no effect.";
            model.notices.insert(0, Notice::new("left_out", message));
        }
        Ok(model)
    };
    let plates = scenes.iter().flat_map(|scene| &scene.plates).filter(|plate| !plate.objects.is_empty());
    let models: Vec<Model> = plates.map(model).collect::<Result<_, ImportError>>()?;
    if models.is_empty() { Err(ImportError::NothingToPrint) } else { Ok(models) }
}

/// The notices that the shape and size of what came from a mesh file call for.
pub(super) fn shape_notices(size: DVec3, is_flat: bool) -> Vec<Notice> {
    let message = "The model has no volume: it is flat, so it cannot be printed. Give it a thickness.";
    if is_flat { vec![Notice::new(NO_VOLUME, message)] } else { units::hints(size) }
}

/// Refuses what has the notice of a flat model.
pub(crate) fn check_printable(notices: &[Notice]) -> Result<(), ImportError> {
    if notices.iter().any(|notice| notice.code == NO_VOLUME) { Err(ImportError::NoVolume) } else { Ok(()) }
}

impl From<Model> for Object {
    fn from(model: Model) -> Self {
        Self { notices: model.notices, ..Self::new(&model.name, model.solid) }
    }
}

impl From<Model> for Scene {
    fn from(model: Model) -> Self {
        let name = model.name.clone();
        Self { plates: vec![Plate { name: name.clone(), ..Plate::new(vec![model.into()]) }], name, ..Self::default() }
    }
}
