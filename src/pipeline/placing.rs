//! Putting objects on one bed. Nothing is ever turned or scaled unasked.

use std::sync::Arc;

use glam::{DAffine3, DMat3, DVec2, DVec3};

use super::Error;
use super::bed::BedSpace;
use super::job::narrowed;
use crate::geom::{Point, Rect, from_mm};
use crate::scene::{self, Object, Plate, VolumeKind};
use crate::settings::{Config, Holder, PathConfig, PrintSequence};
use crate::solid::{Bounds, Solid};
use crate::toolpath::{heights, support};

/// The most objects on one plate.
pub const MAX_OBJECTS: u32 = scene::MAX_OBJECTS;

/// The room left between objects, in mm, apart from their brims.
const GAP: f64 = 4.0;

/// Printed one after another, objects keep this much further apart than the head needs, in mm.
const HEAD_MARGIN: f64 = 1.0;

/// The mitred corners of a skirt stand out by up to this many times its distance.
const SKIRT_CORNERS: f64 = 1.5;

/// How far supports usually reach beyond their object, in mm, apart from their feet.
const SUPPORT_SPREAD: f64 = 6.0;

/// A model that is scaled to fit takes this share of the room, which leaves some for a skirt.
const FIT_SHARE: f64 = 0.95;

/// An object after its transform, in its own coordinates.
pub(super) struct Measured<'a> {
    pub object: &'a Object,
    pub solid: Solid,
    pub bounds: Bounds,
    /// With the object's own on top.
    pub settings: Arc<Config>,
}

impl<'a> Measured<'a> {
    pub fn new(object: &'a Object, settings: &Arc<Config>) -> Result<Self, Error> {
        if object.position.is_some_and(|at| !at.is_finite()) {
            return Err(Error::Usage(format!("the position of {} is not a pair of numbers", object.name)));
        } else if !object.sink.is_finite() {
            return Err(Error::Usage(format!("the depth to which {} is sunk is not a number", object.name)));
        }
        let (solid, own) = (object.solid()?, &object.settings);
        let settings = if own.is_empty() {
            Arc::clone(settings)
        } else {
            Arc::new(narrowed(settings, own, Holder::Object, &object.name)?)
        };
        let growth = settings.growth();
        let solid = if growth == DVec3::ONE { solid } else { solid.transformed(&DAffine3::from_scale(growth)) };
        Ok(Self { object, bounds: solid.bounds(), solid, settings })
    }

    /// Its width and depth, and how far it reaches above the bed.
    pub fn size(&self) -> DVec3 {
        let size = self.bounds.size();
        size.with_z((size.z - self.object.sink).max(0.0))
    }

    /// How far beyond it the nozzle goes, in mm, as far as that matters to its neighbours.
    pub fn margin(&self) -> f64 {
        let PathConfig { layers, support, adhesion, .. } = &self.settings.paths;
        let brim = if adhesion.brim_type.lies_outside() { adhesion.brim_width } else { 0.0 };
        if layers.print_sequence == PrintSequence::ByLayer {
            return brim;
        }
        let is_supported = support.enable_support || self.object.volumes.iter().any(|v| v.kind == VolumeKind::Enforcer);
        let spread = if is_supported { SUPPORT_SPREAD + support.raft_first_layer_expansion } else { 0.0 };
        let raft =
            if support.raft_layers > 0 { support.raft_expansion + support.raft_first_layer_expansion } else { 0.0 };
        brim + adhesion.brim_object_gap + spread + raft
    }
}

/// The room to leave between two objects whose larger margin is `margin` mm.
pub(super) fn gap(margin: f64, settings: &PathConfig) -> f64 {
    let head = match settings.layers.print_sequence {
        PrintSequence::ByObject => {
            // The next object must not be printed across the first one's skirt either.
            let (machine, skirt) = (&settings.machine, &settings.adhesion);
            let loops = f64::from(skirt.skirt_loops) * settings.first_layer_width();
            let skirt = if loops > 0.0 { SKIRT_CORNERS * (skirt.skirt_distance + loops) } else { 0.0 };
            machine.extruder_clearance_radius.max(machine.cone_radius()).max(skirt) + HEAD_MARGIN
        }
        PrintSequence::ByLayer => 0.0,
    };
    GAP.max(head) + 2.0 * margin
}

