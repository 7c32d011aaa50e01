//! A project's list of objects, volumes and plates. PrusaSlicer's and OrcaSlicer's have the same form:
//!
//! ```text
//! config
//!   object id              metadata key value ...
//!     volume firstid lastid | part id subtype      metadata key value ...
//!   plate                  metadata key value ...
//!     model_instance       metadata key value ...
//! ```

use std::mem::take;
use std::ops::Range;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::{Entry, Package, Purpose, allowed, keep};
use crate::import::three_mf::part::index;
use crate::import::three_mf::unused::Unused;
use crate::import::three_mf::xml::{self, Element, Node};
use crate::import::{ImportError, Limit, Session};
use crate::scene::VolumeKind;
use crate::settings::foreign::Dialect;
use crate::settings::foreign::values::Values;
use crate::settings::{Holder, Overrides};

/// The keys of a plate that are settings. The others are for its pictures and its slicer's window.
const PLATE_SETTINGS: [&str; 3] = ["print_sequence", "spiral_mode", "bed_type"];

/// What the list has for one volume.
#[derive(Clone)]
pub struct Listed {
    pub purpose: Purpose,
    pub entry: Rc<Entry>,
}

/// What the list has for one object.
#[derive(Default)]
pub struct ListedObject {
    pub entry: Rc<Entry>,
    /// Ranges of the object's own triangles.
    pub ranges: Vec<(Range<usize>, Listed)>,
    /// Its components, by the ids of their objects.
    parts: Vec<(u32, Listed)>,
    /// The place of each id among `parts`.
    places: FxHashMap<u32, u32>,
}

impl ListedObject {
    /// The component in this place. One mesh may be two parts, so the place counts before the id.
    pub fn part(&self, place: usize, object: u32) -> Option<&Listed> {
        let in_place = self.parts.get(place).filter(|part| part.0 == object);
        in_place.or_else(|| self.parts.get(*self.places.get(&object)? as usize)).map(|part| &part.1)
    }
}

#[derive(Default)]
pub struct Listing {
    /// By the ids of the root part's objects.
    pub objects: FxHashMap<u32, ListedObject>,
    /// The plate, from 0, of each object's first, second and further build items.
    pub places: FxHashMap<(u32, u32), u32>,
    /// The settings of each plate.
    pub plates: Vec<Overrides>,
}

impl Listing {
    pub(super) fn read(&mut self, package: &mut Package, file: usize, dialect: Dialect) -> Result<(), ImportError> {
        let Package { archive, session, unused, .. } = package;
        let source = &mut archive.open(file, &mut session.unpacked_bytes)?;
        let mut reader = Reader { listing: self, dialect, unused, outer: None, inner: None, count: 0 };
        xml::walk(source, &mut |node, depth| match node {
            Node::Open(element) => reader.open(element, depth, session),
            Node::Close => reader.close(depth),
            Node::Text(_) => Ok(()),
        })
    }
}

/// An element within `config`.
#[derive(Clone, Copy)]
enum Outer {
    Object(u32),
    Plate,
}

/// An element within an object or a plate.
enum Inner {
    Triangles(Range<usize>, Purpose),
    Component(u32, Purpose),
    Instance,
}

struct Reader<'a> {
    listing: &'a mut Listing,
    dialect: Dialect,
    unused: &'a mut Unused,
    /// The open elements, with their metadata so far.
    outer: Option<(Outer, Values)>,
    inner: Option<(Inner, Values)>,
    /// Of the elements that have been closed.
    count: u64,
}

impl Reader<'_> {
    fn open(&mut self, element: &Element, depth: usize, session: &mut Session) -> Result<(), ImportError> {
        let number = |name: &str| index(element.get(name).as_deref(), "the project's list of volumes");
        match (element.name().1, depth) {
            ("object", 1) => self.outer = Some((Outer::Object(number("id")?), Values::new())),
            ("plate", 1) => self.outer = Some((Outer::Plate, Values::new())),
            ("volume" | "part", 2) => {
                let purpose = Purpose::of_volume_type(&element.get("subtype").unwrap_or_default());
                let volume = match (number("firstid"), number("lastid")) {
                    (Ok(first), Ok(last)) => Inner::Triangles(first as usize..last.saturating_add(1) as usize, purpose),
                    _ => Inner::Component(number("id")?, purpose),
                };
                self.inner = Some((volume, Values::new()));
            }
            ("model_instance", 2) => self.inner = Some((Inner::Instance, Values::new())),
            ("metadata", 2 | 3) => {
                let outer = self.outer.as_mut().map(|open| &mut open.1).filter(|_| depth == 2);
                let values = self.inner.as_mut().map(|open| &mut open.1).or(outer);
                if let (Some(values), Some(key)) = (values, element.get("key")) {
                    keep(values, &key, &element.get("value").unwrap_or_default(), session)?;
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn close(&mut self, depth: usize) -> Result<(), ImportError> {
        if let Some((inner, values)) = self.inner.take_if(|_| depth == 2) {
            self.close_inner(inner, values);
        } else if let Some((outer, values)) = self.outer.take_if(|_| depth == 1) {
            self.close_outer(outer, values);
        } else {
            return Ok(());
        }
        self.count += 1;
        // An object is listed itself, by a volume and on its plate.
        Limit::Instances.check(self.count / 3)?;
        Limit::Models.check(self.listing.plates.len() as u64)
    }

    fn close_outer(&mut self, outer: Outer, mut values: Values) {
        if let Outer::Plate = outer {
            values.retain(|key, value| PLATE_SETTINGS.contains(&key.as_str()) && value != "by default");
        }
        let (has_values, unused) = (!values.is_empty(), &mut self.unused.settings);
        let mut entry = Entry::new(self.dialect, values, unused);
        match outer {
            Outer::Plate => self.listing.plates.push(allowed(take(&mut entry.settings), Holder::Plate, unused)),
            Outer::Object(id) if has_values => self.listing.objects.entry(id).or_default().entry = Rc::new(entry),
            Outer::Object(_) => {}
        }
    }

    fn close_inner(&mut self, inner: Inner, values: Values) {
        let number = |key: &str| values.get(key).and_then(|value| value.parse().ok()).unwrap_or_default();
        match (self.outer.as_ref().map(|open| open.0), inner) {
            (Some(Outer::Plate), Inner::Instance) => {
                let plate = self.listing.plates.len() as u32;
                self.listing.places.insert((number("object_id"), number("instance_id")), plate);
            }
            (Some(Outer::Object(id)), Inner::Triangles(range, purpose)) => {
                let listed = self.volume(purpose, values);
                self.listing.objects.entry(id).or_default().ranges.push((range, listed));
            }
            (Some(Outer::Object(id)), Inner::Component(part, purpose)) => {
                let listed = self.volume(purpose, values);
                let object = self.listing.objects.entry(id).or_default();
                object.places.insert(part, object.parts.len() as u32);
                object.parts.push((part, listed));
            }
            _ => {}
        }
    }

    /// Metadata overrule the purpose that the element itself has.
    fn volume(&mut self, purpose: Purpose, values: Values) -> Listed {
        let stated = values.get("volume_type").or(values.get("part_type")).map(|kind| Purpose::of_volume_type(kind));
        let is_modifier = values.get("modifier").is_some_and(|value| value == "1");
        let purpose = stated.unwrap_or(if is_modifier { Purpose::Volume(VolumeKind::Modifier) } else { purpose });
        Listed { purpose, entry: Rc::new(Entry::new(self.dialect, values, &mut self.unused.settings)) }
    }
}
