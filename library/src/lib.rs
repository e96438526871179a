//! The library of gmesp. Use it through the crate `gmesp`, which re-exports it.
//!
//! Each public type wraps an internal one, which is then free to change.

mod error;
mod matrix;
mod outcome;
mod problem;
mod solver;

pub use error::Error;
pub use matrix::{Advice, Constraints, Decimal, Header, Input, Matrix, Reader, Separator, Stopped, Triangle};
pub use outcome::{Outcome, Status};
pub use problem::{Problem, ProblemBuilder};
pub use solver::{Bound, Branching, Cancel, Solver};
