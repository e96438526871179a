//! Ways to find good subsets. They only propose: `Problem::incumbent` judges every subset.
//!
//! Work is counted in estimated nanoseconds, a clock that reads the same on every run.

mod exchange;
mod greedy;
mod local_search;
mod multistart;
mod primal;
mod rounding;
mod schedule;
mod spectral;
mod starts;
mod walk;

pub use multistart::best_subset;
pub use primal::PrimalHeuristics;
#[cfg(test)]
pub use {
    exchange::{DesignPrices, MinorPrices, Prices, Table},
    greedy::greedy,
    local_search::LocalSearch,
};
