//! Why a run ended with no result.

use std::io;
use std::net::SocketAddr;
use std::path::PathBuf;

/// Why a run ended with no result. Where there is a checkpoint, the search is saved in it.
#[derive(Debug, thiserror::Error)]
#[allow(missing_docs, reason = "each message describes its variant")]
pub enum RunError {
    #[error("the checkpoint {path:?} {fault}; it was left untouched")]
    Checkpoint { path: PathBuf, fault: CheckpointFault },
    #[error("the search cannot go on: {0}")]
    Failed(String),
    #[error("cannot use the TLS certificate and key: {0}")]
    Tls(String),
    #[error("cannot listen on {address}: {source}")]
    Listen { address: SocketAddr, source: io::Error },
    #[error("cannot {action}: {source}")]
    System { action: &'static str, source: io::Error },
}

impl RunError {
    /// Whether the fault lies in what the user gave.
    pub fn is_input(&self) -> bool {
        matches!(self, Self::Checkpoint { .. } | Self::Tls(_))
    }
}

/// Why a checkpoint is refused.
#[derive(Debug, thiserror::Error)]
#[allow(missing_docs, reason = "each message describes its variant")]
pub enum CheckpointFault {
    #[error("cannot be read: {0}")]
    Unreadable(io::Error),
    #[error("cannot be written, as its folder does not exist")]
    NoFolder,
    #[error("is damaged, or is not a gmesp checkpoint")]
    Foreign,
    #[error("has format version {0}, and needs a newer gmesp")]
    Newer(u32),
    #[error("is damaged: {0}")]
    Damaged(&'static str),
    #[error("is from another problem: {0}")]
    OtherProblem(String),
}
