//! The command line. It reads files, calls the library and writes files.
// Cargo builds every binary before it runs the tests of the wasm binding, so there it must be empty.
#![cfg_attr(target_arch = "wasm32", no_main)]
#![cfg(not(target_arch = "wasm32"))]

mod calibrate;
mod error;
mod files;
mod geometry;
mod info;
mod objects;
mod placing;
mod profiles;
mod project;
mod scene;
mod send;
mod settings;
mod slice;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

#[cfg(feature = "mimalloc")]
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// What a command gives.
pub type Result<T = (), E = error::Cause> = std::result::Result<T, E>;

/// A 3D-printing slicer for meshes, fractals and formulas.
#[derive(Parser)]
#[command(name = "isoslice", version)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Slice models to G-code
    Slice(slice::Arguments),
    /// Make a calibration print for a printer and a material
    Calibrate(calibrate::Arguments),
    /// Save models, their places and their settings as a 3MF project
    Project(project::Arguments),
    /// Upload G-code to Moonraker or OctoPrint
    Send(send::Arguments),
    /// Show a model's size, volume and flaws
    Info(info::Arguments),
    /// List every setting with its default, range and meaning
    Settings(settings::ListArguments),
    #[command(flatten)]
    Geometry(geometry::Command),
    #[command(flatten)]
    Profiles(profiles::Command),
}

fn main() -> ExitCode {
    let result = match Arguments::parse().command {
        Command::Slice(arguments) => slice::run(&arguments),
        Command::Calibrate(arguments) => calibrate::run(&arguments),
        Command::Project(arguments) => project::run(&arguments),
        Command::Send(arguments) => send::run(&arguments),
        Command::Info(arguments) => info::run(&arguments),
        Command::Settings(arguments) => settings::list(&arguments),
        Command::Geometry(command) => geometry::run(command),
        Command::Profiles(command) => profiles::run(command),
    };
    match result {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            files::say("error", &error.to_string());
            ExitCode::FAILURE
        }
    }
}
