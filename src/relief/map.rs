//! The layer map: where a flat layer lies in space.
//!
//! A layer has a *level*, the height that it would have if it were flat. Fully bent, it lies at that level plus the
//! shape g(x, y). Up to the `base` layers are flat, and from there each column takes the thinnest or the thickest
//! layers allowed until it has reached its place in the shape:
//!
//! ```text
//!        __---__        level + g
//!    __--__---__--__
//!   ====--_____--====   thin layers at the sides, until they have fallen behind by g
//!   =================   base
//! ```
//!
//! So no layer is steeper than g, thicknesses keep within their limits, and the map has an inverse in closed form.
//! That inverse is the field whose level surfaces the layers are.

use glam::DVec2;
use serde::{Deserialize, Serialize};

use super::grid::{HeightGrid, Lattice};
use super::top::{Patch, TopView};
use super::{ReliefError, surfaces};
use crate::settings::{LayerSurface, PathConfig, SettingsError};
use crate::solid::{Bounds, Solid};

/// However far the settings let a layer's height go, it keeps within these shares of the usual one. Skins are counted
/// in layers, and a bead's flow changes with its height.
const THINNEST: f64 = 0.5;
const THICKEST: f64 = 1.5;

/// Layers that can be no thinner than this share take too long to bend that way, and are made thicker instead.
const USEFUL_THINNING: f64 = 0.8;

/// A formula that gives more mm than this has run into a pole.
const MOST_HEIGHT: f64 = 10_000.0;

/// A cone's tip is rounded over about this many mm, as no nozzle can follow a point.
const TIP_RADIUS: f64 = 1.0;

/// No top that is steeper than this, in degrees, is followed: its steps are narrower than a bead.
const STEEPEST_TOP: f64 = 30.0;

/// A top is followed down to this share of the room under the carriage. Heights are rounded, and plastic curls.
const CLEARANCE_USED: f64 = 0.95;

/// A followed top has at least this many layers of its own shape, where the part is tall enough.
const PARALLEL_LAYERS: f64 = 5.0;

/// How bent layers lie.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct LayerMap {
    shape: HeightGrid,
    /// The level up to which layers are flat.
    base: f64,
    /// The least and the greatest thickness of a layer, as shares of the step in level.
    pub thinnest: f64,
    thickest: f64,
    /// The level above which layers flatten again, and the shape's highest point, which they flatten to.
    summit: Option<(f64, f64)>,
    /// The shape's greatest rise over run.
    pub slope: f64,
    /// How far it rises, in mm: over the whole box, and under the part as far as the lattice shows that.
    pub whole_rise: f64,
    pub rise: f64,
}

/// The map over one point of the bed.
pub(crate) struct Column<'a> {
    map: &'a LayerMap,
    shape: f64,
}

impl Column<'_> {
    /// How high the layer of this level lies.
    pub fn height(&self, level: f64) -> f64 {
        let LayerMap { base, thinnest, thickest, summit, .. } = *self.map;
        match summit {
            _ if level <= base => level,
            Some((summit, peak)) if level > summit => {
                (self.height(summit) + (level - summit) * thickest).min(level + peak)
            }
            _ => (level + self.shape).clamp(base + (level - base) * thinnest, base + (level - base) * thickest),
        }
    }

    /// The level of the layer that lies this high.
    pub fn level(&self, height: f64) -> f64 {
        let LayerMap { base, thinnest, thickest, summit, .. } = *self.map;
        match summit {
            _ if height <= base => height,
            Some((summit, peak)) if height > self.height(summit) => {
                (summit + (height - self.height(summit)) / thickest).max(height - peak)
            }
            _ => (height - self.shape).clamp(base + (height - base) / thickest, base + (height - base) / thinnest),
        }
    }
}

