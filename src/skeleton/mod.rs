//! The straight skeleton.
