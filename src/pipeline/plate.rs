//! Putting models on the bed. Nothing is ever turned or scaled unasked.

use glam::{DAffine3, DMat3, DVec2, DVec3};

use super::Error;
use super::arrange::Bed;
use crate::geom::{Point, Rect, from_mm};
use crate::import::Model;
use crate::notice::{Fix, Notice};
use crate::settings::PathConfig;
use crate::solid::{Bounds, Solid};
use crate::toolpath::{heights, support};

/// The most objects on one plate.
pub const MAX_OBJECTS: u32 = 256;

/// The room left between objects, in mm, apart from their brims.
const GAP: f64 = 4.0;

/// A model that is scaled to fit takes this share of the room, which leaves some for a skirt.
const FIT_SHARE: f64 = 0.95;

/// A model as it is to go on the plate. It always rests on the bed.
#[derive(Clone, Debug)]
pub struct Item {
    pub model: Model,
    /// Rotation, scale and mirroring.
    pub transform: DMat3,
    /// Where the centre of its bounding box goes. With none, it gets a free place near the middle.
    pub position: Option<DVec2>,
}

impl From<Model> for Item {
    fn from(model: Model) -> Self {
        Self { model, transform: DMat3::IDENTITY, position: None }
    }
}

impl Item {
    /// The model after its transform, in its own coordinates.
    pub fn solid(&self) -> Result<Solid, Error> {
        if self.transform == DMat3::IDENTITY {
            return Ok(self.model.solid.clone());
        }
        if !self.transform.determinant().is_normal() {
            let message =
                format!("the transform of {} flattens it, or holds something that is not a number", self.model.name);
            return Err(Error::Usage(message));
        }
        Ok(self.model.solid.transformed(&DAffine3::from_mat3(self.transform)))
    }

    /// Its transform, turned so that it needs the least support.
    pub fn oriented(&self, settings: &PathConfig) -> Result<DMat3, Error> {
        let (points, triangles) = self.solid()?.display()?;
        Ok(support::best_way_up(&points, &triangles, settings) * self.transform)
    }

    /// The factor that makes it fit the printer, if it is too big as it is.
    pub fn shrinking_scale(&self, settings: &PathConfig) -> Result<Option<f64>, Error> {
        Ok(shrinking_scale(self.solid()?.bounds().size(), settings))
    }

    /// The model's own warnings, but for a hint about its unit once it has been scaled.
    pub(super) fn notices(&self) -> impl Iterator<Item = &Notice> {
        let scaled = (self.transform.determinant().abs() - 1.0).abs() > 1e-3;
        self.model.notices.iter().filter(move |notice| !(scaled && matches!(notice.fix, Some(Fix::Scale(_)))))
    }
}

/// A solid in the printer's coordinates.
#[derive(Clone)]
pub(super) struct Object {
    pub name: String,
    pub solid: Solid,
    pub bounds: Bounds,
}

/// Each item on the bed, or the reason why they do not fit.
pub(super) fn place(items: &[Item], settings: &PathConfig) -> Result<Vec<Object>, Error> {
    let mut objects = unplaced(items)?;
    let bed = settings.machine.bed().bounds();
    let room = bed.size().to_mm().extend(settings.machine.printable_height);
    if let Some(object) = objects.iter().find(|object| !object.bounds.size().cmple(room + 0.001).all()) {
        return Err(does_not_fit(object, settings));
    }
    let centres = centres(items, &objects, settings)?;
    for (object, centre) in objects.iter_mut().zip(centres) {
        // Its sections are held against the bed later. This keeps them within the fixed-point range until then.
        if !bed.contains(Point::from_mm(centre)) {
            return Err(does_not_fit(object, settings));
        }
        let shift = centre.extend(0.0) - object.bounds.centre().with_z(object.bounds.min.z);
        object.solid = object.solid.transformed(&DAffine3::from_translation(shift));
        object.bounds = Bounds { min: object.bounds.min + shift, max: object.bounds.max + shift };
    }
    Ok(objects)
}

/// A position for each item: its own if it has one, and otherwise a free one.
pub fn positions(items: &[Item], settings: &PathConfig) -> Result<Vec<DVec2>, Error> {
    centres(items, &unplaced(items)?, settings)
}

