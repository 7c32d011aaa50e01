//! The presets of a file, their parents, and the choice of a printer, a filament and print settings among them.

use super::{ProfileError, shown};
use crate::settings::foreign::{Dialect, Values, values};

/// Keys that only OrcaSlicer and Bambu Studio have.
const ORCA_KEYS: [&str; 6] = ["printable_area", "nozzle_temperature", "wall_loops", "from", "setting_id", "version"];

/// The most presets that one may inherit from, counting each time that it does.
const MAX_ANCESTORS: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    Printer,
    Filament,
    Print,
}

impl Kind {
    pub const ALL: [Self; 3] = [Self::Printer, Self::Filament, Self::Print];

    pub fn named(word: &str) -> Option<Self> {
        match word {
            "printer" | "machine" => Some(Self::Printer),
            "filament" => Some(Self::Filament),
            "print" | "process" => Some(Self::Print),
            _ => None,
        }
    }

    pub fn noun(self) -> &'static str {
        ["the printer", "the filament", "the print settings"][self as usize]
    }

    /// The key that holds a preset's name.
    pub fn id_key(self) -> &'static str {
        ["printer_settings_id", "filament_settings_id", "print_settings_id"][self as usize]
    }

    /// Keys that show that a file has settings of this kind.
    fn signs(self) -> &'static [&'static str] {
        match self {
            Self::Printer => &[
                "bed_shape",
                "printable_area",
                "start_gcode",
                "machine_start_gcode",
                "gcode_flavor",
                "nozzle_diameter",
            ],
            Self::Filament => &["temperature", "nozzle_temperature", "filament_type", "first_layer_temperature"],
            Self::Print => &["layer_height", "perimeters", "wall_loops", "fill_density", "sparse_infill_density"],
        }
    }
}

pub struct Preset {
    /// None for the settings of a whole job.
    pub kind: Option<Kind>,
    pub name: String,
    pub values: Values,
}

pub struct Bundle {
    pub presets: Vec<Preset>,
    /// The names that were in use when it was saved, by kind.
    pub selected: [Option<String>; 3],
    /// The extruder or filament slot that the job starts with, from 0.
    pub tool: usize,
}

/// The printer, the filament or the print settings of a choice.
pub struct Part {
    pub kind: Kind,
    pub name: String,
    /// A preset that it inherits from, and that is not in the file.
    pub absent_parent: Option<String>,
    /// Whether the user asked for it by name.
    pub named: bool,
    /// Whether it is one of a bundle, and not a part of a whole job's settings.
    pub is_preset: bool,
}

impl Part {
    pub fn describe(&self) -> String {
        let name = if self.name.is_empty() { String::new() } else { format!(" \"{}\"", shown(&self.name)) };
        format!("{}{name}", self.kind.noun())
    }
}

pub struct Choice {
    pub dialect: Dialect,
    pub values: Values,
    /// By kind.
    pub parts: [Option<Part>; 3],
    pub tool: usize,
}

impl Bundle {
    pub fn of(presets: Vec<Preset>) -> Self {
        Self { presets, selected: Default::default(), tool: 0 }
    }

    pub fn flat(values: Values, tool: usize) -> Self {
        Self { tool, ..Self::of(vec![Preset { kind: None, name: String::new(), values }]) }
    }

    /// Those that can be chosen: a name between stars is only a parent.
    pub fn offered(&self, kind: Kind) -> Vec<&Preset> {
        let is_offered = |preset: &&Preset| {
            !preset.name.starts_with('*') && preset.values.get("instantiation").is_none_or(|text| text != "false")
        };
        self.presets.iter().filter(|preset| preset.kind == Some(kind)).filter(is_offered).collect()
    }

