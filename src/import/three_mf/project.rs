//! What slicers add to a 3MF: which volumes are not for printing, and which plate an object is on.
//!
//! PrusaSlicer keeps an object's volumes in one mesh and lists their ranges of triangles. Bambu Studio and
//! OrcaSlicer keep them as components and list those. Cura gives the object a setting, in the model part itself.

use std::io::Read;
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::part::index;
use super::xml::{self, Element, Node};
use crate::import::{ImportError, Limit};

/// What a volume is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Printed,
    /// It is cut out of the printed volumes of its object.
    Negative,
    /// A modifier, a support blocker, a support enforcer or a ready-made support.
    Helper,
    /// The format itself marks it as not part of the model. A project's list overrules that.
    Other,
}

impl Role {
    pub fn of_object_type(kind: &str) -> Option<Self> {
        matches!(kind, "support" | "other").then_some(Self::Other)
    }

    pub fn of_cura_setting(key: &str) -> Option<Self> {
        let key = key.strip_prefix("cura:").unwrap_or(key);
        matches!(key, "infill_mesh" | "cutting_mesh" | "anti_overhang_mesh" | "support_mesh").then_some(Self::Helper)
    }

    fn of_volume_type(kind: &str) -> Self {
        match kind {
            "NegativeVolume" | "negative_part" => Self::Negative,
            "ParameterModifier" | "SupportBlocker" | "SupportEnforcer" => Self::Helper,
            "modifier_part" | "modifier" | "support_blocker" | "support_enforcer" => Self::Helper,
            _ => Self::Printed,
        }
    }
}

/// The volumes of one object.
#[derive(Default)]
pub struct Volumes {
    /// Ranges of the object's own triangles.
    pub ranges: Vec<(Range<usize>, Role)>,
    /// Its components, by the ids of their objects.
    parts: Vec<(u32, Role)>,
    /// The place of each id among `parts`.
    places: FxHashMap<u32, u32>,
}

impl Volumes {
    /// The role of the component in this place. One mesh may be two parts, so the place counts before the id.
    pub fn role(&self, place: usize, object: u32) -> Option<Role> {
        let in_place = self.parts.get(place).filter(|part| part.0 == object);
        in_place.or_else(|| self.parts.get(*self.places.get(&object)? as usize)).map(|part| part.1)
    }
}

#[derive(Default)]
pub struct Project {
    /// By the ids of the root part's objects.
    pub volumes: FxHashMap<u32, Volumes>,
    /// The plate, from 0, of each object's first, second and further build items.
    pub plates: FxHashMap<(u32, u32), u32>,
    pub plate_count: u64,
}

impl Project {
    /// Whether a file of the package lists volumes.
    pub fn is_listed_in(path: &str) -> bool {
        path.starts_with("metadata/") && (path.ends_with("_model.config") || path.ends_with("/model_settings.config"))
    }

    pub fn read(&mut self, source: &mut dyn Read) -> Result<(), ImportError> {
        let (mut object, mut volume, mut instance, mut count) = (None, None, None, 0);
        xml::walk(source, &mut |node, depth| {
            match node {
                Node::Open(element) => {
                    let number = |name: &str| index(element.get(name).as_deref(), "the project's list of volumes");
                    match (element.name().1, depth) {
                        ("object", 1) => object = Some(number("id")?),
                        ("plate", 1) => Limit::Models.spend(&mut self.plate_count, 1)?,
                        ("volume" | "part", 2) => {
                            let role = Role::of_volume_type(&element.get("subtype").unwrap_or_default());
                            volume = Some(match (number("firstid"), number("lastid")) {
                                (Ok(first), Ok(last)) => (first, Some(last), role),
                                _ => (number("id")?, None, role),
                            });
                        }
                        ("model_instance", 2) => instance = Some((0, 0)),
                        ("metadata", 3) => apply(element, volume.as_mut().map(|volume| &mut volume.2), &mut instance),
                        _ => {}
                    }
                }
                Node::Close if depth == 2 => {
                    count += u64::from(volume.is_some() || instance.is_some());
                    // An object is listed once with its volumes and once on its plate.
                    Limit::Instances.check(count / 2)?;
                    self.plates
                        .extend(instance.take().map(|instance| (instance, self.plate_count.saturating_sub(1) as u32)));
                    if let (Some((first, last, role)), Some(object)) = (volume.take(), object) {
                        let volumes = self.volumes.entry(object).or_default();
                        match last {
                            Some(last) => volumes.ranges.push((first as usize..last.saturating_add(1) as usize, role)),
                            None => {
                                volumes.places.insert(first, volumes.parts.len() as u32);
                                volumes.parts.push((first, role));
                            }
                        }
                    }
                }
                Node::Close if depth == 1 => object = None,
                _ => {}
            }
            Ok(())
        })
    }
}

/// Takes in a key and value of a volume, or of an instance on a plate.
fn apply(metadata: &Element, role: Option<&mut Role>, instance: &mut Option<(u32, u32)>) {
    let value = metadata.get("value").unwrap_or_default();
    match (metadata.get("key").as_deref(), role, instance) {
        (Some("volume_type" | "part_type"), Some(role), _) => *role = Role::of_volume_type(&value),
        (Some("modifier"), Some(role @ Role::Printed), _) if value == "1" => *role = Role::Helper,
        (Some("object_id"), _, Some(instance)) => instance.0 = value.parse().unwrap_or_default(),
        (Some("instance_id"), _, Some(instance)) => instance.1 = value.parse().unwrap_or_default(),
        _ => {}
    }
}
