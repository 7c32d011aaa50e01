//! Solids: anything that can give its cross-section at a height.

mod bounds;
pub mod formula;
pub mod mesh;
pub mod tpms;

use glam::DAffine3;
use serde::{Deserialize, Serialize};

pub use bounds::Bounds;
pub use mesh::Mesh;

use crate::geom::{Point, Region};

/// A shape in millimetres. Cloning is cheap.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Solid {
    Mesh(Mesh),
    /// The first solid, combined with each of the others in turn.
    Boolean(Operation, Vec<Solid>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Operation {
    Union,
    Intersection,
    Difference,
}

/// How finely to cut, in millimetres.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Detail {
    /// The tool's resolution: the width of one bead.
    pub tool: f64,
    /// The machine's resolution: how far an outline may stray from the true one.
    pub tolerance: f64,
    /// The nozzle's diameter. Anything narrower is fine detail.
    pub nozzle: f64,
    /// Whether the fine detail of a described solid is dropped. If not, it is thickened.
    pub drop_fine: bool,
    /// Whether a radial-blossoming tree lays out its own paths, cell by cell.
    pub cell_paths: bool,
    /// Loose pieces of less than this many mm³ are dust.
    pub dust: f64,
}

impl Default for Detail {
    fn default() -> Self {
        Self { tool: 0.45, tolerance: 0.0125, nozzle: 0.4, drop_fine: false, cell_paths: false, dust: 10.0 }
    }
}

/// A solid's cross-section at one height.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Slab {
    pub region: Region,
    /// Paths that the solid lays out itself. Where there are any, they are printed in place of walls and infill.
    pub paths: Vec<DirectPath>,
    /// The area, in mm², added to detail finer than the tool.
    pub thickened: f64,
    /// The area, in mm², of detail dropped as finer than the tool.
    pub dropped: f64,
}

/// A toolpath read straight from a solid.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct DirectPath {
    pub points: Vec<Point>,
    /// A closed contour if true, an open fill if not.
    pub contour: bool,
    /// In mm.
    pub width: f64,
}

impl From<Region> for Slab {
    fn from(region: Region) -> Self {
        Self { region, ..Self::default() }
    }
}

/// Why a solid cannot be made or cut.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum SolidError {
    #[error("the solid is empty")]
    Empty,
}

impl Solid {
    /// The smallest box around the solid.
    pub fn bounds(&self) -> Bounds {
        match self {
            Self::Mesh(mesh) => mesh.bounds(),
            Self::Boolean(operation, parts) => {
                let combine = |a: Bounds, b: Bounds| match operation {
                    Operation::Union => a.union(&b),
                    Operation::Intersection => a.intersection(&b),
                    Operation::Difference => a,
                };
                parts.iter().map(Self::bounds).reduce(combine).unwrap_or(Bounds::EMPTY)
            }
        }
    }

    /// The solid after `transform`, which must be invertible. A mirroring one is fine.
    pub fn transformed(&self, transform: &DAffine3) -> Self {
        match self {
            Self::Mesh(mesh) => Self::Mesh(mesh.transformed(transform)),
            Self::Boolean(operation, parts) => {
                Self::Boolean(*operation, parts.iter().map(|part| part.transformed(transform)).collect())
            }
        }
    }

    /// For each band of ascending heights, as little of the solid as gives the same slabs there.
    /// The bands themselves ascend. A piece is only good for cutting: its bounds may be anything.
    pub fn pieces(&self, bands: &[&[f64]]) -> Vec<Self> {
        match self {
            Self::Mesh(mesh) => mesh.pieces(bands).into_iter().map(Self::Mesh).collect(),
            Self::Boolean(operation, parts) => {
                let mut pieces: Vec<_> = parts.iter().map(|part| part.pieces(bands).into_iter()).collect();
                let mut next = || Self::Boolean(*operation, pieces.iter_mut().filter_map(Iterator::next).collect());
                bands.iter().map(|_| next()).collect()
            }
        }
    }

    /// The cross-section at each of the ascending `heights`. Each depends on its own height alone.
    pub fn slabs(&self, heights: &[f64], detail: &Detail) -> Result<Vec<Slab>, SolidError> {
        match self {
            Self::Mesh(mesh) => Ok(mesh.sections(heights, detail.tolerance).into_iter().map(Slab::from).collect()),
            Self::Boolean(operation, parts) => {
                let (first, others) = parts.split_first().ok_or(SolidError::Empty)?;
                let mut slabs = first.slabs(heights, detail)?;
                for other in others {
                    for (slab, other) in slabs.iter_mut().zip(other.slabs(heights, detail)?) {
                        *slab = Slab::from(match operation {
                            Operation::Union => slab.region.union(&other.region),
                            Operation::Intersection => slab.region.intersection(&other.region),
                            Operation::Difference => slab.region.difference(&other.region),
                        });
                    }
                }
                Ok(slabs)
            }
        }
    }

    /// Every mesh that the solid is made from, subtracted ones included.
    pub fn meshes(&self) -> Vec<&Mesh> {
        match self {
            Self::Mesh(mesh) => vec![mesh],
            Self::Boolean(_, parts) => parts.iter().flat_map(Self::meshes).collect(),
        }
    }
}

/// The name that a misspelt one was most likely meant to be.
pub(crate) fn nearest_name(given: &str, names: impl Iterator<Item = &'static str>) -> Option<&'static str> {
    let given: String = given.chars().take(40).map(|c| c.to_ascii_lowercase()).collect();
    let likeness = names.map(|name| (strsim::jaro_winkler(&given, name), name));
    likeness.max_by(|a, b| a.0.total_cmp(&b.0)).filter(|best| best.0 > 0.82).map(|best| best.1)
}
