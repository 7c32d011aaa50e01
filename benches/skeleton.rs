//! How the cost of walls grows with the number of vertices. It prints a table for the benchmark.
#![allow(deprecated, reason = "these reach the engine through its released types")]

use std::f64::consts::TAU;
use std::hint::black_box;
use std::time::Instant;

use isoslice::geom::{Island, Point};
use isoslice::settings::PathSettings;
use isoslice::toolpath::walls;

/// As in the command line. The system's allocator gives large blocks back, and so pays for fresh pages on every run.
#[cfg(feature = "mimalloc")]
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// A gear whose teeth are the same size whatever their number, and thin enough for their walls to meet.
fn gear(vertices: u32) -> Island {
    let radius = f64::from(vertices) / 60.0;
    let point = |i: u32| {
        let (sin, cos) = libm::sincos(TAU * f64::from(i) / f64::from(vertices));
        let reach = radius + libm::sin(TAU * f64::from(i) / 20.0);
        Point::mm(reach * cos, reach * sin)
    };
    Island { rings: vec![(0..vertices).map(point).collect()] }
}

/// A plate with a grid of square holes, 1 mm apart.
fn lattice(vertices: u32) -> Island {
    let side = (vertices / 4).isqrt();
    let square = |x: f64, y: f64, size: f64| {
        [(x, y), (x, y + size), (x + size, y + size), (x + size, y)].map(|(x, y)| Point::mm(x, y))
    };
    let outer = square(-1.0, -1.0, 3.0 * f64::from(side) + 1.0).into_iter().rev().collect();
    let holes = (0..side * side).map(|i| square(3.0 * f64::from(i % side), 3.0 * f64::from(i / side), 2.0).to_vec());
    Island { rings: [outer].into_iter().chain(holes).collect() }
}

fn milliseconds(island: &Island) -> f64 {
    let once = |_| {
        let start = Instant::now();
        assert!(!black_box(walls::generate(island, &PathSettings::default())).fallback);
        start.elapsed().as_secs_f64() * 1e3
    };
    (0..9).map(once).fold(f64::INFINITY, f64::min)
}

fn main() {
    println!("| Skeleton walls, native, ms | 2,000 vertices | 20,000 vertices | Ratio |\n| --- | --- | --- | --- |");
    for (name, shape) in [("Gear", gear as fn(u32) -> Island), ("Lattice", lattice)] {
        let [few, many] = [2_000, 20_000].map(|vertices| milliseconds(&shape(vertices)));
        println!("| {name} | {few:.2} | {many:.2} | {:.1} |", many / few);
    }
}
