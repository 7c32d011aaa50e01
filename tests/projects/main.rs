//! Splitting and cutting objects, and saving them as projects: every fixture is generated here.
#![cfg(not(target_arch = "wasm32"))]

#[path = "../common/mod.rs"]
mod common;

mod cutting;
mod damage;
mod fixtures;
mod others;
mod saving;
mod splitting;
mod zips;
