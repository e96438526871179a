//! Ways to find good subsets. They only propose: `Problem::incumbent` judges every subset.

mod multistart;
mod neighbours;
mod primal;
mod rounding;
mod starts;
mod swaps;

pub use multistart::best_subset;
pub use primal::PrimalHeuristics;
