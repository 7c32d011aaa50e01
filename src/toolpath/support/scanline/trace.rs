//! A region's connected components and its outline. Spans are connected where they overlap on neighbouring rows.

use super::{Row, ScanlineRegion};
use crate::geom::{Coord, Partition, Point, Ring, simplify_ring};

/// A step of more than this many pitches between rows is taken for a corner, and a smaller one for a slope.
const CORNER_STEP: Coord = 6;

impl ScanlineRegion {
    /// For each span the number of its component, counted from the bottom left, and how many there are.
    fn labels(&self) -> (Vec<usize>, usize) {
        let ends = self.ends();
        let mut components = Partition::new(ends.len() / 2);
        // The spans of two rows are walked together. The one that stops first can meet no more of the other row.
        for row in self.rows() {
            let (mut low, mut high) = (self.end_indices(row), self.end_indices(row + 1));
            while !low.is_empty() && !high.is_empty() {
                let (i, j) = (low.start, high.start);
                if ends[i] < ends[j + 1] && ends[j] < ends[i + 1] {
                    components.join(i / 2, j / 2);
                }
                if ends[i + 1] < ends[j + 1] { low.start += 2 } else { high.start += 2 }
            }
        }
        // A component is known by its first span, which has its label by the time that the others are reached.
        let (mut labels, mut count) = (Vec::with_capacity(ends.len() / 2), 0);
        for span in 0..ends.len() / 2 {
            let first = components.first(span);
            labels.push(if first == span { count } else { labels[first] });
            count += usize::from(first == span);
        }
        (labels, count)
    }

    fn split(&self, labels: &[usize], count: usize) -> Vec<Self> {
        if count == 1 {
            return vec![self.clone()];
        }
        let mut components = vec![Self::empty(self.pitch()); count];
        self.spans().zip(labels).for_each(|((row, span), &label)| components[label].push(row, span));
        components
    }

    pub fn components(&self) -> Vec<Self> {
        let (labels, count) = self.labels();
        self.split(&labels, count)
    }

    /// The components that pass the test.
    pub fn components_where(&self, test: impl Fn(&Self) -> bool) -> Self {
        let (labels, count) = self.labels();
        let passes: Vec<bool> = self.split(&labels, count).iter().map(test).collect();
        if passes.iter().all(|&passes| passes) {
            return self.clone();
        }
        let mut kept = Self::empty(self.pitch());
        self.spans().zip(labels).filter(|(_, label)| passes[*label]).for_each(|((row, span), _)| kept.push(row, span));
        kept
    }

    /// For each end of a span, the next one along the outline and its row.
    ///
    /// The outline climbs at the right end of a span and falls at the left. Between two rows, their ends taken together
    /// from left to right pair up into its steps. In each pair, one end leads into the gap between the rows, and the
    /// other out of it:
    ///
    /// ```text
    ///   high    a======b     c=======d        a steps down to e, and f up to d.
    ///           |      ^-----'       ^        c steps across to b, along the bottom of a notch.
    ///           v                    |
    ///   low    e======================f
    /// ```
    fn successors(&self) -> Vec<(usize, Row)> {
        let ends = self.ends();
        let mut steps = vec![(0, 0); ends.len()];
        for row in self.rows().start - 1..self.rows().end {
            let (mut low, mut high, mut waiting) = (self.end_indices(row), self.end_indices(row + 1), None);
            // At one x, right ends come first: spans that only touch are not connected.
            let order = |end: usize| (ends[end], end.is_multiple_of(2));
            loop {
                let lower = high.is_empty() || !low.is_empty() && order(low.start) <= order(high.start);
                let Some(end) = (if lower { low.next() } else { high.next() }) else { break };
                let (here, enters_gap) = ((end, row + i32::from(!lower)), lower == (end % 2 == 1));
                match waiting.take() {
                    None => waiting = Some(here),
                    Some(other) if enters_gap => steps[end] = other,
                    Some(other) => steps[other.0] = here,
                }
            }
        }
        steps
    }

