//! A thread of a rehearsal, which sleeps where a real one computes.

use std::time::Instant;

use gmesp_common::{Budget, InvalidCut, Job, JobRunner, Link, ModelTree, Report};

/// Whoever tells it to stop must also unpark its thread.
pub(super) struct Sleeper(pub ModelTree);

impl JobRunner for Sleeper {
    fn run(&mut self, job: Job, link: &dyn Link) -> Result<Report, InvalidCut> {
        let begun = Instant::now();
        let (mut report, mut time) = self.0.search(&job.subproblems, job.budget, None);
        let mut budget = job.budget;
        while let Some(rest) = time.checked_sub(begun.elapsed()).filter(|rest| !rest.is_zero()) {
            if link.should_yield() {
                budget = Budget { time: budget.time.min(time - rest), ..budget };
                (report, time) =
                    self.0.search(&job.subproblems, budget, link.should_stop().then(|| time - rest));
            }
            std::thread::park_timeout(time.saturating_sub(begun.elapsed()));
        }
        Ok(Report { improved: job.incumbent.is_none().then(|| ModelTree::problem().1), ..report })
    }
}
