//! The commands that list and export printers and materials, and that take over a printer maker's start code.

use std::path::{Path, PathBuf};

use isoslice::output::vendor;
use isoslice::settings::{Config, Overrides, profiles};
use serde_json::Value;

use crate::error::Refusal;
use crate::settings::SettingsFlags;
use crate::{Result, files};

#[derive(clap::Subcommand)]
pub enum Command {
    /// List the printers that --printer takes
    Printers {
        /// Print JSON
        #[arg(long)]
        json: bool,
    },
    /// List the materials that --material takes
    Materials {
        /// Print JSON
        #[arg(long)]
        json: bool,
    },
    /// Export a printer, a material or both, built in or from another slicer, as a file to edit and give to --settings
    Profile {
        #[command(flatten)]
        settings: SettingsFlags,
        /// Where to write it. By default it is printed
        #[arg(short, long, value_name = "FILE.json")]
        output: Option<PathBuf>,
    },
    /// Describe a printer that is not listed, as a file to give to --settings
    NewPrinter {
        #[command(flatten)]
        facts: PrinterFacts,
        /// Where to write it. By default it is printed
        #[arg(short, long, value_name = "FILE.json")]
        output: Option<PathBuf>,
    },
    /// Take the start and end code of a Bambu Lab printer from a file sliced for it (experimental)
    VendorGcode {
        /// A .gcode or .gcode.3mf file from Bambu Studio or OrcaSlicer
        file: PathBuf,
        /// Where to write the settings. By default they are printed
        #[arg(short, long, value_name = "SETTINGS.json")]
        output: Option<PathBuf>,
    },
}

/// Under the names that [`profiles::new_printer`] takes.
#[derive(clap::Args, serde::Serialize)]
#[serde(rename_all = "camelCase")]
pub struct PrinterFacts {
    #[arg(long)]
    name: String,
    #[arg(long, value_name = "marlin|klipper|reprapfirmware")]
    firmware: String,
    /// Its width and depth in mm, or the diameter of a delta's
    #[arg(long, value_name = "WxD|DIAMETER", required = true, value_delimiter = 'x')]
    bed: Vec<f64>,
    /// The tallest print that fits
    #[arg(long, value_name = "MM")]
    height: f64,
    /// Where X0 Y0 is on the bed. By default the front left corner
    #[arg(long, value_name = "corner|centre")]
    origin: Option<String>,
    /// By default direct
    #[arg(long, value_name = "direct|bowden")]
    extruder: Option<String>,
    /// Whether a stored mesh is loaded or the bed is probed before each print. By default neither
    #[arg(long, value_name = "none|stored|probe")]
    levelling: Option<String>,
    /// By default 0.4
    #[arg(long, value_name = "MM")]
    nozzle: Option<f64>,
    /// By default 1.75
    #[arg(long, value_name = "MM")]
    filament: Option<f64>,
    /// The hottest nozzle. By default 260
    #[arg(long, value_name = "°C")]
    max_nozzle: Option<u32>,
    /// The hottest bed, or 0 if it has no heater. By default 110
    #[arg(long, value_name = "°C")]
    max_bed: Option<u32>,
}

pub fn run(command: Command) -> Result {
    match command {
        Command::Printers { json } => {
            list("printer", &profiles::printers(), json, about_printer)?;
            if !json {
                files::say(
                    "note",
                    "none has been tried on a printer. With --json, each says where its facts came from",
                );
            }
            Ok(())
        }
        Command::Materials { json } => list("material", &profiles::materials(), json, about_material),
        Command::Profile { settings, output } => {
            files::keep_apart(settings.files(), &output)?;
            save(&export(&settings)?, output.as_deref())
        }
        Command::NewPrinter { facts, output } => {
            save(&profiles::new_printer(&serde_json::from_value(serde_json::to_value(facts)?)?)?, output.as_deref())
        }
        Command::VendorGcode { file, output } => {
            files::keep_apart([&file], &output)?;
            let settings = vendor::read(&files::read(&file)?).map_err(|error| Refusal::in_file(&file, error))?;
            save(&settings, output.as_deref())
        }
    }
}

/// The built-in printer and material that the flags name, with their other settings on top.
fn export(flags: &SettingsFlags) -> Result<Overrides> {
    let mut given = flags.overrides()?;
    let [printer, material] = ["printer", "material"].map(|key| given.get(key).and_then(Value::as_str));
    let mut file = profiles::export(printer, material)?;
    let typed = profiles::of_file(&given)?.to_overrides();
    given.retain(|key, _| typed.contains_key(key));
    file.extend(given.into_iter().map(|(key, _)| (key.clone(), typed[&key].clone())));
    Ok(file)
}

fn word(value: &Value) -> &str {
    value.as_str().unwrap_or_default()
}

fn list(key: &str, entries: &[Value], json: bool, about: fn(&Value, &Config) -> String) -> Result {
    if json {
        return files::print(&serde_json::to_string(entries)?);
    }
    let widest = |field: &str| entries.iter().map(|entry| word(&entry[field]).len()).max().unwrap_or(0);
    let (ids, names) = (widest("id"), widest("name"));
    for entry in entries {
        let settings = profiles::of_file(&Overrides::from_iter([(key.to_owned(), entry["id"].clone())]))?;
        let (id, name) = (word(&entry["id"]), word(&entry["name"]));
        files::print(&format!("{id:ids$}  {name:names$}  {}", about(entry, &settings)))?;
    }
    Ok(())
}

fn about_printer(entry: &Value, settings: &Config) -> String {
    let machine = &settings.paths.machine;
    let size = machine.bed().bounds().size().to_mm();
    let materials: Vec<_> = entry["materials"].as_array().into_iter().flatten().map(word).collect();
    format!(
        "{:3.0} x {:3.0} x {:3.0} mm  {:14}  {}{}",
        size.x,
        size.y,
        machine.printable_height,
        settings.output.firmware.gcode_flavor.name(),
        materials.join(", "),
        if entry["needs_vendor_gcode"] == true { "  (experimental: needs vendor-gcode)" } else { "" }
    )
}

fn about_material(_: &Value, settings: &Config) -> String {
    let material = &settings.output.material;
    let (nozzle, bed) = (material.nozzle_temperature, material.hot_plate_temp);
    format!("nozzle {nozzle} °C, bed {bed} °C, up to {} mm³/s", material.filament_max_volumetric_speed)
}

/// Writes one key a line, which is easier to edit than a line for every number of a bed's shape.
fn save(settings: &Overrides, path: Option<&Path>) -> Result {
    let lines: Vec<_> = settings.iter().map(|(key, value)| format!("  \"{key}\": {value}")).collect();
    let text = format!("{{\n{}\n}}", lines.join(",\n"));
    match path {
        Some(path) => files::write(path, (text + "\n").as_bytes()),
        None => files::print(&text),
    }
}