    /// The outline with a point wherever it crosses a row, and the inside on its left.
    pub fn contours(&self) -> Vec<Ring> {
        let (ends, pitch, steps) = (self.ends(), self.pitch(), self.successors());
        let (mut rings, mut seen) = (Vec::new(), vec![false; ends.len()]);
        for start in self.rows().flat_map(|row| self.end_indices(row).map(move |end| (end, row))) {
            let (mut ring, (mut end, mut row)) = (Ring::new(), start);
            while !std::mem::replace(&mut seen[end], true) {
                let (next, next_row) = steps[end];
                let (from, to) = (ends[end], ends[next]);
                ring.push(Point::new(from, row * pitch));
                // The row on which the stretch between the two ends is inside.
                let lower = if end % 2 == 1 { row } else { row - 1 };
                let inner = lower + i32::from(to > from);
                // A long step goes square, along that row, where a slant would cut off a corner or fill in a notch.
                if row == next_row || (to - from).abs() > CORNER_STEP * pitch {
                    let corners = [(from, row), (to, next_row)].into_iter().filter(|corner| corner.1 != inner);
                    ring.extend(corners.map(|(x, _)| Point::new(x, inner * pitch)));
                }
                (end, row) = (next, next_row);
            }
            if ring.len() > 2 {
                rings.push(ring);
            }
        }
        rings
    }

    /// How far a simplified outline may stray. It is enough to smooth the steps between rows.
    pub fn tolerance(&self) -> Coord {
        self.pitch() * 3 / 5
    }

    /// The contours, simplified.
    pub fn outlines(&self) -> Vec<Ring> {
        let rings = self.contours().into_iter().map(|ring| simplify_ring(&ring, self.tolerance()));
        rings.filter(|ring| ring.len() > 2).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geom::{EdgeTree, Region, from_mm};

    const PITCH: Coord = from_mm(0.125);

    fn scattered_triangles(seed: u64) -> Region {
        let random =
            |k: u64| (xxhash_rust::xxh3::xxh3_64(&(seed << 16 | k).to_le_bytes()) % 2001) as f64 / 100.0 - 10.0;
        let triangle = |t: u64| Region::polygon(&[0, 2, 4].map(|k| [random(6 * t + k), random(6 * t + k + 1)]));
        Region::union_all(&[0, 1, 2].map(triangle))
    }

    /// Compares the region with an exact area, everywhere but within `slack` of the edge of that.
    #[track_caller]
    fn assert_same(region: &ScanlineRegion, exact: &Region, slack: Coord) {
        let edges = EdgeTree::of_rings(exact.rings());
        for p in (-40..40).flat_map(|x| (-40..40).map(move |y| Point::mm(0.31 * f64::from(x), 0.29 * f64::from(y)))) {
            assert!(region.contains(p) == edges.contains(p) || edges.nearest(p, slack).is_some(), "{p:?}");
        }
    }

    #[test]
    fn regions_agree_with_polygons() {
        for seed in 0..10 {
            let (a, b) = (scattered_triangles(seed), scattered_triangles(seed + 100));
            let (first, second) =
                (ScanlineRegion::around(PITCH, a.rings(), 0), ScanlineRegion::around(PITCH, b.rings(), 0));
            assert_same(&first.or(&second), &a.union(&b), PITCH);
            assert_same(&first.and(&second), &a.intersection(&b), PITCH);
            assert_same(&first.minus(&second), &a.difference(&b), PITCH);
            assert_same(&ScanlineRegion::around(PITCH, a.rings(), 5 * PITCH), &a.offset(5 * PITCH), PITCH);
            // A sliver one row thick has an outline with no area, so outlines are held between two bounds.
            let traced = ScanlineRegion::around(PITCH, &first.outlines(), 0);
            assert!(first.shrunk(2 * PITCH).minus(&traced).is_empty() && !traced.is_empty());
            assert!(traced.minus(&first.grown(2 * PITCH)).is_empty());
            let components = first.minus(&second).components();
            assert_eq!(
                components.iter().fold(ScanlineRegion::empty(PITCH), |all, part| all.or(part)),
                first.minus(&second)
            );
        }
    }

    #[test]
    fn growing_and_shrinking_agree_with_distances() {
        for seed in 0..10 {
            let (region, radius) = (ScanlineRegion::around(PITCH, scattered_triangles(seed).rings(), 0), from_mm(0.7));
            let (grown, shrunk) = (region.grown(radius), region.shrunk(radius));
            for p in (-40..40).flat_map(|x| (-40..40).map(move |y| Point::mm(0.31 * f64::from(x), 0.29 * f64::from(y))))
            {
                assert_eq!(grown.contains(p), region.nearest_inside(p, radius).is_some());
                assert_eq!(shrunk.contains(p), region.nearest_outside(p, radius).is_none());
            }
        }
    }
}
