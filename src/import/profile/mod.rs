//! The printer, filament and print settings in a file of PrusaSlicer, SuperSlicer, OrcaSlicer or Bambu Studio.
//!
//! ```
//! let ini = b"filament_type = PETG\ntemperature = 235\nbed_temperature = 85\nfilament_colour = #FF8000\n";
//! let profile = isoslice::import::profile::read(ini, &[])?.expect("it is PrusaSlicer's");
//! assert_eq!(profile.settings["nozzle_temperature"], 235);
//! assert_eq!(profile.unused, ["filament_colour"]);
//! # Ok::<(), isoslice::import::profile::ProfileError>(())
//! ```
//!
//! `files` finds the presets in a file, `presets` chooses among them, and `settings::foreign` converts their plain
//! values. `printer` adds the dialect and the limits, and `code` the custom code. A printer or a filament is taken
//! whole or not at all.

mod bgcode;
mod code;
mod files;
mod presets;
mod printer;

use serde::Serialize;

use super::ImportError;
use crate::settings::foreign::{self, Converted, Dialect, Values, values};
use crate::settings::group::Declaration;
use crate::settings::{Config, Overrides, SettingsError};
pub(crate) use code::FINAL_HOP;
pub(crate) use files::first_tool;
use presets::{Choice, Kind};

/// Keys that say what a preset is, or where its owner's print host is. They are neither taken nor reported.
const BOOKKEEPING: [&str; 11] = [
    "name",
    "type",
    "from",
    "version",
    "inherits",
    "instantiation",
    "compatible_",
    "print_host",
    "printhost_",
    "host_type",
    "physical_printer",
];

/// The built-in material that stands in for what a filament does not state, by how its kind starts. Else it is ABS.
const MATERIALS: [(&str, &str); 9] = [
    ("PLA", "pla"),
    ("PV", "pla"),
    ("PET", "petg"),
    ("PCT", "petg"),
    ("TP", "tpu"),
    ("FLEX", "tpu"),
    ("ASA", "asa"),
    ("PA", "pa"),
    ("PC", "pc"),
];

/// What a file of another slicer gave.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Profile {
    /// Ready for [`Config::resolve`].
    pub settings: Overrides,
    /// What they came from, as in `the filament "Generic PETG"`.
    pub taken: Vec<String>,
    /// The file's keys that have no equal here, or whose values cannot be used.
    pub unused: Vec<String>,
    /// What the file does not hold, so that isoslice's own settings stand in.
    pub lacking: Vec<String>,
    /// The presets that were taken, where they have names.
    pub names: ByKind<Option<String>>,
}

/// Something for each kind of preset.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ByKind<T> {
    pub printer: T,
    pub filament: T,
    pub print: T,
}

impl<T> From<[T; 3]> for ByKind<T> {
    fn from([printer, filament, print]: [T; 3]) -> Self {
        Self { printer, filament, print }
    }
}

