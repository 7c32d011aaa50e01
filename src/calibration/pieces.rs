//! The test pieces. A tower has a band for each value, with that value engraved on its front.

use glam::{DAffine3, DMat3, DVec2, DVec3};

use super::shape::{TEXT_HEIGHT, rectangle, slab, text, text_width};
use crate::geom::{Point, Rect, Region};
use crate::settings::Config;
use crate::solid::Solid;

/// A number's stroke, as a multiple of the nozzle's diameter and at least, in mm. A narrower groove closes up.
const STROKE_BY_NOZZLE: f64 = 2.0;
const LEAST_STROKE: f64 = 1.0;

/// Above and below a number, and at each of its ends, in strokes.
const MARGIN: f64 = 1.0;

/// A groove is this share of the nozzle's diameter deep, so that the wall above it still has something to lie on.
const ENGRAVING: f64 = 1.0;

/// The plate that joins a tower's pillars, in mm.
const BASE: f64 = 1.0;

/// The side of a first-layer patch, and how far it keeps from the bed's edge for clips, a skirt and a purge line, in mm.
const PATCH: f64 = 25.0;
const PATCH_MARGIN: f64 = 12.0;

/// The least room between two patches, in mm.
const PATCH_GAP: f64 = 3.0;

fn stroke(settings: &Config) -> f64 {
    (STROKE_BY_NOZZLE * settings.paths.machine.nozzle_diameter).max(LEAST_STROKE)
}

/// The measures of a tower, in mm.
pub struct Tower {
    labels: Vec<String>,
    /// The bottom of the first band, and the height of each. Both fall between two layers.
    pub base: f64,
    pub band: f64,
    stroke: f64,
    engraving: f64,
    /// Of a pillar that holds the widest label.
    width: f64,
}

impl Tower {
    pub fn new(labels: Vec<String>, settings: &Config) -> Self {
        let nozzle = settings.paths.machine.nozzle_diameter;
        let stroke = stroke(settings);
        let widest = labels.iter().map(|label| text_width(label)).fold(0.0, f64::max);
        let width = (widest + 4.0 * MARGIN) * stroke;
        let tower = Self { labels, base: 0.0, band: 0.0, stroke, engraving: ENGRAVING * nozzle, width };
        let label_height = tower.label_height();
        tower.with_bands(BASE, label_height, settings)
    }

    /// With the bands' edges at these heights, or at the next whole layers.
    fn with_bands(self, base: f64, band: f64, settings: &Config) -> Self {
        let (first, layer) = (settings.paths.layers.initial_layer_print_height, settings.paths.layers.layer_height);
        let whole = |height: f64| (height / layer - 1e-6).ceil().max(1.0) * layer;
        Self { base: first + whole(base - first), band: whole(band), ..self }
    }

    fn label_height(&self) -> f64 {
        (TEXT_HEIGHT + 2.0 * MARGIN) * self.stroke
    }

    /// The bottom of a band, counted from 0.
    fn floor(&self, band: usize) -> f64 {
        self.base + self.band * band as f64
    }

    pub fn top(&self) -> f64 {
        self.floor(self.labels.len())
    }

    /// Stands the outline up, facing the printer's front. Each label is under the top of its band, round the x for it.
    fn solid(&self, outline: &[Region], depth: f64, label_x: impl Fn(usize) -> f64) -> Solid {
        let place = |band: usize| DVec2::new(label_x(band), self.floor(band + 1) - self.label_height() / 2.0);
        let labels = self.labels.iter().enumerate().map(|(band, label)| text(label, place(band), self.stroke));
        let marks = Region::union_all(&labels.collect::<Vec<_>>());
        let upright = DMat3::from_cols(DVec3::X, DVec3::Z, DVec3::NEG_Y);
        slab(&Region::union_all(outline), depth, &marks, self.engraving).transformed(&DAffine3::from_mat3(upright))
    }

    /// A base, the pillar with the labels, and a thin one so far from it.
    fn pillars(&self, gap: f64, thin: f64) -> Vec<Region> {
        let (right, top) = (self.width + gap + thin, self.top());
        vec![
            rectangle([0.0, 0.0], [right, self.base]),
            rectangle([0.0, 0.0], [self.width, top]),
            rectangle([right - thin, 0.0], [right, top]),
        ]
    }

    /// Each band has a bridge between the pillars, and an overhang of 45° beside them.
    pub fn for_temperature(&self) -> Solid {
        const SPAN: f64 = 20.0;
        const PILLAR: f64 = 6.0;
        const DEPTH: f64 = 10.0;
        let (mut outline, right) = (self.pillars(SPAN, PILLAR), self.width + SPAN + PILLAR);
        // The bridge takes the top fifth of a band, and the overhang as much as leaves it a blunt tip.
        let (deck, reach) = (self.band / 5.0, self.band * 0.7);
        for top in (1..=self.labels.len()).map(|band| self.floor(band)) {
            let (under, tip) = (top - deck, right + reach);
            outline.push(rectangle([0.0, under], [tip, top]));
            outline.push(Region::polygon(&[[right, under - reach], [tip, under], [right, under]]));
        }
        self.solid(&outline, DEPTH, |_| self.width / 2.0)
    }

    /// The nozzle crosses between the pillars on every layer.
    pub fn for_retraction(&self) -> Solid {
        const GAP: f64 = 30.0;
        const SIDE: f64 = 8.0;
        self.solid(&self.pillars(GAP, SIDE), SIDE, |_| self.width / 2.0)
    }

