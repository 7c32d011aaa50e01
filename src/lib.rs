//! A 3D-printing slicer: meshes, fractals and formulas in, G-code out. The same code runs natively and as
//! WebAssembly, and gives the same bytes.
//!
//! ```
//! use isoslice::pipeline::{self, Options};
//! use isoslice::{import, settings::Config};
//!
//! let file = br#"{"solid": "menger", "level": 1, "size": 9}"#;
//! let mut scene = import::open(file, "sponge", &|_| None)?.remove(0);
//! let plate = &mut scene.plates[0];
//! plate.objects[0].settings.insert("sparse_infill_density".into(), 40.into());
//!
//! let mut settings = Config::default();
//! settings.paths.walls.wall_loops = 3;
//!
//! let print = pipeline::slice_plate(plate, &settings, Options::default())?;
//! assert_eq!(print.report.layers, 45);
//! assert!(print.gcode().contains(";LAYER_CHANGE"));
//! # Ok::<(), pipeline::Error>(())
//! ```
//!
//! Each module uses only those declared before it, but that released paths lead into `compat`. [`pipeline`] shows how they fit together.

mod bulk;
mod checksum;
mod index;
pub mod notice;
mod sort;
mod spelling;

pub mod geom;

pub mod multilink;

pub mod skeleton;

pub mod solid;

pub mod settings;

pub mod scene;

mod relief;

pub mod import;

mod contours;

pub mod mould;

pub mod calibration;

pub mod toolpath;

pub mod output;

pub mod pipeline;

mod compat;

#[cfg(target_arch = "wasm32")]
pub mod wasm;
