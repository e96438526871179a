//! One run of a search, wherever its threads are.

use std::time::Instant;

use gmesp_common::{self as common, JobRunner, Settings};
use gmesp_worker::SearchContext;

use crate::answer::Answer;
use crate::statistics::Course;
use crate::steps::Deadline;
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
        let observer = &mut |moment: &common::Outcome| watcher(&self.progress(moment));
        let last =
            gmesp_coordinator::run_with_threads(problem, &settings, started, runners, &cancel.0, observer);
        self.result(&last.map_err(Error::run)?)
    }

    pub fn deadline(&self) -> Deadline {
        Deadline::new(self.settings.time_limit.map(|limit| self.started + limit), &self.cancel)
    }

    /// To be called for each moment, in order. Doubts about the subset wait for the result, as they
    /// cost an eigendecomposition.
    pub fn progress(&mut self, moment: &common::Outcome) -> Outcome {
        let answer = Answer { warnings: self.warnings.clone(), ..self.answer(moment) };
        Outcome::new(moment, answer, &mut self.course)
    }

    /// To be called for the last moment.
    pub fn result(&mut self, last: &common::Outcome) -> Result<Outcome, Error> {
        let finest_gap = self.settings.gap.min(OPTIMAL_GAP);
        let answer = self.answer(last).doubted(&self.problem, finest_gap, &self.deadline())?;
        Ok(Outcome::new(last, answer, &mut self.course))
    }

    fn answer(&self, moment: &common::Outcome) -> Answer {
        Answer::new(&self.problem, moment.incumbent.clone(), moment.bound)
    }
}
