//! Solid descriptions: JSON that names a fractal, a formula, a mesh or a combination of them.
//!
//! Every key is checked: an unknown one is refused by name, never ignored. Numbers may stand in quotes.

mod check;
mod equations;
mod fields;
mod flat;
mod ifs;
mod kinds;

use std::cell::{Cell, RefCell};

use glam::{DAffine3, DVec3};
use serde_json::Value as Json;

use super::{Files, ImportError};
use crate::multilink::VoxelError;
use crate::notice::Notice;
use crate::solid::figure::FigureError;
use crate::solid::formula::FormulaError;
use crate::solid::{Described, MAX_REACH, Solid, SolidError};
pub(crate) use check::advise;
pub use check::{Check, Mistake, Rewrite, check};
use fields::Fields;
use kinds::Kind;

/// The version of the description format. A description may state it under the key `version`.
pub const FORMAT_VERSION: u32 = 1;
/// How deep descriptions may stand inside each other.
pub const MAX_NESTING: usize = 12;
/// The most solids in one description, counting every part.
pub const MAX_SOLIDS: usize = 64;

/// The keys that every kind of solid takes. All but the first two place it.
const COMMON_KEYS: [&str; 7] = ["solid", "version", "size", "scale", "rotate", "cut", "translate"];

/// Why a description is refused.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{place}{}{problem}", if .place.is_empty() { "" } else { ": " })]
pub struct DescriptionError {
    /// The object concerned, such as `parts[1].maps[0]`. Empty for the description itself.
    pub place: String,
    pub problem: Problem,
}

