//! The kinds of solid, their keys and their defaults.

use base64::Engine;
use base64::engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig};
use glam::DVec4;
use serde_json::Value as Json;

use super::fields::{Fields, excerpt, flag, number, numbers};
use super::{Problem, Reader, Result, equations, ifs};
use crate::import;
use crate::multilink::Voxels;
use crate::notice::Fix;
use crate::solid::figure::SIZE;
use crate::solid::formula::Formula;
use crate::solid::{Detail, EscapeRule, MAX_REACH, Mask, Mesh, Operation, Solid, SolidError, menger_mask};

/// The longest side, in mm, of a fractal whose `size` is not given.
const FRACTAL_SIZE: Option<f64> = Some(SIZE);

pub(super) struct Kind {
    pub name: &'static str,
    /// Beside those that every kind takes.
    pub keys: &'static [&'static str],
    /// The default for `size`, for a kind that has no size of its own.
    pub size: Option<f64>,
    /// The last argument is how deeply the object is nested.
    pub build: fn(&Reader, &Fields, usize) -> Result<Solid>,
}

impl Kind {
    /// Whether it is made from other solids or from a file.
    pub fn holds_others(&self) -> bool {
        self.keys.iter().any(|key| ["parts", "of", "file"].contains(key))
    }
}

pub(super) static KINDS: [Kind; 15] = [
    Kind { name: "menger", keys: &["level", "mask"], size: FRACTAL_SIZE, build: |_, fields, _| sponge(fields) },
    Kind { name: "ifs", keys: &ifs::KEYS, size: FRACTAL_SIZE, build: |_, fields, _| ifs::read(fields) },
    Kind { name: "julia", keys: &["c", "w", "iterations"], size: FRACTAL_SIZE, build: |_, fields, _| julia(fields) },
    Kind {
        name: "mandelbrot",
        keys: &["w", "iterations"],
        size: FRACTAL_SIZE,
        build: |_, fields, _| mandelbrot(fields),
    },
    Kind {
        name: "mandelbulb",
        keys: &["power", "iterations"],
        size: FRACTAL_SIZE,
        build: |_, fields, _| mandelbulb(fields),
    },
    Kind {
        name: "formula",
        keys: &["expression", "bounds", "parameters"],
        size: None,
        build: |_, fields, _| formula(fields),
    },
    Kind {
        name: "equation",
        keys: &equations::EQUATION_KEYS,
        size: Some(SIZE),
        build: |_, f, _| equations::read(f, 0),
    },
    Kind { name: "curve", keys: &equations::CURVE_KEYS, size: None, build: |_, f, _| equations::read(f, 1) },
    Kind { name: "surface", keys: &equations::SURFACE_KEYS, size: None, build: |_, f, _| equations::read(f, 2) },
    Kind { name: "box", keys: &["bounds"], size: None, build: |_, fields, _| cuboid(fields) },
    Kind { name: "mesh", keys: &["file", "base64"], size: None, build: |reader, fields, _| mesh(reader, fields) },
    Kind { name: "voxels", keys: &["of", "voxel"], size: None, build: voxels },
    Kind { name: "union", keys: &["parts"], size: None, build: |r, f, depth| boolean(Operation::Union, r, f, depth) },
    Kind {
        name: "intersection",
        keys: &["parts"],
        size: None,
        build: |r, f, depth| boolean(Operation::Intersection, r, f, depth),
    },
    Kind {
        name: "difference",
        keys: &["parts"],
        size: None,
        build: |r, f, depth| boolean(Operation::Difference, r, f, depth),
    },
];

fn sponge(fields: &Fields) -> Result<Solid> {
    let mask = fields.read("mask", "26 ones and zeros, or 27 with the centre, as a text or a list", mask)?;
    let level = fields.whole("level", 0)?.unwrap_or(3);
    Solid::sponge(mask.unwrap_or_else(menger_mask), level).map_err(|error| fields.error(error))
}

fn mask(json: &Json) -> Option<Mask> {
    let digit = |c: char| c.to_digit(2).map(|digit| digit == 1);
    let mut kept: Vec<bool> = match json.as_str() {
        Some(text) => text.chars().filter(|c| !c.is_whitespace()).map(digit).collect::<Option<_>>()?,
        None => json.as_array()?.iter().map(flag).collect::<Option<_>>()?,
    };
    if kept.len() == 26 {
        kept.insert(13, false);
    }
    kept.try_into().ok()
}

fn julia(fields: &Fields) -> Result<Solid> {
    let c = fields.require("c", "a quaternion, as two to four numbers such as [-0.2, 0.8, 0, 0]", |json| {
        let parts = numbers(json).filter(|parts| (2..=4).contains(&parts.len()))?;
        Some(DVec4::from([0, 1, 2, 3].map(|i| parts.get(i).copied().unwrap_or(0.0))))
    })?;
    escape_time(fields, EscapeRule::Julia { c, w: fields.number("w")?.unwrap_or(0.0) }, 8)
}

