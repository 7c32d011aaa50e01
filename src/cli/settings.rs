//! The flags that choose settings, and the command that lists them.

use std::path::{Path, PathBuf};

use isoslice::import::profile::{self, Profile, ProfileError};
use isoslice::import::text;
use isoslice::settings::{Config, Overrides, profiles};
use serde_json::Value;

use crate::error::Refusal;
use crate::placing::length;
use crate::{Result, files};

/// The profiles come first, then the files, then the nozzle, then each `--set`.
#[derive(clap::Args)]
pub struct SettingsFlags {
    /// A printer's id, as `isoslice printers` lists them
    #[arg(long, value_name = "ID")]
    printer: Option<String>,
    /// A material's id, as `isoslice materials` lists them
    #[arg(long, value_name = "ID")]
    material: Option<String>,
    /// The nozzle's diameter, with the layer heights that suit it
    #[arg(long, value_name = "MM", value_parser = length)]
    nozzle: Option<f64>,
    /// A JSON file of settings, or another slicer's profile, project or sliced file. Later files override earlier ones
    #[arg(long, value_name = "FILE")]
    settings: Vec<PathBuf>,
    /// A printer, a filament or print settings to take from a bundle that --settings names
    #[arg(long, value_name = "NAME", requires = "settings")]
    preset: Vec<String>,
    /// One setting, as `isoslice settings` lists them
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
}

impl SettingsFlags {
    pub fn files(&self) -> &[PathBuf] {
        &self.settings
    }

    pub fn resolve(&self) -> Result<Config> {
        Ok(Config::resolve(&self.overrides()?)?)
    }

    pub fn overrides(&self) -> Result<Overrides> {
        let mut overrides = Overrides::new();
        let mut unknown: Vec<_> = self.preset.iter().map(|name| (name.as_str(), None)).collect();
        for path in &self.settings {
            let bytes = files::read(path)?;
            let foreign = self.foreign(&bytes, &mut unknown).map_err(Refusal::Profile);
            if let Some(mut profile) = foreign.map_err(|error| Refusal::in_file(path, error))? {
                if self.material.is_some() {
                    profile.drop_material();
                }
                account(path, &profile);
                overrides.extend(profile.settings);
            } else if let Value::Object(values) = text::json(&bytes).map_err(|error| Refusal::in_file(path, error))? {
                overrides.extend(values);
            } else {
                return Err(Refusal::in_file(path, Refusal::NotSettings).into());
            }
        }
        if let Some((name, error)) = unknown.into_iter().next() {
            return Err(error.map_or(Refusal::NoPreset { name: name.to_owned() }, Refusal::Profile).into());
        }
        for (key, id) in [("printer", &self.printer), ("material", &self.material)] {
            overrides.extend(id.as_deref().map(|id| (key.to_owned(), id.into())));
        }
        overrides.extend(self.nozzle.into_iter().flat_map(profiles::nozzle));
        for pair in &self.set {
            let (key, value) = pair.split_once('=').ok_or_else(|| Refusal::NoValue { given: pair.clone() })?;
            overrides.insert(key.trim().to_owned(), value.into());
        }
        Ok(overrides)
    }

    /// Another slicer's settings, with those of the presets that this file has. They are struck from `unknown`, where
    /// the others get the reason why they were not found.
    fn foreign(
        &self,
        bytes: &[u8],
        unknown: &mut Vec<(&str, Option<ProfileError>)>,
    ) -> Result<Option<Profile>, ProfileError> {
        let mut wanted: Vec<&str> = self.preset.iter().map(String::as_str).collect();
        loop {
            match profile::read(bytes, &wanted) {
                Err(ProfileError::UnknownPreset { name, names }) if self.settings.len() > 1 => {
                    wanted.retain(|wanted| *wanted != name);
                    for (_, reason) in unknown.iter_mut().filter(|entry| entry.0 == name && !names.is_empty()) {
                        *reason = Some(ProfileError::UnknownPreset { name: name.clone(), names: names.clone() });
                    }
                }
                Ok(Some(profile)) => {
                    unknown.retain(|entry| !wanted.contains(&entry.0));
                    return Ok(Some(profile));
                }
                other => return other,
            }
        }
    }
}

/// Says what was taken from another slicer's file, what has no equal, and what it lacks.
fn account(path: &Path, profile: &Profile) {
    let say = |label, text: String| files::say(label, &format!("{}: {text}", path.display()));
    if !profile.taken.is_empty() {
        say("note", format!("took {}", profile.taken.join(", ")));
    }
    if !profile.unused.is_empty() {
        say(
            "note",
            format!("{} of its settings have no equal here: {}", profile.unused.len(), profile.unused.join(", ")),
        );
    }
    if !profile.lacking.is_empty() {
        say("warning", format!("it lacks {}", profile.lacking.join("; ")));
    }
}

#[derive(clap::Args)]
pub struct ListArguments {
    /// Print the schema as JSON
    #[arg(long)]
    json: bool,
}

pub fn list(arguments: &ListArguments) -> Result {
    let schema = Config::schema();
    if arguments.json {
        return files::print(&serde_json::to_string_pretty(&schema)?);
    }
    let word = |value: &Value| value.as_str().unwrap_or_default().to_owned();
    let mut lines = Vec::new();
    for group in schema.chunk_by(|a, b| a["group"] == b["group"]) {
        lines.push(format!("\n{}", word(&group[0]["group"])));
        for entry in group {
            let allowed = match (entry["choices"].as_array(), entry["min"].as_f64(), entry["max"].as_f64()) {
                (Some(choices), ..) => {
                    choices.iter().map(|choice| word(&choice["value"])).collect::<Vec<_>>().join(", ")
                }
                (_, Some(min), Some(max)) => format!("{min} to {max} {}", word(&entry["unit"])).trim_end().to_owned(),
                _ => word(&entry["type"]),
            };
            lines.push(format!(
                "  {} = {}  ({allowed})\n      {}",
                word(&entry["key"]),
                entry["default"],
                word(&entry["help"])
            ));
        }
    }
    files::print(lines.join("\n").trim_start())
}
