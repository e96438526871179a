//! Coordinators and workers as real processes, over loopback.

mod access;
mod bench;
mod faults;
mod loading;
mod local;
pub mod mock;
mod protocol;
pub mod rig;
