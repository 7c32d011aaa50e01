//! Telling a body that is inside out from a cavity. Both have a negative volume, but a cavity lies within a body.
//!
//! Shells are judged from the largest down, each by the winding number of the larger ones at points spread over it.
//! The number is counted along a vertical ray. A shell that faces outwards inside another is a body, and unites.

use glam::{DVec2, DVec3, Vec3};

use super::topology::{COORDINATE_NOISE, Patches, flat_thickness, is_flat, magnitude};
use super::{RUN, corners, normal, pair, specks};
use crate::multilink::Triangulation;
use crate::solid::{Bounds, PointBox};

/// How many points are tried on a shell, and on all shells together if there are very many.
const PROBES: (usize, usize) = (32, 400_000);

/// The share of a shell that must be within others. The cavity of a hollowed model may break through in places.
const ENCLOSED: f64 = 0.9;

/// Probes lie this share of the shell's diagonal inside it, so that a bore flush with its body counts as within.
const PROBE_DEPTH: f64 = 1e-4;

/// A shell that is this much lid was a loose patch, whose winding says little: a quarter of a pyramid is its base.
const MOSTLY_OPEN: f64 = 0.22;

/// How many tests of a probe against a face are made at most. Shells not judged by then stay as they are wound,
/// which the winding rule prints rightly unless they overlap.
const MAX_TESTS: u64 = 200_000_000;

/// Where a face comes from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Origin {
    File,
    /// The file had it wound both ways.
    TwoSided,
    Lid,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Verdict {
    Keep,
    /// It is inside out.
    Turn,
    /// The file had both of its sides, and the one that was kept is the inner one.
    TurnTwoSided,
    /// It has no thickness.
    Flat,
    /// It is both the wall of a cavity and that of a body that fills it.
    Buried,
    /// It is loose, and too small to print.
    Speck,
}

/// What is to be done with each shell of a closed surface. `origins` is empty if every face is the file's.
/// Specks are looked for if there is a `scale` at which it is printed.
pub fn judge(surface: &Triangulation, shells: &Patches, origins: &[Origin], scale: Option<f64>) -> Vec<Verdict> {
    let measures = measure(surface, shells, origins);
    let first_look = |(shell, faces): (&Measure, &[u32])| {
        let is_thin = shell.volume.abs() <= flat_thickness(&shell.bounds) * shell.bounds.size().length_squared();
        if is_thin && is_flat(surface.points(), surface.triangles(), faces) { Verdict::Flat } else { Verdict::Keep }
    };
    let mut verdicts: Vec<Verdict> = measures.iter().zip(shells.iter()).map(first_look).collect();
    if let Some(scale) = scale {
        let solid: Vec<usize> = (0..measures.len()).filter(|&shell| verdicts[shell] == Verdict::Keep).collect();
        let is_speck = specks::find(&Vec::from_iter(solid.iter().map(|&shell| measures[shell].bounds)), scale);
        solid.iter().zip(is_speck).filter(|found| found.1).for_each(|(&shell, _)| verdicts[shell] = Verdict::Speck);
    }
    if measures.iter().all(|shell| shell.volume >= 0.0 && shell.one_sided) {
        return verdicts;
    }
    let solid = (0..measures.len()).filter(|&shell| verdicts[shell] == Verdict::Keep);
    let size = |shell: usize| pair(!(measures[shell].volume.abs() as f32).to_bits(), shell as u32);
    let mut largest_first: Vec<u64> = solid.map(size).collect();
    largest_first.sort_unstable();
    let largest_first = || largest_first.iter().map(|&entry| entry as u32 as usize);

    let each = (PROBES.1 / measures.len()).clamp(1, PROBES.0);
    let spread = |shell: usize| spread_over(surface, shells.faces(shell), &measures[shell], each);
    let mut probes = Probes::new(largest_first().skip(1).flat_map(spread).collect());
    for (rank, shell) in largest_first().enumerate() {
        if probes.tests > MAX_TESTS {
            break;
        }
        let own = &probes.all[rank.saturating_sub(1) * each..rank * each];
        let verdict = verdict(&measures[shell], own);
        verdicts[shell] = verdict;
        if verdict != Verdict::Buried && rank * each < probes.all.len() {
            let sign = if verdict == Verdict::Keep { 1 } else { -1 };
            let lidded = if measures[shell].lid_area > 0.0 { sign } else { 0 };
            for &face in shells.faces(shell) {
                let triangle = corners(surface.points(), surface.triangles()[face as usize]);
                probes.cross(triangle, Winding { as_found: 1, repaired: sign, lidded });
            }
        }
    }
    verdicts
}

