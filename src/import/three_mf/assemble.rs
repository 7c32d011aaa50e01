//! Making one solid of the meshes on a plate.
//!
//! Each mesh is repaired by itself, once, however often it is placed. The placed copies then go into one surface,
//! whose sections unite them at no further cost. Only an item with negative volumes needs a solid of its own.

use std::ops::Range;
use std::rc::Rc;

use glam::DAffine3;
use rustc_hash::FxHashMap;

use super::part::Part;
use super::project::Role;
use crate::import::Model;
use crate::import::repair::{Goal, Report, repair};
use crate::import::weld::Welder;
use crate::multilink::Triangulation;
use crate::notice::Notice;
use crate::solid::{Mesh, Operation, Solid};

/// Some triangles of an object, placed.
pub struct Instance {
    pub part: Rc<Part>,
    pub object: u32,
    pub triangles: Range<usize>,
    pub transform: DAffine3,
    pub role: Role,
}

#[derive(Default)]
pub struct Plate {
    /// The meshes of each build item.
    pub items: Vec<Vec<Instance>>,
    /// How many more items are marked as not printable.
    pub switched_off: usize,
}

impl Plate {
    /// The plate's model, unless nothing on it is to be printed.
    pub fn model(self, name: &str, goal: Goal) -> Option<Model> {
        let all = || self.items.iter().flatten();
        let count = |role: Role| all().filter(|instance| instance.role == role).count();
        // A file of nothing but supports, say, was made to print those.
        let printed = if count(Role::Printed) > 0 { Role::Printed } else { Role::Other };
        let mut meshes = Meshes { goal, report: Report::default(), repaired: FxHashMap::default(), flat: Vec::new() };
        let (mut plain, mut solids) = (Vec::new(), Vec::new());
        for item in &self.items {
            let [added, cut] = [printed, Role::Negative].map(|role| meshes.placed(item, role));
            if cut.is_empty() {
                plain.extend(added);
            } else if !added.is_empty() {
                let rest = Solid::boolean(Operation::Difference, vec![merged(added), merged(cut)]);
                solids.extend((!rest.bounds().is_empty()).then_some(rest));
            }
        }
        let flat = plain.is_empty() && solids.is_empty();
        if flat {
            plain = meshes.flat;
        } else {
            meshes.report.loose += meshes.flat.len();
        }
        if !plain.is_empty() {
            solids.insert(0, merged(plain));
        }
        let solid = if solids.len() > 1 { Solid::Boolean(Operation::Union, solids) } else { solids.pop()? };

        let helpers = count(Role::Helper) + if printed == Role::Other { 0 } else { count(Role::Other) };
        let left_out = [
            (helpers, "Modifiers, support blockers, support enforcers and ready-made supports have no effect here"),
            (self.switched_off, "The project marks some objects as not printable"),
        ];
        let left_out = left_out.into_iter().filter(|&(count, _)| count > 0);
        let mut notices: Vec<Notice> =
            left_out.map(|(count, why)| Notice::new("left_out", format!("{why}: left out {count}."))).collect();
        if all().any(|instance| instance.part.objects[&instance.object].is_coarse) {
            let message = "The file's mesh is a coarse stand-in for ready-made slices, which are not used.";
            notices.push(Notice::new("coarse_mesh", message));
        }
        notices.extend(meshes.report.notices());
        Some(Model::of_meshes(name, solid, flat, notices))
    }
}

/// Repairs meshes as they are first placed.
struct Meshes {
    goal: Goal,
    report: Report,
    /// By part, object and range: the mesh, and whether it is flat.
    repaired: FxHashMap<(*const Part, u32, Range<usize>), (Mesh, bool)>,
    /// The placed meshes that would be printed if they had any volume.
    flat: Vec<Mesh>,
}

impl Meshes {
    /// The item's meshes that have this role, and a volume.
    fn placed(&mut self, item: &[Instance], role: Role) -> Vec<Mesh> {
        let mut placed = Vec::new();
        for instance in item.iter().filter(|instance| instance.role == role) {
            let key = (Rc::as_ptr(&instance.part), instance.object, instance.triangles.clone());
            let (mesh, flat) = self.repaired.entry(key).or_insert_with(|| {
                let object = &instance.part.objects[&instance.object];
                let mut welder = Welder::new(instance.triangles.len());
                for triangle in &object.triangles[instance.triangles.clone()] {
                    welder.add(triangle.map(|vertex| object.points[vertex as usize]));
                }
                let repaired = repair(welder.finish(), self.goal, &mut self.report);
                (Mesh::new(repaired.surface), repaired.flat)
            });
            let mesh = mesh.transformed(&instance.transform);
            if mesh.surface().triangles().is_empty() || !mesh.points().all(|point| point.as_vec3().is_finite()) {
                self.report.unreadable += mesh.surface().triangles().len();
            } else if !*flat && instance.transform.matrix3.determinant() != 0.0 {
                placed.push(mesh);
            } else if role != Role::Negative {
                self.flat.push(mesh);
            }
        }
        placed
    }
}

fn merged(meshes: Vec<Mesh>) -> Solid {
    if let [only] = &meshes[..] {
        return Solid::Mesh(only.clone());
    }
    let (mut points, mut triangles) = (Vec::new(), Vec::new());
    for mesh in meshes {
        let first = points.len() as u32;
        points.extend(mesh.points().map(|point| point.as_vec3()));
        triangles.extend(mesh.triangles().map(|triangle| triangle.map(|vertex| first + vertex)));
    }
    Solid::Mesh(Mesh::new(Triangulation::new(points, triangles)))
}
