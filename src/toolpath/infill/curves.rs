//! The patterns that are drawn in closed form: families of straight lines, the honeycomb and the Hilbert curve.
//!
//! All are fixed to the origin, so that layers stack whatever their outlines do.

use glam::DVec2;

use super::sweep::Sweep;
use super::track::{Piece, Track};
use crate::geom::{Point, Rect};

const ROOT_3: f64 = 1.732_050_807_568_877_2;

/// The side of the square that a Hilbert curve is cut from is at least this, in mm: more than any plate.
const HILBERT_EXTENT: f64 = 16384.0;

/// Adds the spans of one family of parallel lines.
pub(super) fn straight(track: &Track, angle: f64, spacing: f64, phase: f64, pieces: &mut Vec<Piece>) {
    let sweep = Sweep::new(track, angle, spacing, phase);
    pieces.extend(sweep.link.spans().iter().map(|span| {
        let [a, b] = span.map(|e| sweep.place(e));
        Piece { points: vec![a.at, b.at], ends: [Some(a), Some(b)] }
    }));
}

/// The least and greatest corner of a box round `bounds`, in axes whose x is along `axis`.
fn turned(bounds: Rect, axis: DVec2) -> (DVec2, DVec2) {
    let corners = bounds.corners().into_iter().map(|p| DVec2::new(axis.x, -axis.y).rotate(p.to_mm()));
    corners.fold((DVec2::INFINITY, DVec2::NEG_INFINITY), |(min, max), p| (min.min(p), max.max(p)))
}

/// The distance across the flats of the hexagons at which a honeycomb lays the share `density`.
pub(super) fn honeycomb_cell(density: f64, width: f64) -> f64 {
    // With side s, a wave is 2s - w/√3 long for each 1.5s that it advances, and waves are s√3/2 apart.
    let side = width * (1.0 + (1.0 - 0.75 * density).sqrt()) / (0.75 * ROOT_3 * density);
    side * ROOT_3
}

/// Adds a honeycomb of hexagons `cell` mm across the flats, as waves along `angle`. Neighbouring waves lie side
/// by side on the hexagons' sides that run that way. Turning by 60° gives the same hexagons.
pub(super) fn honeycomb(track: &Track, angle: f64, cell: f64, width: f64, pieces: &mut Vec<Piece>) {
    let (axis, side, rise) = (super::direction(angle), cell / ROOT_3, cell / 2.0);
    let (min, max) = turned(track.bounds(), axis);
    // A flat that lies half a width off the hexagon's side meets the slanting sides this far from its middle.
    let reach = side / 2.0 + width / (2.0 * ROOT_3);
    let flats = (min.x / (1.5 * side)).floor() as i32 - 1..(max.x / (1.5 * side)).ceil() as i32 + 2;
    let mut path = Vec::new();
    for wave in (min.y / rise).floor() as i32..(max.y / rise).ceil() as i32 {
        path.clear();
        for flat in flats.clone() {
            let y = f64::from(wave) * rise + if (wave + flat) & 1 == 1 { width / 2.0 } else { rise - width / 2.0 };
            let x = f64::from(flat) * 1.5 * side;
            path.extend([x - reach, x + reach].map(|x| Point::from_mm(axis.rotate(DVec2::new(x, y)))));
        }
        track.clip(&path, pieces);
    }
}

/// Adds a Hilbert curve whose neighbouring stretches are `spacing` mm apart.
pub(super) fn hilbert(track: &Track, angle: f64, spacing: f64, pieces: &mut Vec<Piece>) {
    let axis = super::direction(angle);
    let (min, max) = turned(track.bounds(), axis);
    let (min, max) = (min / spacing - 1.0, max / spacing + 1.0);
    let side = f64::from(((HILBERT_EXTENT / spacing) as u32).next_power_of_two());
    let mut cells: Vec<DVec2> = Vec::new();
    let mut flush = |cells: &mut Vec<DVec2>| {
        let path: Vec<Point> = cells.drain(..).map(|p| Point::from_mm(axis.rotate(p * spacing))).collect();
        track.clip(&path, pieces);
    };
    // A square is its corner where the curve enters, the side along which it leaves, and its other side.
    let mut squares = vec![(DVec2::splat(-side / 2.0), DVec2::X * side, DVec2::Y * side)];
    while let Some((corner, u, v)) = squares.pop() {
        let far = corner + u + v;
        if corner.max(far).cmplt(min).any() || corner.min(far).cmpgt(max).any() {
            flush(&mut cells);
        } else if u.length_squared() > 1.5 {
            let (u, v) = (u / 2.0, v / 2.0);
            squares.extend([
                (corner + 2.0 * u + v, -v, -u),
                (corner + u + v, u, v),
                (corner + v, u, v),
                (corner, v, u),
            ]);
        } else {
            let centre = corner.midpoint(far);
            if matches!(cells[..], [.., a, b] if (b - a).perp_dot(centre - b) == 0.0) {
                cells.pop();
            }
            cells.push(centre);
        }
    }
    flush(&mut cells);
}
