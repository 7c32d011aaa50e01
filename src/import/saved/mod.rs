//! A project that isoslice saved: the scene in its own part of the 3MF, over the meshes in the model part.
//!
//! Closed meshes are taken as they are, with no welding or repair, so that the project slices as it did. The rest is
//! trusted no more than any other file.

pub(crate) mod format;

use glam::{DAffine3, DMat3, DVec2, DVec3, Vec3};
use rustc_hash::FxHashMap;
use serde::Deserialize;

use super::archive::{Archive, normal_path};
use super::weld::Welder;
use super::{ImportError, Limit, Parsed, Session, description, text};
use crate::multilink::Triangulation;
use crate::notice::Notice;
use crate::scene::{HeightRange, LayerEvent, Object, Plate, Scene, Volume, VolumeKind};
use crate::solid::{Bounds, Described, Mesh, Operation, Solid};
use format::{Corners, Node, Project, Transform};

/// Characters of a parser's complaint that are passed on. It may quote the file.
const QUOTED: usize = 200;

/// Gives the points and triangles of an object of the model part. The corners are all among the points.
pub(super) type Meshes<'a> = &'a dyn Fn(u32) -> Option<(Vec<Vec3>, Vec<[u32; 3]>)>;

/// Our part of a 3MF.
pub(super) struct Saved(Project);

impl Saved {
    /// Our part of the package in `folder`, if it has one.
    pub(super) fn file(archive: &Archive, folder: &str) -> Option<usize> {
        archive.find(&format!("{folder}{}", normal_path(format::PATH.as_bytes())))
    }

    /// What that part holds, if it was written with the model part `root`.
    pub(super) fn find(
        archive: &Archive,
        folder: &str,
        root: usize,
        session: &mut Session,
    ) -> Result<Option<Self>, ImportError> {
        let Some(file) = Self::file(archive, folder) else { return Ok(None) };
        let bytes = archive.start(file, Limit::JsonBytes.maximum() + 1, &mut session.unpacked_bytes)?;
        Limit::JsonBytes.spend(&mut session.defined.saved_bytes, bytes.len() as u64)?;
        let json = text::json(&bytes).map_err(|error| match error {
            ImportError::Json(problem) => damaged(&format!("is not valid JSON: {problem}")),
            ImportError::Empty => damaged("is empty"),
            other => other,
        })?;
        match json["version"].as_u64() {
            Some(version) if version > format::VERSION.into() => return Err(ImportError::NewerProject(version)),
            None | Some(0) => return Err(damaged("states no version")),
            Some(_) => {}
        }
        // Another program has saved the model again, and carried along what it did not know.
        if json["model_crc32"].as_u64().is_some_and(|stated| stated != u64::from(archive.checksum(root))) {
            return Ok(None);
        }
        let project = Project::deserialize(json).map_err(|error| damaged(&format!("cannot be read: {error}")))?;
        Ok(Some(Self(project)))
    }

    /// `name` is for a project that has none.
    pub(super) fn scene(self, name: &str, source: Meshes, session: &mut Session) -> Result<Scene, ImportError> {
        let Project { name: own_name, settings, descriptions, plates, .. } = self.0;
        Limit::Models.check(plates.len() as u64)?;
        Limit::Descriptions.spend(&mut session.defined.descriptions, descriptions.len() as u64)?;
        if plates.iter().all(|plate| plate.objects.is_empty()) {
            return Err(ImportError::NothingToPrint);
        }
        let shapes = descriptions.iter().map(description::read_shape).collect::<Result<_, _>>()?;
        let mut reader = Reader { source, shapes, meshes: FxHashMap::default(), notices: Vec::new(), session };
        let plates = plates.into_iter().map(|plate| reader.plate(plate)).collect::<Result<_, _>>()?;
        let name = if own_name.is_empty() { name.to_owned() } else { own_name };
        Ok(Scene { name, plates, settings, is_ours: true, notices: Vec::new() })
    }
}

struct Reader<'a> {
    source: Meshes<'a>,
    shapes: Vec<Described>,
    /// By id, with what had to be repaired.
    meshes: FxHashMap<u32, (Solid, Vec<Notice>)>,
    /// For the object that is being read.
    notices: Vec<Notice>,
    session: &'a mut Session,
}

