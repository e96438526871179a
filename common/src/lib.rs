//! Internal to gmesp: problems, subproblems, dense linear algebra and file readers.
//!
//! Variables count from 0 everywhere in this crate, except in messages for people.

mod constraint;
mod covariance;
mod error;
mod index_set;
mod job;
pub mod linalg;
mod objective;
mod outcome;
mod problem;
pub mod read;
mod settings;
mod statistics;
pub mod tolerance;

pub use constraint::{Constraint, Sense};
pub use covariance::{Covariance, Form};
pub use error::ProblemError;
pub use index_set::IndexSet;
pub use job::{Budget, Incumbent, Job, JobRunner, Learning, Link, Report, Subproblem, Tally};
pub use objective::Evaluation;
pub use outcome::{Cancel, Outcome, Status};
pub use problem::Problem;
pub use settings::{BoundKind, Branching, Settings, Strategy};
pub use statistics::Statistics;
