//! A solver's limits, while its matrix is still being loaded.

use std::time::Duration;

use gmesp_common::ProblemError;

use crate::answer::Answer;
use crate::{Error, Outcome, Reader, Solver, Stopped};

/// Loading may run this far past the time limit, so that a short limit on a small file still
/// gives a subset and a proper bound.
const OVERTIME: Duration = Duration::from_millis(500);

impl Solver {
    /// Puts a reader under this solver's threads, switch and time limit, with half a second to
    /// spare. With [`started_at`](Self::started_at), loading and searching share one limit.
    ///
    /// ```
    /// # use gmesp_library as gmesp;
    /// use std::time::{Duration, Instant};
    ///
    /// use gmesp::{Problem, Reader, Solver};
    ///
    /// let solver = Solver::new().started_at(Instant::now()).time_limit(Duration::from_secs(60));
    /// let outcome = match solver.limit(Reader::new()).rows(&[[2.0, 1.0], [1.0, 3.0]]) {
    ///     Ok(matrix) => solver.solve(&Problem::builder(&matrix, 1).build()?)?,
    ///     Err(error) => solver.stopped_outcome(error.stopped().ok_or(error.clone())?, 1, None)?,
    /// };
    /// assert!(outcome.bound() >= Some(3f64.ln() - 1e-9));
    /// # Ok::<(), gmesp::Error>(())
    /// ```
    pub fn limit(&self, reader: Reader) -> Reader {
        let reader = reader.threads(self.threads_in_all()).cancel_on(&self.cancel);
        match self.settings.time_limit {
            Some(limit) => reader.deadline(self.start() + limit + OVERTIME),
            None => reader,
        }
    }

    /// The result of a run whose loading was stopped: no subset, a warning, and a valid bound if
    /// the numbers had been read. With no `t`, the bound holds for the default.
    ///
    /// # Errors
    ///
    /// Where s or t is known by then to be out of range.
    pub fn stopped_outcome(&self, stopped: &Stopped, s: usize, t: Option<usize>) -> Result<Outcome, Error> {
        if let Some(n) = stopped.n().filter(|&n| s == 0 || s > n) {
            return Err(Error::problem(ProblemError::SizeOutOfRange { s, n }));
        }
        if let Some(t) = t.filter(|&t| t == 0 || (t > s && !stopped.may_have_prior)) {
            return Err(Error::problem(ProblemError::CountOutOfRange { t, s }));
        }
        let bound = stopped.bound(s, t);
        let warning = match (bound, stopped.n()) {
            (Some(_), _) => "before its input had been checked: the bound rests on the variances alone",
            (None, Some(_)) => "before it knew the variances, so there is no bound",
            (None, None) => "before the input had been read, so there is no bound",
        };
        let warning = format!("the run was stopped {warning}");
        let answer = Answer { bound, t: t.unwrap_or(s), warnings: vec![warning], ..Answer::default() };
        Ok(Outcome::unbegun(stopped.status(), answer, self.start().elapsed()))
    }
}
