//! One model part of a 3MF: its objects and its build, with every length turned into millimetres.

use std::collections::BTreeSet;
use std::io::Read;
use std::mem::take;
use std::rc::Rc;

use glam::{DAffine3, Vec3};
use rustc_hash::FxHashMap;
use xxhash_rust::xxh3::xxh3_64;

use super::extensions;
use super::project::{self, Entry, Purpose, shortened};
use super::unused::Feature;
use super::xml::{self, Element, Node};
use crate::import::archive::normal_path;
use crate::import::scan::{decimal, integer, quoted};
use crate::import::{ImportError, Limit, Session};
use crate::settings::foreign::values::Values;

const UNITS: [(&str, f64); 6] =
    [("micron", 0.001), ("millimeter", 1.0), ("centimeter", 10.0), ("inch", 25.4), ("foot", 304.8), ("meter", 1000.0)];

/// The resolution of a shape that is meant for printing.
const FULL: &str = "fullres";

/// The roots of other kinds of XML that people may take for models that we read.
const OTHER_ROOTS: [(&str, &str); 5] = [
    ("amf", "an AMF mesh"),
    ("collada", "a COLLADA scene"),
    ("x3d", "an X3D scene"),
    ("svg", "an SVG drawing"),
    ("html", "a web page"),
];

#[derive(Default)]
pub struct Part {
    /// Millimetres in the part's unit.
    pub unit: f64,
    pub objects: FxHashMap<u32, Object>,
    pub build: Vec<Reference>,
    /// The program that wrote it, if it says.
    pub application: String,
    /// The kinds of painting on its triangles.
    pub painting: BTreeSet<Feature>,
    /// The keys of its objects' settings that have no equal here.
    pub unused_settings: BTreeSet<String>,
}

#[derive(Default)]
pub struct Object {
    pub points: Vec<Vec3>,
    /// Their corners are all among `points`.
    pub triangles: Vec<[u32; 3]>,
    /// Of its points and of its triangles. Cura and others write a mesh out again for each copy.
    pub digest: [u64; 2],
    pub components: Vec<Reference>,
    /// What the object itself says that it is for, if that is not to be printed.
    pub purpose: Option<Purpose>,
    /// Its name, and the settings that Cura has given it.
    pub entry: Rc<Entry>,
    /// The mesh only stands in for slices, or for a finer or a secret shape.
    pub is_stand_in: bool,
    /// The object that is the same shape in full.
    pub alternative: Option<Reference>,
    /// An extension that its shape depends on.
    pub needs: Option<&'static str>,
}

/// A build item or a component.
pub struct Reference {
    pub object: u32,
    /// The part that the object is in, if not this one.
    pub path: Option<String>,
    pub transform: DAffine3,
    pub printable: bool,
}

/// Reads a part. `unit` is for one that states none.
pub fn read(source: &mut dyn Read, unit: f64, session: &mut Session) -> Result<Part, ImportError> {
    let mut reader = Reader { part: Part { unit, ..Part::default() }, ..Reader::default() };
    xml::walk(source, &mut |node, depth| match node {
        Node::Open(element) => reader.open(element, depth, session),
        Node::Text(text) => reader.text(text, session),
        Node::Close => reader.close(depth),
    })?;
    reader.core.map(|_| reader.part).ok_or(ImportError::NotAModel)
}

#[derive(Default)]
struct Reader {
    part: Part,
    /// The prefix of the core namespace, which is that of the root.
    core: Option<String>,
    /// The id and depth of the object being read.
    within: Option<(u32, usize)>,
    object: Object,
    /// Its name, and its metadata so far.
    name: String,
    metadata: Values,
    /// The name of the metadata whose text comes next.
    key: Option<String>,
}

impl Reader {
    fn open(&mut self, element: &Element, depth: usize, session: &mut Session) -> Result<(), ImportError> {
        let (prefix, name) = element.name();
        let Some(core) = &self.core else {
            return self.open_root(element);
        };
        if prefix != core {
            return self.open_extension(element, session);
        }
        match (name, self.within.map(|(_, outer)| depth - outer)) {
            ("vertex", Some(3)) => {
                let [x, y, z] = element.raw(["x", "y", "z"], |_| {}).map(|value| number(value.as_deref(), "a vertex"));
                self.object.points.push((glam::dvec3(x?, y?, z?) * self.part.unit).as_vec3());
                Limit::Vertices.spend(&mut session.defined.vertices, 1)?;
            }
            ("triangle", Some(3)) => {
                let painted = |attribute: &str| self.part.painting.extend(Feature::of_paint(attribute));
                let [a, b, c] =
                    element.raw(["v1", "v2", "v3"], painted).map(|value| index(value.as_deref(), "a triangle"));
                self.object.triangles.push([a?, b?, c?]);
                Limit::Triangles.spend(&mut session.defined.triangles, 1)?;
            }
            ("component", Some(2)) => self.object.components.push(reference(element, self.part.unit, session)?),
            ("item", None) => self.part.build.push(reference(element, self.part.unit, session)?),
            ("object", None) => {
                Limit::Instances.spend(&mut session.defined.objects, 1)?;
                self.within = Some((index(element.get("id").as_deref(), "an object")?, depth));
                self.object.purpose = element.get("type").and_then(|kind| Purpose::of_object_type(&kind));
                self.name = shortened(&element.get("name").unwrap_or_default());
                // The slice extension takes a mesh to be exact unless it is marked, but writers do not mark theirs.
                let unmarked = element.get("slicestackid").map(|_| "lowres".to_owned());
                let resolutions = [element.get("meshresolution").or(unmarked), element.get("modelresolution")];
                self.object.is_stand_in = resolutions.iter().flatten().any(|resolution| resolution != FULL);
            }
            ("metadata", _) => self.key = element.get("name").or(element.get("key")),
            ("setting", Some(_)) => self.key = element.get("key").map(|key| format!("cura:{key}")),
            _ => {}
        }
        Ok(())
    }

