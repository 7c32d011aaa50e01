//! Values on their way to and from JavaScript.

use glam::Vec3;
use js_sys::{Array, Float32Array, Object, Reflect, Uint8Array, Uint32Array};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value as Json;
use wasm_bindgen::JsValue;

use crate::geom::Point;
use crate::notice::Fix;
use crate::pipeline::Error;
use crate::settings::{Config, Overrides, SettingsError};

/// A refusal. It is thrown as a plain object, which tells it from a crash.
#[derive(Debug, Serialize)]
pub struct Failure {
    pub code: &'static str,
    pub message: String,
    pub fix: Option<Fix>,
}

pub type Result<T> = std::result::Result<T, Failure>;

impl<E: Into<Error>> From<E> for Failure {
    fn from(error: E) -> Self {
        let error = error.into();
        Self { code: error.code(), message: error.to_string(), fix: error.fix() }
    }
}

impl From<Failure> for JsValue {
    fn from(failure: Failure) -> Self {
        to_js(&failure)
    }
}

pub fn usage(message: impl ToString) -> Failure {
    Error::Usage(message.to_string()).into()
}

/// A file of settings that cannot be read.
pub fn unreadable_settings(cause: impl ToString) -> Failure {
    SettingsError::Conflict(cause.to_string()).into()
}

pub fn to_js(value: &impl Serialize) -> JsValue {
    value.serialize(&serde_wasm_bindgen::Serializer::json_compatible()).unwrap_or_else(JsValue::from)
}

pub fn from_js<T: DeserializeOwned>(value: JsValue) -> Result<T> {
    serde_wasm_bindgen::from_value(value).map_err(usage)
}

pub fn settings(value: JsValue) -> Result<Config> {
    Ok(Config::resolve(&overrides(value)?)?)
}

pub fn overrides(value: JsValue) -> Result<Overrides> {
    match from_js(value)? {
        Json::Object(overrides) => Ok(overrides),
        _ => Err(usage("settings must be an object of keys and values")),
    }
}

pub fn pack(value: &impl Serialize) -> Result<Uint8Array> {
    Ok(postcard::to_stdvec(value).map_err(usage)?[..].into())
}

pub fn unpack<T: DeserializeOwned>(bytes: &[u8]) -> Result<T> {
    postcard::from_bytes(bytes).map_err(usage)
}

pub fn object(fields: &[(&str, &JsValue)]) -> JsValue {
    let keys: Vec<JsValue> = fields.iter().map(|field| field.0.into()).collect();
    keyed(&keys, fields.iter().map(|field| field.1))
}

/// For many objects with the same keys, as making a string takes longer than the rest.
pub fn keyed<'a>(keys: &[JsValue], values: impl IntoIterator<Item = &'a JsValue>) -> JsValue {
    let object = Object::new();
    for (key, value) in keys.iter().zip(values) {
        // Setting a key of a fresh object cannot fail.
        let _ = Reflect::set(&object, key, value);
    }
    object.into()
}

pub fn bytes(bytes: &[u8]) -> JsValue {
    Uint8Array::from(bytes).into()
}

/// x, y, x, y and so on, in millimetres.
pub fn points(points: &[Point]) -> JsValue {
    let flat: Vec<f32> = points.iter().flat_map(|p| p.to_mm().as_vec2().to_array()).collect();
    Float32Array::from(&flat[..]).into()
}

pub fn polylines<'a>(lines: impl Iterator<Item = &'a Vec<Point>>) -> JsValue {
    lines.map(|line| points(line)).collect::<Array>().into()
}

pub fn triangles(points: &[Vec3], triangles: &[[u32; 3]]) -> JsValue {
    let positions = Float32Array::from(bytemuck::cast_slice(points));
    object(&[("positions", &positions), ("indices", &Uint32Array::from(triangles.as_flattened()))])
}
