//! Whole runs of the built program. One binary, as each would take seconds to link.

mod cluster;
mod formats;
mod reference;
mod support;
mod usage;