fn verdict(shell: &Measure, probes: &[Probe]) -> Verdict {
    let mostly = |test: fn(&Winding) -> bool| {
        let passed = probes.iter().filter(|probe| test(&probe.winding)).count();
        passed > 0 && passed as f64 >= ENCLOSED * probes.len() as f64
    };
    let enclosed = mostly(|winding| winding.repaired > 0);
    if !shell.one_sided && enclosed {
        Verdict::Buried
    } else if !shell.one_sided {
        if shell.volume < 0.0 { Verdict::TurnTwoSided } else { Verdict::Keep }
    } else if shell.volume < 0.0 {
        // A bore with open ends is a cavity in a tube with open ends, but a stray patch is none in a sound body.
        let is_stray = shell.lid_area > MOSTLY_OPEN * shell.area && !mostly(|winding| winding.lidded > 0);
        if enclosed && !is_stray { Verdict::Keep } else { Verdict::Turn }
    } else if enclosed && mostly(|winding| winding.as_found < 0) {
        // It is the cavity of a body that was inside out.
        Verdict::Turn
    } else {
        Verdict::Keep
    }
}

#[derive(Clone, Copy)]
struct Measure {
    volume: f64,
    bounds: Bounds,
    /// Some face of it had a side in the file.
    one_sided: bool,
    /// Twice the area of all faces and of the lids. Both are measured only if the mesh needed repair.
    area: f64,
    lid_area: f64,
}

fn measure(surface: &Triangulation, shells: &Patches, origins: &[Origin]) -> Vec<Measure> {
    let empty = Measure { volume: 0.0, bounds: Bounds::EMPTY, one_sided: origins.is_empty(), area: 0.0, lid_area: 0.0 };
    let mut measures = vec![empty; shells.count()];
    let start =
        |faces: &[u32]| Sum { apex: surface.position(3 * faces[0]).as_dvec3(), volume: 0.0, bounds: PointBox::EMPTY };
    let mut sums: Vec<Sum> = shells.iter().map(start).collect();
    for (triangles, of) in surface.triangles().chunks(RUN).zip(shells.of.chunks(RUN)) {
        add_run(surface.points(), triangles, of, &mut sums);
    }
    for (measure, sum) in measures.iter_mut().zip(sums) {
        (measure.volume, measure.bounds) = (sum.volume / 6.0, sum.bounds.into());
    }
    for ((&triangle, &shell), &origin) in surface.triangles().iter().zip(&shells.of).zip(origins) {
        let (measure, area) = (&mut measures[shell as usize], normal(corners(surface.points(), triangle)).length());
        measure.one_sided |= origin == Origin::File;
        measure.area += area;
        measure.lid_area += if origin == Origin::Lid { area } else { 0.0 };
    }
    measures
}

/// Six times a shell's volume so far, as cones from one of its points, and its bounds.
struct Sum {
    apex: DVec3,
    volume: f64,
    bounds: PointBox,
}

#[inline(never)]
fn add_run(points: &[Vec3], triangles: &[[u32; 3]], shells: &[u32], sums: &mut [Sum]) {
    let mut face = 0;
    while let Some(&[a, b, c]) = triangles.get(face) {
        let (sum, [a, b, c]) =
            (&mut sums[shells[face] as usize], [points[a as usize], points[b as usize], points[c as usize]]);
        sum.bounds = sum.bounds.with(a).with(b).with(c);
        let (a, b, c) = (a.as_dvec3() - sum.apex, b.as_dvec3() - sum.apex, c.as_dvec3() - sum.apex);
        sum.volume += a.x * (b.y * c.z - b.z * c.y) + a.y * (b.z * c.x - b.x * c.z) + a.z * (b.x * c.y - b.y * c.x);
        face += 1;
    }
}

