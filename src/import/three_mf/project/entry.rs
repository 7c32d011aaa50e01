//! What a project says about one object or volume, in our terms.

use std::collections::BTreeSet;

use crate::import::three_mf::unused::Feature;
use crate::import::{ImportError, Limit, Session};
use crate::scene::VolumeKind;
use crate::settings::foreign::values::Values;
use crate::settings::foreign::{self, Dialect};
use crate::settings::{Config, Holder, Overrides};

/// Names, keys and values are cut to this many characters, as each copy of an object has its own.
const LONGEST_TEXT: usize = 255;

/// Keys with which slicers keep their own books. They say nothing about the print.
const BOOKKEEPING: [&str; 12] = [
    "matrix",
    "volume_type",
    "part_type",
    "modifier",
    "module",
    "uuid",
    "mesh_shared",
    "transformation",
    "print_order",
    "drop_to_buildplate",
    "infill_mesh_order",
    "mesh_node_objectid",
];

/// What a mesh is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    /// A volume of its own object.
    Volume(VolumeKind),
    /// A volume of every object that it overlaps, as Cura's modifiers and blockers are.
    Overlay(VolumeKind),
    /// Something that a scene has no place for.
    Unused(Feature),
}

impl Purpose {
    pub const PART: Self = Self::Volume(VolumeKind::Part);

    /// The format itself marks it as not part of the model. A project's list overrules that.
    pub const OTHER: Self = Self::Unused(Feature::OtherMeshes);

    pub fn of_object_type(kind: &str) -> Option<Self> {
        matches!(kind, "support" | "other").then_some(Self::OTHER)
    }

    pub(super) fn of_volume_type(kind: &str) -> Self {
        match kind {
            "NegativeVolume" | "negative_part" => Self::Volume(VolumeKind::Negative),
            "ParameterModifier" | "modifier_part" | "modifier" => Self::Volume(VolumeKind::Modifier),
            "SupportBlocker" | "support_blocker" => Self::Volume(VolumeKind::Blocker),
            "SupportEnforcer" | "support_enforcer" => Self::Volume(VolumeKind::Enforcer),
            _ if kind.to_ascii_lowercase().contains("seam") => Self::Unused(Feature::SeamMarkers),
            _ if kind.to_ascii_lowercase().contains("brim") => Self::Unused(Feature::BrimEars),
            _ => Self::PART,
        }
    }
}

/// The name and settings of an object, a volume, a range or a plate.
#[derive(Default)]
pub struct Entry {
    pub name: String,
    /// Each is within its range, but may be out of its holder's scope: see [`allowed`].
    pub settings: Overrides,
    /// From 1. With none, it has that of what it is in.
    pub extruder: Option<u32>,
}

impl Entry {
    /// Adds to `unused` the keys that have no equal.
    pub(super) fn new(dialect: Dialect, mut values: Values, unused: &mut BTreeSet<String>) -> Self {
        let name = values.remove("name").unwrap_or_default();
        let extruder = values.remove("extruder").and_then(|number| number.parse().ok()).filter(|&number| number > 0);
        let is_inherited =
            |key: &str, value: &str| value == "0" && (key.ends_with("_extruder") || key.ends_with("_filament"));
        values.retain(|key, value| {
            !BOOKKEEPING.contains(&key.as_str()) && !key.starts_with("source_") && !is_inherited(key, value)
        });
        let converted = if values.is_empty() { Default::default() } else { foreign::convert(dialect, &values) };
        unused.extend(converted.unused);
        Self { name, settings: converted.settings, extruder }
    }
}

/// Those of the settings that a holder may have. The keys of the others are added to `unused`.
pub fn allowed(mut settings: Overrides, holder: Holder, unused: &mut BTreeSet<String>) -> Overrides {
    settings.retain(|key, _| {
        let may = Config::declaration(key).is_some_and(|setting| holder.may_set(setting));
        unused.extend((!may).then(|| key.clone()));
        may
    });
    settings
}

/// Adds a key and its value, and counts them towards the limit.
pub fn keep(values: &mut Values, key: &str, value: &str, session: &mut Session) -> Result<(), ImportError> {
    values.insert(shortened(key), shortened(value));
    Limit::ProjectValues.spend(&mut session.defined.values, 1)
}

pub fn shortened(text: &str) -> String {
    text.trim().chars().take(LONGEST_TEXT).collect()
}
