//! A job: objects on the bed, each with its settings and the heights of its layers.

use std::sync::Arc;

use glam::{DAffine3, DMat3, DVec3};

use super::Error;
use super::curving;
use super::cut::Cutting;
use super::placing::{self, Measured};
use crate::geom::{MAX_COORD, Point, to_mm};
use crate::import;
use crate::notice::{Fix, Notice};
use crate::output::layer_height_notice;
use crate::relief::LayerMap;
use crate::scene::{HeightRange, LayerEvent, Object, Plate, VolumeKind};
use crate::settings::{Config, Holder, Overrides, SettingsError};
use crate::solid::{Bounds, Mesh, Solid};
use crate::toolpath::{Layer, heights, support};

/// The most layers in one print.
pub const MAX_LAYERS: u32 = 20_000;

/// The most modifiers, blockers and enforcers of one object, and the most height ranges.
const MAX_VOLUMES: u32 = 256;

/// What is to be printed.
pub struct Job {
    /// With the plate's own on top.
    pub(super) settings: Arc<Config>,
    pub(super) objects: Vec<Placed>,
    /// All that is to be cut, each thing once however many objects have it.
    pub(super) cuttings: Vec<Cutting>,
    /// How many layers lie under every object: the raft's, and the gap above it.
    pub(super) raft: usize,
    pub(super) events: Vec<LayerEvent>,
    pub(super) notices: Vec<Notice>,
    pub(super) date: Option<i64>,
    /// Where its layers lie, if they are bent. There is then one object, and its sections are those of the flattened one.
    pub(super) map: Option<Arc<LayerMap>>,
}

/// An object in the printer's coordinates.
pub(super) struct Placed {
    pub name: String,
    /// The box round what is above the bed, before its `shift`. It rests on the bed even above a raft.
    pub at_home: Bounds,
    pub sink: f64,
    /// It is cut in the middle of the bed, wherever it stands, and its sections are then moved by this. So copies are
    /// cut once, and moving it cuts nothing again.
    pub shift: Point,
    pub overrides: Overrides,
    /// The job's settings with `overrides` applied.
    pub settings: Arc<Config>,
    pub ranges: Vec<HeightRange>,
    /// The raft's layers, then its own.
    pub layers: Vec<Layer>,
    /// Which of the job's cuttings is its body.
    pub cutting: usize,
    pub volumes: Vec<PlacedVolume>,
}

impl Placed {
    pub fn bounds(&self) -> Bounds {
        shifted(&self.at_home, self.shift)
    }
}

pub(super) fn shifted(bounds: &Bounds, by: Point) -> Bounds {
    let by = by.to_mm().extend(0.0);
    Bounds { min: bounds.min + by, max: bounds.max + by }
}

/// A modifier, a blocker or an enforcer.
pub(super) struct PlacedVolume {
    pub kind: VolumeKind,
    pub overrides: Overrides,
    pub cutting: usize,
}

impl Job {
    /// Places the objects and plans their layers. `date`, in Unix seconds, is for the header.
    pub fn new(plate: &Plate, settings: &Config, date: Option<i64>) -> Result<Self, Error> {
        if plate.objects.is_empty() {
            return Err(Error::Usage("there is no model on the plate".to_owned()));
        }
        if plate.events.iter().any(|event| !(0.0..f64::INFINITY).contains(&event.height)) {
            return Err(Error::Usage("a pause or a change of filament needs a height of 0 mm or more".to_owned()));
        }
        let settings = Arc::new(settings.for_plate(&plate.settings)?);
        plate.objects.iter().try_for_each(|object| import::check_printable(&object.notices))?;
        let measured = placing::measure(&plate.objects, &settings)?;
        curving::refuse_what_needs_flat_layers(plate, &settings)?;
        let centres = placing::place(&measured, &settings)?;
        let mut job = Self {
            objects: Vec::new(),
            cuttings: Vec::new(),
            raft: support::raft_layer_heights(&settings.paths).len(),
            events: plate.events.clone(),
            notices: notices(plate),
            date,
            map: None,
            settings,
        };
        let home = job.settings.paths.machine.bed().bounds().centre();
        let to_home = |Measured { object, bounds, .. }: &Measured| {
            home.to_mm().extend(-object.sink) - bounds.centre().with_z(bounds.min.z)
        };
        let solids: Vec<Solid> =
            measured.iter().map(|m| m.solid.transformed(&DAffine3::from_translation(to_home(m)))).collect();
        let adaptive = job.adaptive_tops(&measured, &solids)?;
        for ((measured, solid), centre) in measured.iter().zip(solids).zip(centres) {
            job.add(measured, solid, to_home(measured), Point::from_mm(centre) - home, adaptive.as_deref())?;
        }
        if job.objects.iter().all(|object| object.layers.len() == job.raft) {
            return Err(job.nothing_to_print());
        }
        job.check_contouring()?;
        Ok(job)
    }

