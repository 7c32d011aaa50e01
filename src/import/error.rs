//! Why a file is refused.

use super::Limit;
use super::description::DescriptionError;

/// The one other format that the JavaScript package opens, by making a mesh of it first.
pub(super) const STEP: &str = "a STEP file";

/// Why a file cannot be opened. The messages leave out the file's name, which the caller knows.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum ImportError {
    #[error("the file is empty")]
    Empty,
    #[error("the file is not a model: STL, 3MF, OBJ, a zip of those, or a JSON solid description is needed")]
    NotAModel,
    #[error("the file is {0}, {advice}", advice = advice(.0))]
    OtherFormat(&'static str),
    #[error("the file is truncated: {0}. Download or export it again")]
    Truncated(String),
    #[error("line {line}: {problem}")]
    Syntax { line: usize, problem: String },
    #[error("the file is not valid JSON: {0}")]
    Json(String),
    #[error("the file is damaged: {0}")]
    Damaged(String),
    #[error("the file uses {0}, which cannot be read. Save it again without, or as a plain mesh")]
    Unsupported(&'static str),
    #[error(
        "the 3MF requires the extension \"{0}\", which is not known here. Export it again as a plain 3MF or an STL"
    )]
    UnknownExtension(String),
    #[error("the zip holds no STL, 3MF or OBJ file")]
    NoModels,
    #[error("{name} in the zip: {error}")]
    InZip { name: String, error: Box<ImportError> },
    #[error("the 3MF holds nothing to print: its build has no mesh, or only ones that are marked not to be printed")]
    NothingToPrint,
    #[error("there is not enough memory to unpack the file")]
    OutOfMemory,
    #[error(transparent)]
    Description(#[from] DescriptionError),
    #[error("the file holds no triangles")]
    NoTriangles,
    #[error("the model has no volume: it is flat, or a surface with no thickness")]
    NoVolume,
    #[error("the file is over the limit of {0}")]
    Limit(Limit),
    #[error(
        "the project is in format version {0}, and this release reads up to {newest}: update isoslice",
        newest = super::saved::format::VERSION
    )]
    NewerProject(u64),
}

fn advice(format: &str) -> &'static str {
    if format == STEP {
        "which opens only on the page or in the JavaScript package, and not from within a zip. Export it from your CAD \
         program as 3MF or STL, or convert it with FreeCAD"
    } else {
        "not a model that can be read: STL, 3MF or OBJ is needed"
    }
}

impl ImportError {
    /// Whether the file was refused for passing a stated limit, rather than for a fault.
    pub fn is_limit(&self) -> bool {
        match self {
            Self::Description(error) => error.is_limit(),
            other => matches!(other, Self::Limit(_) | Self::OutOfMemory),
        }
    }
}
