//! 3MF: the core format, the production extension, and the projects of PrusaSlicer, SuperSlicer, Cura, Bambu Studio
//! and OrcaSlicer. Colours and materials are passed over.
//!
//! ```text
//! package -> Part (XML), Project (what a slicer adds) -> Item (meshes, placed) -> Object -> Plate
//!            part        project                         build                    assemble  layout
//! ```
//!
//! Each step notes in an [`Unused`] what it cannot carry over, and that becomes one notice.

mod assemble;
mod build;
mod extensions;
mod layout;
mod meshes;
mod part;
mod project;
mod seams;
mod unused;
mod xml;

use std::rc::Rc;

use super::archive::{Archive, normal_path};
use super::saved::Saved;
use super::{ImportError, Session, detect};
use crate::scene::Scene;
use build::OpenPart;
use part::Part;
use project::Project;
use unused::{Feature, Unused};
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

pub fn read(archive: &Archive, root: usize, name: &str, session: &mut Session) -> Result<Scene, ImportError> {
    // Someone who unpacks a 3MF and zips it again often gets a folder around it.
    let folder = archive.paths()[root].strip_suffix(USUAL_ROOT).unwrap_or_default();
    if archive.paths().iter().any(|path| path.strip_prefix(folder).is_some_and(|path| path.starts_with("secure/"))) {
        return Err(ImportError::Unsupported("the 3MF secure content extension"));
    }
    let saved = Saved::find(archive, folder, root, session)?;
    let part = Rc::new(part::read(&mut archive.open(root, &mut session.unpacked_bytes)?, 1.0, session)?);
    if let Some(saved) = saved {
        let mesh = |id| part.objects.get(&id).map(|object| (object.points.clone(), object.triangles.clone()));
        return saved.scene(name, &mesh, session);
    }
    if let Some(kind) = detect::other_package(archive.paths()).filter(|_| part.build.is_empty()) {
        return Err(ImportError::OtherFormat(kind));
    }
    let mut unused = Unused::default();
    unused.features.extend(Saved::file(archive, folder).map(|_| Feature::StaleScene));
    let project = Project::read(archive, folder, &part.application, session, &mut unused)?;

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
    scene(&part, &project, &mut open, name, session, unused)
}

/// Reads a model part that has been taken out of its package.
pub fn read_xml(mut bytes: &[u8], name: &str, session: &mut Session) -> Result<Scene, ImportError> {
    let root = &Rc::new(part::read(&mut bytes, 1.0, session)?);
    let open = &mut |_: &str, _: &mut Session| Err(ImportError::Damaged("it needs the rest of its 3MF".into()));
    scene(root, &Project::saved_by(&root.application), open, name, session, Unused::default())
}

fn scene(
    root: &Rc<Part>,
    project: &Project,
    open: &mut OpenPart,
    name: &str,
    session: &mut Session,
    mut unused: Unused,
) -> Result<Scene, ImportError> {
    let items = build::items(root, project, open, name, session, &mut unused)?;
    let objects = assemble::objects(items, project, session, &mut unused)?;
    layout::scene(name, objects, project, session.goal, unused)
}
