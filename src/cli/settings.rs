//! The flags that choose settings, and the command that lists them.

use std::path::PathBuf;

use isoslice::import::text;
use isoslice::settings::{Config, Overrides};
use serde_json::Value;

use crate::{Result, files};

/// The profiles come first, then the files, then each `--set`.
#[derive(clap::Args)]
pub struct SettingsFlags {
    /// A printer's id, as `isoslice printers` lists them
    #[arg(long, value_name = "ID")]
    printer: Option<String>,
    /// A material's id, as `isoslice materials` lists them
    #[arg(long, value_name = "ID")]
    material: Option<String>,
    /// A JSON file of settings. Later files override earlier ones
    #[arg(long, value_name = "FILE.json")]
    settings: Vec<PathBuf>,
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
        for path in &self.settings {
            match text::json(&files::read(path)?).map_err(|error| format!("{}: {error}", path.display()))? {
                Value::Object(values) => overrides.extend(values),
                _ => {
                    return Err(
                        format!("{}: a settings file is one JSON object of keys and values", path.display()).into()
                    );
                }
            }
        }
        for (key, id) in [("printer", &self.printer), ("material", &self.material)] {
            overrides.extend(id.as_deref().map(|id| (key.to_owned(), id.into())));
        }
        for pair in &self.set {
            let (key, value) = pair.split_once('=').ok_or_else(|| format!("--set takes KEY=VALUE, not \"{pair}\""))?;
            overrides.insert(key.trim().to_owned(), value.into());
        }
        Ok(overrides)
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
