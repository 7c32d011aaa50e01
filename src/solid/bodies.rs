//! The separate bodies of a solid.
//!
//! A shell is a set of triangles that hang together by their edges. One that faces outwards is a body, even where it
//! overlaps another. One that faces inwards is a cavity, and belongs to the smallest body round it.

use glam::DVec3;

use super::{Bounds, Mesh, Operation, Solid};
use crate::geom::Partition;
use crate::multilink::{OPEN, Triangulation};
use crate::sort::{sort_key, sorted};

/// How many boxes and triangles are tried against cavities. Those that are left then go with the largest body.
const MAX_TESTS: usize = 100_000_000;

/// A cavity may be flush with its body's box, or past it by this share of its size.
const FLUSH: f64 = 1e-4;

impl Solid {
    /// The bodies of a mesh, and those of each part of a union. Anything else is one body. None if there are more
    /// than `most`.
    pub(crate) fn bodies(&self, most: usize) -> Option<Vec<Self>> {
        let mut bodies = Vec::new();
        match self.bare() {
            Self::Mesh(mesh) => match &faces_by_body(mesh.surface())[..] {
                [_] => bodies.push(self.clone()),
                lists if lists.len() > most => return None,
                lists => bodies.extend(lists.iter().map(|faces| {
                    // Linked afresh, as it will be when it is read from a file.
                    let (points, triangles) = mesh.surface().subset(faces).into_parts();
                    Self::Mesh(Mesh::new(Triangulation::new(points, triangles)).transformed(mesh.placement()))
                })),
            },
            Self::Boolean(Operation::Union, parts) => {
                for part in parts {
                    bodies.extend(part.bodies(most - bodies.len())?);
                }
            }
            _ => bodies.push(self.clone()),
        }
        (bodies.len() <= most).then_some(bodies)
    }
}

#[derive(Clone)]
struct Shell {
    faces: Vec<u32>,
    bounds: Bounds,
    /// Six times its volume, which is negative for a cavity.
    volume: f64,
}

/// The triangles of each body, with those of its cavities. Both are in the surface's order.
pub(super) fn faces_by_body(surface: &Triangulation) -> Vec<Vec<u32>> {
    let mut sets = Partition::new(surface.triangles().len());
    for corner in 0..3 * surface.triangles().len() as u32 {
        if surface.across(corner) != OPEN {
            sets.join(corner as usize / 3, surface.across(corner) as usize / 3);
        }
    }
    let shells: Vec<Shell> = listed(&mut sets, surface).into_iter().map(|faces| Shell::new(surface, faces)).collect();
    let (cavities, bodies): (Vec<&Shell>, Vec<&Shell>) = shells.iter().partition(|shell| shell.volume < 0.0);
    let (bodies, mut tests) = (sorted(&bodies, |body| sort_key(body.volume)), 0);
    for cavity in cavities {
        for owner in cavity.owners(surface, &bodies, &mut tests) {
            sets.join(cavity.faces[0] as usize, owner.faces[0] as usize);
        }
    }
    listed(&mut sets, surface)
}

/// The members of each set of the surface's triangles.
fn listed(sets: &mut Partition, surface: &Triangulation) -> Vec<Vec<u32>> {
    let (mut lists, mut list_of) = (Vec::<Vec<u32>>::new(), vec![0u32; surface.triangles().len()]);
    for face in 0..list_of.len() {
        let first = sets.first(face);
        if first == face {
            list_of[face] = lists.len() as u32;
            lists.push(Vec::new());
        }
        lists[list_of[first] as usize].push(face as u32);
    }
    lists
}

fn corners(surface: &Triangulation, face: u32) -> [DVec3; 3] {
    [0, 1, 2].map(|corner| surface.position(3 * face + corner).as_dvec3())
}

impl Shell {
    fn new(surface: &Triangulation, faces: Vec<u32>) -> Self {
        let (apex, mut bounds, mut volume) = (corners(surface, faces[0])[0], Bounds::EMPTY, 0.0);
        for [a, b, c] in faces.iter().map(|&face| corners(surface, face)) {
            bounds = bounds.union(&Bounds { min: a.min(b).min(c), max: a.max(b).max(c) });
            volume += (a - apex).dot((b - apex).cross(c - apex));
        }
        Self { faces, bounds, volume }
    }

    /// The body that this cavity is in, of `bodies` from the smallest up. One that no body holds whole ties together
    /// all those that it reaches.
    fn owners<'a>(&self, surface: &Triangulation, bodies: &[&'a Self], tests: &mut usize) -> Vec<&'a Self> {
        if *tests > MAX_TESTS {
            return bodies.last().copied().into_iter().collect();
        }
        *tests += bodies.len();
        let margin = FLUSH * self.bounds.size().max_element();
        let boxes_it = |body: &&Self| {
            let room = body.bounds.grown(margin);
            room.contains(self.bounds.min) && room.contains(self.bounds.max)
        };
        let around: Vec<&Self> = bodies.iter().copied().filter(boxes_it).collect();
        let Some((&largest, smaller)) = around.split_last() else {
            return bodies.iter().copied().filter(|body| !body.bounds.intersection(&self.bounds).is_empty()).collect();
        };
        // Just within the cavity, behind its first, middle and last faces.
        let probes = [0, self.faces.len() / 2, self.faces.len() - 1].map(|face| {
            let [a, b, c] = corners(surface, self.faces[face]);
            (a + b + c) / 3.0 + (b - a).cross(c - a).normalize_or_zero() * margin
        });
        let holds_it = |body: &&Self| {
            *tests += probes.len() * body.faces.len();
            probes.iter().all(|&probe| body.contains(surface, probe))
        };
        vec![smaller.iter().copied().find(holds_it).unwrap_or(largest)]
    }

    /// By the winding number, as the sum of the faces' solid angles. Unlike a ray, that cannot graze an edge.
    fn contains(&self, surface: &Triangulation, point: DVec3) -> bool {
        let half_angle = |&face: &u32| {
            let [a, b, c] = corners(surface, face).map(|corner| (corner - point).normalize_or_zero());
            libm::atan2(a.dot(b.cross(c)), 1.0 + a.dot(b) + b.dot(c) + c.dot(a))
        };
        self.faces.iter().map(half_angle).sum::<f64>() > std::f64::consts::PI
    }
}