    pub fn choose(&self, wanted: &[&str]) -> Result<Choice, ProfileError> {
        let offered = Kind::ALL.map(|kind| self.offered(kind));
        let names = |presets: &[&Preset]| presets.iter().map(|preset| shown(&preset.name)).collect();
        let find =
            |kind: Kind, name: &str| offered[kind as usize].iter().copied().find(|preset| preset.name == name.trim());
        let mut choice =
            Choice { dialect: Dialect::Prusa, values: Values::new(), parts: [None, None, None], tool: self.tool };
        if let Some(name) = wanted.iter().find(|name| Kind::ALL.iter().all(|&kind| find(kind, name).is_none())) {
            return Err(ProfileError::UnknownPreset { name: (*name).to_owned(), names: names(&offered.concat()) });
        }
        if let [Preset { kind: None, values, .. }] = &self.presets[..] {
            choice.values = values.clone();
            choice.parts = Kind::ALL.map(|kind| {
                let ids = values.get(kind.id_key()).map_or(Vec::new(), |ids| match kind {
                    Kind::Filament if ids.contains(['"', ';']) => values::items(ids),
                    _ => vec![values::text(ids)],
                });
                let name = ids.get(self.tool).or(ids.first()).cloned().unwrap_or_default();
                let present = kind.signs().iter().any(|&key| values.contains_key(key));
                // The settings of a whole job name their parents under another key.
                let absent_parent =
                    values.get("inherits").map(|name| values::text(name)).filter(|name| !name.is_empty());
                present.then_some(Part { kind, name, absent_parent, named: false, is_preset: false })
            });
        }
        // What was in use with one printer says nothing about another.
        let mut as_saved = true;
        for kind in Kind::ALL {
            let all = &offered[kind as usize];
            let named = wanted.iter().find_map(|name| find(kind, name));
            let saved = self.selected[kind as usize].as_ref().and_then(|name| find(kind, name)).filter(|_| as_saved);
            let default_key = ["", "default_filament_profile", "default_print_profile"][kind as usize];
            let defaults = choice.values.get(default_key).into_iter().flat_map(|names| {
                if names.contains(['"', ';']) { values::items(names) } else { vec![values::text(names)] }
            });
            let default = defaults.take(MAX_ANCESTORS).find_map(|name| find(kind, &name));
            let preset = named.or(saved).or(default).or(all.first().copied().filter(|_| all.len() == 1));
            let is_first_kind = offered[..kind as usize].iter().all(Vec::is_empty);
            let Some(preset) = preset else {
                if is_first_kind && !all.is_empty() && (kind == Kind::Printer || wanted.is_empty()) {
                    return Err(ProfileError::Several { names: names(all) });
                }
                continue;
            };
            as_saved &= kind != Kind::Printer || saved.is_some_and(|saved| saved.name == preset.name);
            let absent_parent = self.inherit(preset, &mut choice.values)?;
            let id = if kind == Kind::Filament {
                values::list(std::slice::from_ref(&preset.name))
            } else {
                values::escape(&preset.name)
            };
            choice.values.insert(kind.id_key().to_owned(), id);
            choice.parts[kind as usize] =
                Some(Part { kind, name: preset.name.clone(), absent_parent, named: named.is_some(), is_preset: true });
        }
        if ORCA_KEYS.iter().any(|&key| choice.values.contains_key(key)) {
            choice.dialect = Dialect::Orca;
        }
        Ok(choice)
    }

    /// Adds a preset's values over those of its parents, of which the later count. Gives a parent that is absent.
    fn inherit(&self, preset: &Preset, into: &mut Values) -> Result<Option<String>, ProfileError> {
        let named = |name: &str| self.presets.iter().rfind(|other| other.kind == preset.kind && other.name == name);
        let (mut pending, mut line, mut absent) = (vec![preset], Vec::new(), None);
        while let Some(next) = pending.pop() {
            line.push(next);
            if line.len() + pending.len() > MAX_ANCESTORS {
                return Err(ProfileError::Damaged);
            }
            let parents = next.values.get("inherits").map(|names| values::text(names)).unwrap_or_default();
            for name in parents.split(';').map(str::trim).filter(|name| !name.is_empty()).take(MAX_ANCESTORS) {
                // A user's copy of a system preset may have its name.
                match named(name).filter(|_| name != next.name) {
                    Some(parent) => pending.push(parent),
                    None => absent = Some(name.to_owned()),
                }
            }
        }
        into.extend(line.into_iter().rev().flat_map(|preset| preset.values.clone()));
        Ok(absent)
    }
}

/// Whether a key of another slicer belongs to the filament.
pub fn is_filament_key(key: &str) -> bool {
    let parts = ["temp", "fan", "pressure_advance", "slow_down", "activate_air_filtration"];
    let printers = ["support_", "standby_", "auxiliary_", "template_", "extruder_", "print_"];
    key.starts_with("filament_")
        || (parts.iter().any(|part| key.contains(part)) && !printers.iter().any(|start| key.starts_with(start)))
}

/// How the keys start that have a value for each extruder.
const BY_EXTRUDER: [&str; 4] = ["nozzle_", "retract", "deretract", "z_hop"];

/// PrusaSlicer's keys of a filament that do not say so.
const PRUSA_FILAMENT: [&str; 6] =
    ["extrusion_multiplier", "min_print_speed", "slowdown_", "cooling", "start_filament_", "end_filament_"];

impl Choice {
    /// Of each list by filament or extruder, keeps only the item that the job uses. Gives the extruder that holds it.
    pub fn keep_tool(&mut self) -> usize {
        let list = |key: &str| self.values.get(key).map_or(Vec::new(), |list| values::items(list));
        let (filaments, nozzles) = (list("filament_type").len(), list("nozzle_diameter").len());
        let tool = if self.tool < filaments { self.tool } else { 0 };
        // Bambu Studio maps filaments to nozzles, and lists some values for each kind of nozzle that each can have.
        let is_mapped = list("printer_model").first().is_some_and(|model| model.starts_with("Bambu Lab"));
        let extruder = if tool < nozzles && !is_mapped { tool } else { 0 };
        let owners = list("filament_self_index");
        let variant = owners.iter().position(|owner| *owner == (tool + 1).to_string());
        for (key, list) in &mut self.values {
            let (items, starts) =
                (values::items(list), |starts: &[&str]| starts.iter().any(|start| key.starts_with(start)));
            let index = match (is_filament_key(key) || starts(&PRUSA_FILAMENT), items.len()) {
                (true, count) if filaments > 1 && count == filaments => Some(tool),
                (true, count) if filaments > 1 && count == owners.len() => variant,
                (false, count) if extruder > 0 && count == nozzles && starts(&BY_EXTRUDER) => Some(extruder),
                _ => None,
            };
            if let Some(index) = index {
                *list = values::list(&items[index..=index]);
            }
        }
        self.tool = tool;
        extruder
    }
}