fn unplaced(items: &[Item]) -> Result<Vec<Object>, Error> {
    if items.len() > MAX_OBJECTS as usize {
        return Err(Error::Limit { what: "objects", limit: MAX_OBJECTS });
    }
    let object = |item: &Item| {
        let solid = item.solid()?;
        Ok(Object { name: item.model.name.clone(), bounds: solid.bounds(), solid })
    };
    items.iter().map(object).collect()
}

fn centres(items: &[Item], objects: &[Object], settings: &PathConfig) -> Result<Vec<DVec2>, Error> {
    let bed = Bed::new(&settings.machine.bed());
    if let Some(item) = items.iter().find(|item| item.position.is_some_and(|at| !at.is_finite())) {
        return Err(Error::Usage(format!("the position of {} is not a pair of numbers", item.model.name)));
    }
    if let [item] = items {
        return Ok(vec![item.position.unwrap_or(bed.bounds().centre().to_mm())]);
    }
    let (mut sizes, mut taken) = (Vec::new(), Vec::new());
    for (item, object) in items.iter().zip(objects) {
        let size = object.bounds.size().truncate();
        match item.position {
            Some(centre) => taken.push(box_at(centre, size)),
            None => sizes.push(Point::from_mm(size.min(DVec2::splat(4000.0)))),
        }
    }
    let gap = from_mm(GAP + 2.0 * settings.adhesion.brim_width);
    let mut found = bed.arrange(&sizes, &taken, gap).map(Vec::into_iter).ok_or_else(|| {
        let bed = bed.bounds().size().to_mm();
        let message =
            format!("{} models do not fit side by side on a bed of {}", items.len(), dimensions(&bed.to_array()));
        Error::DoesNotFit { message, scale: None }
    })?;
    Ok(items.iter().filter_map(|item| item.position.or_else(|| found.next().map(Point::to_mm))).collect())
}

fn box_at(centre: DVec2, size: DVec2) -> Rect {
    Rect { min: Point::from_mm(centre - size / 2.0), max: Point::from_mm(centre + size / 2.0) }
}

/// The factor by which a box that is too big fills most of the printer, centred on its bed.
fn shrinking_scale(size: DVec3, settings: &PathConfig) -> Option<f64> {
    let bed = Bed::new(&settings.machine.bed());
    let (centre, room) = (bed.bounds().centre().to_mm(), bed.bounds().size().to_mm());
    let (mut fits, mut too_big) = (0.0, (room.extend(headroom(size.z, settings)) / size).min_element());
    for _ in 0..24 {
        let middle = f64::midpoint(fits, too_big);
        *(if bed.holds_box(&box_at(centre, size.truncate() * middle)) { &mut fits } else { &mut too_big }) = middle;
    }
    (fits > 0.0 && fits < 1.0 - 1e-6).then_some(fits * FIT_SHARE)
}

/// How tall a model may be above the raft: a layer less if, at this `height`, its last layer would be too high.
fn headroom(height: f64, settings: &PathConfig) -> f64 {
    let raft = support::raft_layer_heights(settings);
    let room = settings.machine.printable_height - raft.iter().sum::<f64>();
    let first = heights::first_above(&raft, &settings.layers);
    let top = heights::even(height.min(2.0 * room), first, settings.layers.layer_height).last().unwrap_or(0.0);
    if top > room + 1e-6 { room - settings.layers.layer_height } else { room }
}

/// The refusal for an object that is too big, or that is off the bed where it stands.
pub(super) fn does_not_fit(object: &Object, settings: &PathConfig) -> Error {
    let (size, machine) = (object.bounds.size(), &settings.machine);
    let room = machine.bed().bounds().size().to_mm().extend(machine.printable_height);
    let (name, model, printer) = (&object.name, dimensions(&size.to_array()), dimensions(&room.to_array()));
    let message = if size.cmple(room + 0.001).all() {
        format!("{name} does not fit where it stands: it is {model}, and reaches outside the build volume of {printer}")
    } else {
        format!("{name} does not fit: it is {model}, and the printer's build volume is {printer}")
    };
    Error::DoesNotFit { message, scale: shrinking_scale(size, settings) }
}

/// As in "20 x 20 x 4.5 mm".
pub(super) fn dimensions(sides: &[f64]) -> String {
    let side = |mm: &f64| {
        let steps = if *mm < 1.0 { 1e4 } else { 100.0 };
        ((mm * steps).round() / steps).to_string()
    };
    sides.iter().map(side).collect::<Vec<_>>().join(" x ") + " mm"
}
