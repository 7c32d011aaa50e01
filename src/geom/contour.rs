//! Contours of a sampled field, by marching squares.
//!
//! Contours are found on the edges of the grid by linear interpolation, so their error falls with the square of
//! the step. They have the negative side on their left and never cross. A square with a saddle is decided as the
//! bilinear surface through its corners has it. A contour stops at a sample that is not a number.

use glam::DVec2;

use super::Point;

/// A contour keeps this share of a step from every sample, so that no two of its points coincide.
const KEEP_OFF: f64 = 0.002;
const NONE: u32 = u32::MAX;

/// Evenly spaced points, row by row.
#[derive(Clone, Copy, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
pub(crate) struct Nodes {
    /// The first point, in mm.
    pub origin: DVec2,
    /// In mm.
    pub step: f64,
    pub columns: usize,
    pub rows: usize,
}

impl Nodes {
    /// Points at multiples of `step` that surround the box from `min` to `max`, with at least a step to spare.
    pub fn around(min: DVec2, max: DVec2, step: f64) -> Self {
        let (first, last) = ((min / step).floor() - 1.0, (max / step).ceil() + 1.0);
        let count = last - first + 1.0;
        Self { origin: first * step, step, columns: count.x as usize, rows: count.y as usize }
    }

    /// The corners of `count` by `count` squares that fill one of this `side` at the origin.
    pub fn square(side: f64, count: usize) -> Self {
        Self { origin: DVec2::ZERO, step: side / count as f64, columns: count + 1, rows: count + 1 }
    }

    pub fn count(&self) -> usize {
        self.columns * self.rows
    }

    #[inline]
    pub fn position(&self, node: usize) -> DVec2 {
        self.origin + DVec2::new((node % self.columns) as f64, (node / self.columns) as f64) * self.step
    }

    /// The x of each column and the y of each row, with `shift` added.
    pub fn axes(&self, shift: DVec2) -> [Vec<f64>; 2] {
        let first = self.origin + shift;
        [(first.x, self.columns), (first.y, self.rows)]
            .map(|(first, count)| (0..count).map(|i| first + i as f64 * self.step).collect())
    }

    /// The paths along which `values`, one for each node, are zero. A loop ends with its first point.
    pub fn contours(&self, values: &[f64]) -> Vec<Vec<Point>> {
        // Edge 2n leads right from node n, and edge 2n + 1 leads up.
        let mut next = vec![NONE; 2 * values.len()];
        let mut entered = vec![false; next.len()];
        let mut crossed = Vec::new();
        for row in 0..self.rows.saturating_sub(1) {
            let first = row * self.columns;
            let (low, high) = values[first..first + 2 * self.columns].split_at(self.columns);
            for (node, (low, high)) in (first..).zip(low.windows(2).zip(high.windows(2))) {
                let corners = [low[0], low[1], high[1], high[0]];
                let negative = corners.map(|value| value < 0.0);
                if negative == [negative[0]; 4] || corners.iter().any(|value| value.is_nan()) {
                    continue;
                }
                let edges = [2 * node, 2 * node + 3, 2 * (node + self.columns), 2 * node + 1];
                for side in (0..4).filter(|&side| negative[side] && !negative[(side + 1) % 4]) {
                    let corner = |turns: usize| corners[(side + turns) % 4];
                    let parted = corner(0) * corner(2) < corner(1) * corner(3);
                    let turns = match (corner(2) < 0.0, corner(3) < 0.0) {
                        (true, false) if parted => 3,
                        (true, _) => 1,
                        (false, true) => 2,
                        (false, false) => 3,
                    };
                    let exit = edges[(side + turns) % 4];
                    (next[edges[side]], entered[exit]) = (exit as u32, true);
                    crossed.push(edges[side]);
                }
            }
        }
        let mut paths = Vec::new();
        for &start in crossed.iter().filter(|&&edge| !entered[edge]).chain(&crossed) {
            if next[start] != NONE {
                let (mut path, mut edge) = (Vec::new(), start as u32);
                while edge != NONE {
                    path.push(self.zero_on(edge as usize, values));
                    edge = std::mem::replace(&mut next[edge as usize], NONE);
                }
                paths.push(path);
            }
        }
        paths
    }

    fn zero_on(&self, edge: usize, values: &[f64]) -> Point {
        let (stride, way) = if edge.is_multiple_of(2) { (1, DVec2::X) } else { (self.columns, DVec2::Y) };
        let (from, to) = (values[edge / 2], values[edge / 2 + stride]);
        let share = from / (from - to);
        let share = if share.is_nan() { 0.5 } else { share.clamp(KEEP_OFF, 1.0 - KEEP_OFF) };
        Point::from_mm(self.position(edge / 2) + way * (share * self.step))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geom::ring_area;

    fn contours(field: impl Fn(DVec2) -> f64) -> Vec<Vec<Point>> {
        let nodes = Nodes::around(DVec2::splat(-6.0), DVec2::splat(6.0), 0.25);
        nodes.contours(&(0..nodes.count()).map(|node| field(nodes.position(node))).collect::<Vec<_>>())
    }

    #[test]
    fn a_disc_gives_one_loop_with_the_inside_on_its_left() {
        let [circle] = &contours(|p| p.length_squared() - 25.0)[..] else { panic!("not one contour") };
        assert_eq!(circle.first(), circle.last());
        assert!(circle.iter().all(|p| (p.to_mm().length() - 5.0).abs() < 0.003));
        assert!((ring_area(circle) - 25.0 * std::f64::consts::PI).abs() < 0.1);
    }

    #[test]
    fn a_saddle_inside_one_square_is_parted_as_the_field_has_it() {
        for level in [-0.001, 0.001] {
            let paths = contours(|p| (p.x - 0.11) * (p.y - 0.13) - level);
            assert_eq!(paths.len(), 2);
            for path in paths {
                assert!(path.iter().all(|p| (p.to_mm().x > 0.11) == (path[0].to_mm().x > 0.11)));
                assert!(path.iter().all(|p| (p.to_mm().y > 0.13) == (path[0].to_mm().y > 0.13)));
            }
        }
    }

    #[test]
    fn a_contour_stops_where_the_field_is_undefined() {
        let [half] = &contours(|p| p.y - 0.1 + 0.0 * p.x.sqrt())[..] else { panic!("not one contour") };
        assert!(half.iter().all(|p| p.x >= 0));
    }
}
