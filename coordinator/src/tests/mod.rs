//! The coordinator under a toy solver whose answers are known.

mod checkpoints;
mod estimates;
mod invalid_cuts;
mod migration;
mod rules;
mod schedules;
#[cfg(feature = "grpc")]
mod simulation;
mod threads;
mod toy;
