//! Making one solid of many placed ones. Meshes stay meshes, which are quick to draw and exact to measure.

use glam::{DAffine3, DVec3};

use crate::multilink::Triangulation;
use crate::scene::{Object, SceneError, VolumeKind, cut};
use crate::solid::{Mesh, Operation, Solid};

/// The meshes as one surface, whose sections unite them. None if there are none.
pub fn merged(meshes: Vec<Mesh>) -> Option<Solid> {
    if meshes.len() < 2 {
        return meshes.into_iter().next().map(Solid::Mesh);
    }
    let (mut points, mut triangles) = (Vec::new(), Vec::new());
    for mesh in meshes {
        let first = points.len() as u32;
        points.extend(mesh.points().map(|point| point.as_vec3()));
        triangles.extend(mesh.triangles().map(|triangle| triangle.map(|vertex| first + vertex)));
    }
    Some(Solid::Mesh(Mesh::new(Triangulation::new(points, triangles))))
}

/// All that the objects print, over a bed at the height `bed`. None if that is nothing.
pub fn printed(objects: &[Object], bed: f64) -> Result<Option<Solid>, SceneError> {
    let (mut meshes, mut solids) = (Vec::new(), Vec::new());
    for object in objects {
        for solid in placed(object, bed)? {
            match if object.sink > 0.0 { cut::above(&solid, bed) } else { Some(solid) } {
                Some(Solid::Mesh(mesh)) => meshes.push(mesh),
                other => solids.extend(other),
            }
        }
    }
    solids.splice(..0, merged(meshes));
    Ok(if solids.len() > 1 { Some(Solid::Boolean(Operation::Union, solids)) } else { solids.pop() })
}

/// Solids whose union is the object, in its place. One that was never placed stays where its own coordinates have it.
fn placed(object: &Object, bed: f64) -> Result<Vec<Solid>, SceneError> {
    let solid = object.solid()?;
    let shift = if object.position.is_none() && object.sink == 0.0 {
        DVec3::ZERO
    } else {
        object.placement(&solid.bounds()).translation + DVec3::Z * bed
    };
    let parts = object.volumes.iter().filter(|volume| volume.kind == VolumeKind::Part);
    if parts.clone().count() > 1 && object.volumes.iter().all(|volume| volume.kind != VolumeKind::Negative) {
        let placement = DAffine3::from_mat3_translation(object.transform, shift);
        return Ok(parts.map(|part| part.solid.transformed(&(placement * part.transform))).collect());
    }
    Ok(vec![if shift == DVec3::ZERO { solid } else { solid.transformed(&DAffine3::from_translation(shift)) }])
}