pub(super) fn measure<'a>(objects: &'a [Object], settings: &Arc<Config>) -> Result<Vec<Measured<'a>>, Error> {
    if objects.len() > MAX_OBJECTS as usize {
        return Err(Error::Limit { what: "objects", limit: MAX_OBJECTS });
    }
    objects.iter().map(|object| Measured::new(object, settings)).collect()
}

/// The centre of each object on the bed, or the reason why they do not fit.
pub(super) fn place(objects: &[Measured], settings: &Config) -> Result<Vec<DVec2>, Error> {
    let machine = &settings.paths.machine;
    let bed = machine.bed().bounds();
    let room = bed.size().to_mm().extend(machine.printable_height);
    let refuse = |misfit: &Measured| Err(does_not_fit(&misfit.object.name, misfit.size(), &settings.paths));
    if let Some(misfit) = objects.iter().find(|object| !object.size().cmple(room + 0.001).all()) {
        return refuse(misfit);
    } else if let Some(Measured { object, .. }) = objects.iter().find(|m| m.object.sink > 0.0 && m.size().z == 0.0) {
        return Err(Error::Usage(format!(
            "{} is sunk by {} mm, so all of it is under the bed",
            object.name, object.sink
        )));
    }
    let centres = own_centres(objects, settings)?;
    // Sections are held against the bed later. This keeps them within the fixed-point range until then.
    match objects.iter().zip(&centres).find(|(_, centre)| !bed.contains(Point::from_mm(**centre))) {
        Some((misfit, _)) => refuse(misfit),
        None => Ok(centres),
    }
}

fn own_centres(objects: &[Measured], settings: &Config) -> Result<Vec<DVec2>, Error> {
    let boxes: Vec<_> = objects.iter().map(|m| (m.bounds.size().truncate(), m.object.position)).collect();
    centres(&boxes, objects.iter().map(Measured::margin).fold(0.0, f64::max), &settings.paths)
}

/// A position for each object: its own if it has one, and otherwise a free one.
pub(crate) fn positions(objects: &[Object], settings: &Config) -> Result<Vec<DVec2>, Error> {
    own_centres(&measure(objects, &Arc::new(settings.clone()))?, settings)
}

/// A centre for each box of a size: the one that it has, or a free one.
fn centres(boxes: &[(DVec2, Option<DVec2>)], margin: f64, settings: &PathConfig) -> Result<Vec<DVec2>, Error> {
    let bed = BedSpace::new(&settings.machine.bed());
    if let [(_, centre)] = boxes {
        return Ok(vec![centre.unwrap_or(bed.bounds().centre().to_mm())]);
    }
    let (mut sizes, mut taken) = (Vec::new(), Vec::new());
    for &(size, centre) in boxes {
        match centre {
            Some(centre) => taken.push(box_at(centre, size)),
            None => sizes.push(Point::from_mm(size.min(DVec2::splat(4000.0)))),
        }
    }
    let mut found =
        bed.arrange(&sizes, &taken, from_mm(gap(margin, settings))).map(Vec::into_iter).ok_or_else(|| {
            let (count, bed) = (boxes.len(), dimensions(&bed.bounds().size().to_mm().to_array()));
            let head =
                if settings.layers.print_sequence == PrintSequence::ByObject { ", with room for the head" } else { "" };
            Error::DoesNotFit {
                message: format!("{count} models do not fit side by side on a bed of {bed}{head}"),
                scale: None,
            }
        })?;
    Ok(boxes.iter().filter_map(|(_, centre)| centre.or_else(|| found.next().map(Point::to_mm))).collect())
}

/// Where a group of objects goes.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Spot {
    /// A free place near the middle.
    Free,
    /// The centre of the box round them all.
    At(DVec2),
    /// Their positions are the printer's own.
    AsTheyAre,
}

