//! Working for a coordinator over gRPC.

mod crew;
mod session;

use std::pin::pin;
use std::time::Duration;

use gmesp_common::Status;
use gmesp_proto::{CallError, Dial, LONGEST_BACK_OFF};
use tokio::sync::watch;
use tokio::time::{Instant, sleep};
use tracing::{info, warn};

use session::{Ending, Session};

const FIRST_BACK_OFF: Duration = Duration::from_millis(25);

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

/// Why a worker stopped before the search had a result.
#[derive(Debug, thiserror::Error)]
#[allow(missing_docs, reason = "each message describes its variant")]
pub enum WorkError {
    #[error("{0}")]
    Refused(String),
    #[error("gave up after {patience:?} without contact: {reason}")]
    GaveUp { patience: Duration, reason: String },
    #[error("its run failed: {0}")]
    RunFailed(String),
}

/// Works until the search ends, or hands back its open nodes once `leave` completes. It needs
/// a tokio runtime with timers and I/O; the numerical work is done on threads of its own.
pub async fn work(assignment: &Assignment, leave: impl Future<Output = ()>) -> Result<Summary, WorkError> {
    let (asked, leaving) = watch::channel(false);
    let mut stay = pin!(stay(assignment, leaving));
    tokio::select! {
        result = &mut stay => return result,
        () = leave => asked.send_replace(true),
    };
    stay.await
}

async fn stay(assignment: &Assignment, mut leaving: watch::Receiver<bool>) -> Result<Summary, WorkError> {
    let (mut summary, patience) = (Summary::default(), assignment.patience);
    let (mut last_contact, mut back_off) = (Instant::now(), FIRST_BACK_OFF);
    loop {
        let mut session = Session::new(assignment, &mut summary);
        let ending = session.run(patience.saturating_sub(last_contact.elapsed()), leaving.clone()).await;
        if session.was_welcomed() {
            (last_contact, back_off) = (Instant::now(), FIRST_BACK_OFF);
        }
        drop(session);
        let reason = match ending {
            Ok(Ending::Left) => return Ok(summary),
            Ok(Ending::Finished(end)) if end.status.is_empty() => {
                return Err(WorkError::RunFailed(gmesp_proto::excerpt(&end.error)));
            }
            Ok(Ending::Finished(end))
                if assignment.await_restart && end.status == Status::Interrupted.name() =>
            {
                "it was interrupted".into()
            }
            Ok(Ending::Finished(end)) => {
                return Ok(Summary { status: Some(gmesp_proto::excerpt(&end.status)), ..summary });
            }
            Err(CallError::Refused(reason)) => return Err(WorkError::Refused(reason)),
            Err(CallError::Unreachable(_)) if *leaving.borrow() => return Ok(summary),
            Err(CallError::Unreachable(reason)) => reason,
        };
        let rest = patience.saturating_sub(last_contact.elapsed());
        if rest.is_zero() {
            return Err(WorkError::GaveUp { patience, reason });
        }
        match (back_off == FIRST_BACK_OFF, summary.jobs) {
            (true, 0) => info!("waiting for the coordinator, for up to {patience:?}: {reason}"),
            (true, _) => warn!("lost the coordinator, and trying again for up to {patience:?}: {reason}"),
            (false, _) => {}
        }
        // The jitter keeps a thousand workers from calling in step.
        tokio::select! {
            () = sleep(back_off.mul_f64(0.5 + fastrand::f64() / 2.0).min(rest)) => {}
            _ = leaving.changed() => return Ok(summary),
        }
        back_off = (back_off * 2).min(LONGEST_BACK_OFF);
    }
}
