//! G-code and other exports.
