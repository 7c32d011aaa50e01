//! Printers, materials and nozzles.
//!
//! A printer or a material is data: an id, a name, and the settings in which it differs from the defaults, or from the
//! profile that it is `like`. A printer and a material never set the same key, so any can be combined. Custom code is a
//! list of lines. Where a printer wants a material run otherwise, it says so under `with` and that material's id.
//! `source` says where its facts came from, and `also` what other slicers call it.

mod unlisted;

use std::sync::LazyLock;

use serde_json::{Value as Json, json};

use super::group::{ConfigGroup, Declaration, Owner};
use super::value::Value;
use super::{Config, FORMAT_VERSION, Flavor, Overrides, SettingsError};
pub use unlisted::new_printer;

/// The key that names a profile of a kind, and the profiles of that kind.
struct Kind {
    key: &'static str,
    profiles: LazyLock<Vec<Json>>,
}

static PRINTERS: Kind = Kind { key: "printer", profiles: LazyLock::new(|| parse(include_str!("printers.json"))) };
static MATERIALS: Kind = Kind { key: "material", profiles: LazyLock::new(|| parse(include_str!("materials.json"))) };
const DEFAULT_MATERIAL: &str = "pla";

/// The diameters in which nozzles are commonly sold, in mm.
const NOZZLES: [f64; 8] = [0.2, 0.25, 0.3, 0.4, 0.5, 0.6, 0.8, 1.0];

fn parse(text: &str) -> Vec<Json> {
    serde_json::from_str(text).unwrap_or_default()
}

fn set_all(values: &Json, settings: &mut Config) -> Result<(), SettingsError> {
    for (key, value) in values.as_object().into_iter().flatten() {
        let lines = value.as_array().filter(|_| key.ends_with("_gcode"));
        let code = lines.map(|lines| lines.iter().filter_map(Json::as_str).collect::<Vec<_>>().join("\n"));
        settings.set(key, code.map(Json::from).as_ref().unwrap_or(value))?;
    }
    Ok(())
}

impl Kind {
    fn find(&self, id: &Json) -> Option<&Json> {
        let id = id.as_str()?.trim().to_ascii_lowercase();
        self.profiles.iter().find(|profile| profile["id"] == id.as_str())
    }

    /// The profile that `overrides` names, if they name one.
    fn chosen(&self, overrides: &Overrides) -> Result<Option<&Json>, SettingsError> {
        let Some(id) = overrides.get(self.key) else { return Ok(None) };
        self.find(id).map(Some).ok_or_else(|| {
            let ids = || self.profiles.iter().filter_map(|profile| profile["id"].as_str());
            let given = id.as_str().unwrap_or_default().trim().to_ascii_lowercase();
            // The whole list is long, so it is cut to the ids that hold what was typed.
            let near: Vec<_> = ids().filter(|id| id.contains(&given)).collect();
            let listed = if near.is_empty() { ids().collect() } else { near };
            SettingsError::bad_value(self.key, id, format!("one of {}", listed.join(", ")))
        })
    }

    /// A profile, the one that it is like, and so on.
    fn chain<'a>(&'a self, profile: &'a Json) -> impl Iterator<Item = &'a Json> {
        std::iter::successors(Some(profile), |profile| self.find(&profile["like"])).take(self.profiles.len())
    }

    fn apply(&self, profile: &Json, settings: &mut Config) -> Result<(), SettingsError> {
        let chain: Vec<_> = self.chain(profile).collect();
        chain.into_iter().rev().try_for_each(|profile| set_all(&profile["settings"], settings))
    }
}

/// The defaults with the profiles applied that `overrides` names.
pub(super) fn base(overrides: &Overrides) -> Result<Config, SettingsError> {
    let mut settings = Config::default();
    let material = MATERIALS.chosen(overrides)?.or(MATERIALS.find(&DEFAULT_MATERIAL.into())).unwrap_or(&Json::Null);
    MATERIALS.apply(material, &mut settings)?;
    if let Some(printer) = PRINTERS.chosen(overrides)? {
        PRINTERS.apply(printer, &mut settings)?;
        settings.set("printer_model", &printer["name"])?;
        set_all(&printer["with"][material["id"].as_str().unwrap_or_default()], &mut settings)?;
    }
    // A bed without a heater takes the materials that stick to a cold one.
    let given = overrides.get("max_bed_temperature").and_then(|limit| u32::read(limit).ok());
    if given.unwrap_or(settings.output.firmware.max_bed_temperature) == 0 && material["sticks_cold"] == true {
        settings.output.material.hot_plate_temp = 0;
    }
    Ok(settings)
}

/// The defaults with these profiles applied.
fn resolved(profiles: &[(&Kind, &Json)]) -> Option<Config> {
    let mut ids = Overrides::new();
    ids.extend(profiles.iter().map(|(kind, profile)| (kind.key.to_owned(), profile["id"].clone())));
    base(&ids).ok()
}

/// The built-in printer that has this name, here or in another slicer.
pub(crate) fn printer_named(name: &str) -> Option<Config> {
    let has_name = |printer: &&Json| {
        printer["also"].as_array().into_iter().flatten().chain([&printer["name"]]).any(|own| own == name)
    };
    resolved(&[(&PRINTERS, PRINTERS.profiles.iter().find(has_name)?)])
}

