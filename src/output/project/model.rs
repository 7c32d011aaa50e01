//! What the model part holds: each mesh of the scene just as it is, and a build for other slicers.
//!
//! An object that is one mesh is built from that very mesh. Any other gets a stand-in: all its volumes in one mesh,
//! as PrusaSlicer keeps them, with described solids meshed coarsely. Copies share either kind.

use std::ops::Range;

use glam::{DAffine3, DMat3, DVec3, Vec3};
use rustc_hash::FxHashMap;
use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

use super::{ProjectError, within};
use crate::import::Limit;
use crate::import::saved::format::{self, Node};
use crate::multilink::Triangulation;
use crate::scene::{Object, Volume, VolumeKind};
use crate::solid::{Mesh, Solid};

/// About the most triangles that stand in for one described volume: under 2 MB of the file.
const STAND_IN_TRIANGLES: usize = 100_000;

/// Axes whose cosine is within this of 0 are at right angles.
const SQUARE: f64 = 1e-6;

#[derive(Default)]
pub(super) struct Model {
    /// The ids count from 1.
    pub resources: Vec<Resource>,
    /// Each item's id and transform.
    pub build: Vec<(u32, DAffine3)>,
    /// Ids by the hash of a mesh, or of all that a stand-in is made from.
    ids: FxHashMap<u64, u32>,
    triangles: usize,
}

/// An object of the model part.
pub(super) struct Resource {
    /// Its placement means nothing here.
    pub mesh: Mesh,
    pub name: String,
    /// Empty if it is not in the build.
    pub volumes: Vec<Listed>,
}

/// A volume, as PrusaSlicer lists it.
pub(super) struct Listed {
    pub name: String,
    pub kind: VolumeKind,
    pub triangles: Range<usize>,
}

impl Model {
    /// The id of the mesh's triangles, which are added unless they are there.
    pub fn keep(&mut self, mesh: &Mesh) -> Result<u32, ProjectError> {
        let surface = mesh.surface();
        let of_points = xxh3_64(bytemuck::cast_slice(surface.points()));
        let key = xxh3_64_with_seed(bytemuck::cast_slice(surface.triangles()), of_points);
        match self.ids.get(&key) {
            Some(&id) if self.resources[id as usize - 1].mesh.surface() == surface => Ok(id),
            _ => self.add(key, Resource { mesh: mesh.clone(), name: String::new(), volumes: Vec::new() }),
        }
    }

    /// Adds an object to the build. Its meshes have been kept, as its `record` has them.
    pub fn place(
        &mut self,
        object: &Object,
        record: &format::Object,
        placement: &DAffine3,
    ) -> Result<(), ProjectError> {
        if let [format::Volume { solid: Node::Mesh { object: id, transform }, .. }] = &record.volumes[..] {
            let transform = *placement * object.volumes[0].transform * DAffine3::from_cols_array(transform);
            if !is_sheared(&transform.matrix3) {
                let resource = &mut self.resources[*id as usize - 1];
                if resource.volumes.is_empty() {
                    resource.name = object.name.clone();
                    resource.volumes.push(listed(
                        object,
                        &object.volumes[0],
                        0..resource.mesh.surface().triangles().len(),
                    ));
                }
                self.build.push((*id, transform));
                return Ok(());
            }
        }
        // PrusaSlicer keeps only an item's rotation, scale and mirroring, so a shear is worked into the points.
        let (inner, outer) = match is_sheared(&placement.matrix3) {
            true => (placement.matrix3, DAffine3::from_translation(placement.translation)),
            false => (DMat3::IDENTITY, *placement),
        };
        let made_from = serde_json::to_vec(&record.volumes).unwrap_or_default();
        let key = xxh3_64_with_seed(&made_from, xxh3_64(bytemuck::cast_slice(&inner.to_cols_array())));
        let id = match self.ids.get(&key) {
            Some(&id) => id,
            None => self.add(key, stand_in(object, &DAffine3::from_mat3(inner))?)?,
        };
        self.build.push((id, outer));
        Ok(())
    }

    fn add(&mut self, key: u64, resource: Resource) -> Result<u32, ProjectError> {
        self.triangles += resource.mesh.surface().triangles().len();
        self.resources.push(resource);
        within(Limit::Triangles, self.triangles).and(within(Limit::Instances, self.resources.len()))?;
        self.ids.insert(key, self.resources.len() as u32);
        Ok(self.resources.len() as u32)
    }
}

fn is_sheared(matrix: &DMat3) -> bool {
    let [x, y, z] = [0, 1, 2].map(|axis| matrix.col(axis).normalize());
    DVec3::new(x.dot(y), y.dot(z), z.dot(x)).abs().max_element() > SQUARE
}

fn listed(object: &Object, volume: &Volume, triangles: Range<usize>) -> Listed {
    let name = if volume.name.is_empty() { &object.name } else { &volume.name };
    Listed { name: name.clone(), kind: volume.kind, triangles }
}

/// All the object's volumes in one mesh, after `transform`.
fn stand_in(object: &Object, transform: &DAffine3) -> Result<Resource, ProjectError> {
    let (mut points, mut triangles, mut volumes) = (Vec::<Vec3>::new(), Vec::new(), Vec::new());
    for volume in &object.volumes {
        let mut surface = volume.solid.stand_in(STAND_IN_TRIANGLES)?;
        if surface.1.is_empty() {
            // It is too fine for the coarse lattice to meet.
            surface = Solid::cuboid(&volume.solid.bounds())?.stand_in(STAND_IN_TRIANGLES)?;
        }
        let (placement, first) = (*transform * volume.transform, points.len() as u32);
        let is_mirrored = placement.matrix3.determinant() < 0.0;
        let outwards = |[a, b, c]: [u32; 3]| if is_mirrored { [a, c, b] } else { [a, b, c] };
        volumes.push(listed(object, volume, triangles.len()..triangles.len() + surface.1.len()));
        points.extend(surface.0.iter().map(|point| placement.transform_point3(point.as_dvec3()).as_vec3()));
        triangles.extend(surface.1.iter().map(|&corners| outwards(corners).map(|vertex| first + vertex)));
    }
    if !points.iter().all(|point| point.is_finite()) {
        return Err(ProjectError::BadNumber(object.name.clone()));
    }
    Ok(Resource { mesh: Mesh::new(Triangulation::new(points, triangles)), name: object.name.clone(), volumes })
}
