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

pub use closing::{Account, Part, Reason};
pub use forecast::Forecast;
pub use guard::check_below;
#[cfg(test)]
pub use node::Node;
pub use node::Origin;
pub use orbital::OrbitSearch;
pub use presolve::lacks_rank;
pub use pseudocosts::PseudocostTable;
pub use searcher::Searcher;
