//! Beads, and a layer as the ordered strokes that lay them.
//!
//! A bead's section is taken as a rectangle of its width by the layer's height, so beads that lie one width apart
//! fill an area exactly.

use serde::{Deserialize, Serialize};

use crate::geom::{Indexed, Point};
use crate::relief::Relief;
use crate::settings::OutputConfig;

/// What a bead is for. The numbers are those of the preview buffers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[repr(u8)]
pub enum Role {
    OuterWall = 0,
    InnerWall = 1,
    OverhangWall = 2,
    SparseInfill = 3,
    SolidInfill = 4,
    TopSurface = 5,
    /// A strand in free air. Its section is a circle as wide as the bead.
    Bridge = 6,
    GapFill = 7,
    /// A smoothing pass. Its width is the spacing of the passes times the ironing flow.
    Ironing = 8,
    /// Skirt and brim.
    Skirt = 9,
    /// Supports and the body of a raft.
    Support = 10,
    SupportInterface = 11,
}

/// A point of a bead's centre line. The width changes linearly from one point to the next.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct BeadPoint {
    pub at: Point,
    /// In mm.
    pub width: f32,
    /// Whether the stretch that ends here hangs over the layer below. It is laid as [`Role::OverhangWall`].
    pub overhangs: bool,
}

impl BeadPoint {
    #[inline(always)]
    pub const fn new(at: Point, width: f32) -> Self {
        Self { at, width, overhangs: false }
    }

    /// The point a share `t` of the way to `next`.
    pub fn lerp(&self, next: &Self, t: f64) -> Self {
        Self { at: self.at.lerp(next.at, t), width: self.width + (next.width - self.width) * t as f32, ..*next }
    }
}

/// One unbroken extrusion.
#[derive(Clone, Debug, PartialEq)]
pub struct Bead {
    pub role: Role,
    /// At least two.
    pub points: Vec<BeadPoint>,
    /// A loop that may start anywhere. Its first point is not repeated.
    pub closed: bool,
}

impl Bead {
    /// A bead of one `width`, in mm.
    pub fn uniform(role: Role, points: &[Point], width: f64, closed: bool) -> Self {
        Self { role, points: points.iter().map(|&at| BeadPoint::new(at, width as f32)).collect(), closed }
    }

    /// Each stretch, the closing one included.
    pub fn segments(&self) -> impl Iterator<Item = (&BeadPoint, &BeadPoint)> {
        Segments { points: &self.points, at: 0, count: self.points.len().saturating_sub(usize::from(!self.closed)) }
    }

    /// Adds the ends of each stretch to `edges`.
    pub(super) fn add_edges(&self, edges: &mut Vec<(Point, Point)>) {
        let start = edges.len();
        edges.resize(start + self.segments().size_hint().0, Default::default());
        let mut slots = edges[start..].iter_mut();
        for (a, b) in self.segments() {
            if let Some(slot) = slots.next() {
                *slot = (a.at, b.at);
            }
        }
    }

    /// Whether it is at least `length` mm long.
    pub(super) fn reaches(&self, mut length: f64) -> bool {
        self.segments().any(|(a, b)| {
            length -= a.at.distance_mm(b.at);
            length <= 0.0
        })
    }

    /// In mm.
    pub fn length(&self) -> f64 {
        self.segments().map(|(a, b)| a.at.distance_mm(b.at)).sum()
    }

    /// The area that it covers, in mm².
    pub fn area(&self) -> f64 {
        self.segments().map(|(a, b)| a.at.distance_mm(b.at) * f64::from(a.width + b.width) / 2.0).sum()
    }
}

/// Written out for speed, as [`edges`](crate::geom::edges) is.
struct Segments<'a> {
    points: &'a [BeadPoint],
    at: usize,
    count: usize,
}

impl<'a> Iterator for Segments<'a> {
    type Item = (&'a BeadPoint, &'a BeadPoint);

    #[inline(always)]
    fn next(&mut self) -> Option<Self::Item> {
        if self.at == self.count {
            return None;
        }
        self.at += 1;
        Some((&self.points[self.at - 1], &self.points[if self.at == self.points.len() { 0 } else { self.at }]))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.count - self.at, Some(self.count - self.at))
    }
}

/// How the nozzle gets to the start of a stroke.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Approach {
    /// Points to pass on the way.
    pub via: Vec<Point>,
    pub retract: bool,
}

/// A bead in its place in the order of a layer.
#[derive(Clone, Debug, PartialEq)]
pub struct Stroke {
    /// That of a layer's first stroke is not used: layers are joined by a straight, retracted move.
    pub approach: Approach,
    /// Never closed: a loop has been cut at its seam.
    pub bead: Bead,
    /// Which of the plate's objects it belongs to. Skirt, brim, raft and supports belong to none.
    pub object: Option<u16>,
}

/// Where a layer is, in mm above the bed.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Layer {
    /// From 0, raft layers included.
    pub index: u32,
    /// The height of the nozzle: the layer's top.
    pub z: f64,
    pub height: f64,
}

impl Layer {
    /// The height of the layer's middle.
    pub fn middle(&self) -> f64 {
        self.z - self.height / 2.0
    }
}

/// Everything that is laid in one layer, in order. It may be nothing.
#[derive(Clone, Debug, PartialEq)]
pub struct LayerPaths {
    pub layer: Layer,
    pub strokes: Vec<Stroke>,
    /// Set in a spiral vase, on a layer of one stroke.
    pub spiral: Option<Spiral>,
}

/// How a turn of a spiral vase differs from a flat layer. The nozzle rises evenly along the stroke, from the
/// layer's bottom to its top.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Spiral {
    /// The stroke starts exactly where the layer below ended: nothing may come between them.
    pub continues: bool,
    /// The layer above starts exactly where this stroke ends: it must not retract, wipe or lift.
    pub continued: bool,
}

/// All that is laid at one height before the nozzle moves to another: what the G-code calls a layer.
pub(crate) struct Pass<'a> {
    pub place: PassPlace,
    pub runs: Vec<Run<'a>>,
    /// Set in a spiral vase, on a pass of one stroke.
    pub spiral: Option<Spiral>,
    /// Set unless the pass is flat.
    pub relief: Option<&'a Relief<'a>>,
}

/// Where a pass is, in the file and above the bed.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct PassPlace {
    /// Its index counts passes through the whole file.
    pub layer: Layer,
    /// How many passes lie under it. At 0 it is on the bed.
    pub level: u32,
    /// Where objects are printed one after another, the one whose turn it is.
    pub turn: Option<u16>,
    /// The extruder. There is only one so far.
    pub tool: u8,
}

/// Strokes of a pass that have the same thickness and speeds.
#[derive(Clone, Copy)]
pub(crate) struct Run<'a> {
    pub strokes: &'a [Stroke],
    /// In mm.
    pub height: f64,
    /// Its region's.
    pub settings: &'a OutputConfig,
    /// What its walls rest on, where they may overhang it.
    pub below: Option<&'a Indexed<'a>>,
    /// The number on the plate of each of the strokes' objects.
    pub objects: &'a [u16],
}
