//! The library of gmesp. Use it through the crate `gmesp`, which re-exports it.
//!
//! Each public type wraps an internal one, which is then free to change.

mod error;
mod outcome;
mod problem;
mod solver;

pub use error::Error;
pub use outcome::{Outcome, Status};
pub use problem::{Matrix, Problem, ProblemBuilder};
pub use solver::{Bound, Branching, Cancel, Solver};
