//! What the slicer tells the user about a job that it still carries out.

use serde::{Deserialize, Serialize};

/// A warning in plain words, with what a page needs to lead to its cause or its cure.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Notice {
    /// A stable snake_case name for the kind of warning.
    pub code: String,
    /// One or two sentences for the user.
    pub message: String,
    /// The first layer concerned, counted from 0.
    pub layer: Option<u32>,
    /// A change that removes the cause.
    pub fix: Option<Fix>,
}

/// A change that the user can accept with one click. It is never applied unasked.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Fix {
    /// Scale the model by this factor.
    Scale(f64),
    /// Give a setting this value, written as for `--set`.
    Setting { key: String, value: String },
}

impl Notice {
    pub fn new(code: &str, message: impl Into<String>) -> Self {
        Self { code: code.to_owned(), message: message.into(), layer: None, fix: None }
    }

    pub fn at_layer(self, layer: u32) -> Self {
        Self { layer: Some(layer), ..self }
    }

    pub fn with_fix(self, fix: Fix) -> Self {
        Self { fix: Some(fix), ..self }
    }

    pub fn with_setting(self, key: &str, value: &str) -> Self {
        self.with_fix(Fix::Setting { key: key.to_owned(), value: value.to_owned() })
    }
}
