//! Opening model files: STL, 3MF, OBJ, zips of those, and solid descriptions.
//!
//! [`open`] gives a file's objects and plates, and [`load`] one solid for each plate.
//!
//! The format is told from the content, never from the name. Meshes come out welded, closed and facing outwards,
//! with a notice for each kind of repair. They are never moved or scaled, but for the unit that a 3MF states.
//!
//! ```
//! let obj = b"v 0 0 0\nv 30 0 0\nv 0 20 0\nv 0 0 10\nf 1 3 2\nf 1 2 4\nf 2 3 4\nf 3 1 4\n";
//! let info = isoslice::import::load(obj, "corner.obj")?[0].info();
//! assert_eq!((info.size, info.volume.round()), ([30.0, 20.0, 10.0], 1000.0));
//! # Ok::<(), isoslice::import::ImportError>(())
//! ```

pub(crate) mod archive;
mod bundle;
pub mod description;
mod detect;
mod error;
mod intake;
mod limits;
mod merge;
mod model;
mod obj;
pub mod profile;
mod repair;
pub(crate) mod saved;
mod scan;
mod stl;
pub mod text;
mod three_mf;
mod units;
mod weld;

pub use error::ImportError;
pub use intake::Intake;
pub use limits::*;
pub(crate) use model::check_printable;
pub use model::{Model, ModelInfo};
#[cfg(target_arch = "wasm32")]
pub(crate) use {
    repair::parts::Part,
    stl::{PART, weld_part},
};

use crate::geom::polygon;
use crate::notice::Notice;
use crate::scene::Scene;
use crate::solid::{Mesh, Solid};
use archive::Archive;
use detect::Format;
use repair::{Goal, Report};

/// How many names of one kind a notice has room for.
const MOST_LISTED: usize = 12;

/// Gives the bytes of a file that a solid description names.
pub type Files<'a> = &'a dyn Fn(&str) -> Option<Vec<u8>>;

/// Opens a file as its objects and plates. There is always at least one scene, and more only for a zip of models.
/// `files` gives the meshes that a solid description may name.
pub fn open(bytes: &[u8], name: &str, files: Files) -> Result<Vec<Scene>, ImportError> {
    Session::default().open(bytes, name, files)
}

/// As [`open`], but a mesh keeps its holes and its loose sheets: for curves on a surface, not for printing.
pub(crate) fn open_surface(bytes: &[u8], name: &str, files: Files) -> Result<Vec<Scene>, ImportError> {
    Session { goal: Goal::Surface, ..Session::default() }.open(bytes, name, files)
}

/// Opens a file as one solid for each plate. There is always at least one model, and more only for a zip of models or
/// a project of several plates. A flat mesh opens, so that it can be measured: see [`Model::check_printable`].
pub fn load(bytes: &[u8], name: &str) -> Result<Vec<Model>, ImportError> {
    load_with(bytes, name, &|_| None)
}

/// As [`load`], with the meshes that a solid description may name.
pub fn load_with(bytes: &[u8], name: &str, files: Files) -> Result<Vec<Model>, ImportError> {
    model::models(&open(bytes, name, files)?)
}

/// As [`load_with`], but a mesh keeps its holes and its loose sheets: for curves on a surface, not for printing.
pub fn load_surface(bytes: &[u8], name: &str, files: Files) -> Result<Vec<Model>, ImportError> {
    model::models(&open_surface(bytes, name, files)?)
}

/// The first few of some names, for a notice.
fn listed(names: &[impl AsRef<str>]) -> String {
    let shown = names.iter().take(MOST_LISTED).map(AsRef::as_ref).collect::<Vec<_>>().join(", ");
    if names.len() > MOST_LISTED { format!("{shown} and {} more", names.len() - MOST_LISTED) } else { shown }
}

/// What a reader found in a file of one mesh.
#[derive(Default)]
struct Parsed {
    soup: weld::Soup,
    notices: Vec<Notice>,
    /// The refusal, should the mesh have holes: the file may have been cut short, and only its shape can tell.
    if_open: Option<ImportError>,
}

/// The opening of one file, with what has been used of the limits by it and by all files within it.
#[derive(Default)]
struct Session {
    goal: Goal,
    unpacked_bytes: u64,
    /// Archives that are open, one within another.
    depth: u64,
    /// Files in zips that were tried as models.
    tried: u64,
    /// What 3MF parts define, whether or not it is placed.
    defined: Defined,
    placed_instances: u64,
    placed_triangles: u64,
    placed_values: u64,
}

#[derive(Default)]
struct Defined {
    vertices: u64,
    triangles: u64,
    objects: u64,
    references: u64,
    /// Of the scenes in projects that isoslice saved.
    saved_bytes: u64,
    descriptions: u64,
    described: u64,
    /// A project's settings, height ranges and layer events.
    values: u64,
}

impl Session {
    fn open(&mut self, bytes: &[u8], name: &str, files: Files) -> Result<Vec<Scene>, ImportError> {
        let parsed = match detect::detect(bytes)? {
            Format::BinaryStl => stl::read_binary(bytes)?,
            Format::AsciiStl => stl::read_ascii(&text::narrow(bytes))?,
            Format::Obj => obj::read(&text::narrow(bytes))?,
            Format::Zip => return self.open_archive(bytes, name),
            Format::Xml => return Ok(vec![three_mf::read_xml(bytes, name, self)?]),
            Format::Json => {
                let (solid, notices) = description::read(&detect::description(bytes)?, files)?;
                return Ok(vec![Model { name: name.to_owned(), solid, notices }.into()]);
            }
        };
        Ok(vec![self.mesh_model(parsed, name)?.into()])
    }

    fn open_archive(&mut self, bytes: &[u8], name: &str) -> Result<Vec<Scene>, ImportError> {
        let archive = Archive::new(bytes)?;
        let root = three_mf::root(&archive, self)?;
        Limit::Nesting.spend(&mut self.depth, 1)?;
        let scenes = match root {
            Some(root) => three_mf::read(&archive, root, name, self).map(|scene| vec![scene]),
            None => bundle::read(&archive, self),
        };
        self.depth -= 1;
        scenes
    }

    fn mesh_model(&mut self, parsed: Parsed, name: &str) -> Result<Model, ImportError> {
        let Parsed { soup, mut notices, if_open } = parsed;
        if soup.triangles.is_empty() {
            let nothing = if soup.degenerate > 0 { ImportError::NoVolume } else { ImportError::NoTriangles };
            return Err(if_open.unwrap_or(nothing));
        }
        self.place(soup.triangles.len())?;
        let mut report = Report::default();
        let repaired = repair::repair(soup, self.goal, 1.0, &mut report);
        if let Some(error) = if_open.filter(|_| report.holes + report.loose > 0 || !repaired.surface.is_closed()) {
            return Err(error);
        }
        notices.extend(report.notices());
        let solid = Solid::Mesh(Mesh::new(repaired.surface));
        notices.extend(model::shape_notices(solid.bounds().size(), repaired.flat));
        Ok(Model { name: name.to_owned(), solid, notices })
    }

    /// Counts one more instance, of so many triangles.
    fn place(&mut self, triangles: usize) -> Result<(), ImportError> {
        Limit::Instances.spend(&mut self.placed_instances, 1)?;
        Limit::Triangles.spend(&mut self.placed_triangles, triangles as u64)
    }
}
