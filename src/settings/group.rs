//! Declaring a group of settings once, for the struct, its defaults, its checks and its schema.

use serde_json::Value as Json;

use super::value::{Expected, Value};
use super::{Scope, SettingsError};

/// The kind of profile that a setting's value is kept with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Owner {
    Printer,
    Material,
    /// Neither: it describes the print.
    Print,
}

/// What is known about one setting, apart from its value.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Declaration {
    pub key: &'static str,
    pub label: &'static str,
    pub unit: &'static str,
    /// The doc comment, with its lines run together.
    pub help: &'static str,
    pub range: Option<(f64, f64)>,
    pub kind: fn() -> Json,
    pub scope: Scope,
    pub owner: Owner,
    /// What other slicers call it.
    pub other_names: &'static [&'static str],
    /// Whether a link must ask before it sets this: it holds G-code, or can loosen the last check.
    pub needs_consent: bool,
    /// Whether a height range may set it, though a modifier may not.
    pub by_height: bool,
}

/// The marks that a declaration can carry in [`group!`].
impl Declaration {
    pub const fn scope(self, scope: Scope) -> Self {
        let owner = match scope {
            Scope::Printer => Owner::Printer,
            Scope::Material => Owner::Material,
            _ => Owner::Print,
        };
        Self { scope, owner, ..self }
    }

    /// Its usual value depends on the printer, whatever its scope.
    pub const fn kept_with_printer(self) -> Self {
        Self { owner: Owner::Printer, ..self }
    }

    pub const fn aka(self, other_names: &'static [&'static str]) -> Self {
        Self { other_names, ..self }
    }

    pub const fn consent(self) -> Self {
        Self { needs_consent: true, ..self }
    }

    pub const fn by_height(self) -> Self {
        Self { by_height: true, ..self }
    }
}

impl Declaration {
    /// The filament's diameter does not: the printer decides that.
    pub fn changes_with_material(&self) -> bool {
        self.owner == Owner::Material && self.key != "filament_diameter"
    }

    pub fn read<T: Value>(&self, json: &Json) -> Result<T, SettingsError> {
        let refuse = |expected: Expected| SettingsError::bad_value(self.key, json, expected);
        let bare_percent = json.as_str().filter(|_| self.unit == "%").and_then(|text| text.trim().strip_suffix('%'));
        let value = T::read(bare_percent.map(Json::from).as_ref().unwrap_or(json)).map_err(refuse)?;
        match (self.range, value.magnitude()) {
            (Some((min, max)), Some(number)) if number < min || number > max => {
                Err(refuse(Expected::Within { min, max, unit: self.unit }))
            }
            _ => Ok(value),
        }
    }
}

/// Settings that belong together.
pub(crate) trait ConfigGroup {
    fn title(&self) -> &'static str;

    fn declarations(&self) -> &'static [Declaration];

    /// The values, in the order of the declarations.
    fn values(&self) -> Vec<Json>;

    /// Sets the setting of this key. False if it is not in this group.
    fn set(&mut self, key: &str, json: &Json) -> Result<bool, SettingsError>;
}

/// Declares a group. Each setting is its help as a doc comment, then
/// `key: Type = default, "Label", "unit", [min, max].marks();`. The range may be left out. The marks are the const
/// methods of [`Declaration`]: those after the title hold for the whole group, and a setting's own come on top.
macro_rules! group {
    (
        $(#[$meta:meta])*
        pub struct $name:ident, $title:literal $(.$all:ident($($all_value:expr)?))+ {
            $($(#[doc = $help:literal])+ $key:ident: $type:ty = $default:expr, $label:literal, $unit:literal
                $(, [$min:expr, $max:expr])? $(.$mark:ident($($value:expr)?))*;)+
        }
    ) => {
        $(#[$meta])*
        #[derive(Clone, Debug, PartialEq)]
        #[non_exhaustive]
        pub struct $name { $($(#[doc = $help])+ pub $key: $type,)+ }

        impl Default for $name {
            fn default() -> Self {
                Self { $($key: $default,)+ }
            }
        }

        impl $crate::settings::group::ConfigGroup for $name {
            fn title(&self) -> &'static str {
                $title
            }

            fn declarations(&self) -> &'static [$crate::settings::group::Declaration] {
                use $crate::settings::Scope::*;
                use $crate::settings::group::{Declaration, Owner};
                const fn in_group(setting: Declaration) -> Declaration {
                    setting$(.$all($($all_value)?))+
                }
                const ALL: &[Declaration] = &[$(in_group(Declaration {
                    key: stringify!($key),
                    label: $label,
                    unit: $unit,
                    help: concat!($($help),+),
                    range: $crate::settings::group::group!(@range $($min, $max)?),
                    kind: <$type as $crate::settings::value::Value>::kind,
                    scope: Plate,
                    owner: Owner::Print,
                    other_names: &[],
                    needs_consent: false,
                    by_height: false,
                })$(.$mark($($value)?))*,)+];
                ALL
            }

            fn values(&self) -> Vec<serde_json::Value> {
                vec![$($crate::settings::value::Value::write(&self.$key),)+]
            }

            fn set(&mut self, key: &str, json: &serde_json::Value) -> Result<bool, $crate::settings::SettingsError> {
                let Some(setting) = self.declarations().iter().find(|setting| setting.key == key) else {
                    return Ok(false);
                };
                $(if key == stringify!($key) {
                    self.$key = setting.read(json)?;
                })+
                Ok(true)
            }
        }
    };
    (@range) => { None };
    (@range $min:expr, $max:expr) => { Some(($min as f64, $max as f64)) };
}
pub(super) use group;
