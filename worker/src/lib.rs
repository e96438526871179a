//! Internal to gmesp: bounds, heuristics and subtree search, and their gRPC client.

#[cfg(feature = "client")]
pub mod client;
mod engine;

pub use engine::{Dual, Engine, RootBound, Searcher};
