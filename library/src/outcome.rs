//! The state of a search.

use std::time::Duration;

use gmesp_common as common;

/// Whether a search has ended, and why.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// The search goes on. Only a watcher sees this.
    Running,
    /// It is proved that no subset beats the one found by more than 1e-6.
    Optimal,
    /// It is proved that no subset of rank t or more meets the constraints.
    Infeasible,
    /// [`Solver::gap`](crate::Solver::gap) was reached.
    GapLimit,
    /// [`Solver::time_limit`](crate::Solver::time_limit) was reached.
    TimeLimit,
    /// [`Solver::node_limit`](crate::Solver::node_limit) was reached.
    NodeLimit,
    /// The search was ended by its [`Cancel`](crate::Cancel).
    Interrupted,
}

/// A search at one moment: its progress while it runs, and then its result.
#[derive(Clone, Debug)]
pub struct Outcome(pub(crate) common::Outcome);

impl Outcome {
    /// Whether the search has ended, and why.
    pub fn status(&self) -> Status {
        match self.0.status {
            common::Status::Running => Status::Running,
            common::Status::Optimal => Status::Optimal,
            common::Status::Infeasible => Status::Infeasible,
            common::Status::GapLimit => Status::GapLimit,
            common::Status::TimeLimit => Status::TimeLimit,
            common::Status::NodeLimit => Status::NodeLimit,
            common::Status::Interrupted => Status::Interrupted,
        }
    }

    /// The best subset known, ascending and counted from 0.
    pub fn subset(&self) -> Option<&[usize]> {
        self.0.incumbent.as_ref().map(|incumbent| &incumbent.subset[..])
    }

    /// The sum of the logarithms of that subset's t greatest eigenvalues.
    pub fn objective(&self) -> Option<f64> {
        self.0.incumbent.as_ref().map(|incumbent| incumbent.value)
    }

    /// Never below the optimum, whatever the status; `None` where the problem is infeasible.
    pub fn bound(&self) -> Option<f64> {
        self.0.bound
    }

    /// Bound less objective, where there are both.
    pub fn gap(&self) -> Option<f64> {
        self.0.gap()
    }

    /// Relaxations solved, earlier runs of a resumed search included.
    pub fn nodes(&self) -> u64 {
        self.0.statistics.nodes
    }

    /// The share of the search tree that is closed, from 0 to 1.
    pub fn explored(&self) -> f64 {
        self.0.explored
    }

    /// This run's wall time.
    pub fn elapsed(&self) -> Duration {
        self.0.elapsed
    }
}
