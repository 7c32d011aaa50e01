//! The five triply periodic minimal surfaces, as trigonometric approximations with period 2π.
//!
//! This is their only definition: formulas call them by name, and infill draws their level curves.

use super::formula::Formula;

/// A surface: the points where its formula is zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Surface {
    /// Its name in formulas and in settings.
    pub name: &'static str,
    /// In x, y and z.
    pub expression: &'static str,
}

pub const SURFACES: [Surface; 5] = [
    Surface { name: "gyroid", expression: "cos(x)*sin(y) + cos(y)*sin(z) + cos(z)*sin(x)" },
    Surface { name: "schwarz_p", expression: "cos(x) + cos(y) + cos(z)" },
    Surface {
        name: "diamond",
        expression: "sin(x)*(sin(y)*sin(z) + cos(y)*cos(z)) + cos(x)*(sin(y)*cos(z) + cos(y)*sin(z))",
    },
    Surface { name: "iwp", expression: "cos(x)*cos(y) + cos(y)*cos(z) + cos(z)*cos(x) + 0.25" },
    Surface {
        name: "double_gyroid",
        expression: "2.75*(sin(2*x)*sin(z)*cos(y) + sin(2*y)*sin(x)*cos(z) + sin(2*z)*sin(y)*cos(x)) \
                     - (cos(2*x)*cos(2*y) + cos(2*y)*cos(2*z) + cos(2*z)*cos(2*x))",
    },
];

/// The surface of this name.
pub fn named(name: &str) -> Option<&'static Surface> {
    SURFACES.iter().find(|surface| surface.name == name)
}

impl Surface {
    /// # Panics
    /// If the expression is not a formula, which those of [`SURFACES`] all are.
    pub fn formula(&self) -> Formula {
        Formula::parse(self.expression).expect("the table holds sound formulas")
    }
}
