//! The pipeline as it was released.