    pub fn settings(&self) -> &Config {
        &self.settings
    }

    pub(super) fn nothing_to_print(&self) -> Error {
        let unit = |notice: &Notice| if let Some(Fix::Scale(factor)) = notice.fix { Some(factor) } else { None };
        let bounds = self.objects.iter().fold(Bounds::EMPTY, |bounds, object| bounds.union(&object.bounds()));
        let size = placing::dimensions(&bounds.size().to_array());
        Error::NothingToPrint { size, scale: self.notices.iter().find_map(unit) }
    }

    /// Adds an object, whose `solid` has been moved by `to_home` to the middle of the bed.
    fn add(
        &mut self,
        Measured { object, bounds, settings, .. }: &Measured,
        solid: Solid,
        to_home: DVec3,
        shift: Point,
        adaptive: Option<&[f64]>,
    ) -> Result<(), Error> {
        if object.volumes.len().max(object.ranges.len()) > MAX_VOLUMES as usize {
            return Err(Error::Limit { what: "volumes or height ranges in one object", limit: MAX_VOLUMES });
        }
        let at_home = Bounds { min: bounds.min + to_home, max: bounds.max + to_home };
        let map = self.bend(&solid, &at_home, &settings.paths)?;
        let flattened = |solid: Solid| map.as_ref().map_or(Ok(solid.clone()), |map| map.flattened(&solid));
        let solid = flattened(solid)?;
        let last_level = if map.is_some() { solid.bounds().max.z } else { at_home.max.z };
        let tops = self.tops(object, settings, last_level, adaptive)?;
        let middles: Vec<f64> =
            [0.0].iter().chain(&tops).zip(&tops).map(|(bottom, top)| bottom.midpoint(*top)).collect();
        let mut volumes = Vec::new();
        for volume in &object.volumes {
            let kind = match volume.kind {
                VolumeKind::Part if !volume.settings.is_empty() => VolumeKind::Modifier,
                VolumeKind::Part | VolumeKind::Negative => continue,
                kind => kind,
            };
            narrowed(settings, &volume.settings, Holder::Modifier, &object.name)?;
            let transform = DMat3::from_diagonal(settings.growth()) * object.transform;
            let solid = volume.placed().transformed(&DAffine3::from_mat3_translation(transform, to_home));
            if solid.bounds().intersection(&at_home).is_empty() {
                let message =
                    format!("{}: a modifier, blocker or enforcer lies outside it, and does nothing.", object.name);
                self.tell(Notice::new("volume_misses", message));
            } else if solid.reach() > to_mm(MAX_COORD) / 2.0 {
                return Err(Error::Usage(format!(
                    "a volume of {} is too large: make it nearer the object's size",
                    object.name
                )));
            } else {
                let cutting = self.cutting(Cutting::of_volume(flattened(solid)?, &middles, settings));
                volumes.push(PlacedVolume { kind, overrides: volume.settings.clone(), cutting });
            }
        }
        let applies = |range: &HeightRange| middles.iter().any(|&middle| range.holds(middle));
        self.doubt_own_settings(object, settings, &tops)?;
        if let Some(HeightRange { from, to, .. }) = object.ranges.iter().find(|range| !applies(range)) {
            let message = format!("{}: none of its layers lies in the range from {from} to {to} mm.", object.name);
            self.tell(Notice::new("range_misses", message));
        }
        let base = map.as_ref().and_then(|map| curving::thicker_base(map, &settings.paths));
        let placed = Placed {
            name: object.name.clone(),
            at_home: Bounds { min: at_home.min.with_z(at_home.min.z.max(0.0)), ..at_home },
            sink: object.sink,
            shift,
            overrides: object.settings.clone(),
            settings: Arc::clone(settings),
            ranges: object.ranges.iter().cloned().chain(base).collect(),
            layers: self.layers(&object.name, &tops, at_home.max.z, map.is_some())?,
            cutting: self.cutting(Cutting::of_body(solid, &middles, settings)),
            volumes,
        };
        self.objects.push(placed);
        self.map = map.map(|map| Arc::new(map.moved(shift.to_mm())));
        Ok(())
    }

