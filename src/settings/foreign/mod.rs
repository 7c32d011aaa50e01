//! Other slicers' settings, in our terms.
//!
//! A key that is one of ours, or that a setting declares as another name of its own, is taken as it is. `slic3r` and
//! `cura` hold only what has another meaning or unit. Each value is tried on a [`Config`] before it is given out.
//!
//! Custom code, and the dialect that it is written in, are not converted here: they are safe only together.

mod cura;
mod slic3r;
#[cfg(test)]
mod tests;
pub(crate) mod values;

use std::collections::BTreeSet;

use serde_json::Value as Json;

use super::group::Declaration;
use super::value::Value;
use super::{Config, Overrides};
pub(crate) use slic3r::PLATES;
pub(crate) use values::{Values, from_ini, from_json};

/// The settings that go with custom code, besides those whose keys end in `_gcode`.
const WITH_CODE: [&str; 4] = ["gcode_flavor", "printer_model", "use_relative_e_distances", "enable_arc_fitting"];

/// Whose names and meanings some settings have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Dialect {
    /// PrusaSlicer and SuperSlicer.
    Prusa,
    /// OrcaSlicer and Bambu Studio.
    Orca,
    Cura,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Converted {
    /// Each is valid for [`Config::set`].
    pub settings: Overrides,
    /// The keys that have no equal here, or whose values cannot be used, in alphabetical order.
    pub unused: Vec<String>,
}

/// Converts the settings of a whole project, or the few of one object. Of a list by extruder or filament, the first
/// counts. A share of a value that is not among them is taken of our default.
pub(crate) fn convert(dialect: Dialect, values: &Values) -> Converted {
    let mut converter = Converter {
        values,
        trial: Config::default(),
        settings: Overrides::new(),
        claimed: BTreeSet::new(),
        used: BTreeSet::new(),
    };
    match dialect {
        Dialect::Cura => cura::convert(&mut converter),
        _ => slic3r::convert(&mut converter, dialect),
    }
    converter.take_equals();
    let unused = values.keys().filter(|key| !converter.used.contains(key.as_str())).cloned().collect();
    Converted { settings: converter.settings, unused }
}

/// The setting that has this key, or has it as another name.
pub(crate) fn equal_of(key: &str) -> Option<&'static Declaration> {
    Config::declaration(key).or_else(|| Config::declarations().find(|setting| setting.other_names.contains(&key)))
}

struct Converter<'a> {
    values: &'a Values,
    /// The defaults, with the settings so far.
    trial: Config,
    settings: Overrides,
    /// The keys that a conversion has dealt with, and those of them that went into a setting.
    claimed: BTreeSet<&'a str>,
    used: BTreeSet<&'a str>,
}

impl<'a> Converter<'a> {
    /// A key's value, or the first of its list. `nil` is no value.
    fn text(&self, key: &str) -> Option<String> {
        values::items(self.values.get(key)?).into_iter().next().filter(|item| item != "nil")
    }

    fn number(&self, key: &str) -> Option<f64> {
        f64::read(&self.text(key)?.into()).ok()
    }

    fn positive(&self, key: &str) -> Option<f64> {
        self.number(key).filter(|&number| number > 0.0)
    }

    fn switch(&self, key: &str) -> Option<bool> {
        bool::read(&self.text(key)?.into()).ok()
    }

    /// A number, or a percentage of `whole`.
    fn share(&self, key: &str, whole: f64) -> Option<f64> {
        match self.text(key)?.strip_suffix('%') {
            Some(percent) => Some(f64::read(&percent.into()).ok()? / 100.0 * whole),
            None => self.number(key),
        }
    }

    /// The least of those values that are above 0.
    fn least(&self, keys: &[&str]) -> Option<f64> {
        keys.iter().filter_map(|key| self.positive(key)).reduce(f64::min)
    }

    /// The key under which the values hold one of our settings.
    fn name_of(&self, ours: &'static str) -> &'static str {
        let others = Config::declaration(ours).map_or(&[][..], |setting| setting.other_names);
        others.iter().copied().find(|&name| self.values.contains_key(name)).unwrap_or(ours)
    }

    /// Keeps these keys from being taken as they are.
    fn claim(&mut self, keys: &[&str]) -> Vec<&'a str> {
        let present: Vec<_> = keys.iter().filter_map(|&key| Some(self.values.get_key_value(key)?.0.as_str())).collect();
        self.claimed.extend(&present);
        present
    }

    /// Gives a setting the value that was worked out `from` these keys, if there is one and it is valid.
    fn put(&mut self, key: &str, value: Option<impl Into<Json>>, from: &[&str]) {
        self.put_json(key, value.map(Into::into), from);
    }

    fn put_json(&mut self, key: &str, value: Option<Json>, from: &[&str]) {
        let from = self.claim(from);
        let Some(value) = value else { return };
        // Arithmetic leaves digits that nobody meant.
        let value = value.as_f64().map_or(value, |number| ((number * 1e5).round() / 1e5).write());
        if self.trial.set(key, &value).is_ok() {
            let own = |group: &dyn super::ConfigGroup| {
                let index = group.declarations().iter().position(|setting| setting.key == key)?;
                group.values().into_iter().nth(index)
            };
            self.settings.extend(self.trial.groups().find_map(own).map(|value| (key.to_owned(), value)));
            self.used.extend(from);
        }
    }

    /// Sets a choice by a table of their words and ours.
    fn choose(&mut self, key: &str, from: &str, words: &[(&str, &str)]) {
        let word = self.text(from);
        let known = words.iter().find(|pair| Some(pair.0) == word.as_deref());
        self.put(key, known.map(|pair| pair.1.to_owned()).or(word), &[from]);
    }

    /// Takes the keys that no conversion has claimed, where they are ours.
    fn take_equals(&mut self) {
        for key in self.values.keys() {
            let Some(setting) = equal_of(key).filter(|_| !self.claimed.contains(key.as_str())) else { continue };
            let with_code = setting.key.ends_with("_gcode") || WITH_CODE.contains(&setting.key);
            let only_ours = matches!((setting.kind)()["type"].as_str(), Some("integers" | "points" | "text"));
            if !with_code && !only_ours && !self.settings.contains_key(setting.key) {
                self.put(setting.key, self.text(key), &[key]);
            }
        }
    }
}
