//! The sizes that a user asks for, and every length that follows from them.
//!
//! Most limits come in pairs: a least value, which is checked, and a slightly larger aim, which the layout works
//! towards so that it need not converge exactly.

use std::f64::consts::{FRAC_2_PI, SQRT_2};

use serde::Deserialize;

use super::MouldError;

/// The thinnest wall, in mm, between a channel and anything else: two beads of a common nozzle.
pub const MIN_WALL: f64 = 0.8;

/// The narrowest channel, in mm. A finer one closes up in printing.
const MIN_DIAMETER: f64 = 1.0;

/// The largest pitch, diameter or depth, in mm.
const MAX_SIZE: f64 = 1000.0;

/// How much longer than the usual step a step along a centre line may be.
pub(super) const STRETCH: f64 = 1.3;

/// In reaches of the section: a step along a centre line, how far thinning may move that line, the radius of a bend,
/// and the width of a channel. Spacing is checked between points, and the lines that join them pass a little closer.
const STEP: f64 = 0.45;
const TOLERANCE: f64 = 0.01;
const BEND: f64 = 1.4;
const WIDTH: f64 = 2.1;

/// How many times its least value the layout aims at: for the depth, and for the spacing.
const DEPTH_AIM: f64 = 1.004;
const SPACING_AIM: f64 = 1.1;

/// The pitch is at least this many times the least spacing, or a channel would have no room to turn.
const TURNING_ROOM: f64 = 1.06;

/// The most that a bend's radius may be, in spacings. It is under a half, so that a U-turn fits.
const U_TURN: f64 = 0.48;

/// The most cover in a half, as a share of the depth.
const HALF_COVER: f64 = 0.6;

/// The shape of a channel's cross-section.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Section {
    #[default]
    Round,
    /// Round with a 45° roof that points up, so that it prints without support.
    Teardrop,
    /// The same pointing down, for a mould that is turned over for printing.
    TeardropDown,
}

/// What to build. Lengths are in millimetres.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct MouldOptions {
    /// Between the centre lines of neighbouring channels.
    pub pitch: f64,
    pub diameter: f64,
    /// From the cavity's wall to a channel's centre line.
    pub depth: f64,
    #[serde(default)]
    pub section: Section,
    /// The height, in the part's coordinates, of a plane at which the block is split in two.
    #[serde(default)]
    pub parting: Option<f64>,
}

pub(super) struct Sizes {
    pub pitch: f64,
    /// From the centre line to the farthest point of the section.
    pub reach: f64,
    /// Between neighbouring points of a centre line.
    pub step: f64,
    /// How far dropping points may move the finished centre line.
    pub tolerance: f64,
    pub least_depth: f64,
    pub depth: f64,
    /// Between any two stretches of centre line.
    pub least_spacing: f64,
    pub spacing: f64,
    /// The radius of a bend. The least is a little over `reach`, where the skin would fold.
    pub bend: f64,
    /// From a centre line to a face of the block.
    pub least_cover: f64,
    pub cover: f64,
    /// From the part to the sides of the block: enough for a lead to turn outwards and run straight.
    pub margin: f64,
}

impl Sizes {
    pub fn new(options: &MouldOptions) -> Result<Self, MouldError> {
        let MouldOptions { pitch, diameter, depth, section, .. } = *options;
        let refuse = |reason: String| Err(MouldError::Sizes(reason));
        for (name, value) in [("pitch", pitch), ("diameter", diameter), ("depth", depth)] {
            if !(value > 0.0 && value <= MAX_SIZE) {
                return refuse(format!("the {name} must be more than 0 and at most {MAX_SIZE} mm, not {value}"));
            }
        }
        if diameter < MIN_DIAMETER {
            return refuse(format!(
                "a diameter of {diameter} mm would close up in printing: it must be at least {MIN_DIAMETER} mm"
            ));
        }
        let (reach, kind) = match section {
            Section::Round => (diameter / 2.0, "round"),
            Section::Teardrop | Section::TeardropDown => (diameter / SQRT_2, "teardrop"),
        };
        let tenths_up = |mm: f64| (mm * 10.0 - 1e-9).ceil() / 10.0;
        let shallowest = tenths_up(reach + MIN_WALL);
        if depth < shallowest {
            return refuse(format!(
                "at a depth of {depth} mm, {kind} channels {diameter} mm wide would break into the cavity or leave \
                 less than {MIN_WALL} mm of wall: the depth of their centre line must be at least {shallowest} mm"
            ));
        }
        let (step, tolerance) = (STEP * reach, TOLERANCE * reach);
        let width = WIDTH * reach + 2.0 * tolerance;
        let closest = tenths_up(TURNING_ROOM * (width + MIN_WALL));
        if pitch < closest {
            return refuse(format!(
                "at a pitch of {pitch} mm, {kind} channels {diameter} mm wide would break into each other or have \
                 no room to turn: the pitch must be at least {closest} mm"
            ));
        }
        // A ring round a thin fin passes itself at twice the depth, which must stay allowed.
        let wall = ((pitch - width) / 3.0).min(depth - reach).min(diameter).max(MIN_WALL);
        let least_spacing = width + wall;
        let spacing = (SPACING_AIM * least_spacing).min((least_spacing + 2.0 * pitch) / 3.0);
        let (least_depth, sag) = (depth + tolerance, STRETCH * step / 2.0);
        let least_cover = reach + MIN_WALL + tolerance;
        Ok(Self {
            pitch,
            reach,
            step,
            tolerance,
            least_depth,
            depth: DEPTH_AIM * (least_depth * least_depth + sag * sag).sqrt(),
            least_spacing,
            spacing,
            bend: (BEND * reach).min(U_TURN * spacing),
            least_cover,
            cover: (pitch / 2.0).min(depth).max(least_cover + step / 4.0),
            margin: depth + 3.0 * reach + 2.0,
        })
    }

    /// For the halves of a mould. Behind a flat face of the part, the cover must be well under the depth, or a narrow
    /// face would leave no room for a ring.
    pub fn for_halves(self) -> Self {
        Self { cover: self.cover.min(HALF_COVER * self.depth).max(self.least_cover + self.step / 3.0), ..self }
    }

    /// How many steps make up a length: at least one.
    pub fn steps(&self, length: f64) -> usize {
        ((length / self.step).round() as usize).max(1)
    }
}

/// How far apart two points must be that are `arc` apart along one channel. Those nearer than half a turn must be as
/// far apart as the ends of a half circle, so that a U-turn of that `spacing` is just allowed.
pub(super) fn clearance(arc: f64, spacing: f64) -> f64 {
    (FRAC_2_PI * arc).min(spacing)
}
