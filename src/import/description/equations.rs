//! Equations, curves and surfaces in descriptions.

use glam::DVec3;
use serde_json::Value as Json;

use super::fields::{Fields, number};
use super::{Problem, Result};
use crate::solid::Solid;
use crate::solid::figure::{Clip, Footing, Options, SIZE, Side};
use crate::solid::notation::{self, Expr, Statement, letter_named};

pub(super) const EQUATION_KEYS: [&str; 13] =
    ["equation", "parameters", "range", "bounds", "clip", "side", "thickness", "stretch", "up", "stand", "t", "u", "v"];
pub(super) const CURVE_KEYS: [&str; 8] = ["x", "y", "z", "t", "parameters", "thickness", "up", "stand"];
pub(super) const SURFACE_KEYS: [&str; 10] = ["x", "y", "z", "u", "v", "parameters", "side", "thickness", "up", "stand"];

/// The words that a key takes. `auto` is the same as leaving the key out.
type Words<T, const N: usize> = [(&'static str, Option<T>); N];

static CLIPS: Words<Clip, 4> =
    [("auto", None), ("ball", Some(Clip::Ball)), ("box", Some(Clip::Box)), ("drum", Some(Clip::Drum))];
static SIDES: Words<Side, 4> =
    [("auto", None), ("sheet", Some(Side::Sheet)), ("less", Some(Side::Less)), ("more", Some(Side::More))];
static STANDS: Words<Footing, 4> =
    [("auto", None), ("cut", Some(Footing::Cut)), ("base", Some(Footing::Base)), ("none", Some(Footing::None))];
static UPS: Words<DVec3, 7> = [
    ("auto", None),
    ("x", Some(DVec3::X)),
    ("y", Some(DVec3::Y)),
    ("z", Some(DVec3::Z)),
    ("-x", Some(DVec3::NEG_X)),
    ("-y", Some(DVec3::NEG_Y)),
    ("-z", Some(DVec3::NEG_Z)),
];

/// A sheet or a tube thinner than this, in mm, is less than a bead.
const LEAST_THICKNESS: f64 = 0.4;

fn word<T: Copy>(fields: &Fields, key: &'static str, words: &'static [(&'static str, Option<T>)]) -> Result<Option<T>> {
    if fields.has(key) { Ok(fields.choice(key, words, |word| word.0)?.1) } else { Ok(None) }
}

fn given(fields: &Fields) -> Result<Vec<(String, f64)>> {
    let parameter = |(name, value): (&String, &Json)| {
        let name = letter_named(name);
        let is_word = name.starts_with(char::is_alphabetic) && name.chars().all(char::is_alphanumeric);
        (is_word && !["x", "y", "z", "π"].contains(&&*name)).then_some((name, value_of(value, &[])?))
    };
    let expected = "names other than x, y and z with their numbers, such as {\"a\": 2}";
    Ok(fields
        .read("parameters", expected, |json| json.as_object()?.iter().map(parameter).collect())?
        .unwrap_or_default())
}

/// A number, or a text such as `2pi` that works out to one.
fn value_of(json: &Json, given: &[(String, f64)]) -> Option<f64> {
    number(json).or_else(|| number(&notation::number(json.as_str()?, given)?.into()))
}

/// What the description says, for a kind with so many variables. An equation has none.
pub(super) fn statement(fields: &Fields, variables: usize) -> Result<Statement> {
    let given = given(fields)?;
    let mistake = |key| move |error| fields.error(Problem::Notation { key, error });
    if variables == 0 {
        let text = fields.require("equation", "an equation in quotes, such as \"x² + y² = z² + 1\"", Json::as_str)?;
        return Statement::read(text, &given).map_err(mistake("equation"));
    }
    let coordinate = |key: &'static str| -> Result<Expr> {
        let text = |json: &Json| json.as_str().map(str::to_owned).or_else(|| Some(json.as_f64()?.to_string()));
        let expected = "an expression in quotes, such as \"20cos(t)\"";
        let text = if key == "z" && !fields.has(key) { "0".to_owned() } else { fields.require(key, expected, text)? };
        notation::expression(&text, &given).map_err(mistake(key))
    };
    Statement::of_point([coordinate("x")?, coordinate("y")?, coordinate("z")?], variables, &given).map_err(mistake("x"))
}

pub(super) fn read(fields: &Fields, variables: usize) -> Result<Solid> {
    let statement = statement(fields, variables)?;
    let values: Vec<_> =
        statement.parameters.iter().map(|known| (known.name.clone(), known.value)).chain(given(fields)?).collect();
    let mut spans = Vec::new();
    for key in ["t", "u", "v"] {
        let span = fields.read(key, "two different ends, such as [0, \"2pi\"]", |json| {
            let [from, to] = &json.as_array()?[..] else { return None };
            let (from, to) = (value_of(from, &values)?, value_of(to, &values)?);
            (from != to).then_some([from.min(to), from.max(to)])
        })?;
        spans.extend(span.map(|span| (key, span)));
    }
    fields.not_both("range", "bounds")?;
    let positive = |key| fields.read(key, "a number above 0", |json| value_of(json, &values).filter(|&n| n >= 1e-9));
    let thickness = |json| number(json).filter(|&mm| mm >= LEAST_THICKNESS);
    let size = fields.length("size")?.or((variables == 0).then_some(SIZE));
    // What is given in millimetres, or turned or cut by the user, is not moved again unless that is asked for.
    let is_placed = (size.is_none() && !fields.has("up")) || fields.has("rotate") || fields.has("cut");
    let options = Options {
        size,
        thickness: fields.read("thickness", &format!("a length in mm, of at least {LEAST_THICKNESS}"), thickness)?,
        range: positive("range")?,
        bounds: fields.has("bounds").then(|| fields.bounds()).transpose()?,
        spans,
        clip: word(fields, "clip", &CLIPS)?,
        side: word(fields, "side", &SIDES)?,
        stretch: positive("stretch")?,
        up: word(fields, "up", &UPS)?,
        stand: if is_placed && !fields.has("stand") { Some(Footing::None) } else { word(fields, "stand", &STANDS)? },
    };
    Solid::figure(&statement, &options).map_err(|error| fields.error(error))
}
