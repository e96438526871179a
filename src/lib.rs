//! An exact solver for the generalized maximum-entropy sampling problem (GMESP).
//!
//! Given a covariance matrix C, it chooses the s variables whose own covariance matrix has the
//! greatest product of t leading eigenvalues, and proves that no choice is better. The objective
//! is the logarithm of that product. **Variables count from 0 here**; error messages, like the
//! command line, count them from 1.
//!
//! Build a [`Problem`], and run a [`Solver`] on it:
//!
//! ```
//! use gmesp::{Matrix, Problem, Solver, Status};
//!
//! // The first two variables vary most, but each says much about the other.
//! let matrix = Matrix::covariance(&[[4.0, 3.0, 0.0], [3.0, 3.0, 0.0], [0.0, 0.0, 2.0]])?;
//! let problem = Problem::builder(&matrix, 2).build()?;
//! let outcome = Solver::new().solve(&problem)?;
//!
//! assert_eq!(outcome.status(), Status::Optimal);
//! assert_eq!(outcome.subset(), Some(&[0, 2][..]));
//! assert!((outcome.objective().unwrap() - 8f64.ln()).abs() < 1e-9);
//! # Ok::<(), gmesp::Error>(())
//! ```
//!
//! [`Solver::solve_watched`] reports progress, and a [`Cancel`] ends a search from anywhere. The
//! library prints nothing; it logs through the `tracing` crate.

pub use gmesp_library::*;