/// [Joins](Plate::joined) plates, and gives every object its position. The objects of each keep their places among
/// each other, and none is turned.
pub fn gather(groups: Vec<(Plate, Spot)>, settings: &Config) -> Result<Plate, Error> {
    let mut all = Plate::joined(groups.iter().map(|(plate, _)| plate));
    all.objects.clear();
    let settings = Arc::new(settings.for_plate(&all.settings)?);
    let groups: Vec<_> = groups.into_iter().filter(|(plate, _)| !plate.objects.is_empty()).collect();
    if groups.iter().map(|(plate, _)| plate.objects.len()).sum::<usize>() > MAX_OBJECTS as usize {
        return Err(Error::Limit { what: "objects", limit: MAX_OBJECTS });
    }
    let (mut boxes, mut offsets, mut margin) = (Vec::new(), Vec::new(), 0.0f64);
    for (plate, spot) in &groups {
        let objects = measure(&plate.objects, &settings)?;
        let own = own_centres(&objects, &settings)?;
        let corners =
            objects.iter().zip(&own).flat_map(|(m, &at)| [-0.5, 0.5].map(|way| at.extend(0.0) + m.size() * way));
        let bounds = Bounds::around(corners);
        let (size, centre) = (bounds.size().truncate(), bounds.centre().truncate());
        let wanted = match *spot {
            Spot::At(at) if !at.is_finite() => {
                return Err(Error::Usage(format!(
                    "the position of {} is not a pair of numbers",
                    plate.objects[0].name
                )));
            }
            Spot::At(at) => Some(at),
            Spot::AsTheyAre => Some(centre),
            Spot::Free => None,
        };
        boxes.push((size, wanted));
        offsets.push(if let [_] = own[..] { vec![DVec2::ZERO] } else { own.iter().map(|&at| at - centre).collect() });
        margin = objects.iter().map(Measured::margin).fold(margin, f64::max);
    }
    let found =
        centres(&boxes, margin, &settings.paths).map_err(|error| too_big(&groups, &settings).unwrap_or(error))?;
    for (((plate, spot), centre), offsets) in groups.into_iter().zip(found).zip(offsets) {
        for (mut object, offset) in plate.objects.into_iter().zip(offsets) {
            object.position = object.position.filter(|_| spot == Spot::AsTheyAre).or(Some(centre + offset));
            all.objects.push(object);
        }
    }
    Ok(all)
}

/// The refusal for an object that would not fit even alone.
fn too_big(groups: &[(Plate, Spot)], settings: &Arc<Config>) -> Option<Error> {
    groups.iter().flat_map(|(plate, _)| &plate.objects).find_map(|object| {
        let centred = Object { position: None, ..object.clone() };
        Measured::new(&centred, settings).and_then(|measured| place(&[measured], settings)).err()
    })
}

/// An object's transform, turned so that it needs the least support.
pub fn orient(object: &Object, settings: &Config) -> Result<DMat3, Error> {
    let Measured { solid, settings, .. } = Measured::new(object, &Arc::new(settings.clone()))?;
    let (points, triangles) = solid.display()?;
    Ok(support::best_way_up(&points, &triangles, &settings.paths) * object.transform)
}

/// The factor that makes a plate's objects fit the printer as they lie among each other, if they are too big for it.
pub fn scale_to_fit(objects: &[Object], settings: &Config) -> Result<Option<f64>, Error> {
    let measured = measure(objects, &Arc::new(settings.clone()))?;
    let corners = measured.iter().flat_map(|m| {
        let (at, half) = (m.object.position.unwrap_or_default(), m.size().truncate() / 2.0);
        [(at - half).extend(0.0), (at + half).extend(m.size().z)]
    });
    Ok(shrinking_scale(Bounds::around(corners).size(), &settings.paths))
}

fn box_at(centre: DVec2, size: DVec2) -> Rect {
    Rect { min: Point::from_mm(centre - size / 2.0), max: Point::from_mm(centre + size / 2.0) }
}

/// The factor by which a box that is too big fills most of the printer, centred on its bed.
fn shrinking_scale(size: DVec3, settings: &PathConfig) -> Option<f64> {
    let bed = BedSpace::new(&settings.machine.bed());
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
pub(super) fn does_not_fit(name: &str, size: DVec3, settings: &PathConfig) -> Error {
    let machine = &settings.machine;
    let room = machine.bed().bounds().size().to_mm().extend(machine.printable_height);
    let (model, printer) = (dimensions(&size.to_array()), dimensions(&room.to_array()));
    let message = if size.cmple(room + 0.001).all() {
        let kept_clear = if machine.bed_exclude_area.is_empty() { "" } else { ", or into the bed_exclude_area" };
        let outside = format!("reaches outside the build volume of {printer}{kept_clear}");
        format!("{name} does not fit where it stands: it is {model}, and {outside}")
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