/// Why nothing was taken from a file.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum ProfileError {
    #[error(transparent)]
    File(#[from] ImportError),
    #[error("the file is damaged or cut short")]
    Damaged,
    #[error("the file holds no settings of PrusaSlicer, SuperSlicer, OrcaSlicer or Bambu Studio, or is cut short")]
    NoSettings,
    #[error(
        "Cura's files hold only what differs from Cura's own profiles: choose a printer here, and paste its start code"
    )]
    Cura,
    #[error("isoslice's own G-code holds no settings: export them, or save a project")]
    Ours,
    #[error("{preset} lacks {}: import a file that was sliced with it, which holds everything", .lacks.join(", "))]
    Partial { preset: String, lacks: Vec<String> },
    #[error("the file holds several presets: choose one of {}", quoted(.names))]
    Several { names: Vec<String> },
    #[error("the file has no preset \"{name}\"{}{}", if .names.is_empty() { "" } else { ": it has " }, quoted(.names))]
    UnknownPreset { name: String, names: Vec<String> },
    #[error("{key} is \"{value}\", which isoslice cannot print with")]
    Unsupported { key: &'static str, value: String },
    #[error(transparent)]
    Settings(#[from] SettingsError),
}

fn quoted(names: &[String]) -> String {
    const SHOWN: usize = 40;
    let mut shown: Vec<_> = names.iter().take(SHOWN).map(|name| format!("\"{name}\"")).collect();
    shown.extend((names.len() > SHOWN).then(|| format!("and {} more", names.len() - SHOWN)));
    shown.join(", ")
}

/// A text from a file, fit for one line of a message.
fn shown(text: &str) -> String {
    text.chars().filter(|c| !c.is_control()).take(120).collect()
}

/// Reads G-code, binary G-code, a sliced or unsliced project, an `.ini`, a preset or a bundle, told apart by content.
/// `presets` names up to a printer, a filament and print settings in a bundle. None for a file that is not another
/// slicer's, such as isoslice's own settings.
pub fn read(bytes: &[u8], presets: &[&str]) -> Result<Option<Profile>, ProfileError> {
    let Some(bundle) = files::read(bytes)? else { return Ok(None) };
    let mut choice = bundle.choose(presets)?;
    let extruder = choice.keep_tool();
    convert(&choice, extruder).map(Some)
}

/// The names that [`read`] can be given. A file that is not a bundle has none.
pub fn list(bytes: &[u8]) -> Result<ByKind<Vec<String>>, ProfileError> {
    let Some(bundle) = files::read(bytes)? else { return Ok(ByKind::default()) };
    Ok(Kind::ALL.map(|kind| bundle.offered(kind).iter().map(|preset| preset.name.clone()).collect()).into())
}

/// Settings on their way from a file's keys to ours.
struct Draft<'a> {
    dialect: Dialect,
    values: &'a Values,
    settings: Overrides,
    unused: Vec<String>,
}

impl Draft<'_> {
    /// The text under the first of these keys that the file has, which then counts as used.
    fn take(&mut self, keys: &[&str]) -> Option<String> {
        let key = keys.iter().find(|&&key| self.values.contains_key(key))?;
        self.unused.retain(|unused| unused != key);
        self.values.get(*key).map(|value| values::text(value))
    }

    fn has(&self, keys: &[&str]) -> bool {
        keys.iter().any(|&key| self.values.contains_key(key))
    }

    /// The first item of a key's list.
    fn first(&self, key: &str) -> Option<String> {
        values::items(self.values.get(key)?).into_iter().next()
    }

    fn number(&self, key: &str) -> Option<f64> {
        self.first(key)?.parse().ok().filter(|number: &f64| number.is_finite())
    }

    /// One of our settings, if it has been given.
    fn setting(&self, key: &str) -> Option<f64> {
        self.settings.get(key)?.as_f64()
    }

    fn set(&mut self, key: &str, value: impl Into<serde_json::Value>) {
        self.settings.insert(key.to_owned(), value.into());
    }

    /// Names a built-in printer or material, and gives its value to each setting that is `wanted` and has none.
    /// Nothing then lingers from the profile that was in use before.
    fn base_on(&mut self, kind: &str, id: &str, wanted: fn(&Declaration) -> bool) -> Result<(), ProfileError> {
        self.set(kind, id);
        let mut base = Overrides::new();
        base.insert(kind.to_owned(), id.into());
        for (key, value) in Config::combine(&base)?.to_overrides() {
            if Config::declaration(&key).is_some_and(wanted) {
                self.settings.entry(key).or_insert(value);
            }
        }
        Ok(())
    }
}

fn is_material(key: &str) -> bool {
    Config::declaration(key).is_some_and(Declaration::changes_with_material)
}

impl Profile {
    /// Leaves out the filament, so that another material can be chosen for the printer.
    pub fn drop_material(&mut self) {
        self.settings.retain(|key, _| key != "material" && !is_material(key));
        self.names.filament = None;
        self.taken.retain(|taken| !taken.starts_with(Kind::Filament.noun()));
        self.lacking.retain(|lacking| lacking != A_FILAMENT);
    }
}

