//! The iso-slice algorithm: the level curves of a function given at a triangulation's vertices.
//!
//! An edge `a` crosses level r when h(a) ≤ r < h(θa). By this half-open rule a vertex on a level counts as below
//! it, so a triangle has either one rising and one falling edge or neither, with no special cases. Contours are
//! linked by the surface's topology, never by comparing positions, and a triangle is visited only for the levels
//! that it spans.

use super::{Corner, OPEN, Triangulation};

/// Where a contour meets an edge: a share `t` of the way from vertex `low` to vertex `high`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Crossing {
    pub low: u32,
    pub high: u32,
    pub t: f64,
}

/// A level curve. Seen from outside the surface, the function is higher on its left.
#[derive(Clone, Debug, PartialEq)]
pub struct Contour<P> {
    pub points: Vec<P>,
    /// False where the curve ends at the rim of an open surface.
    pub closed: bool,
}

/// For each value, how many of the ascending `levels` are below it. A vertex is above level `i` when its rank
/// exceeds `i`, so a triangle spans the levels from its least rank up to, but not including, its greatest.
pub fn ranks(heights: impl Iterator<Item = f64>, levels: &[f64]) -> Vec<u32> {
    let (first, last) = (levels.first().unwrap_or(&0.0), levels.last().unwrap_or(&0.0));
    let per_unit = if last > first { (levels.len() - 1) as f64 / (last - first) } else { 0.0 };
    let rank = |h: f64| {
        // Levels are mostly evenly spaced, so a guess saves the search.
        let guess = (((h - first) * per_unit + 1.0) as usize).min(levels.len());
        let right = (guess == 0 || levels[guess - 1] < h) && levels.get(guess).is_none_or(|&next| next >= h);
        (if right { guess } else { levels.partition_point(|&level| level < h) }) as u32
    };
    heights.map(rank).collect()
}

/// The contours at each of the ascending `levels`, for a function with the given `heights` at the mesh's points.
/// `realise` turns each crossing into a point.
pub fn iso_slice<P>(
    mesh: &Triangulation,
    heights: &[f64],
    levels: &[f64],
    realise: impl Fn(Crossing) -> P,
) -> impl Iterator<Item = Vec<Contour<P>>> {
    let ranks = ranks(heights.iter().copied(), levels);
    let mut starting: Vec<Vec<(u32, u32)>> = vec![Vec::new(); levels.len()];
    for (triangle, corners) in mesh.triangles().iter().enumerate() {
        let [a, b, c] = corners.map(|v| ranks[v as usize]);
        let (low, high) = (a.min(b).min(c), a.max(b).max(c));
        if low < high {
            starting[low as usize].push((triangle as u32, high));
        }
    }
    let mut slots = vec![0; mesh.triangles().len()];
    let mut active: Vec<(u32, u32)> = Vec::new();
    starting.into_iter().zip(0..).map(move |(mut new, level): (_, u32)| {
        active.retain(|&(_, end)| end > level);
        active.append(&mut new);
        let cross = |low: Corner, high: Corner| {
            let (low, high) = (mesh.vertex(low), mesh.vertex(high));
            let (below, above) = (heights[low as usize], heights[high as usize]);
            realise(Crossing { low, high, t: (levels[level as usize] - below) / (above - below) })
        };
        // The level's link: each triangle's rising edge, its point, and the triangle beyond it. These loops do not
        // wait for their own loads, as a walk over a large mesh would at every step.
        let mut link = Vec::with_capacity(active.len());
        for (&(triangle, _), slot) in active.iter().zip(0..) {
            slots[triangle as usize] = slot;
            let [a, b, c] = mesh.triangles()[triangle as usize];
            let (a, b, c) = (ranks[a as usize] > level, ranks[b as usize] > level, ranks[c as usize] > level);
            let edge = |first: bool, second: bool| 3 * triangle + if first { 0 } else { 2 - u32::from(second) };
            link.push(Step { rising: edge(!a & b, !b & c), falling: edge(a & !b, b & !c), next: OPEN, point: None });
        }
        for step in &mut link {
            let beyond = mesh.across(step.rising);
            step.next = if beyond == OPEN { OPEN } else { slots[beyond as usize / 3] };
            step.point = Some(cross(step.rising, Triangulation::theta(step.rising)));
        }

        let mut contours = Vec::new();
        if link.iter().any(|step| step.next == OPEN) {
            for start in 0..link.len() {
                let falling = link[start].falling;
                if mesh.across(falling) == OPEN {
                    let rim = vec![cross(Triangulation::theta(falling), falling)];
                    contours.push(Contour { points: orbit(&mut link, start, rim), closed: false });
                }
            }
        }
        for start in 0..link.len() {
            if link[start].point.is_some() {
                contours.push(Contour { points: orbit(&mut link, start, Vec::new()), closed: true });
            }
        }
        contours
    })
}

/// A triangle that spans a level. The contour comes in by its falling edge and leaves by its rising one.
struct Step<P> {
    rising: Corner,
    falling: Corner,
    /// The step beyond the rising edge, or [`OPEN`].
    next: u32,
    /// Where the rising edge is crossed, until a contour takes it.
    point: Option<P>,
}

/// Adds the points from step `at` on, until they come round again or meet a rim.
fn orbit<P>(link: &mut [Step<P>], mut at: usize, mut points: Vec<P>) -> Vec<P> {
    while let Some(step) = link.get_mut(at)
        && let Some(point) = step.point.take()
    {
        points.push(point);
        at = step.next as usize;
    }
    points
}
