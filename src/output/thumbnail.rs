//! A shaded picture of the print, drawn from its cross-sections.
//!
//! The sections are painted from the bed up, seen from above and to one side, each as a lit top with a strip of wall
//! under its near edges. On a slope, tops and walls alternate, and blend when the picture is scaled down. The view has
//! no perspective, so every wall is upright on the screen and the picture can be painted column by column.

use std::ops::Range;

use base64::Engine;
use glam::{DVec2, DVec3};

use super::image::{self, Pixel};
use crate::geom::{Point, Region, edges};
use crate::settings::Thumbnail;
use crate::toolpath::Layer;

/// The cosine and sine of how far the view is turned from the front, and of how far it is raised: both 30°.
const COS: f64 = 0.866;
const SIN: f64 = 0.5;

const COLOUR: [u32; 3] = [255, 146, 48];

/// Brightness from 1 to 255. 0 is the background.
pub const TOP_SHADE: u8 = 255;

/// The share of a thumbnail that the print fills.
const FILL: f64 = 0.92;

/// The painting is this many times finer than the largest thumbnail.
const OVERSAMPLING: f64 = 1.5;

/// Base64 characters in a comment line.
const LINE: usize = 76;

/// Brightness, column by column and from the bottom up.
pub struct Painting {
    width: usize,
    height: usize,
    shades: Vec<u8>,
}

/// A point as seen: rightwards, and upwards.
pub fn from_the_corner(DVec3 { x, y, z }: DVec3) -> DVec2 {
    DVec2::new(x * COS + y * SIN, (y * COS - x * SIN) * SIN + z * COS)
}

/// Likewise, for a point on the bed.
fn seen(point: Point) -> DVec2 {
    from_the_corner(point.to_mm().extend(0.0))
}

/// The pictures as the comments that printers and hosts read. An empty print has none.
pub fn comments(wanted: &[Thumbnail], sections: &[Region], layers: &[Layer]) -> String {
    let mut text = String::new();
    let Some(painting) = paint(wanted, sections, layers) else { return text };
    for &Thumbnail { width, height, qoi } in wanted {
        let pixels = painting.scaled(width, height);
        let file = if qoi { image::qoi(&pixels, width) } else { image::png(&pixels, width) };
        let code = base64::engine::general_purpose::STANDARD.encode(file);
        let tag = if qoi { "thumbnail_QOI" } else { "thumbnail" };
        text += &format!(";\n; {tag} begin {width}x{height} {}\n", code.len());
        for start in (0..code.len()).step_by(LINE) {
            text.extend(["; ", &code[start..code.len().min(start + LINE)], "\n"]);
        }
        text += &format!("; {tag} end\n;\n");
    }
    text
}

