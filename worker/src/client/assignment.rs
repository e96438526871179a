//! What a worker is asked to do, and what it did.

use std::time::Duration;

use gmesp_proto::Dial;

/// Whom to work for, and how.
pub struct Assignment {
    /// The coordinator.
    pub dial: Dial,
    /// What the coordinator calls this worker.
    pub name: String,
    /// How many jobs to do at once.
    pub threads: usize,
    /// How long to go on trying to reach the coordinator.
    pub patience: Duration,
    /// Whether to wait for a coordinator that was interrupted to come back.
    pub await_restart: bool,
}

/// What a worker did, over all its connections.
#[derive(Clone, Debug, Default)]
pub struct Summary {
    /// The search's status when it ended; `None` if the worker left before that.
    pub status: Option<String>,
    /// The jobs that it reported.
    pub jobs: u64,
    /// The nodes in them.
    pub nodes: u64,
}
