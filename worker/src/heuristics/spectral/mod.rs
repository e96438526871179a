//! Local search where the objective is no determinant, and each exchange needs eigenvalues.

mod annealing;
mod clusters;
mod neighbours;
mod ritz;

pub use annealing::Annealing;
pub use neighbours::Neighbours;
pub use ritz::Ritz;
