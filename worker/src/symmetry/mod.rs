//! Permutations of the variables that keep every subset's objective and feasibility.
//! `docs/symmetry.md` has the proofs.

mod classes;
mod graph;
mod orbits;
mod stabilizer;

pub use graph::Graph;
pub use orbits::Orbits;
pub use stabilizer::{Mark, generators, stabilizer_orbits};