    fn open_extension(&mut self, element: &Element, session: &mut Session) -> Result<(), ImportError> {
        match element.name().1 {
            _ if self.within.is_none() => {}
            "alternative" if self.object.alternative.is_none() => {
                if element.get("modelresolution").is_none_or(|resolution| resolution == FULL) {
                    self.object.alternative = Some(reference(element, self.part.unit, session)?);
                }
            }
            name => self.object.needs = self.object.needs.or(extensions::shaping(name)),
        }
        Ok(())
    }

    fn text(&mut self, text: &str, session: &mut Session) -> Result<(), ImportError> {
        match self.key.take().as_deref() {
            Some(key) if self.within.is_some() => {
                project::keep(&mut self.metadata, key, &xml::unescaped(text), session)?
            }
            Some("Application") => self.part.application = shortened(&xml::unescaped(text)),
            _ => {}
        }
        Ok(())
    }

    fn open_root(&mut self, element: &Element) -> Result<(), ImportError> {
        let (prefix, name) = element.name();
        if name != "model" {
            let other = OTHER_ROOTS.iter().find(|(root, _)| name.eq_ignore_ascii_case(root));
            return Err(other.map_or(ImportError::NotAModel, |(_, what)| ImportError::OtherFormat(what)));
        }
        extensions::check_required(element)?;
        self.core = Some(prefix.to_owned());
        if let Some(stated) = element.get("unit") {
            let spelling = stated.to_ascii_lowercase().replace("metre", "meter");
            let unit = UNITS.iter().find(|(name, _)| *name == spelling);
            self.part.unit = unit.ok_or_else(|| invalid("the model", "a unit", Some(&stated)))?.1;
        }
        Ok(())
    }

    fn close(&mut self, depth: usize) -> Result<(), ImportError> {
        self.key = None;
        let Some((id, _)) = self.within.take_if(|(_, outer)| *outer == depth) else {
            return Ok(());
        };
        let mut object = take(&mut self.object);
        let (purpose, entry) = project::cura_entry(take(&mut self.metadata), &mut self.part.unused_settings);
        (object.purpose, object.entry) =
            (purpose.or(object.purpose), Rc::new(Entry { name: take(&mut self.name), ..entry }));
        object.digest = [bytemuck::cast_slice(&object.points), bytemuck::cast_slice(&object.triangles)].map(xxh3_64);
        let count = object.points.len();
        if let Some(vertex) = object.triangles.as_flattened().iter().find(|&&vertex| vertex as usize >= count) {
            let problem = format!("a triangle of object {id} names vertex {vertex}, but there are {count}");
            return Err(ImportError::Damaged(problem));
        }
        match self.part.objects.insert(id, object) {
            Some(_) => Err(ImportError::Damaged(format!("two objects have the id {id}"))),
            None => Ok(()),
        }
    }
}

fn reference(element: &Element, unit: f64, session: &mut Session) -> Result<Reference, ImportError> {
    Limit::Instances.spend(&mut session.defined.references, 1)?;
    let mut transform = DAffine3::IDENTITY;
    if let Some(text) = element.get("transform").filter(|text| !text.is_empty()) {
        let numbers: Option<Vec<f64>> = text.split_whitespace().map(|word| number(Some(word), "").ok()).collect();
        let numbers = numbers.filter(|numbers| numbers.len() == 12 && numbers.iter().all(|n| n.is_finite()));
        // The format multiplies row vectors from the left, so its rows are our columns.
        transform =
            DAffine3::from_cols_slice(&numbers.ok_or_else(|| invalid("a transform", "12 numbers", Some(&text)))?);
        transform.translation *= unit;
    }
    Ok(Reference {
        object: index(element.get("objectid").as_deref(), "an item or a component")?,
        path: element.get("path").filter(|path| !path.is_empty()).map(|path| normal_path(path.as_bytes())),
        transform,
        printable: !matches!(element.get("printable").as_deref(), Some("0" | "false")),
    })
}

#[inline]
pub fn number(value: Option<&str>, owner: &str) -> Result<f64, ImportError> {
    let text = value.unwrap_or_default().as_bytes().trim_ascii();
    let whole = decimal(text).filter(|&(_, length)| length == text.len());
    whole.map(|(number, _)| number).ok_or_else(|| invalid(owner, "a number", value))
}

#[inline]
pub fn index(value: Option<&str>, owner: &str) -> Result<u32, ImportError> {
    let number = integer(value.unwrap_or_default().as_bytes().trim_ascii());
    number.and_then(|number| number.try_into().ok()).ok_or_else(|| invalid(owner, "an index", value))
}

#[cold]
fn invalid(owner: &str, expected: &str, value: Option<&str>) -> ImportError {
    let found = value.map_or("nothing".into(), |value| quoted(xml::unescaped(value).as_bytes()));
    ImportError::Damaged(format!("{owner} has {found} where {expected} should be"))
}
