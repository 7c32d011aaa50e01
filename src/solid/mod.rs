//! Solids: anything that can give its cross-section at a height.
//!
//! A mesh does it by iso-slicing, a sponge by walking its tree, and other fractals and formulas on the slab grid.
//! Those with no mesh are called described. Their cross-sections are made printable on the way out.
//!
//! [`Solid::formula`] has an example.

mod bodies;
mod bounds;
mod cap;
mod clip;
mod convex;
mod cubes;
mod described;
mod display;
pub mod dust;
mod error;
mod escape;
pub mod figure;
mod fine;
mod flat;
pub mod formula;
mod grid;
mod ifs;
mod implicit;
mod loft;
mod measure;
pub mod mesh;
mod node;
pub(crate) mod notation;
mod outline;
mod surface;
pub mod tpms;
mod tree;

use glam::{DAffine3, DVec3};
use serde::{Deserialize, Serialize};

pub use bounds::Bounds;
pub(crate) use bounds::PointBox;
pub(crate) use clip::{Clipped, HalfSpace};
pub use described::Described;
pub use error::*;
pub use escape::Rule as EscapeRule;
pub(crate) use flat::{FlatRule, Upright};
pub use ifs::IfsRule;
pub use mesh::Mesh;
pub(crate) use tree::child_offset;
pub use tree::{Mask, menger_mask};

use crate::geom::{Indexed, Point, Region};

/// Where faces of two parts coincide, a boolean leaves slivers up to this many tolerances thick.
const SLIVER_TOLERANCES: f64 = 2.0;
/// A hollow that keeps this share of a solid's size from every side of its box leaves the box as it is.
const CLEAR_OF_SIDES: f64 = 1e-3;

/// A shape in millimetres. Cloning is cheap.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Solid {
    Mesh(Mesh),
    /// The first solid, combined with each of the others in turn. Finding its bounds can take many cuts:
    /// [`Solid::boolean`] remembers them.
    Boolean(Operation, Vec<Solid>),
    Described(Described),
    /// A solid, and its bounds.
    Measured(Box<Solid>, Bounds),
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

impl Solid {
    /// The first of the parts, combined with each of the others in turn.
    pub fn boolean(operation: Operation, parts: Vec<Self>) -> Self {
        Self::Boolean(operation, parts).measured()
    }

    /// The solid with its lowest `depth` mm cut off, so that it stands on a flat face.
    pub fn cut_flat(self, depth: f64) -> Result<Self, SolidError> {
        let bounds = self.bounds();
        let margin = bounds.size().max_element() / 8.0;
        let min = (bounds.min.truncate() - margin).extend(bounds.min.z + depth);
        let above = Self::cuboid(&Bounds { min, max: bounds.max + margin })?;
        Self::boolean(Operation::Intersection, vec![self, above]).unless_empty()
    }

    /// The smallest box around the solid.
    pub fn bounds(&self) -> Bounds {
        let (operation, parts) = match self {
            Self::Mesh(mesh) => return mesh.bounds(),
            Self::Described(described) => return described.bounds(),
            Self::Measured(_, bounds) => return *bounds,
            Self::Boolean(operation, parts) => (operation, parts),
        };
        let boxes: Vec<Bounds> = parts.iter().map(Self::bounds).collect();
        let Some((&first, others)) = boxes.split_first() else { return Bounds::EMPTY };
        let clear = first.size().max_element() * CLEAR_OF_SIDES;
        let spares_sides = |cutter: &Bounds| {
            (cutter.min.cmpgt(first.min + clear) & cutter.max.cmplt(first.max - clear)).all()
                || cutter.intersection(&first).is_empty()
        };
        let loose = match operation {
            Operation::Union => return others.iter().fold(first, |all, part| all.union(part)),
            Operation::Difference if others.iter().all(spares_sides) => return first,
            Operation::Difference => first,
            Operation::Intersection => others.iter().fold(first, |all, part| all.intersection(part)),
        };
        measure::tighten(loose, &|_| self.clone())
    }

    /// In mm³. The overlapping shells of one mesh count twice. Exact for meshes and sponges, and otherwise summed
    /// over about a hundred cross-sections.
    pub fn volume(&self) -> f64 {
        if let Some((tree, placement)) = self.tree() {
            return tree.density() * placement.matrix3.determinant().abs();
        }
        match self.bare() {
            Self::Mesh(mesh) => mesh.volume(),
            Self::Boolean(Operation::Union, parts) if surface::are_apart(parts) => parts.iter().map(Self::volume).sum(),
            _ => measure::summed_volume(self),
        }
    }

    /// Whether any part has no mesh.
    pub fn is_described(&self) -> bool {
        self.leaves().iter().any(|leaf| matches!(leaf, Self::Described(_)))
    }

    /// The solid after `transform`, which must be invertible. A mirroring one is fine. One that turns the axes off
    /// the axes has a described solid measured again, which takes some dozens of cuts.
    pub fn transformed(&self, transform: &DAffine3) -> Self {
        match self {
            Self::Mesh(mesh) => Self::Mesh(mesh.transformed(transform)),
            Self::Boolean(operation, parts) => {
                Self::Boolean(*operation, parts.iter().map(|part| part.transformed(transform)).collect())
            }
            Self::Described(described) => Self::Described(described.transformed(transform)),
            Self::Measured(solid, bounds) => match measure::moved_bounds(bounds, transform) {
                Some(bounds) => Self::Measured(Box::new(solid.transformed(transform)), bounds),
                None => solid.transformed(transform).measured(),
            },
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
            Self::Described(_) => vec![self.clone(); bands.len()],
            Self::Measured(solid, _) => solid.pieces(bands),
        }
    }

