//! What the integration tests share. Each uses a part of it.
#![allow(dead_code, unused_imports)]

mod replay;
mod shapes;
mod slicing;

pub use replay::*;
pub use shapes::*;
pub use slicing::*;
