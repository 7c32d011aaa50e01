//! G-code and other exports.
//!
//! A [`Writer`] turns each layer into text on its own, in any order and in any worker. That works because every
//! layer starts and ends in one state: absolute coordinates, filament retracted. It states its own height, feed and
//! fan. Only a spiral runs on from one layer into the next. [`Writer::finish`] then adds all that needs the whole
//! print: the header, start and end code, pauses, progress and totals.
//!
//! Each stroke becomes a `course` in space, with its `pace` and its `overhang` grades, and `nozzle` runs those as `moves`
//! (in the whole `units` of the text). They go through `cooling`, `check`, `estimate`, `arcs` and `text`. The rest
//! of the file is put together in `frame`, and checked in `replay`, `head` and `clearance`.

mod arcs;
mod bed;
mod check;
mod clearance;
pub mod container;
mod cooling;
mod course;
mod crossing;
mod dialect;
mod estimate;
pub mod export;
mod frame;
mod head;
mod heat;
mod image;
mod line;
mod metadata;
mod moves;
mod nozzle;
mod number;
mod overhang;
mod pace;
pub mod project;
mod replay;
mod template;
mod text;
mod thumbnail;
mod units;
pub mod vendor;
pub mod zip;

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::geom::{Rect, Region, Ring};
use crate::notice::Notice;
use crate::relief::{LayerMap, Relief};
use crate::settings::{Config, SettingsError};
use crate::toolpath::{Layer, Pass, PassPlace};
use bed::TravelArea;
pub(crate) use clearance::check_slope;
use dialect::Label;
use estimate::{Kinematics, RoleTimes};
pub(crate) use frame::layer_height_notice;
use moves::{Position, Rates};
use units::Microns;

/// Why no G-code is handed out.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum OutputError {
    /// The last check found something that would stop or harm a printer.
    #[error("the G-code failed its last check: {0}")]
    Unsafe(String),
    /// A setting, such as the start code, cannot be used.
    #[error(transparent)]
    Settings(#[from] SettingsError),
    /// A file holds no start and end code that can be taken over.
    #[error("cannot take start and end code from this file: {0}")]
    Vendor(String),
    #[error("there is nothing to print: no layer holds a bead")]
    Empty,
}

/// What every layer's writer knows about the whole print.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct PrintInfo {
    pub layer_count: u32,
    pub objects: Vec<ObjectLabel>,
    /// For the header, in seconds since 1970.
    pub date: Option<i64>,
}

/// An object on the plate.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ObjectLabel {
    /// As the user gave it. It is made safe before it is written.
    pub name: String,
    /// Its convex footprint.
    pub outline: Ring,
}

/// One written layer.
#[derive(Clone, Debug)]
pub struct LayerCode {
    pub text: Vec<u8>,
    /// Six numbers a move: x, y, width, speed, flow, and 16 times its line in `text` plus its role.
    pub preview: Vec<f32>,
    pub summary: LayerSummary,
}

/// What [`Writer::finish`] needs to know about a layer.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct LayerSummary {
    /// Without the move that leads to the layer.
    pub time_s: f64,
    times: RoleTimes,
    filament_mm: f64,
    /// Round the centre lines of its beads.
    extent: Rect,
    /// Where the nozzle starts and ends. None for a layer with nothing in it.
    ends: Option<[Position; 2]>,
    /// Whether it runs on from the layer below, and into the one above, with the filament not retracted.
    continues: bool,
    continued: bool,
    place: PassPlace,
    /// Where the nozzle goes, if objects are printed one after another.
    sweep: Option<Box<head::Sweep>>,
    /// The height of its highest bead.
    top: Option<Microns>,
    /// Whether its beads rise and fall over a relief.
    is_draped: bool,
    /// Where the nozzle goes, if the layer is bent so far that the carriage is in question.
    cells: Vec<clearance::Cell>,
}

impl LayerSummary {
    /// Whether it lies above a layer that was laid before it. One with nothing in it does.
    fn is_above(&self, last: &Self) -> bool {
        match self.top {
            Some(_) if self.is_draped || last.is_draped => self.place.layer.z > last.place.layer.z,
            top => top.is_none() || top > last.top,
        }
    }

    /// The height of its highest bead in mm.
    pub(crate) fn top(&self) -> Option<f64> {
        self.top.map(units::mm)
    }
}

/// The rest of the file: it is `header`, then `before_layer[i]` and the layer's text for each layer, then `footer`.
#[derive(Clone, Debug)]
pub struct Frame {
    pub header: Vec<u8>,
    pub before_layer: Vec<Vec<u8>>,
    pub footer: Vec<u8>,
    pub totals: Totals,
    pub notices: Vec<Notice>,
}

/// What a print takes. Times leave out heating, pauses and the start and end code; filament includes the purge.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Totals {
    pub time_s: f64,
    pub filament_mm: f64,
    pub filament_g: f64,
    pub filament_cost: f64,
    pub time_by_role: BTreeMap<&'static str, f64>,
}

