//! Contours of a sampled field.