    /// The cross-section at each of the ascending `heights`. Each depends on its own height alone.
    /// The fine detail of a described solid is thickened or dropped; a mesh is left as it is.
    pub fn slabs(&self, heights: &[f64], detail: &Detail) -> Result<Vec<Slab>, SolidError> {
        let is_sponge = |leaf: &&Self| leaf.tree().is_some_and(|(tree, _)| tree.level() > 0);
        let sliver = match self.bare() {
            Self::Boolean(..) if detail.cell_paths && self.leaves().iter().any(is_sponge) => {
                return Err(SolidError::NoCells);
            }
            Self::Boolean(Operation::Union, parts) => {
                return combined(Operation::Union, parts, heights, detail, Self::slabs);
            }
            Self::Described(described) if !described.is_coarse(detail) => 0.0,
            Self::Boolean(..) if self.is_described() => SLIVER_TOLERANCES * detail.tolerance,
            _ => return self.sections(heights, detail),
        };
        let mut slabs: Vec<Slab> = Vec::with_capacity(heights.len());
        for alike in self.sections(heights, detail)?.chunk_by(|a, b| a == b) {
            let mut slab = alike[0].clone();
            fine::settle(&mut slab, detail, sliver);
            slabs.extend(std::iter::repeat_n(slab, alike.len()));
        }
        Ok(slabs)
    }

    /// Every mesh that the solid is made from, subtracted ones included.
    pub fn meshes(&self) -> Vec<&Mesh> {
        self.leaves()
            .into_iter()
            .filter_map(|leaf| if let Self::Mesh(mesh) = leaf { Some(mesh) } else { None })
            .collect()
    }

    /// How its equation was read, if it was made from one. Of a combination, that of the first such part.
    pub fn reading(&self) -> Option<&figure::Reading> {
        self.meshes().into_iter().find_map(|mesh| mesh.reading.as_deref())
    }

    /// The slabs with their fine detail as it is.
    fn sections(&self, heights: &[f64], detail: &Detail) -> Result<Vec<Slab>, SolidError> {
        match self {
            Self::Mesh(mesh) => Ok(mesh.sections(heights, detail.tolerance).into_iter().map(Slab::from).collect()),
            Self::Boolean(operation, parts) => combined(*operation, parts, heights, detail, Self::sections),
            Self::Described(described) => described.sections(heights, detail),
            Self::Measured(solid, _) => solid.sections(heights, detail),
        }
    }

    /// How far from the origin its parts reach along any axis, subtracted ones included.
    pub(crate) fn reach(&self) -> f64 {
        self.leaves().into_iter().map(|leaf| leaf.bounds().reach()).fold(0.0, f64::max)
    }

    pub(crate) fn unless_empty(self) -> Result<Self, SolidError> {
        if self.bounds().size().cmpgt(DVec3::ZERO).all() { Ok(self) } else { Err(SolidError::Empty) }
    }

    fn measured(self) -> Self {
        let bounds = self.bounds();
        Self::Measured(Box::new(self), bounds)
    }

    /// Without its remembered bounds.
    pub(crate) fn bare(&self) -> &Self {
        if let Self::Measured(solid, _) = self { solid.bare() } else { self }
    }

    /// The meshes and described solids that it is made from.
    fn leaves(&self) -> Vec<&Self> {
        match self.bare() {
            Self::Boolean(_, parts) => parts.iter().flat_map(Self::leaves).collect(),
            leaf => vec![leaf],
        }
    }

    fn tree(&self) -> Option<(&tree::Tree, &DAffine3)> {
        if let Self::Described(described) = self.bare() { described.tree() } else { None }
    }

    /// Whether any part is cut on the slab grid, and so only to a tolerance.
    fn is_gridded(&self) -> bool {
        self.leaves().iter().any(|leaf| matches!(leaf, Self::Described(described) if described.tree().is_none()))
    }
}

/// The parts, each cut by `cut`, combined layer by layer.
fn combined(
    operation: Operation,
    parts: &[Solid],
    heights: &[f64],
    detail: &Detail,
    cut: impl Fn(&Solid, &[f64], &Detail) -> Result<Vec<Slab>, SolidError>,
) -> Result<Vec<Slab>, SolidError> {
    let (first, others) = parts.split_first().ok_or(SolidError::Empty)?;
    let mut slabs = cut(first, heights, detail)?;
    for other in others {
        for (slab, other) in slabs.iter_mut().zip(cut(other, heights, detail)?) {
            let own = std::mem::take(&mut slab.region);
            let before = own.area();
            slab.region = match operation {
                Operation::Union => own.union(&other.region).sealed(mesh::slit_width(detail.tolerance)),
                Operation::Intersection => Indexed::new(&other.region).inside(own),
                Operation::Difference => Indexed::new(&other.region).outside(own),
            };
            // A sponge's filled-in levels are spread evenly over it, so they go with the share of it that is left.
            let share = |of: f64| if of > 0.0 { (slab.region.area() / of).min(1.0) } else { 0.0 };
            slab.thickened *= share(before);
            if operation != Operation::Difference {
                slab.thickened += other.thickened * share(other.region.area());
                slab.dropped += other.dropped;
            }
        }
    }
    Ok(slabs)
}
