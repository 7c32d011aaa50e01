//! Files other than G-code: meshes, level curves and planar layers. All are in millimetres.
//!
//! ```
//! use isoslice::output::export::{self, Format};
//! use isoslice::{import, settings::PathConfig};
//!
//! let sponge = import::load(br#"{"solid": "menger", "level": 1, "size": 9}"#, "sponge")?.remove(0).solid;
//! let sheet = export::to_file(&sponge, "sponge", Format::Svg, 3.0, &PathConfig::default())?;
//! assert_eq!(String::from_utf8(sheet)?.matches("<g ").count(), 3);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod layers;

use std::str::FromStr;

use serde::Serialize;

#[allow(deprecated)]
pub use crate::compat::output::export::*;
use layers::{ssl, svg};

use crate::multilink::{LevelCurve, Triangulation};
use crate::settings::PathConfig;
use crate::solid::{Solid, SolidError};

/// Coordinates are written as text to this many decimals of a millimetre, about the grain of fixed point.
const DECIMALS: usize = 5;

/// What a solid can be saved as.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// Its surface, as binary STL.
    Stl,
    /// Its layers side by side, for a laser cutter.
    Svg,
    /// Its layers as a Stratasys ASCII slice file.
    Ssl,
}

impl FromStr for Format {
    type Err = ExportError;

    fn from_str(name: &str) -> Result<Self, ExportError> {
        match name.to_ascii_lowercase().as_str() {
            "stl" => Ok(Self::Stl),
            "svg" => Ok(Self::Svg),
            "ssl" => Ok(Self::Ssl),
            "sml" => Err(ExportError::Sml),
            _ => Err(ExportError::UnknownFormat(name.chars().take(40).collect())),
        }
    }
}

/// Why a file is not written.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum ExportError {
    #[error(transparent)]
    Solid(#[from] SolidError),
    #[error("cannot export as \"{0}\": the formats are stl, svg and ssl")]
    UnknownFormat(String),
    #[error("SML has no public description, so it is not written: export ssl, which the machine's own software reads")]
    Sml,
    #[error("the thickness of a layer must be a number above 0, not {0}")]
    BadThickness(f64),
    #[error("layers {0} mm thick would be more than {max} for this model", max = layers::MAX_LAYERS)]
    TooManyLayers(f64),
    #[error("layers {0} mm thick cut nothing from this model: use thinner ones, or scale it up")]
    NothingCut(f64),
}

/// A solid as a file, in its own coordinates. Layers are `thickness` mm thick, such as a sheet of plywood.
pub fn to_file(
    solid: &Solid,
    name: &str,
    format: Format,
    thickness: f64,
    settings: &PathConfig,
) -> Result<Vec<u8>, ExportError> {
    let layers = || layers::Layers::cut(solid, thickness, settings);
    Ok(match format {
        Format::Stl => stl(&solid.surface()?),
        Format::Svg => svg(&layers()?, name),
        Format::Ssl => ssl(&layers()?, name),
    })
}

/// Binary STL.
pub fn stl(surface: &Triangulation) -> Vec<u8> {
    let mut bytes = b"isoslice, millimetres".to_vec();
    bytes.resize(80, b' ');
    bytes.reserve_exact(4 + 50 * surface.triangles().len());
    bytes.extend((surface.triangles().len() as u32).to_le_bytes());
    for triangle in surface.triangles() {
        let [a, b, c] = triangle.map(|v| surface.points()[v as usize]);
        let normal = (b - a).as_dvec3().cross((c - a).as_dvec3()).normalize_or_zero().as_vec3();
        for coordinate in [normal, a, b, c].map(|p| p.to_array()).as_flattened() {
            bytes.extend(coordinate.to_le_bytes());
        }
        bytes.extend([0, 0]);
    }
    bytes
}

/// `{"version": 1, "contours": [{"level": r, "closed": true, "points": [[x, y, z], ...]}]}`
pub fn contours_json(contours: &[LevelCurve]) -> Vec<u8> {
    #[derive(Serialize)]
    struct File<'a> {
        version: u32,
        contours: &'a [LevelCurve],
    }
    // Writing numbers and lists to memory cannot fail.
    let mut bytes = serde_json::to_vec(&File { version: 1, contours }).unwrap_or_default();
    bytes.push(b'\n');
    bytes
}

/// Wavefront OBJ: one object of one polyline for each curve. A closed one ends with its first vertex.
pub fn contours_obj(contours: &[LevelCurve]) -> Vec<u8> {
    let mut text = Text::default();
    let mut first = 1;
    for (i, contour) in contours.iter().enumerate() {
        text.words("o contour_").number(i as f64 + 1.0).words("_level_").number(contour.level);
        for &[x, y, z] in &contour.points {
            text.words("\nv ").number(x).words(" ").number(y).words(" ").number(z);
        }
        text.words("\nl");
        for vertex in (first..first + contour.points.len()).chain(contour.closed.then_some(first)) {
            text.words(" ").number(vertex as f64);
        }
        text.words("\n");
        first += contour.points.len();
    }
    text.0
}

/// A text file as it is written.
#[derive(Default)]
struct Text(Vec<u8>);

impl Text {
    fn words(&mut self, words: &str) -> &mut Self {
        self.0.extend(words.as_bytes());
        self
    }

    /// With no exponent and no needless zeros, which the oldest readers can take.
    fn number(&mut self, value: f64) -> &mut Self {
        let scale = 10u64.pow(DECIMALS as u32);
        let units = (value.abs() * scale as f64 + 0.5) as u64;
        let mut digits = itoa::Buffer::new();
        self.words(if value < 0.0 && units > 0 { "-" } else { "" }).words(digits.format(units / scale));
        let decimals = digits.format(scale + units % scale)[1..].trim_end_matches('0');
        self.words(if decimals.is_empty() { "" } else { "." }).words(decimals)
    }
}
