//! The flags that scale, turn and mirror models.

use glam::{DMat3, DVec3};
use isoslice::geom;

use crate::error::Expected;

/// Models are scaled, then mirrored, then turned about x, y and z in that order.
#[derive(clap::Args)]
pub struct PlacingFlags {
    /// Scale by a factor (25.4 for inches), a percentage (150%) or a factor for each axis (1,1,2)
    #[arg(long, value_name = "FACTOR", value_parser = scale, allow_hyphen_values = true)]
    scale: Option<DVec3>,
    /// Mirror along an axis
    #[arg(long, value_name = "AXIS", value_parser = ["x", "y", "z"])]
    mirror: Vec<String>,
    /// Turn by degrees about z, or about each axis (90,0,0)
    #[arg(long, value_name = "DEGREES", value_parser = rotation, allow_hyphen_values = true)]
    rotate: Option<DVec3>,
}

impl PlacingFlags {
    pub fn matrix(&self) -> DMat3 {
        let mirror =
            DVec3::from(["x", "y", "z"].map(|axis| if self.mirror.iter().any(|m| m == axis) { -1.0 } else { 1.0 }));
        let turn = geom::rotation(self.rotate.unwrap_or_default().map(f64::to_radians));
        turn * DMat3::from_diagonal(self.scale.unwrap_or(DVec3::ONE) * mirror)
    }
}

pub fn numbers(text: &str) -> Option<Vec<f64>> {
    text.split(',').map(|part| part.trim().parse().ok().filter(|number: &f64| number.is_finite())).collect()
}

pub fn length(text: &str) -> Result<f64, Expected> {
    match numbers(text).as_deref() {
        Some(&[mm]) if mm >= 0.0 => Ok(mm),
        _ => Err(Expected("millimetres, 0 or more, with a point for decimals")),
    }
}

/// A point and a normal.
pub fn plane(text: &str) -> Result<[DVec3; 2], Expected> {
    match numbers(&text.replacen(':', ",", 1)).as_deref() {
        Some(&[z]) => Ok([DVec3::Z * z, DVec3::Z]),
        Some(&[x, y, z, nx, ny, nz]) => Ok([DVec3::new(x, y, z), DVec3::new(nx, ny, nz)]),
        _ => Err(Expected("a height, or a point and a normal such as 0,0,10:1,0,1")),
    }
}

fn scale(text: &str) -> Result<DVec3, Expected> {
    let (text, unit) = text.strip_suffix('%').map_or((text, 1.0), |percent| (percent, 0.01));
    let factors = match numbers(text).as_deref() {
        Some(&[all]) => DVec3::splat(all),
        Some(&[x, y, z]) => DVec3::new(x, y, z),
        _ => DVec3::ZERO,
    };
    if factors.min_element() > 0.0 {
        Ok(factors * unit)
    } else {
        Err(Expected("one number above 0, or three parted by commas"))
    }
}

fn rotation(text: &str) -> Result<DVec3, Expected> {
    match numbers(text).as_deref() {
        Some(&[z]) => Ok(DVec3::new(0.0, 0.0, z)),
        Some(&[x, y, z]) => Ok(DVec3::new(x, y, z)),
        _ => Err(Expected("one angle, or three parted by commas")),
    }
}
