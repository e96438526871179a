//! The search for a design with replicates. A node holds a range of counts for each candidate, so
//! nothing here grows with the number of copies allowed. `docs/replicates.md` has the proofs.

mod bounding;
mod continuous;
mod course;
mod exchange;
mod gains;
mod heuristics;
mod neighbourhood;
mod node;
mod root;
mod searcher;
mod tightening;

pub use root::{best_design, dual, root_bound};
pub use searcher::CountSearcher;
