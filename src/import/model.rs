//! An opened model, and its measurements.

use serde::{Deserialize, Serialize};

use super::{ImportError, units};
use crate::notice::Notice;
use crate::scene::{Object, Plate, Scene};
use crate::solid::{Operation, Solid};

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
    /// A model from a mesh file, with the notices that its shape and size call for.
    pub(super) fn of_meshes(name: &str, solid: Solid, flat: bool, mut notices: Vec<Notice>) -> Self {
        if flat {
            let message = "The model has no volume: it is flat, so it cannot be printed. Give it a thickness.";
            notices.push(Notice::new(NO_VOLUME, message));
        } else {
            notices.extend(units::hints(solid.bounds().size()));
        }
        Self { name: name.to_owned(), solid, notices }
    }

    /// Refuses a flat model, which can be measured and drawn but not printed.
    pub fn check_printable(&self) -> Result<(), ImportError> {
        check_printable(&self.notices)
    }

    /// All that a plate prints, as one model.
    pub fn of_plate(plate: &Plate) -> Result<Self, ImportError> {
        let solids: Result<Vec<Solid>, _> = plate.objects.iter().map(Object::solid).collect();
        let mut solids = solids.map_err(|_| ImportError::NothingToPrint)?;
        let solid = if solids.len() == 1 { solids.remove(0) } else { Solid::boolean(Operation::Union, solids) };
        let notices = plate.objects.iter().flat_map(|object| &object.notices).chain(&plate.notices).cloned().collect();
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
