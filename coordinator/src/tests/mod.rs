//! The coordinator under a toy solver whose answers are known.

mod checkpoints;
mod rules;
mod schedules;
mod simulation;
mod threads;
mod toy;
