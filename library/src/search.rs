//! One run of a search, wherever its threads are.

use std::time::Instant;

use gmesp_common::{self as common, JobRunner, Settings};
use gmesp_worker::SearchContext;

use crate::answer::Answer;
use crate::statistics::Course;
use crate::{Cancel, Error, OPTIMAL_GAP, Outcome, Problem, Solver};

/// A problem with checked settings. It turns the coordinator's moments into [`Outcome`]s.
pub(crate) struct Search {
    pub problem: Problem,
    pub settings: Settings,
    /// The time limit counts from here.
    pub started: Instant,
    pub cancel: Cancel,
    /// Those about the problem, which hold whatever the subset.
    pub warnings: Vec<String>,
    course: Course,
}

impl Search {
    pub fn new(solver: &Solver, problem: &Problem) -> Result<Self, Error> {
        let (started, settings) = (solver.start(), solver.settings(problem)?);
        Ok(Self {
            problem: problem.clone(),
            course: Course::new(&settings),
            settings,
            started,
            cancel: solver.cancel.clone(),
            warnings: problem.warnings(),
        })
    }

    /// Searches in this process.
    pub fn run_on_threads(
        mut self,
        threads: usize,
        watcher: &mut dyn FnMut(&Outcome),
    ) -> Result<Outcome, Error> {
        let (problem, settings, cancel) =
            (self.problem.inner.clone(), self.settings.clone(), self.cancel.clone());
        let context = SearchContext::new(problem.clone(), settings.strategy(), threads);
        let runners = (0..threads).map(|_| Box::new(context.searcher()) as Box<dyn JobRunner>).collect();
        let started = self.started;
        let observer = &mut |moment: &common::Outcome| watcher(&self.outcome(moment));
        let last =
            gmesp_coordinator::run_with_threads(problem, &settings, started, runners, &cancel.0, observer);
        Ok(self.outcome(&last.map_err(Error::run)?))
    }

    /// Whether the time limit has passed, or the search is cancelled.
    #[cfg(feature = "cluster")]
    pub fn is_out_of_time(&self) -> bool {
        self.cancel.is_cancelled()
            || self.settings.time_limit.is_some_and(|limit| self.started.elapsed() >= limit)
    }

    /// To be called for each moment, in order.
    pub fn outcome(&mut self, moment: &common::Outcome) -> Outcome {
        let answer = Answer::new(&self.problem, moment.incumbent.clone(), moment.bound);
        // Doubts about the subset cost an eigendecomposition, too much for ten times a second.
        let answer = if moment.status == common::Status::Running {
            Answer { warnings: self.warnings.clone(), ..answer }
        } else {
            answer.doubted(&self.problem, self.settings.gap.min(OPTIMAL_GAP))
        };
        Outcome::new(moment, answer, &mut self.course)
    }
}