/// Each printer's `id`, `name` and `maker`, the `materials` whose temperatures it reaches, its `nozzle`, the `source` of
/// its facts, and whether it `needs_vendor_gcode`.
pub fn printers() -> Vec<Json> {
    let describe = |printer: &Json| {
        let settings = resolved(&[(&PRINTERS, printer)])?;
        let is_taken = |material: &&Json| {
            resolved(&[(&PRINTERS, printer), (&MATERIALS, material)]).is_some_and(|both| both.validate().is_ok())
        };
        let facts = match PRINTERS.chain(printer).find_map(|printer| printer["source"].as_str()) {
            Some(source) => format!("Its bed, its dialect and the commands that start a print follow {source}."),
            None => "It stands for no one model: check its bed and its start code against your printer.".to_owned(),
        };
        let name = printer["name"].as_str()?;
        Some(json!({
            "id": printer["id"],
            "name": name,
            "maker": if name.starts_with("Bambu Lab") { "Bambu Lab" } else { name.split(' ').next()? },
            "materials": MATERIALS.profiles.iter().filter(is_taken).map(|material| material["id"].clone()).collect::<Json>(),
            "nozzle": settings.paths.machine.nozzle_diameter,
            "source": facts + " Its speeds and limits are estimates. It has not been tried on a printer.",
            "needs_vendor_gcode": settings.output.firmware.gcode_flavor == Flavor::Bambu,
        }))
    };
    PRINTERS.profiles.iter().filter_map(describe).collect()
}

/// Each material's `id` and `name`.
pub fn materials() -> Vec<Json> {
    MATERIALS.profiles.iter().map(|material| json!({ "id": material["id"], "name": material["name"] })).collect()
}

/// A nozzle's diameter, and the layer heights that suit it.
pub fn nozzle(diameter: f64) -> Overrides {
    let shares = [
        ("nozzle_diameter", 1.0),
        ("layer_height", 0.5),
        ("initial_layer_print_height", 0.5),
        ("min_layer_height", 0.2),
        ("max_layer_height", 0.75),
    ];
    // Rounding down keeps a layer within what the nozzle lays well.
    let to_hundredths =
        |share: f64| if share == 1.0 { diameter } else { (diameter * share * 100.0 + 1e-6).floor() / 100.0 };
    let mut settings = Overrides::new();
    settings.extend(shares.map(|(key, share)| (key.to_owned(), to_hundredths(share).write())));
    // Widths that were set for another nozzle go back to following this one.
    let widths = Config::declarations().map(|setting| setting.key).filter(|key| key.ends_with("line_width"));
    settings.extend(widths.map(|key| (key.to_owned(), 0.into())));
    settings
}

/// Each common nozzle's `diameter`, and the `settings` that choosing it makes.
pub fn nozzles() -> Vec<Json> {
    NOZZLES.iter().map(|&diameter| json!({ "diameter": diameter, "settings": nozzle(diameter) })).collect()
}

/// The settings of a file, which are held against each other only if it names its printer. Otherwise it is for
/// whichever is chosen, and may not suit the default one.
pub fn of_file(given: &Overrides) -> Result<Config, SettingsError> {
    if given.contains_key(PRINTERS.key) { Config::resolve(given) } else { Config::combine(given) }
}

/// A printer, a material or both as a settings file that stands alone: every key that is kept with them, and any other
/// that they change. With neither it holds the default of each.
pub fn export(printer: Option<&str>, material: Option<&str>) -> Result<Overrides, SettingsError> {
    let named = [(PRINTERS.key, printer), (MATERIALS.key, material)].into_iter();
    let settings = of_file(&named.filter_map(|(key, id)| Some((key.to_owned(), id?.into()))).collect())?;
    let output = &settings.output;
    let (mut groups, mut owners) = (Vec::<&dyn ConfigGroup>::new(), Vec::new());
    if printer.is_some() || material.is_none() {
        let machine: &dyn ConfigGroup = &settings.paths.machine;
        groups.extend([machine, &output.firmware, &output.speeds, &output.retraction, &output.extras]);
        owners.push(Owner::Printer);
    }
    if material.is_some() || printer.is_none() {
        groups.extend([&output.material as &dyn ConfigGroup, &output.cooling]);
        owners.push(Owner::Material);
    }
    let defaults = Config::default().to_overrides();
    let mut file = settings.to_overrides();
    file.retain(|key, value| {
        defaults.get(key) != Some(value)
            || Config::declaration(key).is_some_and(|setting| owners.contains(&setting.owner))
            || groups.iter().any(|group| group.declarations().iter().any(|field| field.key == key))
    });
    if printer.is_none() && material.is_some() {
        // The printer decides this.
        file.remove("filament_diameter");
    } else if printer.is_some() && material.is_none() {
        file.retain(|key, _| !Config::declaration(key).is_some_and(Declaration::changes_with_material));
    }
    file.insert("version".to_owned(), FORMAT_VERSION.into());
    Ok(file)
}
