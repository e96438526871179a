//! The numerical code's front door.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use gmesp_common::{BoundKind, Incumbent, Link, Problem, Strategy, Subproblem};

use crate::ascent::Goal;
use crate::bounder::Bounder;
use crate::bounds::Method;
use crate::dual::{self, Dual};
use crate::heuristics;
use crate::node::{Node, Remainder, variables};
use crate::polytope::{Inequalities, Solved};
use crate::portfolio::{DENSE_ORDER, methods};
use crate::search::Searcher;

/// What the threads of one process share for one problem.
#[derive(Clone)]
pub struct SearchContext {
    pub(crate) problem: Arc<Problem>,
    pub(crate) strategy: Strategy,
    pub(crate) threads: usize,
    pub(crate) inequalities: Arc<Inequalities>,
    searchers: Arc<AtomicU64>,
}

/// A certified bound at the root.
#[derive(Clone, Debug, Default)]
pub struct RootBound {
    /// No feasible subset is better; `None` where it is proved that there is none.
    pub bound: Option<f64>,
    /// The relaxation's optimum is no lower than this, where that is known: for DDGFact, and for
    /// the spectral bound with no constraints.
    pub attained: Option<f64>,
    /// Variables that every subset better than the incumbent holds.
    pub fixed_in: Vec<usize>,
    /// Variables that no subset better than the incumbent holds.
    pub fixed_out: Vec<usize>,
}

/// The root, ready to be bounded with the constraints as they were given.
pub(crate) struct Root {
    pub node: Node,
    pub inequalities: Inequalities,
    pub bounder: Bounder,
}

impl Root {
    /// Or else the only subset of the right size, or none where the relaxation is proved infeasible.
    pub fn new(problem: &Problem) -> Result<Self, Option<Vec<usize>>> {
        let node = Node::new(problem, &Subproblem::root(problem));
        let picks = match node.remainder(problem.s()) {
            Remainder::Nothing => return Err(None),
            Remainder::One(subset) => return Err(Some(subset)),
            Remainder::Many { picks } => picks,
        };
        let (inequalities, mut bounder) = (Inequalities::as_given(problem), Bounder::default());
        let Bounder { polytope, certificate, ascent, .. } = &mut bounder;
        polytope.restrict(&inequalities, variables(&node.chosen), variables(&node.free), picks);
        certificate.reset(node.free.len(), picks);
        let solved = ascent.simplex.maximize(polytope, &vec![0.0; node.free.len()]);
        if solved == Solved::Infeasible && polytope.is_refuted_by(&ascent.simplex.multipliers) {
            return Err(None);
        }
        Ok(Self { node, inequalities, bounder })
    }

    /// Solves one method's relaxation, into the certificate. A plain one converges, and the others
    /// have kinks where they only come near.
    pub fn solve(&mut self, problem: &Problem, method: Method, schur: bool, link: &dyn Link) {
        let most_iterations = if method == Method::Factorization {
            5000
        } else if self.node.free.len() > DENSE_ORDER {
            30
        } else {
            300
        };
        let goal = Goal { cutoff: f64::NEG_INFINITY, least_iterations: 0, most_iterations, converge: true };
        self.bounder.load(problem, &self.node, method, schur);
        if method == Method::Spectral {
            self.bounder.spectral(problem, &self.inequalities, &mut self.node, goal, link);
        } else {
            self.bounder.relax_apart(problem, &mut self.node, method, goal, link);
        }
    }
}

impl SearchContext {
    /// `threads` is how many the heuristics may use. Linx gives way to `auto` unless t = s.
    pub fn new(problem: Arc<Problem>, strategy: Strategy, threads: usize) -> Self {
        let inequalities =
            if strategy.exact_relaxations { Inequalities::as_given } else { Inequalities::tightened };
        Self {
            inequalities: Arc::new(inequalities(&problem)),
            problem,
            strategy,
            threads,
            searchers: Arc::default(),
        }
    }

    /// The state of one searching thread.
    pub fn searcher(&self) -> Searcher {
        Searcher::new(self.clone(), self.searchers.fetch_add(1, Ordering::Relaxed))
    }

    /// The best subset that the heuristics find before the link says to stop.
    pub fn best_subset(&self, link: &dyn Link) -> Option<Incumbent> {
        heuristics::best_subset(self, None, link)
    }

    /// The root's relaxation, solved to convergence or until the link says to stop.
    pub fn root_bound(&self, kind: BoundKind, incumbent: Option<&Incumbent>, link: &dyn Link) -> RootBound {
        let problem = &self.problem;
        let mut root = match Root::new(problem) {
            Ok(root) => root,
            Err(only) => return self.bound_of_only(kind, only, link),
        };
        let live = root.node.live().count();
        let schur =
            !matches!(kind, BoundKind::Ddgfact | BoundKind::Spectral) && !self.strategy.exact_relaxations;
        let mut plan = methods(problem, kind, &root.node, schur).to_vec();
        let takes_the_best = matches!(kind, BoundKind::Auto | BoundKind::Shifted);
        // The least and the greatest shift, which the search over shifts only comes near.
        if takes_the_best {
            plan.insert(0, Method::Factorization);
            plan.extend((live <= DENSE_ORDER).then_some(Method::Spectral));
        }
        for (at, &method) in plan.iter().enumerate() {
            if at == 0 || (!link.should_stop() && method != plan[0]) {
                if takes_the_best && kind == BoundKind::Shifted && method == Method::Spectral {
                    root.inequalities.rows.clear();
                }
                if method == Method::Factorization {
                    // From a cold start it is `--bound ddgfact` step for step, converged or not.
                    root.node.method = None;
                }
                root.solve(problem, method, schur, link);
            }
        }
        let Root { node, bounder, .. } = root;
        let mut bound = bounder.certificate.bound;
        if takes_the_best || !bound.is_finite() {
            bound = bound.min(node.bound);
        }
        let exact =
            kind == BoundKind::Ddgfact || (kind == BoundKind::Spectral && problem.constraints().is_empty());
        let cutoff = incumbent.map_or(f64::NEG_INFINITY, |incumbent| incumbent.value);
        let fixed = |side: usize| {
            let rows = node.free.iter().zip(&bounder.certificate.branch_bounds);
            rows.filter(|(_, bounds)| bounds[side] < cutoff).map(|(row, _)| row.variable).collect()
        };
        RootBound {
            bound: Some(bound.max(cutoff)),
            attained: Some(bounder.value.min(bound)).filter(|value| exact && value.is_finite()),
            fixed_in: fixed(0),
            fixed_out: fixed(1),
        }
    }

    /// With one subset there is nothing to relax, but DDGFact and the spectral bound have their
    /// own values there.
    fn bound_of_only(&self, kind: BoundKind, only: Option<Vec<usize>>, link: &dyn Link) -> RootBound {
        let Some(only) = only.and_then(|subset| self.problem.incumbent(&subset)) else {
            return RootBound::default();
        };
        let dual = if kind == BoundKind::Ddgfact { self.dual(link) } else { None };
        let bound = Some(dual.map_or(only.value, |dual| dual.value.max(only.value)));
        RootBound { bound, attained: bound, ..RootBound::default() }
    }

    /// The dual solution at DDGFact's optimum; `None` where the relaxation is infeasible.
    pub fn dual(&self, link: &dyn Link) -> Option<Dual> {
        dual::solve(&self.problem, link)
    }
}
