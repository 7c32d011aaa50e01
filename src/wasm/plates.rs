//! The plates that JavaScript makes of loaded models, and the calls that place their objects.

use glam::{DAffine3, DMat3, DVec2, DVec3};
use serde::Deserialize;
use serde_json::{Value as Json, json};
use wasm_bindgen::prelude::*;

use super::Engine;
use super::contents::HeldModel;
use super::convert::{self, Result, from_js, to_js, usage};
use crate::import::Model;
use crate::pipeline::{self, Spot};
use crate::scene::{EventKind, HeightRange, LayerEvent, Object, Plate, Shape, Volume, VolumeKind};
use crate::settings::{Config, Overrides};
use crate::solid::Bounds;

/// As the package's `Placement`, with the model named by its file's id and its place in that file.
#[derive(Deserialize)]
struct Placement {
    file: u32,
    index: usize,
    name: Option<String>,
    transform: Option<[f64; 9]>,
    position: Option<[f64; 2]>,
    sink: Option<f64>,
    settings: Option<Overrides>,
    ranges: Option<Vec<GivenRange>>,
    volumes: Option<Vec<GivenVolume>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct GivenRange {
    from: f64,
    to: f64,
    settings: Overrides,
}

#[derive(Deserialize)]
struct GivenVolume {
    kind: VolumeKind,
    name: Option<String>,
    /// A ready-made shape, or else a model.
    shape: Option<Shape>,
    model: Option<(u32, usize)>,
    size: Option<[f64; 3]>,
    transform: Option<[f64; 9]>,
    offset: Option<[f64; 3]>,
    settings: Option<Overrides>,
}

#[derive(Deserialize)]
struct GivenEvent {
    kind: EventKind,
    height: f64,
}

#[derive(Default, Deserialize)]
pub(super) struct GivenPlate {
    name: Option<String>,
    objects: Vec<Placement>,
    events: Option<Vec<GivenEvent>>,
    settings: Option<Overrides>,
}

/// Objects that keep their places among each other, and where they go.
type Group = (Plate, Spot);

fn matrix(columns: Option<[f64; 9]>) -> DMat3 {
    columns.as_ref().map_or(DMat3::IDENTITY, DMat3::from_cols_array)
}

#[wasm_bindgen]
impl Engine {
    /// The centre of each placement's box.
    pub fn arrange(&self, plate: JsValue, settings: JsValue) -> Result<JsValue> {
        let objects = from_js::<Vec<Placement>>(plate)?.into_iter().map(|placement| self.one_object(placement));
        let positions =
            pipeline::placing::positions(&objects.collect::<Result<Vec<_>>>()?, &convert::settings(settings)?)?;
        Ok(positions_to_js(positions))
    }

    pub fn centre(&self, plate: JsValue, settings: JsValue) -> Result<JsValue> {
        let objects = from_js::<Vec<Placement>>(plate)?.into_iter().map(|placement| self.one_object(placement));
        let group = (Plate::new(objects.collect::<Result<_>>()?), Spot::Free);
        let plate = pipeline::gather(vec![group], &convert::settings(settings)?)?;
        Ok(positions_to_js(plate.objects.iter().filter_map(|object| object.position).collect()))
    }

    #[wasm_bindgen(js_name = arrangePlates)]
    pub fn arrange_plates(&self, placements: JsValue, settings: JsValue) -> Result<JsValue> {
        let objects = from_js::<Vec<Placement>>(placements)?.into_iter().map(|placement| self.one_object(placement));
        let plates = pipeline::arrange(&objects.collect::<Result<Vec<_>>>()?, &convert::settings(settings)?)?;
        let placed = |pipeline::Arranged { index, object }: &pipeline::Arranged| {
            let (position, transform) = (object.position.map(|at| at.to_array()), object.transform.to_cols_array());
            json!({ "index": index, "position": position, "transform": transform })
        };
        Ok(to_js(&plates.iter().map(|plate| plate.iter().map(placed).collect::<Json>()).collect::<Json>()))
    }

    pub fn orient(&self, placement: JsValue, settings: JsValue) -> Result<JsValue> {
        Ok(to_js(&&pipeline::orient(&self.object(placement)?, &convert::settings(settings)?)?.to_cols_array()[..]))
    }
}

fn positions_to_js(positions: Vec<DVec2>) -> JsValue {
    to_js(&positions.iter().map(|at| Json::from(at.to_array())).collect::<Json>())
}

impl Engine {
    fn model(&self, file: u32, index: usize) -> Result<&HeldModel> {
        self.file(file)?.contents.models.get(index).ok_or_else(|| usage("there is no such model"))
    }

    /// A model as one object, in the coordinates in which JavaScript draws it.
    fn whole(&self, file: u32, index: usize) -> Result<Object> {
        let plate = &self.model(file, index)?.plate;
        Ok(match &plate.objects[..] {
            [only] if is_as_drawn(only) => only.clone(),
            _ => Model::of_plate(plate)?.into(),
        })
    }

    pub(super) fn object(&self, placement: JsValue) -> Result<Object> {
        self.one_object(from_js(placement)?)
    }

    /// A placement as one object that is to be parted, so with all that the project gave it.
    pub(super) fn object_to_part(&self, placement: JsValue) -> Result<Object> {
        let placement: Placement = from_js(placement)?;
        let objects = &self.model(placement.file, placement.index)?.plate.objects;
        if objects.len() == 1 {
            let mut object = self.group(&placement)?.0.objects.remove(0);
            object.position = placement.position.map(DVec2::from);
            Ok(object)
        } else if objects.iter().all(Object::is_plain) {
            self.one_object(placement)
        } else {
            Err(usage("this model is a plate of objects with settings of their own: get them with open, and part each"))
        }
    }

