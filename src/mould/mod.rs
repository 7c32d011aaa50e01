//! Moulds with conformal cooling channels.
