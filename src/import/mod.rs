//! Opening model files. The format is told from the content, never from the name.

pub mod description;
mod error;
mod limits;
mod scan;
mod stl;
pub mod text;
mod weld;

use serde::{Deserialize, Serialize};

pub use error::ImportError;
pub use limits::*;

use crate::multilink::Triangulation;
use crate::notice::Notice;
use crate::solid::{Mesh, Solid};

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

/// Gives the bytes of a file that a solid description names.
pub type Files<'a> = &'a dyn Fn(&str) -> Option<Vec<u8>>;

/// What a reader found in a file of one mesh.
#[derive(Default)]
struct Parsed {
    soup: weld::Soup,
    notices: Vec<Notice>,
    /// The refusal, should the mesh have holes: the file may have been cut short, and only its shape can tell.
    if_open: Option<ImportError>,
}

impl Model {
    pub fn info(&self) -> ModelInfo {
        let bounds = self.solid.bounds();
        ModelInfo {
            min: bounds.min.into(),
            max: bounds.max.into(),
            size: bounds.size().into(),
            volume: self.solid.meshes().iter().map(|mesh| mesh.volume()).sum(),
            triangles: self.solid.meshes().iter().map(|mesh| mesh.surface().triangles().len() as u32).sum(),
            warnings: self.notices.iter().map(|notice| notice.message.clone()).collect(),
            notices: self.notices.clone(),
        }
    }
}

/// Opens a file. There is always at least one model, and more only for a zip of models.
pub fn load(bytes: &[u8], name: &str) -> Result<Vec<Model>, ImportError> {
    load_with(bytes, name, &|_| None)
}

/// As [`load`], with the meshes that a solid description may name.
pub fn load_with(bytes: &[u8], name: &str, _files: Files) -> Result<Vec<Model>, ImportError> {
    let parsed = if bytes.is_empty() {
        return Err(ImportError::Empty);
    } else if stl::has_binary_length(bytes) || stl::looks_binary(bytes) {
        stl::read_binary(bytes)?
    } else {
        stl::read_ascii(&text::narrow(bytes))?
    };
    if parsed.soup.triangles.is_empty() {
        return Err(ImportError::NotAModel);
    }
    let surface = Triangulation::new(parsed.soup.points, parsed.soup.triangles);
    if let Some(error) = parsed.if_open.filter(|_| !surface.is_closed()) {
        return Err(error);
    }
    Ok(vec![Model { name: name.to_owned(), solid: Solid::Mesh(Mesh::new(surface)), notices: parsed.notices }])
}