    fn one_object(&self, placement: Placement) -> Result<Object> {
        let mut object = self.whole(placement.file, placement.index)?;
        (object.transform, object.position) = (matrix(placement.transform), placement.position.map(DVec2::from));
        self.dress(&mut object, &placement, DAffine3::IDENTITY)?;
        Ok(object)
    }

    /// Gives an object what a placement adds. `to_own` leads from the model's coordinates to the object's.
    fn dress(&self, object: &mut Object, placement: &Placement, to_own: DAffine3) -> Result<()> {
        object.sink += placement.sink.unwrap_or(0.0);
        object.settings.extend(placement.settings.clone().unwrap_or_default());
        let ranges = placement.ranges.iter().flatten();
        object.ranges.extend(ranges.map(|range| HeightRange::new(range.from, range.to, range.settings.clone())));
        for given in placement.volumes.iter().flatten() {
            let mut volume = self.volume(given)?;
            volume.transform = to_own * volume.transform;
            object.volumes.push(volume);
        }
        Ok(())
    }

    fn volume(&self, given: &GivenVolume) -> Result<Volume> {
        let mut volume = match (given.shape, given.model) {
            (Some(shape), _) => {
                Volume::of_shape(given.kind, shape, given.size.unwrap_or_default().into(), DVec3::ZERO)?
            }
            (None, Some((file, index))) => {
                let object = self.whole(file, index)?;
                if let [only] = &object.volumes[..] { only.clone() } else { Volume::new(given.kind, object.body()?) }
            }
            (None, None) => return Err(usage("a volume's shape is box, cylinder, ball or a loaded model")),
        };
        let placing = DAffine3::from_mat3_translation(matrix(given.transform), given.offset.unwrap_or_default().into());
        (volume.kind, volume.transform) = (given.kind, placing * volume.transform);
        (volume.name, volume.settings) =
            (given.name.clone().unwrap_or_default(), given.settings.clone().unwrap_or_default());
        Ok(volume)
    }

    /// The objects of a placement, and where they go together.
    fn group(&self, placement: &Placement) -> Result<Group> {
        let held = self.model(placement.file, placement.index)?;
        let (mut plate, alone) = (held.plate.clone(), held.plate.objects.len() == 1);
        let mut to_own = Vec::new();
        for object in &plate.objects {
            let is_moved =
                placement.volumes.as_ref().is_some_and(|volumes| !volumes.is_empty()) && !is_as_drawn(object);
            let bounds: Option<Bounds> = if is_moved { Some(object.solid()?.bounds()) } else { None };
            to_own.push(bounds.map_or(DAffine3::IDENTITY, |bounds| to_model(&plate, object, &bounds).inverse()));
        }
        plate.transform(matrix(placement.transform))?;
        for (object, to_own) in plate.objects.iter_mut().zip(to_own) {
            self.dress(object, placement, to_own)?;
            if let Some(name) = placement.name.as_ref().filter(|_| alone) {
                object.name.clone_from(name);
            }
        }
        let spot = match placement.position {
            Some(position) => Spot::At(position.into()),
            None if held.is_placed && placement.transform.is_none() => Spot::AsTheyAre,
            None => Spot::Free,
        };
        Ok((plate, spot))
    }

    /// A plate, or the list of its placements. With it goes, for each object, the placement that it is the whole of.
    pub(super) fn plate(&self, plate: JsValue, settings: &Config) -> Result<(Plate, Vec<Option<usize>>)> {
        let given = if plate.is_array() {
            GivenPlate { objects: from_js(plate)?, ..GivenPlate::default() }
        } else {
            from_js(plate)?
        };
        let (groups, placements) = self.groups(&given)?;
        Ok((Plate { name: given.name.unwrap_or_default(), ..pipeline::gather(groups, settings)? }, placements))
    }

    /// A plate whose objects need not fit the bed. Only those that must keep their places among others are given one.
    pub(super) fn plate_to_save(&self, given: GivenPlate, settings: &Config) -> Result<Plate> {
        let placed = |(mut plate, spot): (Plate, Spot)| match (&mut plate.objects[..], spot) {
            ([only], Spot::Free) => {
                only.position = None;
                Ok(plate)
            }
            _ => pipeline::gather(vec![(plate, spot)], settings),
        };
        let groups = self.groups(&given)?.0.into_iter().map(placed).collect::<std::result::Result<Vec<_>, _>>()?;
        Ok(Plate { name: given.name.unwrap_or_default(), ..Plate::joined(&groups) })
    }

    /// A group for each placement, and a last one with no objects that has the plate's own events and settings.
    fn groups(&self, given: &GivenPlate) -> Result<(Vec<Group>, Vec<Option<usize>>)> {
        let mut groups = given.objects.iter().map(|placement| self.group(placement)).collect::<Result<Vec<_>>>()?;
        let whole = |(index, (plate, _)): (usize, &(Plate, Spot))| {
            vec![(plate.objects.len() == 1).then_some(index); plate.objects.len()]
        };
        let placements = groups.iter().enumerate().flat_map(whole).collect();
        let events = given.events.iter().flatten().map(|event| LayerEvent::new(event.kind, event.height)).collect();
        groups.push((
            Plate { events, settings: given.settings.clone().unwrap_or_default(), ..Plate::default() },
            Spot::Free,
        ));
        Ok((groups, placements))
    }
}

/// From an object's coordinates to those of the model that is its whole plate.
fn to_model(plate: &Plate, object: &Object, bounds: &Bounds) -> DAffine3 {
    DAffine3::from_translation(DVec3::Z * plate.bed_height) * object.placement(bounds)
}

/// Whether an object's own coordinates are those of the model that holds it.
fn is_as_drawn(object: &Object) -> bool {
    object.transform == DMat3::IDENTITY && object.position.is_none()
}
