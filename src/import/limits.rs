//! The limits on what a file may hold. They lie above what people print, and keep a damaged or hostile file from
//! using up a browser tab's memory or time.

use std::fmt;

use super::ImportError;

/// Triangles in one file, counting each placed copy of a mesh.
pub const MAX_TRIANGLES: u64 = 20_000_000;

/// Bytes unpacked from one 3MF or zip, archives inside it included.
pub const MAX_UNPACKED_BYTES: u64 = 2_000_000_000;

/// Levels of 3MF components, of XML elements, or of zips, one inside another.
pub const MAX_NESTING: u64 = 32;

/// Placed objects in one 3MF, components included.
pub const MAX_INSTANCES: u64 = 100_000;

/// Models in one zip, or plates in one project.
pub const MAX_MODELS: u64 = 500;

/// Corners of one face.
pub const MAX_FACE_CORNERS: u64 = 100_000;

/// Bytes of one tag, comment or run of text in a 3MF's XML.
pub const MAX_XML_NODE_BYTES: u64 = 64_000_000;

/// Bytes of a settings file or a solid description.
pub const MAX_JSON_BYTES: u64 = 16_000_000;

/// Different fractals and formulas in one saved project. Each takes some dozens of cuts to measure.
pub const MAX_DESCRIPTIONS: u64 = 256;

/// Fractals, formulas and boxes in one saved project, counting each copy. Each is measured again when it is turned.
pub const MAX_DESCRIBED: u64 = 2048;

/// Settings, height ranges and layer events in one project, counting those of each copy of an object.
pub const MAX_PROJECT_VALUES: u64 = 1_000_000;

/// One of the stated limits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Limit {
    Triangles,
    Vertices,
    UnpackedBytes,
    Nesting,
    Instances,
    Models,
    FaceCorners,
    XmlNodeBytes,
    JsonBytes,
    Descriptions,
    Described,
    ProjectValues,
}

impl Limit {
    /// The most that is allowed.
    pub const fn maximum(self) -> u64 {
        match self {
            Self::Triangles => MAX_TRIANGLES,
            Self::Vertices => 3 * MAX_TRIANGLES,
            Self::UnpackedBytes => MAX_UNPACKED_BYTES,
            Self::Nesting => MAX_NESTING,
            Self::Instances => MAX_INSTANCES,
            Self::Models => MAX_MODELS,
            Self::FaceCorners => MAX_FACE_CORNERS,
            Self::XmlNodeBytes => MAX_XML_NODE_BYTES,
            Self::JsonBytes => MAX_JSON_BYTES,
            Self::Descriptions => MAX_DESCRIPTIONS,
            Self::Described => MAX_DESCRIBED,
            Self::ProjectValues => MAX_PROJECT_VALUES,
        }
    }

    #[inline]
    pub(super) fn check(self, count: u64) -> Result<(), ImportError> {
        if count > self.maximum() { Err(ImportError::Limit(self)) } else { Ok(()) }
    }

    /// Adds to a running count, and checks it.
    #[inline]
    pub(super) fn spend(self, used: &mut u64, amount: u64) -> Result<(), ImportError> {
        *used = used.saturating_add(amount);
        self.check(*used)
    }
}

impl fmt::Display for Limit {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let what = match self {
            Self::Triangles => "triangles",
            Self::Vertices => "vertices",
            Self::UnpackedBytes => "bytes of unpacked size",
            Self::Nesting => "levels of nesting",
            Self::Instances => "instances",
            Self::Models => "models or plates",
            Self::FaceCorners => "corners in one face",
            Self::XmlNodeBytes => "bytes in one XML tag or text",
            Self::JsonBytes => "bytes of JSON",
            Self::Descriptions => "different fractals and formulas",
            Self::Described => "described solids",
            Self::ProjectValues => "settings in a project",
        };
        let digits = self.maximum().to_string();
        for (i, digit) in digits.chars().enumerate() {
            let comma = if i > 0 && (digits.len() - i).is_multiple_of(3) { "," } else { "" };
            write!(formatter, "{comma}{digit}")?;
        }
        write!(formatter, " {what}")
    }
}