/// Writes the G-code of one print.
pub struct Writer {
    settings: Config,
    info: PrintInfo,
    bed: TravelArea,
    rates: Rates,
    kinematics: Kinematics,
    labels: Vec<Label>,
    /// Set if layers are bent.
    map: Option<Arc<LayerMap>>,
}

impl Writer {
    pub(crate) fn with(settings: &Config, info: &PrintInfo) -> Result<Self, OutputError> {
        if let Some(conflict) = settings.output.temperature_conflict() {
            return Err(OutputError::Unsafe(conflict));
        }
        vendor::check(&settings.output)?;
        Ok(Self {
            settings: settings.clone(),
            info: info.clone(),
            bed: TravelArea::new(&settings.paths.machine),
            rates: Rates::new(settings),
            kinematics: Kinematics::on_layer(&settings.output, 1),
            labels: dialect::labels(&settings.output, &info.objects),
            map: None,
        })
    }

    /// The writer for layers that lie on a map, if there is one.
    pub(crate) fn on_map(self, map: Option<Arc<LayerMap>>) -> Result<Self, OutputError> {
        map.iter().try_for_each(|map| clearance::check_slope(map, &self.settings.paths))?;
        Ok(Self { map, ..self })
    }

    /// Where a layer lies, if it is bent.
    pub(crate) fn bent(&self, layer: &Layer) -> Option<Relief<'_>> {
        let map = self.map.as_deref().filter(|map| !map.is_flat_at(layer.z))?;
        Some(Relief::Bent { map, bottom: layer.z - layer.height, top: layer.z })
    }

    pub(crate) fn config(&self) -> &Config {
        &self.settings
    }

    /// Whether the start and end code came from another slicer's profile.
    fn has_vendor_code(&self) -> bool {
        !self.settings.output.extras.vendor_printer_model.is_empty()
    }

    /// Writes and checks one pass. The result depends on no other. With it go the [`text::Preview::heights`].
    pub(crate) fn pass(&self, pass: &Pass, preview: bool) -> Result<(LayerCode, Vec<f32>), OutputError> {
        if let Some(writer) = self.in_band(&pass.place)? {
            return writer.pass(pass, preview);
        }
        let (mut path, place) = (nozzle::run(self, pass), pass.place);
        pace::keep_to_move_rate(&mut path.moves, &self.settings.output);
        let fan = cooling::cool(&mut path, place.level, &self.settings.output.cooling);
        if place.level > 0 && place.layer.index + 1 < self.info.layer_count {
            cooling::rest(&mut path, &self.settings.output.cooling, &self.rates);
        }
        let extent = check::layer(self, &path, &place)?;
        let cells = pass.relief.map(|relief| clearance::check_layer(self, &path, relief, place.layer.index + 1));
        let times = Kinematics::on_layer(&self.settings.output, place.level).times(&path);
        let arcs = arcs::fit(self, &path, extent);
        let (text, preview) = text::layer(self, &place, &path, &arcs, fan, preview);
        let summary = LayerSummary {
            time_s: times.iter().sum(),
            times,
            filament_mm: path.filament_mm(),
            extent,
            ends: path.moves.last().map(|last| [path.start, last.to]),
            continues: path.continues,
            continued: path.continued,
            place,
            sweep: place.turn.map(|_| Box::new(head::Sweep::of(&path))),
            top: path.top(),
            is_draped: pass.relief.is_some(),
            cells: cells.transpose()?.unwrap_or_default(),
        };
        Ok((LayerCode { text, preview: preview.moves, summary }, preview.heights))
    }

    /// The heat that brings a mm³ of the plastic from the room's temperature to the nozzle's on this layer.
    pub fn joules_per_mm3(&self, layer: &Layer) -> f64 {
        heat::joules_per_mm3(&self.settings.output.material, layer.index)
    }

    /// Everything in the file but the layers. The sections, one for each of `layers`, are drawn as thumbnails.
    pub fn finish(
        &self,
        summaries: &[LayerSummary],
        sections: &[Region],
        layers: &[Layer],
    ) -> Result<Frame, OutputError> {
        self.frame(summaries, &self.thumbnails(sections, layers)?)
    }

    /// The header's pictures. They need no paths, so they can be drawn while those are being made.
    pub(crate) fn thumbnails(&self, sections: &[Region], layers: &[Layer]) -> Result<String, OutputError> {
        Ok(thumbnail::comments(&self.settings.output.extras.thumbnail_list()?, sections, layers))
    }

    /// As [`Self::finish`], with the thumbnails drawn already.
    pub(crate) fn frame(&self, summaries: &[LayerSummary], thumbnails: &str) -> Result<Frame, OutputError> {
        head::check(self, summaries)?;
        clearance::check_carriage(self, summaries)?;
        frame::build(self, summaries, thumbnails)
    }
}