fn paint(wanted: &[Thumbnail], sections: &[Region], layers: &[Layer]) -> Option<Painting> {
    let (mut low, mut high) = (DVec2::INFINITY, DVec2::NEG_INFINITY);
    for (section, layer) in sections.iter().zip(layers).filter(|_| !wanted.is_empty()) {
        for at in section.islands.iter().flat_map(|island| island.outer()).map(|&point| seen(point)) {
            low = low.min(at + DVec2::Y * (layer.z - layer.height) * COS);
            high = high.max(at + DVec2::Y * layer.z * COS);
        }
    }
    let size = Some(high - low).filter(|size| size.min_element() > 0.0)?;
    let fits = wanted.iter().map(|picture| (picture.width as f64 / size.x).min(picture.height as f64 / size.y));
    let scale = fits.fold(0.0, f64::max) * OVERSAMPLING;
    let Painting { width, height, mut shades } = Painting::blank(size * scale);

    // Where a column meets a section's edges: the row, above the shade of the wall there. Every job sorts these for
    // each column of each layer, and as one word they need no sort of their own (see `sort`).
    let mut crossings = vec![Vec::<u64>::new(); width];
    let mut painted_to = None;
    for (index, (section, layer)) in sections.iter().zip(layers).enumerate() {
        let bottom = *painted_to.get_or_insert(layer.z - layer.height);
        let wall = (layer.z * COS * scale) as usize - (bottom * COS * scale) as usize;
        // A layer thinner than a row is left to the next, unless it is the last of its kind.
        if wall == 0 && sections.get(index + 1).is_some_and(|above| above.islands.len() >= section.islands.len()) {
            continue;
        }
        painted_to = Some(layer.z);
        let place = |point: Point| (seen(point) - low) * scale + DVec2::Y * (layer.z * COS * scale).floor();
        for (a, b) in section.rings().flat_map(|ring| edges(ring)).map(|(a, b)| (place(a), place(b))) {
            // A column's middle is met by the half-open rule, so each ring meets it an even number of times.
            let [first, end] = [a.x.min(b.x), a.x.max(b.x)].map(|x| ((x + 0.5) as usize).min(width));
            if first < end {
                let (slope, shade) = ((b.y - a.y) / (b.x - a.x), u64::from(wall_shade(b - a)));
                for (column, met) in crossings.iter_mut().enumerate().take(end).skip(first) {
                    let row = (a.y + (column as f64 + 0.5 - a.x) * slope + 0.5) as usize;
                    met.push((row.min(height) as u64) << 8 | shade);
                }
            }
        }
        for (met, column) in crossings.iter_mut().zip(shades.chunks_mut(height)).filter(|(met, _)| !met.is_empty()) {
            met.sort_unstable();
            // From the back, so that nearer tops hide the walls behind them.
            for span in met.chunks_exact(2).rev() {
                let (near, far) = ((span[0] >> 8) as usize, (span[1] >> 8) as usize);
                column[near.saturating_sub(wall)..near].fill(span[0] as u8);
                column[near..far].fill(TOP_SHADE);
            }
            met.clear();
        }
    }
    Some(Painting { width, height, shades })
}

/// The brightness of the wall under an edge that runs this way on the screen. The light is in front and to the left.
pub fn wall_shade(way: DVec2) -> u8 {
    let along = DVec2::new(way.x, way.y / SIN).normalize() * way.x.signum();
    (135.0 + 75.0 * along.dot(DVec2::new(0.6, -0.8))) as u8
}

impl Painting {
    pub fn blank(size: DVec2) -> Self {
        let (width, height) = (size.x as usize + 1, size.y as usize + 1);
        Self { width, height, shades: vec![0; width * height] }
    }

    /// Paints those of a column's rows that it has.
    pub fn fill(&mut self, column: usize, rows: Range<f64>, shade: u8) {
        let [from, to] = [rows.start, rows.end].map(|row| (row as usize).min(self.height));
        if column < self.width {
            self.shades[column * self.height..][from..to].fill(shade);
        }
    }

    pub fn png(&self, side: usize) -> Vec<u8> {
        image::png(&self.scaled(side, side), side)
    }

    /// Row by row from the top, centred, each pixel the mean of what it covers.
    pub fn scaled(&self, width: usize, height: usize) -> Vec<Pixel> {
        let step = (self.width as f64 / width as f64).max(self.height as f64 / height as f64) / FILL;
        // What a pixel covers of a side of the painting, and how much it would cover if that had no ends.
        let cover = |pixel: usize, pixels: usize, side: usize| {
            let edge = |pixel: usize| (side as f64 / 2.0 + (pixel as f64 - pixels as f64 / 2.0) * step).floor();
            let (from, to) = (edge(pixel), edge(pixel + 1));
            ((from as usize).min(side)..(to as usize).min(side), (to - from) as u32)
        };
        let rows: Vec<_> = (0..height).rev().map(|row| cover(row, height, self.height)).collect();
        let mut pixels = vec![[0; 4]; width * height];
        for x in 0..width {
            let (columns, across) = cover(x, width, self.width);
            for (y, (rows, up)) in rows.iter().enumerate().filter(|_| !columns.is_empty()) {
                let (mut count, mut sum) = (0, 0);
                for column in columns.clone() {
                    for &shade in &self.shades[column * self.height..][rows.clone()] {
                        (count, sum) = (count + u32::from(shade > 0), sum + u32::from(shade));
                    }
                }
                if let Some(mean) = sum.checked_div(count) {
                    // Sixty-four shades look smooth and pack well.
                    let [red, green, blue] = COLOUR.map(|channel| (channel * (mean | 3) / 255) as u8);
                    pixels[y * width + x] = [red, green, blue, (255 * count / (across * up)) as u8];
                }
            }
        }
        pixels
    }
}