    /// Warns of what an object's own settings ask for and do not get, or that the nozzle lays badly.
    fn doubt_own_settings(&mut self, object: &Object, settings: &Config, tops: &[f64]) -> Result<(), Error> {
        let mut doubts = Vec::new();
        let heights =
            |own: &Config| layer_height_notice(own).filter(|_| own.paths.layers != self.settings.paths.layers);
        doubts.extend(heights(settings).filter(|_| object.settings.contains_key(LAYER_HEIGHT)));
        for range in object.ranges.iter().filter(|range| range.settings.contains_key(LAYER_HEIGHT)) {
            let own = narrowed(settings, &range.settings, Holder::HeightRange, &object.name)?;
            let is_laid = |pair: &[f64]| (pair[1] - pair[0] - own.paths.layers.layer_height).abs() < 0.002;
            if tops.last().is_some_and(|&top| range.from < top) && !tops.windows(2).any(is_laid) {
                let message =
                    format!("The range from {} to {} mm is too short for its layer height.", range.from, range.to);
                doubts.push(Notice::new("range_misses", message));
            }
            doubts.extend(heights(&own));
        }
        let sets_more = |range: &HeightRange| range.settings.keys().any(|key| key != LAYER_HEIGHT);
        let has_modifier = object.volumes.iter().any(|volume| !volume.settings.is_empty());
        if settings.paths.layers.spiral_mode && (has_modifier || object.ranges.iter().any(sets_more)) {
            let message =
                "Above its base a vase is one wall, so modifiers, and a range's walls and infill, do nothing there.";
            doubts.push(Notice::new("vase_ignores", message));
        }
        for doubt in doubts {
            self.tell(Notice::new(&doubt.code, format!("{}: {}", object.name, doubt.message)));
        }
        Ok(())
    }

    pub(super) fn tell(&mut self, notice: Notice) {
        if !self.notices.contains(&notice) {
            self.notices.push(notice);
        }
    }

    fn cutting(&mut self, cutting: Cutting) -> usize {
        self.cuttings.iter().position(|known| known.key == cutting.key).unwrap_or_else(|| {
            self.cuttings.push(cutting);
            self.cuttings.len() - 1
        })
    }

    /// The top of each of an object's layers, measured from its base.
    fn tops(
        &self,
        object: &Object,
        settings: &Config,
        height: f64,
        adaptive: Option<&[f64]>,
    ) -> Result<Vec<f64>, Error> {
        let mut thicknesses = Vec::new();
        for range in &object.ranges {
            if !(range.from.is_finite() && range.from < range.to) {
                return Err(Error::Usage(format!("a height range of {} must end above where it starts", object.name)));
            }
            let layers = narrowed(settings, &range.settings, Holder::HeightRange, &object.name)?.paths.layers;
            thicknesses.extend(range.settings.contains_key(LAYER_HEIGHT).then_some((range, layers.layer_height)));
        }
        let layers = &settings.paths.layers;
        let first = heights::first_above(&support::raft_layer_heights(&self.settings.paths), layers);
        let most = MAX_LAYERS as usize + 1;
        Ok(match adaptive.filter(|_| !has_own_layers(object)) {
            Some(tops) => heights::up_to(tops, height).to_vec(),
            None if thicknesses.is_empty() => heights::even(height, first, layers.layer_height).take(most).collect(),
            None => {
                let own = |z: f64| {
                    thicknesses.iter().rfind(|(range, thickness)| range.holds(z + thickness / 2.0)).map(|found| found.1)
                };
                heights::varying(height, first, |z| own(z).unwrap_or(layers.layer_height)).take(most).collect()
            }
        })
    }