fn mandelbrot(fields: &Fields) -> Result<Solid> {
    escape_time(fields, EscapeRule::Mandelbrot { w: fields.number("w")?.unwrap_or(0.0) }, 8)
}

fn mandelbulb(fields: &Fields) -> Result<Solid> {
    escape_time(fields, EscapeRule::Mandelbulb { power: fields.whole("power", 2)?.unwrap_or(8) }, 3)
}

fn escape_time(fields: &Fields, rule: EscapeRule, default_iterations: u32) -> Result<Solid> {
    let iterations = fields.whole("iterations", 1)?.unwrap_or(default_iterations);
    Solid::escape_time(rule, iterations).map_err(|error| fields.error(error))
}

fn formula(fields: &Fields) -> Result<Solid> {
    let parameter = |(name, value): (&String, &Json)| {
        let name = name.to_ascii_lowercase();
        let is_word = name.starts_with(|c: char| c.is_ascii_alphabetic())
            && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
        (is_word && !["x", "y", "z"].contains(&name.as_str())).then_some((name, number(value)?))
    };
    let expected = "names other than x, y and z with their numbers, such as {\"r\": 20}";
    let parameters: Option<Vec<_>> =
        fields.read("parameters", expected, |json| json.as_object()?.iter().map(parameter).collect())?;
    let text = fields.require("expression", "a formula in x, y and z, in quotes", Json::as_str)?;
    let formula = Formula::parse_with(text, &parameters.unwrap_or_default()).map_err(|error| fields.error(error))?;
    Solid::formula(formula, &fields.bounds()?).map_err(|_| fields.error(Problem::NowhereNegative))
}

fn cuboid(fields: &Fields) -> Result<Solid> {
    Solid::cuboid(&fields.bounds()?).map_err(|error| fields.error(error))
}

fn mesh(reader: &Reader, fields: &Fields) -> Result<Solid> {
    fields.not_both("file", "base64")?;
    let lenient = GeneralPurposeConfig::new().with_decode_padding_mode(DecodePaddingMode::Indifferent);
    let decode = |json: &Json| {
        let digits: Vec<u8> = json.as_str()?.bytes().filter(|byte| !byte.is_ascii_whitespace()).collect();
        GeneralPurpose::new(&base64::alphabet::STANDARD, lenient).decode(digits).ok()
    };
    let (key, name, bytes) = match fields.read("base64", "the bytes of a mesh file in base64", decode)? {
        Some(bytes) => ("base64", "mesh", bytes),
        None => {
            let name = fields.require("file", "the name of a mesh file, unless \"base64\" holds one", Json::as_str)?;
            ("file", name, (reader.files)(name).ok_or_else(|| fields.error(Problem::NoFile(excerpt(name))))?)
        }
    };
    // A description could name itself, and would escape the limit on nesting.
    if import::text::json(&bytes).is_ok() {
        return Err(fields.bad_value(key, "a mesh: STL, 3MF or OBJ"));
    }
    let models = import::load(&bytes, name).map_err(|error| fields.error(Problem::Mesh(Box::new(error))))?;
    let mut solids = Vec::new();
    for model in models {
        // A doubt about the unit offers to scale the whole model, which would be wrong for one part of it.
        let about_repairs = model.notices.into_iter().filter(|notice| !matches!(notice.fix, Some(Fix::Scale(_))));
        reader.notices.borrow_mut().extend(about_repairs);
        solids.push(model.solid);
    }
    Ok(if solids.len() == 1 { solids.remove(0) } else { Solid::boolean(Operation::Union, solids) })
}

fn voxels(reader: &Reader, fields: &Fields, depth: usize) -> Result<Solid> {
    let voxel = fields.length("voxel")?.unwrap_or(1.0);
    let solid = reader.solid(&fields.object("of", "the description of a solid")?, depth + 1)?;
    if solid.reach() > MAX_REACH {
        return Err(fields.error(SolidError::TooLarge));
    }
    let bounds = solid.bounds();
    let mut voxels = Voxels::new(bounds.min, bounds.max, voxel).map_err(|error| fields.error(error))?;
    // Thickened to a voxel, thin walls stay closed.
    let detail = Detail { tool: voxel, nozzle: voxel, tolerance: voxel / 20.0, ..Detail::default() };
    let slabs = solid.slabs(&voxels.heights(), &detail).map_err(|error| fields.error(error))?;
    voxels.fill_sections(slabs.iter().map(|slab| &slab.region));
    Solid::Mesh(Mesh::new(voxels.surface().triangulation())).unless_empty().map_err(|error| fields.error(error))
}

fn boolean(operation: Operation, reader: &Reader, fields: &Fields, depth: usize) -> Result<Solid> {
    let parts = fields.objects("parts", "a list of descriptions")?;
    let parts = parts.iter().map(|part| reader.solid(part, depth + 1)).collect::<Result<_>>()?;
    Solid::boolean(operation, parts).unless_empty().map_err(|error| fields.error(error))
}
