//! Internal to gmesp: the node pool, leases and checkpoints, and their gRPC service.
//!
//! [`search`] is the logic, a state machine that does no I/O. Threads in this process, the gRPC
//! service and the simulator all drive it.

mod checkpoint;
mod error;
mod hub;
pub mod search;
mod service;
mod simulation;
mod threads;

pub use error::{CheckpointFault, RunError};
pub use search::Effort;
pub use service::{Access, DEFAULT_LEASE, Server};
pub use simulation::{Model, Simulated, simulate};
pub use threads::run_with_threads;

#[cfg(test)]
mod tests;
