//! A solid's planar layers, as SVG and as a Stratasys ASCII slice file.
//!
//! A layer is the cross-section halfway through its thickness. Outer rings run counter-clockwise seen from above,
//! and holes clockwise.

use super::{ExportError, Text};
use crate::geom::{Rect, Region};
use crate::settings::PathConfig;
use crate::solid::Solid;

pub(super) const MAX_LAYERS: usize = 20_000;

/// Round each layer on the sheet, in mm.
const SHEET_MARGIN: f64 = 2.5;

/// Names are cut to this many characters.
const NAME_LENGTH: usize = 60;

pub(super) struct Layers {
    bottom: f64,
    thickness: f64,
    sections: Vec<Region>,
}

impl Layers {
    pub fn cut(solid: &Solid, thickness: f64, settings: &PathConfig) -> Result<Self, ExportError> {
        if !(thickness > 0.0 && thickness.is_finite()) {
            return Err(ExportError::BadThickness(thickness));
        }
        let bounds = solid.bounds();
        let count = (bounds.size().z / thickness).round().max(1.0);
        if count > MAX_LAYERS as f64 {
            return Err(ExportError::TooManyLayers(thickness));
        }
        let heights: Vec<f64> = (0..count as usize).map(|i| bounds.min.z + (i as f64 + 0.5) * thickness).collect();
        let detail = settings.detail();
        let mut sections: Vec<Region> = solid.slabs(&heights, &detail)?.into_iter().map(|slab| slab.region).collect();
        let last = sections.iter().rposition(|section| !section.is_empty());
        sections.truncate(last.ok_or(ExportError::NothingCut(thickness))? + 1);
        Ok(Self { bottom: bounds.min.z, thickness, sections })
    }

    /// The height of a layer's top.
    fn top(&self, layer: usize) -> f64 {
        self.bottom + (layer + 1) as f64 * self.thickness
    }
}

/// A name with nothing in it that could be read as markup, or as the end of a line or a field.
fn plain(name: &str) -> String {
    let keep = |c: char| if c.is_ascii_alphanumeric() || "-.".contains(c) { c } else { '_' };
    if name.is_empty() { "model".to_owned() } else { name.chars().take(NAME_LENGTH).map(keep).collect() }
}

/// One sheet, a unit to the millimetre, with the layers in rows from the top left, each as seen from above.
pub(super) fn svg(layers: &Layers, name: &str) -> Vec<u8> {
    let extent = layers.sections.iter().fold(Rect::EMPTY, |rect, section| rect.union(&section.bounds()));
    let cell = extent.size().to_mm() + 2.0 * SHEET_MARGIN;
    let count = layers.sections.len();
    let columns = ((count as f64 * cell.y / cell.x).sqrt().ceil() as usize).clamp(1, count);
    let (width, height) = (columns as f64 * cell.x, count.div_ceil(columns) as f64 * cell.y);
    let mut text = Text::default();
    text.words("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"");
    text.number(width).words("mm\" height=\"").number(height).words("mm\" viewBox=\"0 0 ");
    text.number(width).words(" ").number(height).words("\">\n<title>").words(&plain(name)).words("</title>\n");
    for (i, section) in layers.sections.iter().enumerate() {
        let left = (i % columns) as f64 * cell.x + SHEET_MARGIN - extent.min.to_mm().x;
        let top = (i / columns) as f64 * cell.y + SHEET_MARGIN + extent.max.to_mm().y;
        text.words("<g id=\"layer-").number(i as f64 + 1.0).words("\" data-z=\"").number(layers.top(i));
        text.words("\" fill=\"none\" fill-rule=\"evenodd\" stroke=\"#f00\" stroke-width=\"0.02\">\n");
        for island in &section.islands {
            text.words("<path d=\"");
            // Holes come first: once its outline is cut, a piece can drop or shift.
            for ring in island.rings.iter().rev() {
                for (k, p) in ring.iter().map(|p| p.to_mm()).enumerate() {
                    text.words(if k == 0 { "M" } else { " L" }).number(left + p.x).words(" ").number(top - p.y);
                }
                text.words(" Z");
            }
            text.words("\"/>\n");
        }
        text.words("</g>\n");
    }
    text.words("</svg>\n");
    text.0
}

/// The slice file, as J. H. Bøhn of Virginia Tech describes it.
pub(super) fn ssl(layers: &Layers, name: &str) -> Vec<u8> {
    let mut text = Text::default();
    text.words("Slice V0\nFILE(").words(&plain(name)).words(")\nSLICES()\n");
    for (i, section) in layers.sections.iter().enumerate() {
        text.words("Z ").number(layers.top(i)).words(" ").number(layers.thickness).words("\n");
        for ring in section.rings() {
            for p in ring.iter().map(|p| p.to_mm()) {
                text.number(p.x).words(" ").number(p.y).words("\n");
            }
            text.words("C\n");
        }
    }
    text.words("END\n");
    text.0
}
