//! The calls beside slicing: contours, moulds, exports, settings and the catalog.

use js_sys::Array;
use serde_json::{Value as Json, json};
use wasm_bindgen::prelude::*;

use super::Engine;
use super::convert::{self, Result, bytes, from_js, object, polylines, to_js, unreadable_settings, usage};
use crate::calibration;
use crate::import::{description, profile, text};
use crate::mould::{self, LevelCurve};
use crate::output::{container, export, project, vendor};
use crate::settings::{Config, profiles};
use crate::solid::formula::Formula;
use crate::toolpath::infill;

#[wasm_bindgen]
impl Engine {
    pub fn contours(&self, placement: JsValue, field: &str, step: f64, tolerance: Option<f64>) -> Result<JsValue> {
        Ok(to_js(&mould::contours(&self.object(placement)?.solid()?, field, step, tolerance)?))
    }

    #[wasm_bindgen(js_name = exportContours)]
    pub fn export_contours(&self, contours: JsValue, format: &str) -> Result<JsValue> {
        let contours: Vec<LevelCurve> = from_js(contours)?;
        match format {
            "json" => Ok(bytes(&export::contours_json(&contours))),
            "obj" => Ok(bytes(&export::contours_obj(&contours))),
            _ => Err(usage(format!("contours are exported as json or obj, not as \"{format}\""))),
        }
    }

    pub fn mould(&self, placement: JsValue, options: JsValue) -> Result<JsValue> {
        let mould = mould::build(
            &self.object(placement)?.solid()?,
            &serde_json::from_value(from_js(options)?).map_err(usage)?,
        )?;
        let part =
            |(name, surface): &(String, _)| object(&[("name", &name.into()), ("stl", &bytes(&export::stl(surface)))]);
        Ok(object(&[
            ("parts", &mould.parts.iter().map(part).collect::<Array>()),
            ("channels", &convert::triangles(mould.channels.points(), mould.channels.triangles())),
            ("notices", &to_js(&mould.notices)),
        ]))
    }

    #[wasm_bindgen(js_name = exportModel)]
    pub fn export_model(
        &self,
        placement: JsValue,
        format: &str,
        settings: JsValue,
        thickness: Option<f64>,
    ) -> Result<JsValue> {
        let (item, settings) = (self.object(placement)?, convert::settings(settings)?);
        let thickness = thickness.unwrap_or(settings.paths.layers.layer_height);
        Ok(bytes(&export::to_file(&item.solid()?, &item.name, format.parse()?, thickness, &settings.paths)?))
    }

    #[wasm_bindgen(js_name = resolveSettings)]
    pub fn resolve_settings(&self, settings: JsValue) -> Result<JsValue> {
        Ok(to_js(&Json::Object(convert::settings(settings)?.to_overrides())))
    }

    /// The file's own keys, each with its value in the setting's own type.
    #[wasm_bindgen(js_name = readSettings)]
    pub fn read_settings(&self, file: &[u8]) -> Result<JsValue> {
        let Json::Object(mut given) = text::json(file).map_err(unreadable_settings)? else {
            return Err(unreadable_settings("a settings file is one JSON object of keys and values"));
        };
        let typed = profiles::of_file(&given)?.to_overrides();
        given.remove("version");
        given.iter_mut().for_each(|(key, value)| *value = typed.get(key).unwrap_or(value).clone());
        Ok(to_js(&Json::Object(given)))
    }

    /// Null for a file that is not another slicer's.
    #[wasm_bindgen(js_name = readProfile)]
    pub fn read_profile(&self, file: &[u8], presets: Vec<String>) -> Result<JsValue> {
        let presets: Vec<_> = presets.iter().map(String::as_str).collect();
        Ok(to_js(&profile::read(file, &presets).map_err(unreadable_settings)?))
    }

    #[wasm_bindgen(js_name = listPresets)]
    pub fn list_presets(&self, file: &[u8]) -> Result<JsValue> {
        Ok(to_js(&profile::list(file).map_err(unreadable_settings)?))
    }

    #[wasm_bindgen(js_name = readVendorGcode)]
    pub fn read_vendor_gcode(&self, file: &[u8]) -> Result<JsValue> {
        Ok(to_js(&Json::Object(vendor::read(file)?)))
    }

    /// Without a `format`, that of the settings.
    #[wasm_bindgen(js_name = packGcode)]
    pub fn pack_gcode(&self, gcode: &[u8], settings: JsValue, format: Option<String>) -> Result<JsValue> {
        let mut settings = convert::settings(settings)?;
        format.into_iter().try_for_each(|format| settings.set("file_format", &format.into()))?;
        let format = settings.output.extras.file_format;
        Ok(object(&[("file", &bytes(&container::pack(gcode, &settings, format)?)), ("format", &format.name().into())]))
    }

    #[wasm_bindgen(js_name = newPrinter)]
    pub fn new_printer(&self, facts: JsValue) -> Result<JsValue> {
        Ok(to_js(&Json::Object(profiles::new_printer(&convert::overrides(facts)?)?)))
    }

    pub fn calibration(&self, request: JsValue, settings: JsValue) -> Result<JsValue> {
        let (request, given) =
            (serde_json::from_value(from_js(request)?).map_err(usage)?, convert::overrides(settings)?);
        let test = calibration::make(&request, &Config::resolve(&given)?)?;
        Ok(object(&[
            ("name", &to_js(&test.plate.name)),
            ("guide", &test.guide.into()),
            ("setting", &to_js(&test.setting)),
            ("values", &to_js(&test.values)),
            ("project", &bytes(&project::save(&test.scene(given))?)),
        ]))
    }

    #[wasm_bindgen(js_name = checkFormula)]
    pub fn check_formula(&self, formula: &str) -> JsValue {
        to_js(&Formula::parse(formula).err())
    }

    #[wasm_bindgen(js_name = patternSample)]
    pub fn pattern_sample(&self, pattern: &str) -> Result<JsValue> {
        Ok(polylines(infill::sample(pattern)?.iter()))
    }

    /// What this release offers. The build turns it into data, types and a page of the manual.
    pub fn catalog(&self) -> JsValue {
        to_js(&json!({
            "version": env!("CARGO_PKG_VERSION"),
            "settings": Config::schema(),
            "printers": profiles::printers(),
            "materials": profiles::materials(),
            "nozzles": profiles::nozzles(),
            "calibrations": calibration::list(),
            "gallery": description::gallery(),
        }))
    }
}
