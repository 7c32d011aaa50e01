//! Infill that is the zero set of a formula: the minimal surfaces, and the user's own.
//!
//! A layer of a periodic surface is contoured for one cell, which is then tiled. Paths keep within 0.05 mm of the
//! surface at the layer's mid-height. Where two branches would touch at a saddle they
//! are eased apart; the surface is level there, so that takes them only a little way off it.

use std::f64::consts::TAU;

use glam::{DAffine3, DVec2, DVec3};

use super::track::{Piece, Track, path_length};
use crate::geom::contour::Nodes;
use crate::geom::{Coord, Point, Rect, Region, from_mm, simplify_path, to_mm};
use crate::settings::survey_heights;
use crate::solid::formula::Formula;

/// The sampling step in mm, over the square root of the mean distance between sheets. Chords then stray about
/// 0.01 mm, since curvature falls as that distance grows.
const STEP_FACTOR: f64 = 0.11;
/// The step is held within these, in mm: a formula's own features may be finer than its mean suggests.
const FINEST_STEP: f64 = 0.06;
const COARSEST_STEP: f64 = 0.3;
/// The most samples for one area. Past a square of about 350 mm the step grows to keep to it.
const MOST_SAMPLES: f64 = 4e6;
/// How far easing a saddle may take a path off the surface, in mm.
const SADDLE_SLACK: f64 = 0.028;
/// Easing fades out this many widths from a saddle.
const SADDLE_REACH: f64 = 2.0;
/// A loop shorter than this many widths has no hole in it, and would be a blob.
const SMALLEST_LOOP: f64 = 3.0;
/// What a surface draws is measured on a square of this many cells a side, whose corner is this far from the origin
/// in cells: a surface often has straight lines on the borders of its own cell.
const SURVEY_CELLS: f64 = 2.0;
const SURVEY_CORNER: f64 = -0.93;

/// A surface, scaled to its cell and placed on the plate.
pub(super) struct Surface {
    /// In mm.
    pub field: Formula,
    /// The period, if the formula is known to have one.
    period: Option<Coord>,
    /// The sampling step, in mm.
    pub step: f64,
}

impl Surface {
    /// `cell` mm are 2π in the formula, and `spacing` is the mean distance between its sheets in mm. A formula that
    /// may not be periodic has an `origin`.
    pub fn new(formula: &Formula, cell: f64, spacing: f64, origin: Option<DVec3>) -> Self {
        let period = from_mm(cell);
        let scale = DAffine3::from_scale(DVec3::splat(TAU / to_mm(period)));
        Self {
            field: formula.after(&(scale * DAffine3::from_translation(-origin.unwrap_or_default()))),
            period: origin.is_none().then_some(period),
            step: (STEP_FACTOR * spacing.sqrt()).clamp(FINEST_STEP, COARSEST_STEP),
        }
    }

    /// Adds the pieces of the contours at height `z` that are inside the track.
    pub fn pieces(&self, track: &Track, z: f64, width: f64, tolerance: Coord, pieces: &mut Vec<Piece>) {
        let bounds = track.bounds();
        let room = to_mm(bounds.size().x) * to_mm(bounds.size().y);
        let tile = self.period.filter(|&period| to_mm(period) * to_mm(period) < room);
        let nodes = match tile {
            Some(period) => Nodes::square(to_mm(period), (to_mm(period) / self.step).ceil() as usize),
            None => nodes_over(bounds.grown(from_mm(SADDLE_REACH * width)), self.step),
        };
        let [xs, ys] = nodes.axes(DVec2::ZERO);
        let mut values = self.field.eval_grid(&xs, &ys, z);
        self.ease_saddles(&nodes, &mut values, z, width, tile.is_some());
        let paths: Vec<_> = nodes.contours(&values).iter().map(|path| simplify_path(path, tolerance)).collect();
        let mut add = |path: &[Point]| {
            if path.first() != path.last() || path_length(path) >= SMALLEST_LOOP * width {
                track.clip(path, pieces);
            }
        };
        match tile {
            Some(period) => tiled(&paths, period, bounds, tolerance, &mut add),
            None => paths.iter().for_each(|path| add(path)),
        }
    }

