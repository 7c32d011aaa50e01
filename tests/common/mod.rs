//! What the integration tests share. Each uses a part of it.
#![allow(dead_code, unused_imports, deprecated)]

mod folder;
mod replay;
mod shapes;
mod slicing;

pub use folder::*;
pub use replay::*;
pub use shapes::*;
pub use slicing::*;
