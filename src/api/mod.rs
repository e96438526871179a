//! The public types. Each wraps an internal one, which is then free to change.

pub mod error;
pub mod outcome;
pub mod problem;
pub mod solver;
