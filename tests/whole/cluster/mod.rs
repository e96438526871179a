//! Coordinators and workers as real processes, over loopback.

mod access;
mod bench;
mod faults;
mod local;
mod mock;
mod protocol;
mod rig;
