//! A thread of a rehearsal, which sleeps where a real one computes.

use std::time::Instant;

use gmesp_common::{InvalidCut, Job, JobRunner, Link, ModelTree, Report};

/// Whoever tells it to stop must also unpark its thread.
pub(super) struct Sleeper(pub ModelTree);

impl JobRunner for Sleeper {
    fn run(&mut self, job: Job, link: &dyn Link) -> Result<Report, InvalidCut> {
        let begun = Instant::now();
        let (mut report, time) = self.0.search(&job.subproblems, job.budget, None);
        while let Some(rest) = time.checked_sub(begun.elapsed()) {
            if link.should_stop() {
                report = self.0.search(&job.subproblems, job.budget, Some(time - rest)).0;
                break;
            }
            std::thread::park_timeout(rest);
        }
        Ok(Report { improved: job.incumbent.is_none().then(|| ModelTree::problem().1), ..report })
    }
}