impl Reader<'_> {
    fn plate(&mut self, plate: format::Plate) -> Result<Plate, ImportError> {
        let format::Plate { name, settings, events, objects } = plate;
        let objects = objects.into_iter().map(|object| self.object(object)).collect::<Result<_, _>>()?;
        let events = events.iter().map(|event| LayerEvent::new(event.kind, event.height)).collect();
        Ok(Plate { name, events, settings, ..Plate::new(objects) })
    }

    fn object(&mut self, object: format::Object) -> Result<Object, ImportError> {
        let format::Object { name, transform, position, sink, settings, ranges, volumes } = object;
        let volumes: Vec<Volume> = volumes.into_iter().map(|volume| self.volume(volume)).collect::<Result<_, _>>()?;
        let (transform, position) = (DMat3::from_cols_array(&transform), position.map(DVec2::from));
        affine(&DAffine3::from_mat3_translation(transform, position.unwrap_or_default().extend(sink)).to_cols_array())?;
        if !volumes.iter().any(|volume| volume.kind == VolumeKind::Part) {
            return Err(damaged("has an object with no part"));
        }
        let range = |format::Range { from, to, settings }| {
            HeightRange::new(from.unwrap_or(f64::NEG_INFINITY), to.unwrap_or(f64::INFINITY), settings)
        };
        let (ranges, notices) = (ranges.into_iter().map(range).collect(), std::mem::take(&mut self.notices));
        Ok(Object { name, volumes, transform, position, sink, settings, ranges, notices })
    }

    fn volume(&mut self, volume: format::Volume) -> Result<Volume, ImportError> {
        let format::Volume { name, kind, transform, settings, solid } = volume;
        let plain = match solid {
            Node::Shape { kind: shape, size } => {
                let volume = Volume::of_shape(kind, shape, size.into(), DVec3::ZERO);
                let volume = volume.map_err(|error| damaged(&format!("cannot be used: {error}")))?;
                self.place(&volume.solid)?;
                volume
            }
            node => Volume::new(kind, self.solid(&node, 0)?),
        };
        Ok(Volume { name, transform: affine(&transform)?, settings, ..plain })
    }

    fn solid(&mut self, node: &Node, depth: u64) -> Result<Solid, ImportError> {
        Limit::Nesting.check(depth)?;
        let leaf = match node {
            Node::Shape { .. } => return Err(damaged("has a ready-made shape within a boolean")),
            Node::Mesh { object, transform } => self.mesh(*object)?.transformed(&affine(transform)?),
            Node::Described { description, transform, bounds } => {
                Limit::Described.spend(&mut self.session.defined.described, 1)?;
                let shape = self.shapes.get(*description as usize);
                let shape = shape.ok_or_else(|| damaged(&format!("lacks description {description}")))?;
                Solid::Described(shape.placed(affine(transform)?, box_of(bounds)?))
            }
            Node::Boolean { parts, .. } if parts.is_empty() => return Err(damaged("has a boolean of nothing")),
            Node::Boolean { operation, parts, bounds } => {
                let operation = match operation {
                    format::Operation::Union => Operation::Union,
                    format::Operation::Intersection => Operation::Intersection,
                    format::Operation::Difference => Operation::Difference,
                };
                let parts = parts.iter().map(|part| self.solid(part, depth + 1)).collect::<Result<_, _>>()?;
                return match bounds {
                    Some(bounds) => Ok(Solid::Measured(Box::new(Solid::Boolean(operation, parts)), box_of(bounds)?)),
                    None if operation == Operation::Union => Ok(Solid::Boolean(operation, parts)),
                    None => Err(damaged("has an intersection or a difference with no bounds")),
                };
            }
        };
        self.place(&leaf)?;
        Ok(leaf)
    }

    fn place(&mut self, leaf: &Solid) -> Result<(), ImportError> {
        self.session.place(leaf.meshes().iter().map(|mesh| mesh.surface().triangles().len()).sum())
    }

    fn mesh(&mut self, id: u32) -> Result<Solid, ImportError> {
        if !self.meshes.contains_key(&id) {
            let mesh = self.read_mesh(id)?;
            self.meshes.insert(id, mesh);
        }
        let (mesh, notices) = &self.meshes[&id];
        for notice in notices {
            if !self.notices.contains(notice) {
                self.notices.push(notice.clone());
            }
        }
        Ok(mesh.clone())
    }

    fn read_mesh(&mut self, id: u32) -> Result<(Solid, Vec<Notice>), ImportError> {
        let found = (self.source)(id).filter(|(_, triangles)| !triangles.is_empty());
        let (points, triangles) = found.ok_or_else(|| damaged(&format!("names object {id}, which has no mesh")))?;
        let is_sound = points.iter().all(|point| point.is_finite())
            && triangles.iter().all(|&[a, b, c]| a != b && b != c && c != a);
        let mut welder = Welder::new(0);
        let (points, triangles) = if is_sound {
            let surface = Triangulation::new(points, triangles);
            if surface.is_closed() {
                return Ok((Solid::Mesh(Mesh::new(surface)), Vec::new()));
            }
            surface.into_parts()
        } else {
            (points, triangles)
        };
        triangles.iter().for_each(|triangle| welder.add(triangle.map(|vertex| points[vertex as usize])));
        let model = self.session.mesh_model(Parsed { soup: welder.finish(), ..Parsed::default() }, "")?;
        Ok((model.solid, model.notices))
    }
}

fn affine(numbers: &Transform) -> Result<DAffine3, ImportError> {
    let transform = DAffine3::from_cols_array(numbers);
    let is_sound = format::are_in_range(numbers) && transform.matrix3.determinant().is_normal();
    is_sound.then_some(transform).ok_or_else(|| damaged("has a transform that flattens, or a number out of range"))
}

fn box_of(corners: &Corners) -> Result<Bounds, ImportError> {
    let bounds = Bounds { min: corners[0].into(), max: corners[1].into() };
    let is_sound = format::are_in_range(corners.as_flattened()) && bounds.min.cmplt(bounds.max).all();
    is_sound.then_some(bounds).ok_or_else(|| damaged("has bounds that are empty or out of range"))
}

fn damaged(problem: &str) -> ImportError {
    let problem: String = problem.chars().take(QUOTED).map(|c| if c.is_control() { ' ' } else { c }).collect();
    ImportError::Damaged(format!("its {} {problem}", format::PATH))
}
