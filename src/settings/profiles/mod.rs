//! Printers and materials.
//!
//! Each is data: an id, a name, and the settings in which it differs from the defaults, or from the profile that it
//! is `like`. A printer and a material never set the same key, so any can be combined. Custom code is a list of lines.
//! Where a printer wants a material run otherwise, it says so under `with` and that material's id.

use serde_json::{Value as Json, json};

use super::group::{ConfigGroup, Declaration};
use super::{Config, FORMAT_VERSION, Flavor, Overrides, SettingsError};

/// The key that names a profile of a kind, and the profiles of that kind.
#[derive(Clone, Copy)]
struct Kind(&'static str, &'static str);

const PRINTERS: Kind = Kind("printer", include_str!("printers.json"));
const MATERIALS: Kind = Kind("material", include_str!("materials.json"));
const DEFAULT_MATERIAL: &str = "pla";

impl Kind {
    fn profiles(self) -> Vec<Json> {
        serde_json::from_str(self.1).unwrap_or_default()
    }

    fn apply(self, id: &Json, settings: &mut Config) -> Result<(), SettingsError> {
        let profiles = self.profiles();
        let named = |id: &Json| {
            let id = id.as_str()?.trim().to_ascii_lowercase();
            profiles.iter().find(|profile| profile["id"] == id.as_str())
        };
        let Some(chosen) = named(id) else {
            let ids: Vec<_> = profiles.iter().filter_map(|profile| profile["id"].as_str()).collect();
            return Err(SettingsError::bad_value(self.0, id, format!("one of {}", ids.join(", "))));
        };
        let chain = std::iter::successors(Some(chosen), |profile| named(&profile["like"])).take(profiles.len());
        for profile in chain.collect::<Vec<_>>().into_iter().rev() {
            for (key, value) in profile["settings"].as_object().into_iter().flatten() {
                let lines = value.as_array().filter(|_| key.ends_with("_gcode"));
                let code = lines.map(|lines| lines.iter().filter_map(Json::as_str).collect::<Vec<_>>().join("\n"));
                settings.set(key, code.map(Json::from).as_ref().unwrap_or(value))?;
            }
        }
        if self.0 == PRINTERS.0 {
            settings.set("printer_model", &chosen["name"])?;
        }
        Ok(())
    }

    /// Each profile's id and name, and the defaults with it applied.
    fn resolved(self) -> Vec<(Json, Config)> {
        let resolve = |profile: Json| {
            let mut settings = Config::default();
            self.apply(&profile["id"], &mut settings).ok()?;
            Some((json!({ "id": profile["id"], "name": profile["name"] }), settings))
        };
        self.profiles().into_iter().filter_map(resolve).collect()
    }
}

/// The defaults with the profiles applied that `overrides` names.
pub(super) fn base(overrides: &Overrides) -> Result<Config, SettingsError> {
    let mut settings = Config::default();
    for kind in [PRINTERS, MATERIALS] {
        if let Some(id) = overrides.get(kind.0) {
            kind.apply(id, &mut settings)?;
        }
    }
    let id = |kind: Kind| overrides.get(kind.0).and_then(Json::as_str).map(|id| id.trim().to_ascii_lowercase());
    if let Some(printer) = id(PRINTERS) {
        let (profiles, material) = (PRINTERS.profiles(), id(MATERIALS).unwrap_or(DEFAULT_MATERIAL.to_owned()));
        let own = profiles.iter().find(|profile| profile["id"] == printer.as_str());
        for (key, value) in own.and_then(|profile| profile["with"][&material].as_object()).into_iter().flatten() {
            settings.set(key, value)?;
        }
    }
    Ok(settings)
}

/// The built-in printer that has this name.
pub(crate) fn printer_named(name: &str) -> Option<Config> {
    let (profiles, mut settings) = (PRINTERS.profiles(), Config::default());
    let profile = profiles.iter().find(|profile| profile["name"] == name)?;
    PRINTERS.apply(&profile["id"], &mut settings).ok().map(|()| settings)
}

/// Each printer's `id` and `name`, the `materials` whose temperatures it reaches, and whether it `needs_vendor_gcode`.
pub fn printers() -> Vec<Json> {
    let materials = MATERIALS.resolved();
    let describe = |(mut entry, mut printer): (Json, Config)| {
        let taken = materials.iter().filter(|(_, material)| {
            printer.output.material = material.output.material.clone();
            printer.output.temperature_conflict().is_none()
        });
        entry["materials"] = taken.map(|(material, _)| material["id"].clone()).collect();
        entry["needs_vendor_gcode"] = (printer.output.firmware.gcode_flavor == Flavor::Bambu).into();
        entry
    };
    PRINTERS.resolved().into_iter().map(describe).collect()
}

/// Each material's `id` and `name`.
pub fn materials() -> Vec<Json> {
    MATERIALS.resolved().into_iter().map(|(entry, _)| entry).collect()
}

/// A printer, a material or both as a settings file that stands alone: every key of their groups, and any other that
/// they change. With neither it holds the default of each.
pub fn export(printer: Option<&str>, material: Option<&str>) -> Result<Overrides, SettingsError> {
    let named = [(PRINTERS, printer), (MATERIALS, material)].into_iter();
    let settings = Config::resolve(&named.filter_map(|(kind, id)| Some((kind.0.to_owned(), id?.into()))).collect())?;
    let output = &settings.output;
    let mut groups = Vec::<&dyn ConfigGroup>::new();
    if printer.is_some() || material.is_none() {
        let machine: &dyn ConfigGroup = &settings.paths.machine;
        groups.extend([machine, &output.firmware, &output.speeds, &output.retraction, &output.extras]);
    }
    if material.is_some() || printer.is_none() {
        groups.extend([&output.material as &dyn ConfigGroup, &output.cooling]);
    }
    let defaults = Config::default().to_overrides();
    let mut file = settings.to_overrides();
    file.retain(|key, value| {
        defaults.get(key) != Some(value)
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
