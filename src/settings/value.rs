//! The types that a setting can have, and how each is read from and written to JSON.
//!
//! Reading is lenient about spelling, since files are edited by hand and `--set` gives only text: a number or a
//! switch may be in quotes. It is strict about meaning.

use serde_json::{Value as Json, json};

/// What a setting's value should have been.
#[derive(Debug, thiserror::Error)]
pub enum Expected {
    #[error("a number, with a point for decimals")]
    Number,
    #[error("a whole number, 0 or more")]
    WholeNumber,
    #[error("true or false")]
    Switch,
    #[error("text")]
    Text,
    #[error("a list of whole numbers, such as [10, 25]")]
    WholeNumbers,
    #[error("a list of points, such as [[0, 0], [200, 0], [200, 200], [0, 200]]")]
    Points,
    #[error("one of {}", .0.join(", "))]
    OneOf(Vec<&'static str>),
    #[error("from {min} to {max}{}{unit}", if .unit.is_empty() { "" } else { " " })]
    Within { min: f64, max: f64, unit: &'static str },
}

/// A type that a setting can have.
pub trait Value: Sized {
    /// Describes the type for the schema: `{"type": ...}`, with `choices` for a choice.
    fn kind() -> Json;

    fn read(json: &Json) -> Result<Self, Expected>;

    fn write(&self) -> Json;

    /// The value to hold against the setting's range.
    fn magnitude(&self) -> Option<f64> {
        None
    }
}

impl Value for f64 {
    fn kind() -> Json {
        json!({ "type": "number" })
    }

    fn read(json: &Json) -> Result<Self, Expected> {
        let number = match json {
            Json::String(text) => text.trim().parse().ok(),
            other => other.as_f64(),
        };
        number.filter(|n: &f64| n.is_finite()).ok_or(Expected::Number)
    }

    fn write(&self) -> Json {
        if self.fract() == 0.0 && self.abs() < 1e15 { json!(*self as i64) } else { json!(self) }
    }

    fn magnitude(&self) -> Option<f64> {
        Some(*self)
    }
}

impl Value for u32 {
    fn kind() -> Json {
        json!({ "type": "integer" })
    }

    fn read(json: &Json) -> Result<Self, Expected> {
        match f64::read(json) {
            Ok(number) if f64::from(number as Self) == number => Ok(number as Self),
            _ => Err(Expected::WholeNumber),
        }
    }

    fn write(&self) -> Json {
        json!(self)
    }

    fn magnitude(&self) -> Option<f64> {
        Some(f64::from(*self))
    }
}

impl Value for bool {
    fn kind() -> Json {
        json!({ "type": "boolean" })
    }

    fn read(json: &Json) -> Result<Self, Expected> {
        let text = json.as_str().map_or_else(|| json.to_string(), |text| text.trim().to_ascii_lowercase());
        match text.as_str() {
            "true" | "1" => Ok(true),
            "false" | "0" => Ok(false),
            _ => Err(Expected::Switch),
        }
    }

    fn write(&self) -> Json {
        json!(self)
    }
}

impl Value for String {
    fn kind() -> Json {
        json!({ "type": "text" })
    }

    fn read(json: &Json) -> Result<Self, Expected> {
        json.as_str().map(str::to_owned).ok_or(Expected::Text)
    }

    fn write(&self) -> Json {
        json!(self)
    }
}

/// The items of a list, which may itself be JSON in a string, or items parted by commas.
fn items(json: &Json) -> Option<Vec<Json>> {
    match json {
        Json::Array(items) => Some(items.clone()),
        Json::Number(_) => Some(vec![json.clone()]),
        Json::String(text) if text.trim_start().starts_with('[') => {
            serde_json::from_str::<Json>(text).ok()?.as_array().cloned()
        }
        Json::String(text) => Some(text.split(',').filter(|item| !item.trim().is_empty()).map(Json::from).collect()),
        _ => None,
    }
}

impl Value for Vec<u32> {
    fn kind() -> Json {
        json!({ "type": "integers" })
    }

    fn read(json: &Json) -> Result<Self, Expected> {
        let numbers = items(json).and_then(|items| items.iter().map(|item| u32::read(item).ok()).collect());
        numbers.ok_or(Expected::WholeNumbers)
    }

    fn write(&self) -> Json {
        json!(self)
    }
}

/// Points in millimetres: `[x, y]`, or `"XxY"` as OrcaSlicer writes them.
impl Value for Vec<[f64; 2]> {
    fn kind() -> Json {
        json!({ "type": "points" })
    }

    fn read(json: &Json) -> Result<Self, Expected> {
        let point = |item: &Json| {
            let pair = match item {
                Json::String(text) => text.split('x').map(Json::from).collect(),
                other => other.as_array()?.clone(),
            };
            let [x, y] = &pair[..] else { return None };
            Some([f64::read(x).ok()?, f64::read(y).ok()?])
        };
        let points = items(json).and_then(|items| items.iter().map(point).collect());
        points.ok_or(Expected::Points)
    }

    fn write(&self) -> Json {
        self.iter().map(|[x, y]| Json::Array(vec![x.write(), y.write()])).collect()
    }
}

/// Declares an enum that can be a setting. Each line is `Variant = "value", "Label";`, or
/// `Variant = "value" | "alias", "Label";` for further spellings that are read but never written.
macro_rules! choices {
    ($(#[$meta:meta])* pub enum $name:ident { $($(#[$doc:meta])* $variant:ident = $value:literal $(| $alias:literal)*, $label:literal;)+ }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum $name { $($(#[$doc])* $variant,)+ }

        impl $name {
            pub const ALL: &[Self] = &[$(Self::$variant,)+];

            /// The value as it is written in settings.
            pub const fn name(self) -> &'static str {
                match self { $(Self::$variant => $value,)+ }
            }
        }

        impl $crate::settings::value::Value for $name {
            fn kind() -> serde_json::Value {
                $crate::settings::value::choice_kind(&[$(($value, $label),)+])
            }

            fn read(json: &serde_json::Value) -> Result<Self, $crate::settings::value::Expected> {
                $crate::settings::value::read_choice(json, &[$(&[$value $(, $alias)*],)+]).map(|index| Self::ALL[index])
            }

            fn write(&self) -> serde_json::Value {
                self.name().into()
            }
        }
    };
}
pub(super) use choices;

pub(super) fn choice_kind(choices: &[(&str, &str)]) -> Json {
    let choices: Json = choices.iter().map(|(value, label)| json!({ "value": value, "label": label })).collect();
    json!({ "type": "choice", "choices": choices })
}

pub(super) fn read_choice(json: &Json, spellings: &[&[&'static str]]) -> Result<usize, Expected> {
    let text = json.as_str().unwrap_or_default().trim();
    let index = spellings.iter().position(|names| names.iter().any(|name| name.eq_ignore_ascii_case(text)));
    index.ok_or_else(|| Expected::OneOf(spellings.iter().map(|names| names[0]).collect()))
}
