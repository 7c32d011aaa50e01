//! A 3D-printing slicer.

mod bulk;
pub mod notice;

pub mod geom;

pub mod multilink;

pub mod skeleton;

pub mod solid;

pub mod import;

pub mod mould;

pub mod settings;

pub mod toolpath;

pub mod output;
