//! The state of a search, as `gmesp status` asks for it.

use std::time::Duration;

use gmesp_common::{Incumbent, Outcome, Problem, Remaining, Status};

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
        let shown = |found: &Incumbent| {
            wire::Incumbent::from(&Incumbent {
                subset: problem.without_prior(&found.subset).into(),
                ..*found
            })
        };
        let names = |subsets: &[Incumbent]| {
            let chosen = subsets.iter().flat_map(|found| problem.without_prior(&found.subset));
            chosen.filter_map(|&i| Some(problem.names()?[i].clone())).collect()
        };
        Self {
            status: outcome.status.name().into(),
            n: (problem.n() - problem.prior_rows()) as u32,
            s: (problem.s() - problem.prior_rows()) as u32,
            t: problem.t() as u32,
            incumbent: outcome.incumbent.as_ref().map(shown),
            names: names(outcome.incumbent.as_slice()),
            runners_up: outcome.runners_up.iter().map(shown).collect(),
            runner_up_names: names(&outcome.runners_up),
            bound: outcome.bound,
            open_nodes: outcome.open_nodes,
            explored: outcome.explored,
            seconds: outcome.elapsed.as_secs_f64(),
            statistics: Some(outcome.statistics.into()),
            warnings: outcome.warnings.clone(),
            remaining: outcome.remaining.map(|Remaining { seconds, low, high, nodes }| wire::Remaining {
                seconds,
                low,
                high,
                nodes,
            }),
            ..Self::default()
        }
    }

    /// The result's fields, checked.
    pub fn outcome(&self) -> Result<Outcome, Malformed> {
        let incumbent =
            self.incumbent.clone().map(|incumbent| incumbent.check(self.n as usize)).transpose()?;
        let chosen = incumbent.as_ref().map_or(0, |incumbent| incumbent.subset.len());
        ensure([0, chosen].contains(&self.names.len()), "the names do not match the subset")?;
        let runners_up = self.runners_up.iter().map(|found| found.clone().check(self.n as usize));
        let runners_up: Vec<Incumbent> = runners_up.collect::<Result<_, _>>()?;
        let are_alike = runners_up.iter().all(|found| found.subset.len() == chosen)
            && self.runner_up_names.len() == runners_up.len() * self.names.len();
        ensure(are_alike, "the runners-up do not match the subset")?;
        let in_range = self.bound.is_none_or(f64::is_finite) && (0.0..=1.0).contains(&self.explored);
        ensure(in_range, "the bound or the share explored is out of range")?;
        let remaining = self.remaining.map(|wire::Remaining { seconds, low, high, nodes }| Remaining {
            seconds,
            low,
            high,
            nodes,
        });
        let mut amounts = remaining.iter().flat_map(|it| [it.seconds, it.low, it.high, it.nodes]);
        ensure(amounts.all(|amount| (0.0..=f64::MAX).contains(&amount)), "the work left is out of range")?;
        Ok(Outcome {
            status: STATUSES
                .into_iter()
                .find(|status| status.name() == self.status)
                .ok_or("an unknown status")?,
            incumbent,
            runners_up,
            bound_of_others: self.bound,
            bound: self.bound,
            open_nodes: self.open_nodes,
            explored: self.explored,
            elapsed: duration(self.seconds)?,
            // It is not sent.
            busy: Duration::ZERO,
            threads: self.workers.iter().map(|worker| worker.threads as usize).sum(),
            remaining,
            statistics: self.statistics.unwrap_or_default().check()?,
            warnings: self.warnings.clone(),
            checkpoint_error: None,
        })
    }
}
