//! Work at the root alone, for `bound` and `sweep`.

use std::sync::Arc;
use std::time::{Duration, Instant};

use gmesp_common::{Cancel, Incumbent, Link, Problem, Strategy};
use gmesp_worker::SearchContext;

/// An engine whose relaxations are the plain ones, solved to convergence.
pub fn engine(problem: &Arc<Problem>, threads: usize) -> SearchContext {
    SearchContext::new(problem.clone(), Strategy::default(), threads)
}

/// When numerical work must stop: at a time, or on a signal.
pub struct Deadline<'a> {
    at: Option<Instant>,
    cancel: &'a Cancel,
}

impl<'a> Deadline<'a> {
    pub fn new(started: Instant, limit: Option<Duration>, cancel: &'a Cancel) -> Self {
        Self { at: limit.map(|limit| started + limit), cancel }
    }

    /// The deadline of the next of `steps` steps, which share the time that is left.
    pub fn share(&self, steps: usize) -> Self {
        let now = Instant::now();
        Self { at: self.at.map(|at| now + at.saturating_duration_since(now) / steps as u32), ..*self }
    }
}

impl Link for Deadline<'_> {
    fn incumbent_value(&self) -> f64 {
        f64::NEG_INFINITY
    }

    fn found(&self, _: &Incumbent) {}

    fn should_stop(&self) -> bool {
        self.cancel.is_cancelled() || self.at.is_some_and(|at| Instant::now() >= at)
    }
}