const A_FILAMENT: &str = "a filament";

fn convert(choice: &Choice, extruder: usize) -> Result<Profile, ProfileError> {
    let Converted { settings, unused } = foreign::convert(choice.dialect, &choice.values);
    let mut draft = Draft { dialect: choice.dialect, values: &choice.values, settings, unused };
    let (mut taken, mut lacking) = (Vec::new(), Vec::new());
    let [printer, filament, print] = &choice.parts;
    let partial = |part: &presets::Part, lacks: Vec<&str>| ProfileError::Partial {
        preset: part.describe(),
        lacks: lacks.into_iter().map(str::to_owned).collect(),
    };

    let mut has_filament = false;
    if let Some(part) = filament {
        let needed = [("nozzle_temperature", "its nozzle temperature"), ("hot_plate_temp", "its bed temperature")];
        let kind = part.absent_parent.is_some().then_some(("filament_type", "its kind of plastic"));
        let lacks = needed.into_iter().chain(kind).filter(|need| !draft.settings.contains_key(need.0));
        let lacks: Vec<_> = lacks.map(|need| need.1).collect();
        has_filament = lacks.is_empty();
        if !has_filament && (printer.is_none() || part.named) {
            return Err(partial(part, lacks));
        }
    }
    if has_filament {
        code::filament(&mut draft);
        let kind = draft.settings.get("filament_type").and_then(|kind| kind.as_str()).unwrap_or("PLA");
        let like = MATERIALS.iter().find(|material| kind.starts_with(material.0)).map_or("abs", |material| material.1);
        draft.base_on("material", like, Declaration::changes_with_material)?;
    } else {
        draft.settings.retain(|key, _| !is_material(key));
    }
    if let Some(part) = printer {
        printer::refuse_unsupported(&mut draft)?;
        let lacks = printer::lacks(&draft, part);
        if !lacks.is_empty() {
            return Err(partial(part, lacks));
        }
        if !draft.settings.contains_key("nozzle_diameter") {
            lacking.push("a nozzle diameter (0.4 mm is assumed)".to_owned());
            draft.set("nozzle_diameter", 0.4);
        }
        for (keys, what) in [(code::START, "start code"), (code::END, "end code")] {
            lacking.extend((!draft.has(&keys)).then(|| format!("{what} (PrusaSlicer's own is assumed)")));
        }
        printer::convert(&mut draft, part, extruder)?;
        if !draft.settings.contains_key("filament_diameter") {
            lacking.push("a filament diameter (1.75 mm is assumed)".to_owned());
        }
        lacking.extend((!has_filament).then(|| A_FILAMENT.to_owned()));
        lacking.extend(print.is_none().then(|| "print settings, such as speeds".to_owned()));
    } else {
        lacking.push("a printer".to_owned());
    }
    code::variables(&mut draft, printer.is_some().then_some(choice.tool), has_filament);

    let parts = [printer.as_ref(), filament.as_ref().filter(|_| has_filament), print.as_ref()];
    let names = parts.map(|part| part.map(|part| shown(&part.name)).filter(|name| !name.is_empty())).into();
    for part in parts.into_iter().flatten() {
        taken.push(part.describe());
        // A preset that has been flattened still names its parent.
        let parent = part.absent_parent.as_ref().filter(|_| part.kind != Kind::Printer);
        lacking
            .extend(parent.map(|parent| format!("whatever {} inherits from \"{}\"", part.describe(), shown(parent))));
    }
    let Draft { settings, mut unused, .. } = draft;
    unused.retain(|key| !key.ends_with("_id") && !BOOKKEEPING.iter().any(|start| key.starts_with(start)));
    if settings.is_empty() {
        return Err(ProfileError::NoSettings);
    }
    // Without a printer, the settings can only be judged beside the one that they are used with.
    if printer.is_some() { Config::resolve(&settings) } else { Config::combine(&settings) }?;
    Ok(Profile { settings, taken, unused: unused.iter().map(|key| shown(key)).collect(), lacking, names })
}
