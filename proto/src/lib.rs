//! Internal to gmesp: the gRPC protocol between a coordinator and its workers.
//!
//! Every conversion from a message checks it: neither side trusts the other.

mod dial;
mod job;
mod model_tree;
mod problem;
mod status;
mod token;

/// The generated messages and service.
#[allow(missing_docs, clippy::all)]
pub mod wire {
    tonic::include_proto!("gmesp.v1");
}

use std::time::Duration;

pub use dial::{CallError, Client, Dial, NOW_LOADED, STILL_LOADING, WRONG_TOKEN, root_cause};
pub use problem::{Download, problem_numbers};
pub use token::Token;
pub use tonic;

/// The two ends of a connection must agree on this. It grows only when old and new cannot mix.
pub const PROTOCOL: u32 = 1;

/// The program's version.
pub const RELEASE: &str = env!("CARGO_PKG_VERSION");

/// The most threads that one worker may offer.
pub const THREAD_LIMIT: usize = 4096;

/// Each side sends a heartbeat when it has been silent for a lease over this.
pub const HEARTBEATS_IN_A_LEASE: u32 = 4;

/// The longest pause between a worker's attempts to connect.
pub const LONGEST_BACK_OFF: Duration = Duration::from_secs(1);

/// The time between two messages of a coordinator that is still loading its problem.
pub const LOADING_PULSE: Duration = Duration::from_secs(2);

/// The most bytes of open nodes in the report of a shared job, or in one of the parts before it.
pub const REPORT_PART: usize = 4 << 20;

/// The most bytes in one message, for a problem of `n` variables.
pub fn message_limit(n: usize) -> usize {
    (16 << 20) + 128 * n
}

/// What is wrong with a message.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("a malformed message: {0}")]
pub struct Malformed(pub String);

impl From<&str> for Malformed {
    fn from(fault: &str) -> Self {
        Self(fault.into())
    }
}

fn ensure(sound: bool, fault: &str) -> Result<(), Malformed> {
    if sound { Ok(()) } else { Err(fault.into()) }
}

/// Reads a time of up to a few centuries, so that sums of times cannot overflow.
pub fn duration(seconds: f64) -> Result<Duration, Malformed> {
    ensure((0.0..=1e10).contains(&seconds), "a time is out of range")?;
    Ok(Duration::from_secs_f64(seconds))
}

/// Refuses a peer that speaks another protocol.
pub fn check_version(peer: &str, protocol: u32, release: &str) -> Result<(), String> {
    if protocol == PROTOCOL {
        return Ok(());
    }
    let release = excerpt(release);
    Err(format!(
        "the versions differ: the {peer} is gmesp {release}, with protocol {protocol}, \
         and the other side is gmesp {RELEASE}, with protocol {PROTOCOL}"
    ))
}

/// As much of a peer's text as is worth keeping.
pub fn excerpt(text: &str) -> String {
    text.chars().take(300).collect()
}

impl wire::Hello {
    /// The first message of a worker of this release.
    pub fn new(name: &str, threads: usize) -> Self {
        Self {
            protocol: PROTOCOL,
            release: RELEASE.into(),
            name: name.into(),
            threads: threads as u32,
            checks_cuts: true,
            knows_replicates: true,
            knows_best: true,
            shares_jobs: true,
        }
    }
}

impl From<wire::worker_message::Kind> for wire::WorkerMessage {
    fn from(kind: wire::worker_message::Kind) -> Self {
        Self { kind: Some(kind) }
    }
}

impl From<wire::coordinator_message::Kind> for wire::CoordinatorMessage {
    fn from(kind: wire::coordinator_message::Kind) -> Self {
        Self { kind: Some(kind) }
    }
}

#[cfg(test)]
mod tests;
