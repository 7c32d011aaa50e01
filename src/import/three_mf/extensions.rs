//! Which extensions of 3MF a file may use.

use super::xml::Element;
use crate::import::ImportError;

/// The extensions that a file may require, each by how its namespace goes on after `3dmanufacturing/`.
///
/// Those up to `slice` leave the shape in the triangles. The others are refused only for an object that is placed
/// and uses them: see [`shaping`].
const KNOWN: [&str; 11] = [
    "core/",
    "production/",
    "material/",
    "trianglesets/",
    "slice/",
    "beamlattice/",
    "booleanoperations/",
    "displacement/",
    "volumetric/",
    "implicit/",
    "securecontent/",
];

/// How the namespaces of the slicers whose projects are read start.
const SLICERS: [&str; 3] =
    ["http://schemas.slic3r.org/", "http://schemas.bambulab.com/", "http://software.ultimaker.com/xml/cura/"];

/// The prefixes of production and materials, which some writers require and forget to declare.
const USUAL_PREFIXES: [&str; 2] = ["p", "m"];

/// How many characters of an unknown namespace are shown.
const SHOWN: usize = 120;

/// The elements by which extensions give an object a shape that is not in its triangles.
const SHAPES: [(&str, &str); 4] = [
    ("beamlattice", "the 3MF beam lattice extension"),
    ("booleanshape", "the 3MF boolean operations extension"),
    ("displacementmesh", "the 3MF displacement extension"),
    ("levelset", "the 3MF volumetric extension"),
];

/// Refuses a model whose `requiredextensions` has one that is not known, as the core specification demands.
pub fn check_required(model: &Element) -> Result<(), ImportError> {
    let Some(required) = model.get("requiredextensions") else { return Ok(()) };
    let namespaces = model.namespaces();
    let is_known = |namespace: &str| {
        let rest = namespace.split_once("/3dmanufacturing/").map_or("", |(_, rest)| rest);
        KNOWN.iter().any(|name| rest.starts_with(name)) || SLICERS.iter().any(|start| namespace.starts_with(start))
    };
    for prefix in required.split_whitespace() {
        let namespace = namespaces.get(prefix).map_or(prefix, String::as_str);
        if !is_known(namespace) && !USUAL_PREFIXES.contains(&namespace) {
            let shown = namespace.chars().filter(|c| !c.is_control()).take(SHOWN).collect();
            return Err(ImportError::UnknownExtension(shown));
        }
    }
    Ok(())
}

/// The extension that an element within an object belongs to, if the object's shape depends on it.
pub fn shaping(element: &str) -> Option<&'static str> {
    SHAPES.iter().find(|(name, _)| *name == element).map(|&(_, what)| what)
}
