//! Opening files: every fixture is generated here.
#![allow(deprecated, reason = "these reach the engine through its released types")]
#![cfg(not(target_arch = "wasm32"))]

#[path = "../common/mod.rs"]
mod common;

mod cura;
mod damage;
mod extensions;
mod fixtures;
mod limits;
mod obj;
mod objects;
mod projects;
mod repair;
mod resaving;
mod sections;
mod stl;
mod three_mf;
mod zips;