    /// The share of a layer that beads of this `width` fill, on average. With a `cell` of only a few widths it is less
    /// than the surface's area promises: eased saddles run together, and loops are too small to draw.
    pub fn density_drawn(&self, cell: f64, width: f64, tolerance: Coord) -> f64 {
        let corner = |cells: f64| Point::mm(cells * cell, cells * cell);
        let square = Region::rectangle(Rect::spanning(corner(SURVEY_CORNER), corner(SURVEY_CORNER + SURVEY_CELLS)));
        let (track, mut pieces, mut room) = (Track::new(square), Vec::new(), 0.0);
        for z in survey_heights() {
            self.pieces(&track, z * cell / TAU, width, tolerance, &mut pieces);
            room += track.region.area();
        }
        pieces.iter().map(|piece| path_length(&piece.points)).sum::<f64>() * width / room
    }

    /// Moves the field away from zero round each saddle whose two branches are less than a width apart. On a tile
    /// the last row and column are then made copies of the first.
    fn ease_saddles(&self, nodes: &Nodes, values: &mut [f64], z: f64, width: f64, is_tile: bool) {
        let (columns, rows) = (nodes.columns - usize::from(is_tile), nodes.rows - usize::from(is_tile));
        let beside = |i: usize, count: usize| {
            [if i == 0 { count - 1 } else { i - 1 }, i, if i + 1 == count { 0 } else { i + 1 }]
        };
        let (border, radius) = (usize::from(!is_tile), SADDLE_REACH * width / nodes.step);
        for j in border..rows - border {
            let [below, level, above] = beside(j, rows).map(|row| row * nodes.columns);
            for i in border..columns - border {
                let [left, _, right] = beside(i, columns);
                let row = |start: usize| [values[start + left], values[start + i], values[start + right]];
                let Some(saddle) = Saddle::near([row(below), row(level), row(above)]) else { continue };
                let half = width / 2.0 / nodes.step;
                let needed = saddle.bend * half * half / 2.0;
                if saddle.value.abs() >= needed {
                    continue;
                }
                let at = nodes.position(level + i);
                let allowed = (self.field.eval(at.extend(z + SADDLE_SLACK)) - self.field.eval(at.extend(z))).abs();
                let lift = (needed - saddle.value.abs()).min(allowed).copysign(saddle.value);
                let span = radius as isize;
                for (dx, dy) in (-span..=span).flat_map(|dy| (-span..=span).map(move |dx| (dx, dy))) {
                    let (x, y) = (i as isize + dx, j as isize + dy);
                    let fade = (1.0 - (dx * dx + dy * dy) as f64 / (radius * radius)).max(0.0);
                    let (column, row) = (x.rem_euclid(columns as isize), y.rem_euclid(rows as isize));
                    if is_tile || (column, row) == (x, y) {
                        values[row as usize * nodes.columns + column as usize] += lift * fade * fade;
                    }
                }
            }
        }
        if is_tile {
            values.chunks_mut(nodes.columns).for_each(|row| row[columns] = row[0]);
            values.copy_within(..nodes.columns, rows * nodes.columns);
        }
    }
}

/// Samples round `bounds`, `step` apart unless that would be too many.
pub(super) fn nodes_over(bounds: Rect, step: f64) -> Nodes {
    let size = bounds.size().to_mm();
    Nodes::around(bounds.min.to_mm(), bounds.max.to_mm(), step.max((size.x * size.y / MOST_SAMPLES).sqrt()))
}

struct Saddle {
    value: f64,
    /// The field's second derivative, in steps, on the way from the saddle to the nearest zero.
    bend: f64,
}

