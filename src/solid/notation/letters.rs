//! What the letters stand for: coordinates of three systems, constants, and parameters with their first values.

use serde::Serialize;

use super::expr::{Expr, Meanings};

/// The golden ratio.
const GOLDEN: f64 = 1.618_033_988_749_895;

/// The first values of a, b, c and so on. They differ, so that an ellipsoid is no ball and a torus has a hole.
const FIRST_VALUES: [f64; 4] = [1.0, 1.4, 2.0, 2.5];
/// The first value of R beside r, and of the letters that usually count something.
const LARGE: f64 = 3.0;

/// A letter that stands for a number, which the user may vary.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Parameter {
    pub name: String,
    pub value: f64,
    /// The value that it has if none is given.
    pub usual: f64,
}

/// The coordinates other than x, y and z that occur, by what they measure.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Polar {
    /// The distance from the origin if `is_spherical`, and from the z axis if not.
    pub radius: Option<&'static str>,
    pub is_spherical: bool,
    /// The angle round the z axis, and that down from it.
    pub azimuth: Option<&'static str>,
    pub zenith: Option<&'static str>,
}

impl Polar {
    /// `is_free` tells whether a letter occurs with no value of its own. Beside x or y, none is a coordinate: there r
    /// is the radius of a ball, and φ the golden ratio.
    pub fn of(is_free: &dyn Fn(&str) -> bool) -> Self {
        if is_free("x") || is_free("y") {
            return Self::default();
        }
        let free = |letter: &'static str| is_free(letter).then_some(letter);
        let (radius, theta, phi) = (free("ρ").or(free("r")), free("θ"), free("φ"));
        let is_spherical = !is_free("z")
            && match (radius, theta, phi) {
                (Some("r"), Some(_), None) | (Some("r"), None, Some(_)) => false,
                (_, theta, phi) => phi.is_some() || theta.is_none() || radius.is_some(),
            };
        // Calculus books write (ρ, θ, φ) with φ from the pole. Physics books write (r, θ, φ) with θ from the pole.
        let (azimuth, zenith) = match (is_spherical, radius) {
            (false, _) => (theta.or(phi), None),
            (true, Some("r")) => (phi, theta),
            (true, _) => (theta, phi),
        };
        Self { radius, is_spherical, azimuth, zenith }
    }

    /// Each in x, y and z, and in words.
    pub fn meanings(&self) -> Vec<(&'static str, Expr, &'static str)> {
        let of = |function, letters: &[&str]| Expr::Call(function, letters.iter().map(|&l| Expr::letter(l)).collect());
        let radius = match self.is_spherical {
            true => (of("hypot", &["x", "y", "z"]), "the distance from the origin"),
            false => (of("hypot", &["x", "y"]), "the distance from the z axis"),
        };
        let azimuth = Expr::Call("mod", vec![of("atan2", &["y", "x"]), Expr::Number(std::f64::consts::TAU)]);
        let zenith = Expr::Call("atan2", vec![of("hypot", &["x", "y"]), Expr::letter("z")]);
        let all = [
            (self.radius, radius),
            (self.azimuth, (azimuth, "the angle round the z axis")),
            (self.zenith, (zenith, "the angle down from the z axis")),
        ];
        all.into_iter().filter_map(|(letter, (meaning, words))| Some((letter?, meaning, words))).collect()
    }
}

/// The value of φ or τ where it is no coordinate, and its name. Algebraic surfaces use both for the golden ratio.
pub(super) fn constant(letter: &str, has_angles: bool) -> Option<(f64, &'static str)> {
    match letter {
        "τ" if has_angles => Some((std::f64::consts::TAU, "2π")),
        "φ" | "τ" => Some((GOLDEN, "the golden ratio")),
        _ => None,
    }
}

/// The parameters with these names, which are in order. `stated` has the values in the text, and `given` the user's.
pub(super) fn parameters(names: &[&str], stated: &Meanings, given: &[(String, f64)]) -> Vec<Parameter> {
    let mut lengths = FIRST_VALUES.into_iter().cycle();
    let mut parameter = |name: &str| {
        let lower = name.to_lowercase();
        let guess = match name {
            "x0" | "y0" | "z0" => 0.0,
            "n" | "m" | "k" => LARGE,
            "a" | "b" | "c" | "d" => lengths.next().unwrap_or(1.0),
            _ if lower != name && names.contains(&&*lower) => LARGE,
            _ => 1.0,
        };
        let usual = stated.iter().find(|known| known.0 == name).and_then(|known| known.1.value()).unwrap_or(guess);
        let value = given.iter().rfind(|known| known.0 == name).map_or(usual, |known| known.1);
        Parameter { name: name.to_owned(), value, usual }
    };
    names.iter().map(|name| parameter(name)).collect()
}
