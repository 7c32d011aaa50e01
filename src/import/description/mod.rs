//! Solid descriptions.
