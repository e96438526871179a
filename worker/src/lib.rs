//! Internal to gmesp: bounds, heuristics and subtree search, and their gRPC client.

mod ascent;
mod bounder;
mod bounds;
mod branching;
#[cfg(feature = "client")]
pub mod client;
mod cut;
mod dual;
mod engine;
mod heuristics;
mod node;
mod polytope;
mod portfolio;
mod search;
#[cfg(test)]
mod tests;

pub use dual::Dual;
pub use engine::{RootBound, SearchContext};
pub use search::Searcher;