impl Saddle {
    /// The saddle of the quadratic through nine samples, if it is nearest to the middle one.
    #[inline]
    fn near([below, level, above]: [[f64; 3]; 3]) -> Option<Self> {
        let slope = DVec2::new(level[2] - level[0], above[1] - below[1]) / 2.0;
        let (xx, yy) = (level[0] + level[2] - 2.0 * level[1], below[1] + above[1] - 2.0 * level[1]);
        let xy = (above[2] - above[0] - below[2] + below[0]) / 4.0;
        let determinant = xx * yy - xy * xy;
        let shift = DVec2::new(xy * slope.y - yy * slope.x, xy * slope.x - xx * slope.y);
        // A little over half a step, so that a saddle midway between samples is seen from one of them.
        let reach = -0.55 * determinant;
        (shift.x.abs() < reach && shift.y.abs() < reach).then(|| {
            let value = level[1] + slope.dot(shift) / determinant / 2.0;
            let mean = xx.midpoint(yy);
            Self { value, bend: (mean * mean - determinant).sqrt() - mean * value.signum() }
        })
    }
}

/// Calls `add` with each whole path that copies of one tile's `strands` make over `bounds`.
fn tiled(strands: &[Vec<Point>], period: Coord, bounds: Rect, tolerance: Coord, add: &mut dyn FnMut(&[Point])) {
    let wrapped = |p: Point| Point::new(p.x.rem_euclid(period), p.y.rem_euclid(period));
    // For each strand, the one that carries it on, and how many tiles away that is.
    let onward = |strand: &Vec<Point>| {
        let end = strand[strand.len() - 1];
        let next = strands.iter().position(|next| wrapped(next[0]) == wrapped(end))?;
        let shift = end - strands[next][0];
        Some((next, Point::new(shift.x / period, shift.y / period)))
    };
    let onward: Vec<Option<(usize, Point)>> = strands.iter().map(onward).collect();
    let tile_of = |p: Point| Point::new(p.x.div_euclid(period), p.y.div_euclid(period));
    let tiles = Rect { min: tile_of(bounds.grown(1).min), max: tile_of(bounds.grown(1).max) };
    let (columns, rows) = (tiles.size().x as usize + 1, tiles.size().y as usize + 1);
    let number = |strand: usize, tile: Point| {
        let place = tile - tiles.min;
        (place.y as usize * columns + place.x as usize) * strands.len() + strand
    };
    let follow = |strand: usize, tile: Point| {
        onward[strand].map(|(next, shift)| (next, tile + shift)).filter(|&(_, tile)| tiles.contains(tile))
    };
    let all = || {
        let tiles = (0..columns * rows).map(|i| tiles.min + Point::new((i % columns) as i32, (i / columns) as i32));
        tiles.flat_map(|tile| (0..strands.len()).map(move |strand| (strand, tile)))
    };
    let mut entered = vec![false; columns * rows * strands.len()];
    let mut drawn = entered.clone();
    all().filter_map(|(strand, tile)| follow(strand, tile)).for_each(|(next, tile)| entered[number(next, tile)] = true);
    let mut path: Vec<Point> = Vec::new();
    // Paths that come in from outside go first. What is left then is loops.
    for start in all().filter(|&(strand, tile)| !entered[number(strand, tile)]).chain(all()) {
        let mut next = Some(start);
        while let Some((strand, tile)) = next.filter(|&(strand, tile)| !drawn[number(strand, tile)]) {
            drawn[number(strand, tile)] = true;
            let corner = Point::new(tile.x * period, tile.y * period);
            // The point on the tile's border was kept only because the strand ended there.
            if let [.., before, border] = path[..] {
                let foot = border.nearest_on_segment(before, strands[strand][1] + corner);
                path.truncate(path.len() - usize::from(foot.distance_mm(border) < to_mm(tolerance) / 4.0));
            }
            path.extend(strands[strand][usize::from(!path.is_empty())..].iter().map(|&p| p + corner));
            next = follow(strand, tile);
        }
        if !path.is_empty() {
            add(&path);
            path.clear();
        }
    }
}