/// What is wrong with a description.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Problem {
    #[error("an object in {{ }} is needed, not {0}")]
    NotAnObject(String),
    #[error("the key \"{key}\" is missing: it must be {expected}")]
    Missing { key: &'static str, expected: String },
    #[error("unknown key \"{key}\": {hint}")]
    UnknownKey { key: String, hint: String },
    #[error("\"{key}\" must be {expected}, not {given}")]
    BadValue { key: &'static str, expected: String, given: String },
    #[error("\"{0}\" and \"{1}\" cannot both be given")]
    Conflict(&'static str, &'static str),
    #[error("the description is in format version {0}, and this release reads up to {FORMAT_VERSION}: update isoslice")]
    NewerFormat(u32),
    #[error("the nesting of solids is past the limit of {MAX_NESTING} levels")]
    TooDeep,
    #[error("the description is past the limit of {MAX_SOLIDS} solids")]
    TooMany,
    #[error("bad formula: {0}")]
    Formula(#[from] FormulaError),
    #[error("\"{key}\" cannot be read: {}", .error.described())]
    Notation { key: &'static str, error: FormulaError },
    #[error(transparent)]
    Figure(#[from] FigureError),
    #[error(transparent)]
    Solid(#[from] SolidError),
    #[error(
        "the solid is empty: no place within \"bounds\" was found where the formula is negative. Try wider bounds, or the kind \"equation\", which finds its own"
    )]
    NowhereNegative,
    #[error(transparent)]
    Voxels(#[from] VoxelError),
    #[error("the mesh file \"{0}\" was not found: it must come with the description")]
    NoFile(String),
    #[error("the mesh cannot be read: {0}")]
    Mesh(Box<ImportError>),
}

impl DescriptionError {
    /// Whether the description was refused for passing a stated limit, rather than for a fault.
    pub fn is_limit(&self) -> bool {
        match &self.problem {
            Problem::TooDeep | Problem::TooMany => true,
            Problem::Formula(error)
            | Problem::Notation { error, .. }
            | Problem::Figure(FigureError::Formula(error)) => error.is_limit(),
            Problem::Figure(FigureError::TooIntricate) => true,
            Problem::Solid(error) | Problem::Figure(FigureError::Solid(error)) => error.is_limit(),
            Problem::Voxels(error) => *error != VoxelError::BadSize,
            Problem::Mesh(error) => error.is_limit(),
            _ => false,
        }
    }
}

type Result<T> = std::result::Result<T, DescriptionError>;

/// The solid that a description stands for, and the warnings about any meshes in it.
///
/// ```
/// let sponge = serde_json::json!({ "solid": "menger", "level": 3, "size": 54 });
/// let (solid, _) = isoslice::import::description::read(&sponge, &|_| None).unwrap();
/// assert_eq!(solid.volume().round(), 64_000.0);
/// ```
pub fn read(json: &Json, files: Files) -> Result<(Solid, Vec<Notice>)> {
    let fields = Fields::new(json, String::new())?;
    let reader = Reader { files, notices: RefCell::default(), solids: Cell::new(0) };
    let solid = reader.solid(&fields, 0)?;
    if solid.reach() > MAX_REACH {
        return Err(fields.error(SolidError::TooLarge));
    }
    Ok((solid, reader.notices.into_inner()))
}

/// The shape that a [`Described`] remembers the description of. It is left to the caller to place.
pub(super) fn read_shape(json: &Json) -> Result<Described> {
    let fields = Fields::new(json, String::new())?;
    let kind = kind_of(&fields, &COMMON_KEYS[..2])?;
    let reader = Reader { files: &|_| None, notices: RefCell::default(), solids: Cell::new(0) };
    match (!kind.holds_others()).then(|| reader.build(kind, &fields, 0)).transpose()? {
        Some(Solid::Described(described)) => Ok(described),
        _ => Err(fields.bad_value("solid", "a fractal, a formula or a box")),
    }
}

/// The kind that an object names, once its version and its keys have been checked.
fn kind_of(fields: &Fields, common_keys: &[&'static str]) -> Result<&'static Kind> {
    if let Some(version) = fields.whole("version", 1)?.filter(|&version| version > FORMAT_VERSION) {
        return Err(fields.error(Problem::NewerFormat(version)));
    }
    let kind = fields.choice("solid", &kinds::KINDS, |kind| kind.name)?;
    fields.allow(&[kind.keys, common_keys].concat())?;
    Ok(kind)
}

/// Descriptions that print well as they are, each with the settings that suit it and the numbers worth varying.
pub fn gallery() -> Vec<Json> {
    serde_json::from_str(include_str!("gallery.json")).unwrap_or_default()
}

struct Reader<'a> {
    files: Files<'a>,
    notices: RefCell<Vec<Notice>>,
    /// How many have been started.
    solids: Cell<usize>,
}

impl Reader<'_> {
    fn solid(&self, fields: &Fields, depth: usize) -> Result<Solid> {
        self.solids.set(self.solids.get() + 1);
        if depth > MAX_NESTING || self.solids.get() > MAX_SOLIDS {
            let problem = if depth > MAX_NESTING { Problem::TooDeep } else { Problem::TooMany };
            return Err(DescriptionError { place: String::new(), problem });
        }
        let kind = kind_of(fields, &COMMON_KEYS)?;
        let placing = Placing::read(fields)?;
        let solid = self.build(kind, fields, depth)?;
        // A flat fractal is made at its size, which is its width: its thickness is in millimetres.
        let is_sized = kind.name == "ifs" && !solid.is_described();
        placing.apply(solid, placing.size.or(kind.size).filter(|_| !is_sized)).map_err(|error| fields.error(error))
    }

    /// The solid before it is placed. A shape remembers its description.
    fn build(&self, kind: &Kind, fields: &Fields, depth: usize) -> Result<Solid> {
        let mut solid = (kind.build)(self, fields, depth)?;
        if let (Solid::Described(described), false) = (&mut solid, kind.holds_others()) {
            let mut own = fields.only(kind.keys);
            (own["solid"], own["version"]) = (kind.name.into(), FORMAT_VERSION.into());
            described.set_description(&own.to_string());
        }
        Ok(solid)
    }
}

/// How a solid is sized, turned, cut and moved, in that order.
struct Placing {
    size: Option<f64>,
    turning: DAffine3,
    /// In mm, and as a share of the height. One of them is 0.
    cut: (f64, f64),
    translation: DVec3,
}

impl Placing {
    fn read(fields: &Fields) -> Result<Self> {
        let cut = fields.read("cut", "a depth in mm, or a share of the height such as \"50%\"", |json| {
            match json.as_str().and_then(|text| text.trim().strip_suffix('%')) {
                Some(percent) => fields::number(&percent.into()).map(|percent| (0.0, percent / 100.0)),
                None => fields::number(json).map(|depth| (depth, 0.0)),
            }
            .filter(|(depth, share)| depth + share >= 0.0)
        })?;
        let turning = DAffine3::from_mat3(fields.scale_and_rotation()?);
        if turning.matrix3.determinant().abs() < f64::EPSILON {
            return Err(fields.bad_value("scale", "clear of 0 along every axis"));
        }
        let translation = fields.point("translate")?.unwrap_or_default();
        Ok(Self { size: fields.length("size")?, turning, cut: cut.unwrap_or_default(), translation })
    }

    fn apply(&self, solid: Solid, size: Option<f64>) -> std::result::Result<Solid, SolidError> {
        let factor = size.map_or(1.0, |size| size / solid.bounds().size().max_element());
        let mut solid = solid.transformed(&(self.turning * DAffine3::from_scale(DVec3::splat(factor))));
        let depth = self.cut.0 + self.cut.1 * solid.bounds().size().z;
        if depth > 0.0 {
            solid = solid.cut_flat(depth)?;
        }
        solid.transformed(&DAffine3::from_translation(self.translation)).unless_empty()
    }
}
