//! The constraints: on the whole problem, and as the polytope of one node.
#![allow(missing_docs, reason = "public only for a benchmark")]

mod inequalities;
mod projection;
mod region;
mod selection;
mod simplex;

pub use inequalities::Inequalities;
pub use projection::Projection;
pub use region::Polytope;
pub use selection::Selection;
pub use simplex::{Simplex, Solved};

pub use crate::index::Variable;
