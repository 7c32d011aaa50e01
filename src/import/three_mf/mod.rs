//! 3MF: the core format, the production extension, and the projects of PrusaSlicer, Cura, Bambu Studio and
//! OrcaSlicer. Colours, materials and a project's settings are passed over.
//!
//! The build keeps its arrangement and becomes one model, or one for each plate of a project that has several.

mod assemble;
mod part;
mod project;
mod xml;

use std::rc::Rc;

use glam::DAffine3;
use rustc_hash::FxHashMap;

use super::archive::{Archive, normal_path};
use super::saved::Saved;
use super::{ImportError, Limit, Model, Session};
use crate::scene::Scene;
use assemble::{Instance, Plate};
use part::{Part, Reference};
use project::{Project, Role};
use xml::Node;

/// Where nearly every writer puts the root part.
const USUAL_ROOT: &str = "3d/3dmodel.model";

/// The root part, if the archive is a 3MF.
pub fn root(archive: &Archive, session: &mut Session) -> Result<Option<usize>, ImportError> {
    let mut target = None;
    if let Some(relationships) = archive.find("_rels/.rels") {
        let read = xml::walk(&mut archive.open(relationships, &mut session.unpacked_bytes)?, &mut |node, _| {
            if let Node::Open(element) = node
                && element.get("Type").is_some_and(|kind| kind.ends_with("/3dmodel"))
            {
                target = target.take().or(element.get("Target"));
            }
            Ok(())
        });
        // The root can still be found by its name.
        read.or_else(|error| if error.is_limit() { Err(error) } else { Ok(()) })?;
    }
    let named = |ending: &str| archive.paths().iter().position(|path| path.ends_with(ending));
    let stated = target.and_then(|target| archive.find(&normal_path(target.as_bytes())));
    Ok(stated.or(named(USUAL_ROOT)).or(archive.find("[content_types].xml").and(named(".model"))))
}

/// The scene, if the 3MF is as isoslice saved it.
pub fn saved(archive: &Archive, root: usize, name: &str, session: &mut Session) -> Result<Option<Scene>, ImportError> {
    let folder = archive.paths()[root].strip_suffix(USUAL_ROOT).unwrap_or_default();
    let Some(saved) = Saved::find(archive, folder, root, session)? else { return Ok(None) };
    let part = part::read(&mut archive.open(root, &mut session.unpacked_bytes)?, 1.0, session)?;
    let mesh = |id| part.objects.get(&id).map(|object| (object.points.clone(), object.triangles.clone()));
    saved.scene(name, &mesh, session).map(Some)
}

pub fn read(archive: &Archive, root: usize, name: &str, session: &mut Session) -> Result<Vec<Model>, ImportError> {
    // Someone who unpacks a 3MF and zips it again often gets a folder around it.
    let folder = archive.paths()[root].strip_suffix(USUAL_ROOT).unwrap_or_default().to_owned();
    let mut project = Project::default();
    for file in 0..archive.paths().len() {
        let path = archive.paths()[file].strip_prefix(&folder).unwrap_or_default();
        if path.starts_with("secure/") {
            return Err(ImportError::Unsupported("the 3MF secure content extension"));
        } else if Project::is_listed_in(path) {
            project.read(&mut archive.open(file, &mut session.unpacked_bytes)?)?;
        }
    }
    let part = Rc::new(part::read(&mut archive.open(root, &mut session.unpacked_bytes)?, 1.0, session)?);
    let (unit, mut parts) = (part.unit, vec![None; archive.paths().len()]);
    parts[root] = Some(Rc::clone(&part));
    let mut open = |path: &str, session: &mut Session| {
        let missing = || ImportError::Damaged(format!("its part {} is missing", super::scan::quoted(path.as_bytes())));
        let file = archive.find(&format!("{folder}{path}")).or(archive.find(path)).ok_or_else(missing)?;
        if let Some(part) = &parts[file] {
            return Ok(Rc::clone(part));
        }
        let part = Rc::new(part::read(&mut archive.open(file, &mut session.unpacked_bytes)?, unit, session)?);
        parts[file] = Some(Rc::clone(&part));
        Ok(part)
    };
    Builder { root: &part, project: &project, open: &mut open, session, trail: Vec::new() }.models(name)
}

