//! What can be told of a description without making its solid.

use serde::Serialize;
use serde_json::{Value as Json, json};

use super::fields::Fields;
use super::{Problem, equations};
use crate::notice::Notice;
use crate::solid::Solid;
use crate::solid::figure::Parameter;
use crate::solid::formula::FormulaError;

/// What an editor needs to know about a description as it is typed.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Check {
    /// What is wrong with the text of an equation, a curve or a surface, and the key that holds that text.
    pub mistake: Option<Mistake>,
    /// The letters in that text that stand for numbers.
    pub parameters: Vec<Parameter>,
    pub rewrite: Option<Rewrite>,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Mistake {
    pub key: &'static str,
    #[serde(flatten)]
    pub error: FormulaError,
}

/// Another description of the same subject, which prints better. It is never applied unasked.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Rewrite {
    /// What it does, as the words on a button.
    pub label: &'static str,
    /// The codes of the warnings that it removes.
    pub cures: &'static [&'static str],
    /// The keys to set.
    pub keys: Json,
}

impl Rewrite {
    /// For a description that is known to print badly as it stands.
    pub(crate) fn of(json: &Json) -> Option<Self> {
        let is = |key: &str, word: &str| json[key].as_str().is_some_and(|text| text.trim().eq_ignore_ascii_case(word));
        let lacks = |keys: &[&str]| keys.iter().all(|key| json.get(key).is_none());
        if (is("solid", "menger") || is("preset", "menger")) && lacks(&["mask", "seed", "rotate", "cut"]) {
            // Its tunnels then all slope at 35°, and have no ceilings. The turn brings a long diagonal upright.
            let keys = json!({ "rotate": [45, -35.26439, 0], "cut": "33.4%" });
            Some(Self { label: "Stand it on a corner and cut it", cures: &["overhang", "mid_air"], keys })
        } else if is("preset", "sierpinski") && lacks(&["overlap", "seed"]) {
            let keys = json!({ "overlap": 0.3 });
            Some(Self { label: "Overlap its pieces", cures: &["dust_removed", "mid_air", "empty_layer"], keys })
        } else {
            None
        }
    }
}

/// Reads the text of an equation, a curve or a surface, and looks for a better way to print a fractal. It is quick.
/// Any other fault is left for [`read`](super::read) to refuse.
pub fn check(json: &Json) -> Check {
    let variables = ["equation", "curve", "surface"].iter().position(|&kind| json["solid"] == kind);
    let statement = variables.map(|variables| equations::statement(&Fields::new(json, String::new())?, variables));
    match statement.map(|statement| statement.map_err(|error| error.problem)) {
        Some(Ok(statement)) => Check { parameters: statement.parameters, ..Check::default() },
        Some(Err(Problem::Notation { key, error })) => {
            Check { mistake: Some(Mistake { key, error }), ..Check::default() }
        }
        _ => Check { rewrite: Rewrite::of(json), ..Check::default() },
    }
}

/// Gives the warnings about a solid the advice of its [`Rewrite`], in place of supports that could not come out.
pub(crate) fn advise(solid: &Solid, notices: &mut [Notice]) {
    let Solid::Described(described) = solid.bare() else { return };
    let json = described.description().and_then(|text| serde_json::from_str(text).ok());
    let Some(Rewrite { label, cures, keys }) = json.as_ref().and_then(Rewrite::of) else { return };
    for notice in notices.iter_mut().filter(|notice| cures.contains(&&*notice.code)) {
        let fault = notice.message.split_inclusive(". ").next().unwrap_or_default().trim_end();
        (notice.message, notice.fix) = (format!("{fault} {label}: give its description {keys}."), None);
    }
}
