//! Declaring a group of settings once, for the struct, its defaults, its checks and its schema.

use serde_json::Value as Json;

use super::SettingsError;
use super::value::Value;

/// What is known about one setting, apart from its value.
#[derive(Debug)]
pub struct Field {
    pub key: &'static str,
    pub label: &'static str,
    pub unit: &'static str,
    /// The doc comment, with its lines run together.
    pub help: &'static str,
    pub range: Option<(f64, f64)>,
    pub kind: fn() -> Json,
}

impl Field {
    pub(super) fn read<T: Value>(&self, json: &Json) -> Result<T, SettingsError> {
        let refuse = |expected: String| SettingsError::bad_value(self.key, json, expected);
        let bare_percent = json.as_str().filter(|_| self.unit == "%").and_then(|text| text.trim().strip_suffix('%'));
        let value = T::read(bare_percent.map(Json::from).as_ref().unwrap_or(json)).map_err(refuse)?;
        match (self.range, value.magnitude()) {
            (Some((min, max)), Some(number)) if number < min || number > max => {
                Err(refuse(format!("from {min} to {max} {}", self.unit).trim_end().to_owned()))
            }
            _ => Ok(value),
        }
    }
}

/// Settings that belong together.
pub trait Group {
    fn title(&self) -> &'static str;

    fn fields(&self) -> &'static [Field];

    /// The values, in the order of the fields.
    fn values(&self) -> Vec<Json>;

    /// Sets the setting of this key. False if it is not in this group.
    fn set(&mut self, key: &str, json: &Json) -> Result<bool, SettingsError>;
}

/// Declares a group. Each field is its help as a doc comment, then
/// `key: Type = default, "Label", "unit", [min, max];`. The range may be left out.
macro_rules! group {
    (
        $(#[$meta:meta])*
        pub struct $name:ident, $title:literal {
            $($(#[doc = $help:literal])+ $key:ident: $type:ty = $default:expr, $label:literal, $unit:literal
                $(, [$min:expr, $max:expr])?;)+
        }
    ) => {
        $(#[$meta])*
        #[derive(Clone, Debug, PartialEq)]
        pub struct $name { $($(#[doc = $help])+ pub $key: $type,)+ }

        impl Default for $name {
            fn default() -> Self {
                Self { $($key: $default,)+ }
            }
        }

        impl $crate::settings::group::Group for $name {
            fn title(&self) -> &'static str {
                $title
            }

            fn fields(&self) -> &'static [$crate::settings::group::Field] {
                const FIELDS: &[$crate::settings::group::Field] = &[$($crate::settings::group::Field {
                    key: stringify!($key),
                    label: $label,
                    unit: $unit,
                    help: concat!($($help),+),
                    range: $crate::settings::group::group!(@range $($min, $max)?),
                    kind: <$type as $crate::settings::value::Value>::kind,
                },)+];
                FIELDS
            }

            fn values(&self) -> Vec<serde_json::Value> {
                vec![$($crate::settings::value::Value::write(&self.$key),)+]
            }

            fn set(&mut self, key: &str, json: &serde_json::Value) -> Result<bool, $crate::settings::SettingsError> {
                let Some(field) = self.fields().iter().find(|field| field.key == key) else { return Ok(false) };
                $(if key == stringify!($key) {
                    self.$key = field.read(json)?;
                })+
                Ok(true)
            }
        }
    };
    (@range) => { None };
    (@range $min:expr, $max:expr) => { Some(($min as f64, $max as f64)) };
}
pub(super) use group;