/// Reads a model part that has been taken out of its package.
pub fn read_xml(mut bytes: &[u8], name: &str, session: &mut Session) -> Result<Vec<Model>, ImportError> {
    let root = &Rc::new(part::read(&mut bytes, 1.0, session)?);
    let open = &mut |_: &str, _: &mut Session| Err(ImportError::Damaged("it needs the rest of its 3MF".into()));
    Builder { root, project: &Project::default(), open, session, trail: Vec::new() }.models(name)
}

/// Gives the part with a path.
type OpenPart<'a> = dyn FnMut(&str, &mut Session) -> Result<Rc<Part>, ImportError> + 'a;

/// Follows build items through components down to meshes.
struct Builder<'a> {
    root: &'a Rc<Part>,
    project: &'a Project,
    open: &'a mut OpenPart<'a>,
    session: &'a mut Session,
    /// The objects whose components are being followed.
    trail: Vec<(Rc<Part>, u32)>,
}

impl Builder<'_> {
    fn models(&mut self, name: &str) -> Result<Vec<Model>, ImportError> {
        let mut plates: Vec<Plate> = (0..self.project.plate_count.max(1)).map(|_| Plate::default()).collect();
        let mut seen: FxHashMap<u32, u32> = FxHashMap::default();
        for item in &self.root.build {
            let nth = seen.entry(item.object).or_default();
            let number = self.project.plates.get(&(item.object, *nth)).copied().unwrap_or(0);
            *nth += 1;
            let plate = &mut plates[number as usize];
            if item.printable {
                let mut instances = Vec::new();
                self.follow(self.root, item, DAffine3::IDENTITY, None, &mut instances)?;
                plate.items.push(instances);
            } else {
                plate.switched_off += 1;
            }
        }
        let several = plates.iter().filter(|plate| !plate.items.is_empty()).count() > 1;
        let mut models = Vec::new();
        for (number, plate) in (1..).zip(plates) {
            let name = if several { format!("{name}, plate {number}") } else { name.to_owned() };
            models.extend(plate.model(&name, self.session.goal));
        }
        if models.is_empty() { Err(ImportError::NothingToPrint) } else { Ok(models) }
    }

    /// Lists the meshes that a reference in `part` places. `role` is the one that it inherits, if any.
    fn follow(
        &mut self,
        part: &Rc<Part>,
        reference: &Reference,
        outer: DAffine3,
        role: Option<Role>,
        instances: &mut Vec<Instance>,
    ) -> Result<(), ImportError> {
        let id = reference.object;
        let part = reference.path.as_ref().map_or(Ok(Rc::clone(part)), |path| (self.open)(path, self.session))?;
        let missing = || ImportError::Damaged(format!("it places object {id}, which it does not hold"));
        let object = part.objects.get(&id).ok_or_else(missing)?;
        if self.trail.iter().any(|(other, other_id)| Rc::ptr_eq(other, &part) && *other_id == id) {
            return Err(ImportError::Damaged(format!("object {id} is a component of itself")));
        } else if let Some(extension) = object.needs {
            return Err(ImportError::Unsupported(extension));
        }
        let volumes = self.project.volumes.get(&id).filter(|_| Rc::ptr_eq(&part, self.root));
        let (transform, role) = (outer * reference.transform, role.or(object.role));
        let listed = |own: Option<Role>| role.filter(|&role| role != Role::Printed && role != Role::Other).or(own);

        let whole = [(0..object.triangles.len(), listed(volumes.and_then(|v| v.role(0, id))).unwrap_or(Role::Printed))];
        let ranges = volumes.map(|volumes| &volumes.ranges[..]).filter(|ranges| !ranges.is_empty());
        for (triangles, own) in ranges.unwrap_or(&whole).iter().cloned() {
            self.session.place(triangles.len().min(object.triangles.len()))?;
            if triangles.start > triangles.end || triangles.end > object.triangles.len() {
                return Err(ImportError::Damaged(format!("a volume of object {id} names triangles that it lacks")));
            } else if !triangles.is_empty() {
                let role = if volumes.is_some() { listed(Some(own)) } else { role }.unwrap_or(Role::Printed);
                instances.push(Instance { part: Rc::clone(&part), object: id, triangles, transform, role });
            }
        }

        self.trail.push((Rc::clone(&part), id));
        for (place, component) in object.components.iter().enumerate() {
            Limit::Nesting.check(self.trail.len() as u64)?;
            let own = volumes.and_then(|volumes| volumes.role(place, component.object));
            self.follow(&part, component, transform, listed(own).or(role), instances)?;
        }
        self.trail.pop();
        Ok(())
    }
}