/// Exactly `count` points just inside a shell, evenly spread by area.
fn spread_over(surface: &Triangulation, faces: &[u32], shell: &Measure, count: usize) -> Vec<DVec3> {
    let shapes = || faces.iter().map(|&face| corners(surface.points(), surface.triangles()[face as usize]));
    let step = shapes().map(|shape| normal(shape).length()).sum::<f64>() / count as f64;
    let depth = PROBE_DEPTH * shell.bounds.size().length() + COORDINATE_NOISE * magnitude(&shell.bounds);
    let (mut points, mut area) = (Vec::with_capacity(count), 0.0);
    for shape @ [a, b, c] in shapes() {
        area += normal(shape).length();
        while points.len() < count && area > (points.len() as f64 + 0.5) * step {
            // Irrational steps keep the points apart, and off the lines on which a model's edges tend to lie.
            let [u, v] = [0.754_877_666, 0.569_840_291].map(|turn| (turn * (points.len() + 1) as f64).fract());
            let on_face = a.lerp(b.lerp(c, 0.1 + 0.8 * v), (0.1 + 0.8 * u).sqrt());
            points.push(on_face - normal(shape).normalize_or_zero() * depth.copysign(shell.volume));
        }
    }
    points.resize(count, shell.bounds.centre());
    points
}

/// Winding numbers of the shells judged so far.
#[derive(Clone, Copy, Default)]
struct Winding {
    as_found: i32,
    repaired: i32,
    /// Of the repaired shells that have lids.
    lidded: i32,
}

struct Probe {
    at: DVec3,
    winding: Winding,
}

/// The probes of all shells, in a square grid over the plan.
struct Probes {
    all: Vec<Probe>,
    bounds: Bounds,
    side: usize,
    cells: Vec<Vec<u32>>,
    tests: u64,
}

impl Probes {
    fn new(points: Vec<DVec3>) -> Self {
        let side = points.len().isqrt().max(1);
        let bounds = Bounds::around(points.iter().copied());
        let mut probes = Self { all: Vec::new(), bounds, side, cells: vec![Vec::new(); side * side], tests: 0 };
        for at in points {
            let [x, y] = probes.cell(at);
            probes.cells[y * side + x].push(probes.all.len() as u32);
            probes.all.push(Probe { at, winding: Winding::default() });
        }
        probes
    }

    fn cell(&self, at: DVec3) -> [usize; 2] {
        let share = (at - self.bounds.min) / self.bounds.size();
        [share.x, share.y].map(|share| ((share * self.side as f64) as usize).min(self.side - 1))
    }

    /// Counts a face for each probe that lies below it.
    fn cross(&mut self, shape @ [a, b, c]: [DVec3; 3], weight: Winding) {
        let (min, max, normal) = (a.min(b).min(c), a.max(b).max(c), normal(shape));
        let is_beside = min.truncate().cmpgt(self.bounds.max.truncate()).any() || max.cmplt(self.bounds.min).any();
        if is_beside || self.tests > MAX_TESTS {
            return;
        }
        let (low, high) = (self.cell(min), self.cell(max));
        for cell in (low[1]..=high[1]).flat_map(|y| &self.cells[y * self.side..][low[0]..=high[0]]) {
            self.tests += 1 + cell.len() as u64;
            for &probe in cell {
                let Probe { at, winding } = &mut self.all[probe as usize];
                let side = |from: DVec3, to: DVec3| side(from.truncate(), to.truncate(), at.truncate());
                let sign = side(a, b);
                if sign == side(b, c) && sign == side(c, a) && f64::from(sign) * normal.dot(a - *at) > 0.0 {
                    winding.as_found += sign * weight.as_found;
                    winding.repaired += sign * weight.repaired;
                    winding.lidded += sign * weight.lidded;
                }
            }
        }
    }
}

/// 1 if the point is left of the edge and -1 if right. The edge's reverse always gives the opposite, so a point on
/// it falls to just one of its two faces.
fn side(from: DVec2, to: DVec2, point: DVec2) -> i32 {
    let (first, second, sign) = if (from.x, from.y) < (to.x, to.y) { (from, to, 1) } else { (to, from, -1) };
    if first == second {
        0
    } else if (second - first).perp_dot(point - first) >= 0.0 {
        sign
    } else {
        -sign
    }
}
