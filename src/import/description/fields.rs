//! Reading the keys of one JSON object, with refusals that name the key and say what it takes.

use glam::{DMat3, DVec3};
use serde_json::{Map, Value as Json};

use super::{DescriptionError, Problem, Result};
use crate::geom::rotation;
use crate::solid::Bounds;
use crate::spelling::nearest_name;

/// No number in a description has a use beyond this, and products of a few stay far from overflow.
const MAX_NUMBER: f64 = 1e9;
/// Characters of a bad key or value that are quoted back.
const QUOTED: usize = 60;

pub(super) struct Fields<'a> {
    map: &'a Map<String, Json>,
    /// The keys and indices that lead here.
    place: String,
}

/// A number, or a text that holds one.
fn any_number(json: &Json) -> Option<f64> {
    json.as_f64().or_else(|| json.as_str()?.trim().parse().ok())
}

pub(super) fn number(json: &Json) -> Option<f64> {
    any_number(json).filter(|number| number.abs() <= MAX_NUMBER)
}

pub(super) fn numbers(json: &Json) -> Option<Vec<f64>> {
    json.as_array()?.iter().map(number).collect()
}

pub(super) fn point(json: &Json) -> Option<DVec3> {
    <[f64; 3]>::try_from(numbers(json)?).ok().map(DVec3::from)
}

pub(super) fn points(json: &Json) -> Option<Vec<DVec3>> {
    json.as_array()?.iter().map(point).collect()
}

/// True or false, 1 or 0, or a text that holds one of them.
pub(super) fn flag(json: &Json) -> Option<bool> {
    let digit = || number(json).filter(|digit| [0.0, 1.0].contains(digit)).map(|digit| digit == 1.0);
    json.as_bool().or_else(|| json.as_str()?.trim().parse().ok()).or_else(digit)
}

/// The start of a value, as JSON. That keeps a user's text on one line.
fn quoted(json: &Json) -> String {
    json.to_string().chars().take(QUOTED).collect()
}

/// The start of a user's text, on one line.
pub(super) fn excerpt(text: &str) -> String {
    text.chars().take(QUOTED).map(|c| if c.is_control() { ' ' } else { c }).collect()
}

impl<'a> Fields<'a> {
    pub fn new(json: &'a Json, place: String) -> Result<Self> {
        match json.as_object() {
            Some(map) => Ok(Self { map, place }),
            None => Err(DescriptionError { place, problem: Problem::NotAnObject(quoted(json)) }),
        }
    }

    pub fn error(&self, problem: impl Into<Problem>) -> DescriptionError {
        DescriptionError { place: self.place.clone(), problem: problem.into() }
    }

    /// The refusal of a key that is missing, or whose value is not what is `expected`.
    pub fn bad_value(&self, key: &'static str, expected: &str) -> DescriptionError {
        let expected = expected.to_owned();
        self.error(match self.map.get(key) {
            Some(given) => Problem::BadValue { key, expected, given: quoted(given) },
            None => Problem::Missing { key, expected },
        })
    }

    pub fn has(&self, key: &str) -> bool {
        self.map.contains_key(key)
    }

    /// Refuses any key but these.
    pub fn allow(&self, keys: &[&'static str]) -> Result<()> {
        let Some(key) = self.map.keys().find(|key| !keys.contains(&key.as_str())) else { return Ok(()) };
        let hint = match nearest_name(key, keys.iter().copied()) {
            Some(known) => format!("did you mean \"{known}\"?"),
            None => format!("the keys here are {}", keys.join(", ")),
        };
        Err(self.error(Problem::UnknownKey { key: excerpt(key), hint }))
    }

    /// A copy of the object with no keys but these.
    pub fn only(&self, keys: &[&str]) -> Json {
        let mut map = self.map.clone();
        map.retain(|key, _| keys.contains(&key.as_str()));
        Json::Object(map)
    }

    pub fn not_both(&self, one: &'static str, other: &'static str) -> Result<()> {
        if self.has(one) && self.has(other) { Err(self.error(Problem::Conflict(one, other))) } else { Ok(()) }
    }

    /// The key's value, if it is given.
    pub fn read<T>(
        &self,
        key: &'static str,
        expected: &str,
        read: impl Fn(&'a Json) -> Option<T>,
    ) -> Result<Option<T>> {
        if self.has(key) { self.require(key, expected, read).map(Some) } else { Ok(None) }
    }

    pub fn require<T>(&self, key: &'static str, expected: &str, read: impl Fn(&'a Json) -> Option<T>) -> Result<T> {
        self.map.get(key).and_then(read).ok_or_else(|| self.bad_value(key, expected))
    }

    /// The one of `choices` that the key names.
    pub fn choice<T>(&self, key: &'static str, choices: &'static [T], name: fn(&T) -> &str) -> Result<&'static T> {
        let expected = format!("one of {}", choices.iter().map(name).collect::<Vec<_>>().join(", "));
        let is_named = |choice: &T, text: &str| name(choice).eq_ignore_ascii_case(text.trim());
        self.require(key, &expected, |json| json.as_str().and_then(|text| choices.iter().find(|c| is_named(c, text))))
    }

    pub fn number(&self, key: &'static str) -> Result<Option<f64>> {
        self.read(key, "a number", number)
    }

    pub fn length(&self, key: &'static str) -> Result<Option<f64>> {
        self.read(key, "a length in mm, of at least 0.01", |json| number(json).filter(|&length| length >= 0.01))
    }

    pub fn whole(&self, key: &'static str, least: u32) -> Result<Option<u32>> {
        // A huge one is passed on, to be refused by the limit that it is past.
        let whole = |json| any_number(json).filter(|n| n.fract() == 0.0 && *n >= f64::from(least)).map(|n| n as u32);
        self.read(key, &format!("a whole number, {least} or more"), whole)
    }

    pub fn point(&self, key: &'static str) -> Result<Option<DVec3>> {
        self.read(key, "three numbers, as [x, y, z]", point)
    }

    pub fn bounds(&self) -> Result<Bounds> {
        self.require("bounds", "two corners, as [[x, y, z], [x, y, z]], with the lesser first on every axis", |json| {
            let [min, max] = points(json)?.try_into().ok()?;
            (max - min).cmpgt(DVec3::splat(1.0 / MAX_NUMBER)).all().then_some(Bounds { min, max })
        })
    }

    /// `scale`, and then `rotate`: degrees about x, then y, then z.
    pub fn scale_and_rotation(&self) -> Result<DMat3> {
        let scale = self
            .read("scale", "a number, or three as [x, y, z]", |json| point(json).or(number(json).map(DVec3::splat)))?;
        let angles = self.point("rotate")?.unwrap_or_default().map(f64::to_radians);
        Ok(rotation(angles) * DMat3::from_diagonal(scale.unwrap_or(DVec3::ONE)))
    }

    /// The object under a key.
    pub fn object(&self, key: &'static str, expected: &str) -> Result<Self> {
        Self::new(self.require(key, expected, Some)?, self.place_of(key))
    }

    /// The objects in the list under a key. There is at least one.
    pub fn objects(&self, key: &'static str, expected: &str) -> Result<Vec<Self>> {
        let list = self.require(key, expected, |json| json.as_array().filter(|list| !list.is_empty()))?;
        list.iter().enumerate().map(|(i, json)| Self::new(json, format!("{}[{i}]", self.place_of(key)))).collect()
    }

    fn place_of(&self, key: &str) -> String {
        if self.place.is_empty() { key.to_owned() } else { format!("{}.{key}", self.place) }
    }
}
