//! A scene in the form of our own part. It is held to the limits that the reader will hold it to.

use glam::DAffine3;

use super::model::Model;
use super::{ProjectError, within};
use crate::import::Limit;
use crate::import::saved::format::{self, Corners, Node, Transform};
use crate::scene::{HeightRange, Object, Plate, Scene, SceneError, Volume};
use crate::solid::{Bounds, Mesh, Operation, Solid, SolidError};

/// The scene's record. Its meshes go to `model`, whose checksum is left to be filled in.
pub(super) fn record(scene: &Scene, model: &mut Model) -> Result<format::Project, ProjectError> {
    within(Limit::Models, scene.plates.len())?;
    let mut recorder =
        Recorder { model, descriptions: Vec::new(), described: 0, instances: 0, triangles: 0, owner: "" };
    let plates = scene.plates.iter().map(|plate| recorder.plate(plate)).collect::<Result<_, _>>()?;
    Ok(format::Project {
        version: format::VERSION,
        model_crc32: 0,
        name: scene.name.clone(),
        settings: scene.settings.clone(),
        descriptions: recorder.descriptions.iter().map(|json| serde_json::from_str(json).unwrap_or_default()).collect(),
        plates,
    })
}

struct Recorder<'a> {
    model: &'a mut Model,
    descriptions: Vec<&'a str>,
    described: usize,
    instances: usize,
    triangles: usize,
    /// The name of what is being recorded, for a refusal.
    owner: &'a str,
}

impl<'a> Recorder<'a> {
    fn plate(&mut self, plate: &'a Plate) -> Result<format::Plate, ProjectError> {
        self.owner = "a pause or a change of filament";
        plate.events.iter().try_for_each(|event| self.check(&[event.height]))?;
        Ok(format::Plate {
            name: plate.name.clone(),
            settings: plate.settings.clone(),
            events: plate.events.iter().map(|event| format::Event { kind: event.kind, height: event.height }).collect(),
            objects: plate.objects.iter().map(|object| self.object(object)).collect::<Result<_, _>>()?,
        })
    }

    fn object(&mut self, object: &'a Object) -> Result<format::Object, ProjectError> {
        self.owner = &object.name;
        self.transform(&DAffine3::from_mat3(object.transform))?;
        self.check(&object.position.unwrap_or_default().extend(object.sink).to_array())?;
        Ok(format::Object {
            name: object.name.clone(),
            transform: object.transform.to_cols_array(),
            position: object.position.map(Into::into),
            sink: object.sink,
            settings: object.settings.clone(),
            ranges: object.ranges.iter().map(|range| self.range(range)).collect::<Result<_, _>>()?,
            volumes: object.volumes.iter().map(|volume| self.volume(volume)).collect::<Result<_, _>>()?,
        })
    }

    fn range(&self, range: &HeightRange) -> Result<format::Range, ProjectError> {
        let from = (range.from != f64::NEG_INFINITY).then_some(range.from);
        let to = (range.to != f64::INFINITY).then_some(range.to);
        if from.into_iter().chain(to).all(f64::is_finite) {
            Ok(format::Range { from, to, settings: range.settings.clone() })
        } else {
            Err(self.bad_number())
        }
    }

    fn volume(&mut self, volume: &'a Volume) -> Result<format::Volume, ProjectError> {
        let solid = match volume.shape {
            Some((shape, size)) => {
                self.count(&Volume::of_shape(volume.kind, shape, size, size)?.solid)?;
                Node::Shape { kind: shape, size: size.into() }
            }
            None => self.solid(&volume.solid, 0)?,
        };
        let (name, settings) = (volume.name.clone(), volume.settings.clone());
        Ok(format::Volume { name, kind: volume.kind, transform: self.transform(&volume.transform)?, settings, solid })
    }

    fn solid(&mut self, solid: &'a Solid, depth: usize) -> Result<Node, ProjectError> {
        within(Limit::Nesting, depth)?;
        match solid.bare() {
            Solid::Mesh(mesh) => self.mesh(mesh),
            Solid::Described(described) => {
                let Some(json) = described.description() else { return self.mesh(&Mesh::new(solid.surface()?)) };
                self.count(solid)?;
                let description = self.descriptions.iter().position(|&known| known == json).unwrap_or_else(|| {
                    self.descriptions.push(json);
                    self.descriptions.len() - 1
                });
                within(Limit::Descriptions, self.descriptions.len())?;
                let (transform, bounds) = (self.transform(described.placement())?, self.corners(&solid.bounds())?);
                Ok(Node::Described { description: description as u32, transform, bounds })
            }
            Solid::Boolean(operation, parts) => {
                let is_plain_union = matches!(solid, Solid::Boolean(Operation::Union, _));
                let corners = self.corners(&solid.bounds())?;
                Ok(Node::Boolean {
                    operation: match operation {
                        Operation::Union => format::Operation::Union,
                        Operation::Intersection => format::Operation::Intersection,
                        Operation::Difference => format::Operation::Difference,
                    },
                    parts: parts.iter().map(|part| self.solid(part, depth + 1)).collect::<Result<_, _>>()?,
                    bounds: (!is_plain_union).then_some(corners),
                })
            }
            Solid::Measured(inner, _) => self.solid(inner, depth),
        }
    }

    fn mesh(&mut self, mesh: &Mesh) -> Result<Node, ProjectError> {
        if mesh.surface().triangles().is_empty() {
            return Err(SolidError::Empty.into());
        } else if !mesh.surface().points().iter().all(|point| point.is_finite()) {
            return Err(self.bad_number());
        }
        self.count(&Solid::Mesh(mesh.clone()))?;
        Ok(Node::Mesh { object: self.model.keep(mesh)?, transform: self.transform(mesh.placement())? })
    }

    /// Counts one more mesh or described solid.
    fn count(&mut self, leaf: &Solid) -> Result<(), ProjectError> {
        self.described += usize::from(leaf.is_described());
        within(Limit::Described, self.described)?;
        self.instances += 1;
        self.triangles += leaf.meshes().iter().map(|mesh| mesh.surface().triangles().len()).sum::<usize>();
        within(Limit::Instances, self.instances).and(within(Limit::Triangles, self.triangles))
    }

    fn transform(&self, transform: &DAffine3) -> Result<Transform, ProjectError> {
        if !transform.matrix3.determinant().is_normal() {
            return Err(SceneError::Flattened(self.owner.to_owned()).into());
        }
        let numbers = transform.to_cols_array();
        self.check(&numbers).map(|()| numbers)
    }

    fn corners(&self, bounds: &Bounds) -> Result<Corners, ProjectError> {
        if !bounds.min.cmplt(bounds.max).all() {
            return Err(SolidError::Empty.into());
        }
        let corners: Corners = [bounds.min.into(), bounds.max.into()];
        self.check(corners.as_flattened()).map(|()| corners)
    }

    fn check(&self, numbers: &[f64]) -> Result<(), ProjectError> {
        if format::are_in_range(numbers) { Ok(()) } else { Err(self.bad_number()) }
    }

    fn bad_number(&self) -> ProjectError {
        ProjectError::BadNumber(self.owner.to_owned())
    }
}
