//! Internal to gmesp: the node pool, leases and checkpoints, and their gRPC service.
//!
//! [`search`] is the logic, a state machine that does no I/O. Threads in this process, the gRPC
//! service and the simulator all drive it. The last two need the feature `grpc`.

mod checkpoint;
mod error;
mod first_release;
mod hub;
pub mod search;
#[cfg(feature = "grpc")]
mod service;
#[cfg(feature = "grpc")]
mod simulation;
mod threads;

pub use error::{CheckpointFault, RunError};
pub use search::Effort;
#[cfg(feature = "grpc")]
pub use service::{Access, Listening, Server, spare_descriptors};
#[cfg(feature = "grpc")]
pub use simulation::{Model, Simulated, simulate};
pub use threads::run_with_threads;
#[cfg(feature = "grpc")]
use {gmesp_proto::HEARTBEATS_IN_A_LEASE, service::default_lease};

#[cfg(test)]
mod tests;
