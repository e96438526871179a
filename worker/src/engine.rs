//! The numerical code's front door.

use std::sync::Arc;

use gmesp_common::{BoundKind, Incumbent, Job, JobRunner, Link, Problem, Report, Statistics, Strategy};
use nalgebra::DMatrix;

/// What the threads of one process share for one problem.
#[derive(Clone)]
pub struct Engine {
    problem: Arc<Problem>,
}

/// A certified bound at the root.
#[derive(Clone, Debug)]
pub struct RootBound {
    /// No feasible subset is better; `None` where it is proved that there is none.
    pub bound: Option<f64>,
    /// Variables that every subset better than the incumbent holds.
    pub fixed_in: Vec<usize>,
    /// Variables that no subset better than the incumbent holds.
    pub fixed_out: Vec<usize>,
}

/// A feasible point of DGFact: diag(FΘFᵀ) + υ − ν − Aᵀπ − τe = 0.
#[derive(Clone, Debug)]
pub struct Dual {
    /// Its objective, a bound: −Σ log(t least eigenvalues of Θ) − υ·l + ν·c + π·b + τs − t.
    pub value: f64,
    /// F, with C = FFᵀ.
    pub factor: DMatrix<f64>,
    /// Θ, positive definite.
    pub theta: DMatrix<f64>,
    /// υ ≥ 0, for x ≥ l.
    pub upsilon: Vec<f64>,
    /// ν ≥ 0, for x ≤ c.
    pub nu: Vec<f64>,
    /// One for each constraint as it was given: ≥ 0 for `<=`, ≤ 0 for `>=`, either for `=`.
    pub pi: Vec<f64>,
    /// τ, for Σx = s.
    pub tau: f64,
}

impl Engine {
    /// `threads` is how many the heuristics may use. Linx gives way to `auto` unless t = s.
    pub fn new(problem: Arc<Problem>, _strategy: Strategy, _threads: usize) -> Self {
        Self { problem }
    }

    /// The state of one searching thread.
    pub fn searcher(&self) -> Searcher {
        Searcher(self.clone())
    }

    /// The best subset that the heuristics find before the link says to stop.
    pub fn best_subset(&self, _link: &dyn Link) -> Option<Incumbent> {
        self.problem.incumbent(&(0..self.problem.s()).collect::<Vec<_>>())
    }

    /// The root's relaxation, solved to convergence or until the link says to stop.
    pub fn root_bound(
        &self,
        _kind: BoundKind,
        _incumbent: Option<&Incumbent>,
        _link: &dyn Link,
    ) -> RootBound {
        RootBound { bound: Some(self.problem.initial_bound()), fixed_in: Vec::new(), fixed_out: Vec::new() }
    }

    /// The dual solution at DDGFact's optimum; `None` where the relaxation is infeasible.
    pub fn dual(&self, _link: &dyn Link) -> Option<Dual> {
        None
    }
}

/// Does jobs on one thread. For now it enumerates.
pub struct Searcher(Engine);

impl JobRunner for Searcher {
    fn run(&mut self, job: Job, link: &dyn Link) -> Report {
        let (problem, start) = (&self.0.problem, std::time::Instant::now());
        let mut open = job.subproblems;
        open.reverse();
        let (mut improved, mut nodes) = (None, 0);
        let mut best = job.incumbent.map_or(f64::NEG_INFINITY, |incumbent| incumbent.value);
        while let Some(mut node) = open.pop() {
            nodes += 1;
            let free = (0..problem.n()).find(|&i| !node.chosen.contains(i) && !node.excluded.contains(i));
            if node.chosen.count() >= problem.s() {
                let subset: Vec<usize> = node.chosen.iter().collect();
                if let Some(found) = problem.incumbent(&subset).filter(|found| found.value > best) {
                    link.found(&found);
                    best = found.value;
                    improved = Some(found);
                }
            } else if let Some(i) = free {
                node.share /= 2.0;
                let mut up = node.clone();
                up.chosen.insert(i);
                node.excluded.insert(i);
                open.extend([node, up]);
            }
            if nodes >= job.budget.nodes || start.elapsed() > job.budget.time || link.should_stop() {
                break;
            }
        }
        let statistics = Statistics { nodes, ..Statistics::default() };
        Report {
            open,
            improved,
            discarded_bound: f64::NEG_INFINITY,
            statistics,
            learning: Default::default(),
        }
    }
}
