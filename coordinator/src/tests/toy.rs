//! A small problem with every subset's value, and a branch-and-bound that looks them up.

use std::sync::Arc;

use gmesp_common::{
    Constraint, Covariance, Incumbent, InvalidCut, Job, JobRunner, Link, Problem, Pseudocosts, Report, Sense,
    Subproblem, Tally,
};
use nalgebra::DMatrix;

pub const N: usize = 8;

/// The entries are small integers, so the matrix is the same on every machine.
pub fn matrix(variant: usize) -> DMatrix<f64> {
    let factor = DMatrix::from_fn(N, N + 2, |i, j| {
        ((i * i * 7 + j * j * 3 + i * j * (variant + 1) + i) % 11) as f64 - 5.0
    });
    &factor * factor.transpose() + DMatrix::identity(N, N)
}

pub fn problem_of(matrix: DMatrix<f64>) -> Problem {
    Problem::new(Covariance::from_matrix(matrix).unwrap(), 4, 3).unwrap()
}

#[derive(Clone)]
pub struct Toy {
    pub problem: Arc<Problem>,
    /// Every feasible subset, the best first.
    pub subsets: Arc<Vec<Incumbent>>,
}

impl Toy {
    pub fn new(problem: Problem) -> Self {
        let members = |mask: usize| (0..N).filter(|i| mask >> i & 1 == 1).collect::<Vec<_>>();
        let mut subsets: Vec<_> = (0..1 << N).filter_map(|mask| problem.incumbent(&members(mask))).collect();
        subsets.sort_by(|a, b| b.value.total_cmp(&a.value));
        Self { problem: Arc::new(problem), subsets: Arc::new(subsets) }
    }

    pub fn plain() -> Self {
        Self::new(problem_of(matrix(0)))
    }

    pub fn infeasible() -> Self {
        let row = Constraint { coefficients: vec![2.0; N], sense: Sense::Equal, limit: 7.0 };
        Self::new(problem_of(matrix(0)).with_constraints(vec![row]).unwrap())
    }

    /// −∞ where there is no feasible subset.
    pub fn optimum(&self) -> f64 {
        self.subsets.first().map_or(f64::NEG_INFINITY, |best| best.value)
    }

    /// Does at most `nodes` nodes of a job, pruning with what `known` says too.
    pub fn search(&self, job: Job, nodes: u64, known: f64, mut found: impl FnMut(&Incumbent)) -> Report {
        let mut best = job.incumbent.map_or(known, |incumbent| incumbent.value.max(known));
        let mut report = Report { open: job.subproblems.into_iter().rev().collect(), ..Report::default() };
        while report.statistics.nodes < nodes.min(job.budget.nodes)
            && let Some(mut node) = report.open.pop()
        {
            report.statistics.nodes += 1;
            let fixed = node.chosen.count() + node.excluded.count();
            let Some(inside) = self.subsets.iter().find(|it| node.covers(&it.subset)) else { continue };
            if fixed == N && inside.value > best {
                best = inside.value;
                found(inside);
                report.improved = Some(inside.clone());
            }
            node.bound = node.bound.min(inside.value + 0.3 * (N - fixed) as f64);
            if node.share == 1.0 {
                report.statistics.root_bound = Some(node.bound);
            }
            if node.bound <= best {
                report.discarded_bound = report.discarded_bound.max(node.bound);
                continue;
            }
            node.share /= 2.0;
            node.warm_start = [fixed as u8; 3].into();
            let mut up = node.clone();
            let free = (0..N).find(|&i| !node.chosen.contains(i) && !node.excluded.contains(i)).unwrap();
            up.chosen.insert(free);
            node.excluded.insert(free);
            report.open.extend([up, node]);
            report.pseudocosts.add(&Pseudocosts([(fixed as u32, Tally { sum: 0.5, count: 1.0 })].into()));
        }
        report
    }

    pub fn root(&self) -> Subproblem {
        Subproblem::root(&self.problem)
    }
}

impl JobRunner for Toy {
    fn run(&mut self, job: Job, link: &dyn Link) -> Result<Report, InvalidCut> {
        Ok(self.search(job, u64::MAX, link.threshold(), |found| link.found(found)))
    }
}
