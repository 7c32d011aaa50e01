//! A file's scenes as JavaScript gets them: plain data, in which a model is a number.

use glam::{DAffine3, DMat3};
use serde_json::{Value as Json, json};

use crate::scene::{Object, Plate, Scene, Volume, VolumeKind};

/// What a model of the JavaScript API stands for: a whole plate, one object's parts, or one volume's shape.
pub struct HeldModel {
    pub plate: Plate,
    /// Whether the positions of its objects are the printer's own.
    pub is_placed: bool,
}

pub struct Contents {
    /// First the plates that have objects, and then all that `scenes` refers to.
    pub models: Vec<HeldModel>,
    /// How many of them are plates.
    pub plates: usize,
    pub scenes: Json,
}

impl Contents {
    pub fn new(scenes: &[Scene]) -> Self {
        let mut models = Vec::new();
        for scene in scenes {
            let printed = || scene.plates.iter().filter(|plate| !plate.objects.is_empty());
            let is_placed = scene.is_ours && scenes.len() == 1 && printed().count() == 1;
            models.extend(printed().map(|plate| HeldModel { plate: plate.clone(), is_placed }));
        }
        let mut contents = Self { plates: models.len(), models, scenes: Json::Null };
        contents.scenes = scenes.iter().map(|scene| contents.scene(scene)).collect();
        contents
    }

    fn scene(&mut self, scene: &Scene) -> Json {
        let plates: Json = scene.plates.iter().map(|plate| self.plate(plate, scene)).collect();
        json!({
            "name": scene.name, "plates": plates, "settings": scene.settings, "ours": scene.is_ours,
            "notices": scene.notices,
        })
    }

    fn plate(&mut self, plate: &Plate, scene: &Scene) -> Json {
        let objects: Json = plate.objects.iter().map(|object| self.object(object)).collect();
        let events: Json =
            plate.events.iter().map(|event| json!({ "kind": event.kind, "height": event.height })).collect();
        // A plate that only has its file's name has none of its own.
        let name = if plate.name.starts_with(&scene.name) && !scene.is_ours { "" } else { &plate.name };
        json!({ "name": name, "objects": objects, "events": events, "settings": plate.settings })
    }

    /// Its parts and negative volumes are its model. The others are there for the user to change.
    fn object(&mut self, object: &Object) -> Json {
        let (body, others): (Vec<_>, Vec<_>) = object
            .volumes
            .iter()
            .cloned()
            .partition(|volume| matches!(volume.kind, VolumeKind::Part | VolumeKind::Negative));
        let model = self.add(Object { notices: object.notices.clone(), ..Object::of_volumes(&object.name, body) });
        let volumes: Json = others.iter().map(|volume| self.volume(volume)).collect();
        let ranges = object.ranges.iter().map(|r| json!({ "from": r.from, "to": r.to, "settings": r.settings }));
        let mut json = json!({
            "model": model, "name": object.name, "sink": object.sink, "settings": object.settings,
            "ranges": ranges.collect::<Json>(), "volumes": volumes,
        });
        if let Some(position) = object.position {
            json["position"] = position.to_array().into();
        }
        with_transform(json, object.transform)
    }

    fn volume(&mut self, volume: &Volume) -> Json {
        let offset = volume.transform.translation.to_array();
        let mut json =
            json!({ "kind": volume.kind, "name": volume.name, "offset": offset, "settings": volume.settings });
        match volume.shape {
            Some((shape, size)) => (json["shape"], json["size"]) = (shape.name().into(), size.to_array().into()),
            None => {
                let (kind, transform, settings) = (VolumeKind::Part, DAffine3::IDENTITY, Default::default());
                let shape = Volume { kind, transform, settings, ..volume.clone() };
                json["shape"] = self.add(Object::of_volumes(&volume.name, vec![shape])).into();
            }
        }
        with_transform(json, volume.transform.matrix3)
    }

    fn add(&mut self, object: Object) -> usize {
        let plate = Plate { name: object.name.clone(), ..Plate::new(vec![object]) };
        self.models.push(HeldModel { plate, is_placed: false });
        self.models.len() - 1
    }
}

fn with_transform(mut json: Json, transform: DMat3) -> Json {
    if transform != DMat3::IDENTITY {
        json["transform"] = transform.to_cols_array().into();
    }
    json
}
