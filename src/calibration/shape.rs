//! Shapes that are an outline pushed straight through a depth, with numbers engraved on their front.

use glam::{DVec2, Vec3};
use rustc_hash::FxHashMap;

use crate::geom::{Point, Region, edges, monotone};
use crate::multilink::Triangulation;
use crate::solid::{Mesh, Solid};

/// A digit's width and height in strokes.
const DIGIT: [usize; 2] = [3, 5];
pub const TEXT_HEIGHT: f64 = DIGIT[1] as f64;

/// The digits of a seven-segment display, row by row from the top.
const DIGITS: [u16; 10] = [
    0b111_101_101_101_111,
    0b010_010_010_010_010,
    0b111_001_111_100_111,
    0b111_001_111_001_111,
    0b101_101_111_001_001,
    0b111_100_111_001_111,
    0b111_100_111_101_111,
    0b111_001_001_001_001,
    0b111_101_111_101_111,
    0b111_101_111_001_111,
];

pub fn rectangle([left, bottom]: [f64; 2], [right, top]: [f64; 2]) -> Region {
    Region::polygon(&[[left, bottom], [right, bottom], [right, top], [left, top]])
}

/// The cells that a number's digits and point fill, as columns and rows, and its width. All are in strokes.
fn cells(number: &str) -> (Vec<[usize; 2]>, usize) {
    let (mut cells, mut left) = (Vec::new(), 0);
    let [columns, rows] = DIGIT;
    for sign in number.chars() {
        let Some(digit) = sign.to_digit(10) else {
            cells.push([left, 0]);
            left += 2;
            continue;
        };
        let filled = (0..columns * rows).filter(|bit| DIGITS[digit as usize] >> bit & 1 == 1);
        cells.extend(filled.map(|bit| [left + columns - 1 - bit % columns, bit / columns]));
        left += columns + 1;
    }
    (cells, left.saturating_sub(1))
}

/// In strokes.
pub fn text_width(number: &str) -> f64 {
    cells(number).1 as f64
}

/// A number round `centre`, drawn with strokes so many mm wide.
pub fn text(number: &str, centre: DVec2, stroke: f64) -> Region {
    let (cells, width) = cells(number);
    let origin = centre - DVec2::new(width as f64, TEXT_HEIGHT) * stroke / 2.0;
    let corner = |column: usize, row: usize| (origin + DVec2::new(column as f64, row as f64) * stroke).to_array();
    let squares: Vec<_> = cells.iter().map(|&[x, y]| rectangle(corner(x, y), corner(x + 1, y + 1))).collect();
    Region::union_all(&squares)
}

/// A surface as it is put together. Its coordinates are the outline's two, and the height towards the viewer.
#[derive(Default)]
struct Surface {
    points: Vec<(Point, f32)>,
    numbers: FxHashMap<(Point, u32), u32>,
    triangles: Vec<[u32; 3]>,
}

impl Surface {
    fn vertex(&mut self, point: Point, height: f64) -> u32 {
        *self.numbers.entry((point, (height as f32).to_bits())).or_insert_with(|| {
            self.points.push((point, height as f32));
            self.points.len() as u32 - 1
        })
    }

    fn rim(&mut self, area: &Region, height: f64) -> Vec<[u32; 2]> {
        area.rings().flat_map(|ring| edges(ring)).map(|(a, b)| [a, b].map(|end| self.vertex(end, height))).collect()
    }

    /// The triangles on the left of these edges. They face the viewer.
    fn face(&self, rim: &[[u32; 2]]) -> Vec<[u32; 3]> {
        monotone::fill(rim, &|vertex| self.points[vertex as usize].0).expect("rings that do not touch bound an area")
    }

    /// Joins two rims of one area. The wall faces out of the area if the first is further from the viewer.
    fn wall(&mut self, first: &[[u32; 2]], second: &[[u32; 2]]) {
        self.triangles.extend(first.iter().zip(second).flat_map(|(&[a, b], &[c, d])| [[a, b, d], [a, d, c]]));
    }
}

/// An outline made `depth` mm deep, with `marks` sunk into its front by `engraving`. They must lie clear of its edges.
/// It lies on its back.
pub fn slab(outline: &Region, depth: f64, marks: &Region, engraving: f64) -> Solid {
    let mut surface = Surface::default();
    let [back, front] = [0.0, depth].map(|height| surface.rim(outline, height));
    let [mouth, floor] = [depth, depth - engraving].map(|height| surface.rim(marks, height));
    surface.wall(&back, &front);
    surface.wall(&mouth, &floor);
    let round_marks: Vec<_> = front.iter().copied().chain(mouth.iter().map(|&[a, b]| [b, a])).collect();
    let behind = surface.face(&back).into_iter().map(|[a, b, c]| [a, c, b]).collect();
    let faces = [surface.face(&round_marks), surface.face(&floor), behind].concat();
    let points = surface.points.iter().map(|(point, height)| Vec3::from((point.to_mm().as_vec2(), *height)));
    Solid::Mesh(Mesh::new(Triangulation::new(points.collect(), [surface.triangles, faces].concat())))
}
