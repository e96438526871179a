//! The state of a search, as `gmesp status` asks for it.

use gmesp_common::{Outcome, Problem, Status};

use crate::{Malformed, duration, ensure, wire};

const STATUSES: [Status; 7] = [
    Status::Running,
    Status::Optimal,
    Status::Infeasible,
    Status::GapLimit,
    Status::TimeLimit,
    Status::NodeLimit,
    Status::Interrupted,
];

impl wire::StatusReply {
    /// The result's fields, with nothing yet of the pool or the workers.
    pub fn new(outcome: &Outcome, problem: &Problem) -> Self {
        let chosen = outcome.incumbent.iter().flat_map(|incumbent| &incumbent.subset);
        Self {
            status: outcome.status.name().into(),
            n: problem.n() as u32,
            s: problem.s() as u32,
            t: problem.t() as u32,
            incumbent: outcome.incumbent.as_ref().map(Into::into),
            names: chosen.filter_map(|&i| Some(problem.names()?[i].clone())).collect(),
            bound: outcome.bound,
            open_nodes: outcome.open_nodes,
            explored: outcome.explored,
            seconds: outcome.elapsed.as_secs_f64(),
            statistics: Some(outcome.statistics.into()),
            warnings: outcome.warnings.clone(),
            ..Self::default()
        }
    }

    /// The result's fields, checked.
    pub fn outcome(&self) -> Result<Outcome, Malformed> {
        let incumbent =
            self.incumbent.clone().map(|incumbent| incumbent.check(self.n as usize)).transpose()?;
        let chosen = incumbent.as_ref().map_or(0, |incumbent| incumbent.subset.len());
        ensure([0, chosen].contains(&self.names.len()), "the names do not match the subset")?;
        let in_range = self.bound.is_none_or(f64::is_finite) && (0.0..=1.0).contains(&self.explored);
        ensure(in_range, "the bound or the share explored is out of range")?;
        Ok(Outcome {
            status: STATUSES
                .into_iter()
                .find(|status| status.name() == self.status)
                .ok_or("an unknown status")?,
            incumbent,
            bound: self.bound,
            open_nodes: self.open_nodes,
            explored: self.explored,
            elapsed: duration(self.seconds)?,
            statistics: self.statistics.unwrap_or_default().check()?,
            warnings: self.warnings.clone(),
            checkpoint_error: None,
        })
    }
}