    /// The adaptive layers that all objects share, but for those with layer heights of their own.
    fn adaptive_tops(&self, measured: &[Measured], solids: &[Solid]) -> Result<Option<Vec<f64>>, Error> {
        let paths = &self.settings.paths;
        if !paths.layers.adaptive_layer_height {
            return Ok(None);
        }
        let (mut meshes, mut height) = (Vec::<Mesh>::new(), 0.0f64);
        for (measured, solid) in measured.iter().zip(solids).filter(|(m, _)| !has_own_layers(m.object)) {
            height = height.max(measured.size().z);
            if solid.is_described() {
                meshes.push(Mesh::new(solid.surface()?));
            } else {
                meshes.extend(solid.meshes().into_iter().cloned());
            }
        }
        let triangles = meshes.iter().flat_map(|mesh| {
            let points: Vec<DVec3> = mesh.points().collect();
            mesh.triangles().map(move |corners| corners.map(|v| points[v as usize]))
        });
        let above_bed = triangles.filter(|corners| corners.iter().any(|corner| corner.z > 0.0));
        let first = heights::first_above(&support::raft_layer_heights(paths), &paths.layers);
        Ok(Some(heights::adaptive(height, first, above_bed, &paths.layers)))
    }

    /// The raft's layers, and then those with these `tops` above it.
    fn layers(&self, name: &str, tops: &[f64], height: f64, bent: bool) -> Result<Vec<Layer>, Error> {
        if self.raft + tops.len() > MAX_LAYERS as usize {
            return Err(Error::Limit { what: "layers", limit: MAX_LAYERS });
        }
        let (mut all, mut lift) = (Vec::new(), 0.0);
        for thickness in support::raft_layer_heights(&self.settings.paths) {
            lift += thickness;
            all.push(lift);
        }
        all.extend(tops.iter().map(|top| lift + top));
        let (mut layers, mut below) = (Vec::new(), 0.0);
        for (index, z) in (0..).zip(all.into_iter().map(heights::to_microns)) {
            layers.push(Layer { index, z, height: heights::to_microns(z - below) });
            below = z;
        }
        let limit = self.settings.paths.machine.printable_height;
        // A bent layer is not as high as its level. The last check has the say on those.
        if below > limit + 1e-6 && !bent {
            let message =
                format!("{name} does not fit: its last layer is at {below} mm, and the printer reaches {limit} mm");
            let scale = Some(0.99 * (limit - lift) / height).filter(|&scale| scale > 0.0);
            return Err(Error::DoesNotFit { message, scale });
        }
        Ok(layers)
    }
}

const LAYER_HEIGHT: &str = "layer_height";

fn has_own_layers(object: &Object) -> bool {
    let mut all = object.ranges.iter().map(|range| &range.settings).chain([&object.settings]);
    all.any(|settings| settings.contains_key(LAYER_HEIGHT))
}

/// The settings with those of an object, or of a part of one, on top. A refusal names the object.
pub(super) fn narrowed(settings: &Config, own: &Overrides, holder: Holder, object: &str) -> Result<Config, Error> {
    let mut settings = settings.clone();
    if !own.is_empty() {
        let named = |error| SettingsError::Conflict(format!("{object}: {error}"));
        settings.narrow(own, holder).and_then(|()| settings.validate()).map_err(named)?;
    }
    Ok(settings)
}

/// The plate's own warnings and those of its objects, but for a hint about a unit once the object has been scaled.
fn notices(plate: &Plate) -> Vec<Notice> {
    let mut all = Vec::new();
    for object in &plate.objects {
        let prefix = if plate.objects.len() > 1 { format!("{}: ", object.name) } else { String::new() };
        let scaled = (object.transform.determinant().abs() - 1.0).abs() > 1e-3;
        let due = object.notices.iter().filter(|notice| !(scaled && matches!(notice.fix, Some(Fix::Scale(_)))));
        all.extend(due.map(|notice| Notice { message: format!("{prefix}{}", notice.message), ..notice.clone() }));
    }
    let mut distinct = Vec::new();
    for notice in all.into_iter().chain(plate.notices.iter().cloned()) {
        if !distinct.contains(&notice) {
            distinct.push(notice);
        }
    }
    distinct
}
