//! Rotations in space, by libm. glam's own take the platform's trigonometry, which differs between platforms.

use glam::{DMat3, DVec3};

/// Turns about x, then y, then z, by these angles in radians. Quarter turns are exact, so level faces stay level.
pub fn rotation(angles: DVec3) -> DMat3 {
    let exact = |value: f64| if value.abs() < 1e-12 { 0.0 } else { value };
    let [(sx, cx), (sy, cy), (sz, cz)] = angles.to_array().map(libm::sincos).map(|(sin, cos)| (exact(sin), exact(cos)));
    DMat3::from_cols_array(&[cz, sz, 0.0, -sz, cz, 0.0, 0.0, 0.0, 1.0])
        * DMat3::from_cols_array(&[cy, 0.0, -sy, 0.0, 1.0, 0.0, sy, 0.0, cy])
        * DMat3::from_cols_array(&[1.0, 0.0, 0.0, 0.0, cx, sx, 0.0, -sx, cx])
}
