//! Square-links, cubic links and n-cube links: grids of any dimension as commuting maps on one flat set.
//!
//! Each map steps along one abstract direction. A direction either wraps round or ends at indices that its map
//! leaves where they are.

use glam::DVec3;

use super::maps::{BrokenLaw, Index, Laws, MultiLink};

/// Indices with `N` maps that commute with each other.
#[derive(Clone, Debug, PartialEq)]
pub struct CubeLink<const N: usize> {
    /// The transition maps α, β, γ and so on.
    pub maps: [Vec<Index>; N],
    /// The realisation g.
    pub points: Vec<DVec3>,
}

/// A surface of squares: index `a` names the one through a, αa, αβa and βa.
pub type SquareLink = CubeLink<2>;

/// A volume of cubes.
pub type CubicLink = CubeLink<3>;

impl<const N: usize> CubeLink<N> {
    /// A grid with `counts` points in each direction, which `points` lists with the first direction running fastest.
    pub fn grid(counts: [usize; N], wraps: [bool; N], points: Vec<DVec3>) -> Self {
        let size: usize = counts.iter().product();
        let maps = std::array::from_fn(|axis| {
            let stride: usize = counts[..axis].iter().product();
            let block = stride * counts[axis];
            let mut map: Vec<Index> = (stride..size + stride).map(|next| next as Index).collect();
            for start in (0..size).step_by(block.max(1)) {
                let last = start + block - stride;
                for i in 0..stride {
                    map[last + i] = (if wraps[axis] { start + i } else { last + i }) as Index;
                }
            }
            map
        });
        Self { maps, points }
    }

    /// The index after `a` in one direction.
    #[inline]
    pub fn step(&self, axis: usize, a: usize) -> usize {
        self.maps[axis][a] as usize
    }
}

impl<const N: usize> MultiLink for CubeLink<N> {
    fn check(&self) -> Result<(), BrokenLaw> {
        let laws = Laws(self.points.len());
        for (i, first) in self.maps.iter().enumerate() {
            for second in &self.maps[i..] {
                laws.equal("αβ = βα", &[first, second], &[second, first])?;
            }
        }
        Ok(())
    }
}

impl SquareLink {
    /// Stacks closed curves: α runs round each, and β leads from each to the next.
    ///
    /// Taking every point to the nearest one above need not commute with α. So each curve is resampled to `samples`
    /// evenly spaced points, starting at the place that is nearest to the start of the curve before, and β keeps a
    /// point's number. The curves must not be empty, and must all run the same way round.
    pub fn stack<'a>(curves: impl IntoIterator<Item = &'a [DVec3]>, samples: usize) -> Self {
        let mut points: Vec<DVec3> = Vec::new();
        for curve in curves {
            let anchor = points.len().checked_sub(samples).map_or(curve[0], |start| points[start]);
            let mut best = (f64::INFINITY, 0, anchor);
            for (i, &from) in curve.iter().enumerate() {
                let place = super::curve::nearest_on_segment(anchor, from, curve[(i + 1) % curve.len()]);
                if place.distance_squared(anchor) < best.0 {
                    best = (place.distance_squared(anchor), i + 1, place);
                }
            }
            let (_, next, start) = best;
            let round_trip = [&[start], &curve[next..], &curve[..next], &[start]].concat();
            points.extend(&super::curve::resample(&round_trip, samples)[..samples]);
        }
        Self::grid([samples, points.len() / samples], [true, false], points)
    }

    /// The area of the square at `a`, and the mean length of its two sides along α.
    pub fn square(&self, a: usize) -> (f64, f64) {
        let (along, up) = (self.step(0, a), self.step(1, a));
        let [a, b, c, d] = [a, along, self.step(0, up), up].map(|corner| self.points[corner]);
        ((c - a).cross(d - b).length() / 2.0, (a.distance(b) + d.distance(c)) / 2.0)
    }
}