    /// A box whose sides are long enough for the nozzle to reach its speed between the corners.
    pub fn for_pressure_advance(&self) -> Solid {
        const SIZE: [f64; 2] = [70.0, 50.0];
        self.solid(&[rectangle([0.0, 0.0], [SIZE[0], self.top()])], SIZE[1], |_| SIZE[0] / 2.0)
    }

    /// With low bands, for [`Self::for_flow`]: each holds the whole top skin of one step.
    pub fn lowered(self, settings: &Config) -> Self {
        let (skins, layer) = (&settings.paths.skins, settings.paths.layers.layer_height);
        let band = skins.top_shell_thickness.max(layer * f64::from(skins.top_shell_layers)).max(layer) + layer;
        let base = self.label_height() - band;
        self.with_bands(base, band, settings)
    }

    /// Stairs, so that each band ends in a top surface.
    pub fn for_flow(&self) -> Solid {
        const DEPTH: f64 = 20.0;
        let (steps, left) = (self.labels.len(), |step: usize| self.width * step as f64);
        let outline: Vec<_> =
            (0..steps).map(|step| rectangle([left(step), 0.0], [left(steps), self.floor(step + 1)])).collect();
        self.solid(&outline, DEPTH, |step| left(step) + self.width / 2.0)
    }
}

/// Patches one layer thick, each with its number cut out: as near the bed's corners as they fit, from the front left
/// and counter-clockwise, and then in the middle. They are in the printer's coordinates. None if the bed is too small.
pub fn first_layer(settings: &Config) -> Option<Solid> {
    const TRIES: u32 = 100;
    let (bed, half) = (settings.paths.machine.bed(), PATCH / 2.0);
    let Rect { min, max } = bed.bounds();
    let (low, high, middle) = (min.to_mm(), max.to_mm(), bed.bounds().centre().to_mm());
    let square = |centre: DVec2, half: f64| rectangle((centre - half).to_array(), (centre + half).to_array());
    let is_on_bed = |centre: &DVec2| square(*centre, half + PATCH_MARGIN).difference(&bed).is_empty();
    let is_apart = |centre: &DVec2| (*centre - middle).abs().max_element() > PATCH + PATCH_GAP;
    let corners = [low, DVec2::new(high.x, low.y), high, DVec2::new(low.x, high.y)];
    let inwards = |corner: DVec2| (0..TRIES).map(move |step| corner.lerp(middle, f64::from(step) / f64::from(TRIES)));
    let places = corners.map(|corner| inwards(corner).find(is_on_bed).filter(is_apart));

    let mut patches = Region::default();
    for (number, place) in (1..).zip(places.into_iter().chain([Some(middle).filter(is_on_bed)])) {
        let label = text(&number.to_string(), place? - half / 2.0, stroke(settings));
        patches = patches.union(&square(place?, half).difference(&label));
    }
    Some(slab(&patches, settings.paths.layers.initial_layer_print_height, &Region::default(), 0.0))
}

/// Loose wedges, each with its slope in degrees, and stairs with each step's height in mm. The wedges lie on their
/// sides, so that their slopes are smooth.
pub fn gauges(settings: &Config) -> Vec<Solid> {
    const SLOPES: [u32; 8] = [10, 15, 20, 25, 30, 35, 40, 45];
    const STEPS: std::ops::RangeInclusive<u32> = 2..=12;
    // A wedge's length and thickness, where its slope levels off, and the gap between two, in mm.
    const LENGTH: f64 = 25.0;
    const THICKNESS: f64 = 8.0;
    const LEVEL: f64 = 12.0;
    const GAP: f64 = 4.0;
    let (stroke, engraving) = (stroke(settings), 2.0 * settings.paths.layers.layer_height);
    // The room that a label takes.
    let tag = DVec2::new(text_width("88") + 3.0 * MARGIN, TEXT_HEIGHT + 3.0 * MARGIN) * stroke;
    let pitch = DVec2::new(LENGTH + tag.x, LEVEL.max(tag.y)) + GAP;

    let wedge = |(index, degrees): (u32, u32)| {
        let rise = libm::tan(f64::from(degrees).to_radians());
        let top = (LENGTH * rise).min(LEVEL);
        let mut outline = Region::polygon(&[[0.0, 0.0], [LENGTH + 1.0, 0.0], [LENGTH + 1.0, top], [top / rise, top]])
            .union(&rectangle([LENGTH, 0.0], [LENGTH + tag.x, top.max(tag.y)]));
        let corner = DVec2::new(f64::from(index % 2), f64::from(index / 2)) * pitch;
        outline.islands.iter_mut().for_each(|island| island.translate(Point::mm(corner.x, corner.y)));
        let label = text(&degrees.to_string(), corner + DVec2::X * LENGTH + tag / 2.0, stroke);
        slab(&outline, THICKNESS, &label, engraving)
    };
    let step = |height: u32| {
        // Each reaches a little into the next, which is higher.
        let corner = DVec2::new(2.0 * pitch.x, f64::from(height - STEPS.start()) * tag.y);
        let outline = rectangle(corner.to_array(), (corner + tag + DVec2::Y * stroke).to_array());
        slab(&outline, height.into(), &text(&height.to_string(), corner + tag / 2.0, stroke), engraving)
    };
    (0..).zip(SLOPES).map(wedge).chain(STEPS.map(step)).collect()
}
