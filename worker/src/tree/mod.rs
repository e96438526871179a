//! The search of a subtree: a node, its presolve, fixing and branching, and the closing of its parts.

mod branching;
mod closing;
mod enumerating;
mod forecast;
mod guard;
mod node;
mod orbital;
mod payoff;
mod presolve;
mod processor;
mod pseudocosts;
mod searcher;
mod warm_start;

#[cfg(test)]
pub use node::Node;
pub use searcher::Searcher;
