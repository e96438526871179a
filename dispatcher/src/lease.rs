//! One job in a worker's hands: what is left of it, and what its tasks have reported.

use std::collections::BTreeMap;
use std::time::Duration;

use gmesp_common::{Budget, Job, JobError, Ordered, Placement, Ranking, Report, Subproblem};

use crate::Action;

/// How soon a task is asked to end, the later first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Stop {
    AfterNode,
    Now,
}

/// The part of a job that one thread is at.
#[derive(Debug)]
pub(crate) struct Task {
    pub lease: u64,
    pub bound: f64,
    /// Its node budget.
    pub nodes: u64,
    pub stop: Option<Stop>,
    /// Which of the job's subproblems it lies in.
    origin: usize,
    begun: Duration,
}

impl Task {
    /// What to tell its thread, unless that has been told as much.
    pub fn ask_to_stop(&mut self, thread: usize, stop: Stop) -> Option<Action> {
        (self.stop < Some(stop)).then(|| {
            self.stop = Some(stop);
            match stop {
                Stop::AfterNode => Action::Yield(thread),
                Stop::Now => Action::Interrupt(thread),
            }
        })
    }
}

#[derive(Debug)]
pub(crate) struct Lease {
    pub id: u64,
    /// Its subproblems stay in it only where it goes to one thread whole.
    job: Job,
    placement: Placement,
    /// Whether its threads share it. A probe is timed, so it stays with one.
    is_shared: bool,
    /// Each with its origin, by bound and then by arrival, so that ties are searched depth-first.
    waiting: BTreeMap<(Ordered, u64), (usize, Subproblem)>,
    arrivals: u64,
    deadline: Duration,
    /// The part of the node budget that no task has used or been promised.
    spare_nodes: u64,
    tasks_begun: u64,
    running: usize,
    is_recalled: bool,
    /// The subsets that its tasks have found. They may prune with these, as the report will carry them.
    found: Ranking,
    /// All of the report but the open nodes and the subsets.
    result: Result<Report, JobError>,
    busy: Duration,
}

impl Lease {
    pub fn new(id: u64, job: Job, placement: Placement, best: usize, now: Duration) -> Self {
        let mut lease = Self {
            id,
            placement,
            is_shared: matches!(placement, Placement::Shared { .. }) && !job.is_probe,
            waiting: BTreeMap::new(),
            arrivals: 0,
            deadline: now.saturating_add(job.budget.time),
            spare_nodes: job.budget.nodes,
            tasks_begun: 0,
            running: 0,
            is_recalled: false,
            found: Ranking::new(best),
            result: Ok(Report::default()),
            busy: Duration::ZERO,
            job,
        };
        if lease.is_shared {
            for (origin, node) in std::mem::take(&mut lease.job.subproblems).into_iter().enumerate().rev() {
                lease.keep(origin, node);
            }
        }
        lease
    }

    /// The thread that the coordinator has picked.
    pub fn thread(&self) -> Option<usize> {
        if let Placement::Thread(thread) = self.placement { Some(thread) } else { None }
    }

    pub fn recall(&mut self) {
        self.is_recalled = true;
    }

    /// Whether more threads may begin on it, if it has parts for them.
    pub fn takes_threads(&self, now: Duration) -> bool {
        let goes_on = self.is_shared && now < self.deadline && self.spare_nodes > 0;
        !self.is_recalled && (self.tasks_begun == 0 || goes_on)
    }

    pub fn has_task(&self, now: Duration) -> bool {
        self.takes_threads(now) && !(self.waiting.is_empty() && self.job.subproblems.is_empty())
    }

    pub fn is_over(&self, now: Duration) -> bool {
        self.running == 0 && !self.has_task(now)
    }

    /// Only where it [has one](Self::has_task). `idle` more of the worker's `threads` wait for work.
    pub fn begin_task(&mut self, idle: usize, threads: usize, now: Duration) -> (Task, Job) {
        let is_best_first =
            matches!(self.placement, Placement::Shared { best_first } if self.tasks_begun < best_first);
        let is_split = is_best_first || self.waiting.len() <= idle;
        let (origin, subproblems, budget) = match self.waiting.pop_last() {
            Some((_, (origin, node))) => {
                let nodes = if is_split { 1 } else { self.spare_nodes.div_ceil(threads as u64) };
                (origin, vec![node], Budget { nodes, time: self.deadline.saturating_sub(now) })
            }
            None => (0, std::mem::take(&mut self.job.subproblems), self.job.budget),
        };
        self.spare_nodes -= budget.nodes;
        self.tasks_begun += 1;
        self.running += 1;
        let bound = subproblems[0].bound;
        let task = Task { lease: self.id, bound, nodes: budget.nodes, stop: None, origin, begun: now };
        let subsets = self.job.incumbent.iter().chain(self.found.best());
        let job = Job {
            subproblems,
            incumbent: subsets.max_by_key(|subset| Ordered(subset.value)).cloned(),
            threshold: self.job.threshold.max(self.found.threshold()),
            budget,
            pseudocosts: self.job.pseudocosts.take(),
            is_probe: self.job.is_probe,
        };
        (task, job)
    }

    pub fn end_task(&mut self, task: &Task, result: Result<Report, JobError>, now: Duration) {
        self.running -= 1;
        self.busy += now.saturating_sub(task.begun);
        match (&mut self.result, result) {
            (Ok(total), Ok(report)) => {
                self.spare_nodes += task.nodes.saturating_sub(report.statistics.nodes);
                total.discarded_bound = total.discarded_bound.max(report.discarded_bound);
                total.statistics.add(&report.statistics);
                total.pseudocosts.add(&report.pseudocosts);
                for subset in report.improved.into_iter().chain(report.runners_up) {
                    self.found.insert(subset);
                }
                if self.is_shared {
                    report.open.into_iter().for_each(|node| self.keep(task.origin, node));
                } else {
                    total.open = report.open;
                }
            }
            // No other news may hide a bound that is false.
            (Err(JobError::InvalidCut(_)), _) | (Err(_), Ok(_)) => {}
            (_, Err(error)) => self.result = Err(error),
        }
    }

    /// The open nodes stand in the order of the subproblems that they lie in, which spares the
    /// coordinator a search for each.
    pub fn into_report(self) -> Action {
        let mut waiting: Vec<_> = self.waiting.into_values().collect();
        waiting.sort_by_key(|&(origin, _)| origin);
        let complete = |mut report: Report| {
            report
                .open
                .extend(self.job.subproblems.into_iter().chain(waiting.into_iter().map(|(_, node)| node)));
            Report {
                improved: self.found.best().cloned(),
                runners_up: self.found.runners_up().into(),
                ..report
            }
        };
        Action::Report { id: self.id, result: Box::new(self.result.map(complete)), busy: self.busy }
    }

    fn keep(&mut self, origin: usize, node: Subproblem) {
        self.arrivals += 1;
        self.waiting.insert((Ordered(node.bound), self.arrivals), (origin, node));
    }
}