impl LayerMap {
    /// The map for a solid that stands on the bed within `bounds`. None if its layers stay flat.
    pub fn new(solid: &Solid, bounds: &Bounds, settings: &PathConfig) -> Result<Option<Self>, ReliefError> {
        let (layers, surface) = (&settings.layers, &settings.surface);
        if !surface.is_bent() {
            return Ok(None);
        }
        let thinnest = (layers.min_layer_height / layers.layer_height).clamp(THINNEST, 1.0);
        let most = layers.max_layer_height.min(settings.machine.nozzle_diameter);
        let thickest = (most / layers.layer_height).clamp(1.0, THICKEST);
        if thinnest > USEFUL_THINNING && thickest * USEFUL_THINNING < 1.0 {
            let message = "curved layers must vary in thickness: set min_layer_height well below layer_height, \
                or max_layer_height well above it";
            return Err(SettingsError::Conflict(message.to_owned()).into());
        }
        let (lattice, centre) = (Lattice::over(bounds), bounds.centre().truncate());
        let view = TopView::new(&surfaces(solid)?, lattice);
        let places = (0..lattice.count()).map(|node| lattice.place(node) - centre);
        let blend = Blend { lattice, first: layers.initial_layer_print_height, thinnest, thickest };
        let heights: Vec<f64> = match surface.layer_surface {
            LayerSurface::Cone => {
                let slope = libm::tan(surface.layer_cone_angle.to_radians());
                places.map(|at| -slope * at.extend(TIP_RADIUS).length()).collect()
            }
            LayerSurface::Formula => {
                let formula = surface.formula()?;
                let height = |at: DVec2| Some(formula.eval(at.extend(0.0))).filter(|z| z.abs() < MOST_HEIGHT).ok_or(at);
                places.map(height).collect::<Result<_, _>>().map_err(|DVec2 { x, y }| {
                    SettingsError::Conflict(format!(
                        "layer_formula has no value at x = {x:.1}, y = {y:.1}: it needs one of under {MOST_HEIGHT} mm all over the object's box"
                    ))
                })?
            }
            _ => {
                let head = &settings.machine;
                let slope = libm::tan(head.nozzle_clearance_angle.min(STEEPEST_TOP).to_radians());
                return Ok(view
                    .follow(slope, CLEARANCE_USED * head.room_below())
                    .map(|top| blend.to_top(top, settings)));
            }
        };
        Ok(Some(blend.to_shape(&heights, &view)))
    }

    pub fn moved(self, by: DVec2) -> Self {
        Self { shape: self.shape.moved(by), ..self }
    }

    pub fn column(&self, at: DVec2) -> Column<'_> {
        Column { map: self, shape: self.shape.at(at) }
    }

    /// Whether the layer of this level is flat for certain.
    pub fn is_flat_at(&self, level: f64) -> bool {
        level <= self.base + 1e-6
    }

    /// The size, in mm, of the smallest feature that it can have.
    pub fn cell(&self) -> f64 {
        self.shape.cell()
    }
}

/// How layers may go from flat to a shape.
struct Blend {
    lattice: Lattice,
    /// The top of the first layer.
    first: f64,
    thinnest: f64,
    thickest: f64,
}

impl Blend {
    fn map(&self, heights: &[f64], datum: f64, base: f64, rise: f64) -> LayerMap {
        let shape = HeightGrid::new(self.lattice, heights.iter().map(|height| height - datum));
        let Self { thinnest, thickest, .. } = *self;
        LayerMap {
            slope: shape.steepest(),
            whole_rise: shape.range(),
            shape,
            base,
            thinnest,
            thickest,
            summit: None,
            rise,
        }
    }

    /// Takes the shape as soon as it can, and keeps it.
    fn to_shape(&self, heights: &[f64], view: &TopView) -> LayerMap {
        let under_part = (0..heights.len()).filter(|&node| view.is_near_part(node)).map(|node| heights[node]);
        let (low, high) = under_part.fold((f64::MAX, f64::MIN), |(low, high), z| (low.min(z), high.max(z)));
        let (low, high) = if low <= high { (low, high) } else { (heights[0], heights[0]) };
        self.map(heights, if self.thinnest > USEFUL_THINNING { low } else { high }, self.first, high - low)
    }

    /// Makes one layer's top the part's own. The layers bend as late as they can and flatten again above it, so that
    /// bridges and level faces elsewhere stay as they are.
    fn to_top(&self, Patch { heights, low, high }: Patch, settings: &PathConfig) -> LayerMap {
        let step = settings.layers.layer_height;
        // Columns at the top's two extremes part by this much for each mm of level.
        let needed = (high - low) / (1.0 - self.thinnest).max(self.thickest - 1.0);
        let latest = high - needed * self.thickest - PARALLEL_LAYERS * step;
        let base = self.first + ((latest - self.first) / step).floor().max(0.0) * step;
        // As many layers as the highest point would have had, unless they would not fit under the lowest.
        let fewest = ((high - base) / (self.thickest * step)).ceil().max(1.0);
        let fitting = ((low - base) / (self.thinnest * step)).floor();
        let summit = base + ((high - base) / step).round().min(fitting).max(fewest) * step;
        let peak = high.max(base + (summit - base) * self.thinnest) - summit;
        LayerMap { summit: Some((summit, peak)), ..self.map(&heights, summit, base, high - low) }
    }
}
