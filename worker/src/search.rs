//! The depth-first search of a job's subtrees.

use std::time::Instant;

use gmesp_common::{Branching, Job, JobRunner, Link, Report, Statistics, tolerance};

use crate::bounder::Bounder;
use crate::bounds::Method;
use crate::branching::PseudocostTable;
use crate::cut::Cut;
use crate::engine::SearchContext;
use crate::heuristics::Scout;
use crate::node::{Node, Remainder, variables};
use crate::polytope::Solved;
use crate::portfolio::{self, DENSE_ORDER};

/// Strong branching begins where a node's share of the nodes so far is this many.
const STRONG_BRANCHING_NODES: f64 = 300.0;
const STRONG_CANDIDATES: usize = 10;

/// The state of one searching thread.
pub struct Searcher {
    engine: SearchContext,
    bounder: Bounder,
    scout: Scout,
    pseudocosts: PseudocostTable,
    stack: Vec<Node>,
    statistics: Statistics,
    discarded_bound: f64,
    cut: Cut,
    decisions: Vec<Option<bool>>,
}

impl JobRunner for Searcher {
    fn run(&mut self, job: Job, link: &dyn Link) -> Result<Report, gmesp_common::InvalidCut> {
        let (started, problem) = (Instant::now(), self.engine.problem.clone());
        if let Some(pseudocosts) = &job.pseudocosts {
            self.pseudocosts.adopt(pseudocosts);
        }
        self.scout.begin_job(job.incumbent);
        let mut waiting = job.subproblems;
        waiting.reverse();
        while let Some(node) =
            self.stack.pop().or_else(|| waiting.pop().map(|next| Node::new(&problem, &next)))
        {
            self.expand(node, link);
            let spent = self.statistics.nodes >= job.budget.nodes || started.elapsed() >= job.budget.time;
            if spent || link.should_stop() {
                break;
            }
        }
        waiting.extend(self.stack.drain(..).map(|node| node.to_subproblem(problem.n())));
        self.statistics.evaluations = std::mem::take(&mut self.bounder.evaluations);
        Ok(Report {
            open: waiting,
            improved: self.scout.improvement(),
            discarded_bound: std::mem::replace(&mut self.discarded_bound, f64::NEG_INFINITY),
            statistics: std::mem::take(&mut self.statistics),
            pseudocosts: self.pseudocosts.take_unreported(),
        })
    }
}

impl Searcher {
    pub(crate) fn new(engine: SearchContext, seed: u64) -> Self {
        Self {
            bounder: Bounder::default(),
            scout: Scout::new(engine.clone(), seed),
            pseudocosts: PseudocostTable::new(engine.problem.n()),
            stack: Vec::new(),
            statistics: Statistics::default(),
            discarded_bound: f64::NEG_INFINITY,
            cut: Cut::default(),
            decisions: Vec::new(),
            engine,
        }
    }

    /// A part of the tree whose bound is no higher than this may go.
    fn cutoff(&self, link: &dyn Link) -> f64 {
        self.scout.value().max(link.incumbent_value()) + self.engine.strategy.tolerance
    }

    /// Closes the node, or puts its children on the stack.
    fn expand(&mut self, mut node: Node, link: &dyn Link) {
        let (is_root, was_cold) = (node.share == 1.0, node.method.is_none());
        if is_root && was_cold {
            self.scout.first_incumbent(link);
        }
        if !self.settle(&mut node, link) {
            return;
        }
        self.statistics.nodes += 1;
        let excess = self.relax(&mut node, link);
        node.adopt(&self.bounder.certificate);
        if is_root {
            let own = Some(self.bounder.certificate.bound).filter(|bound| bound.is_finite());
            self.statistics.root_bound = own.or(Some(node.bound));
        }
        if let Some(origin) = node.origin.take() {
            self.pseudocosts.observe(origin, node.bound, self.cutoff(link));
        }
        if node.bound > self.cutoff(link) {
            self.scout.visit(&node, is_root, link);
        }
        if let Some(excess) = excess {
            self.statistics.integer_optima += 1;
            self.statistics.excess_sum += excess;
            self.statistics.excess_squares += excess * excess;
        }
        if self.prune(node.bound, link) {
            self.statistics.pruned += 1;
            self.statistics.integer_pruned += u64::from(excess.is_some());
            return;
        }
        let before = node.free.len();
        if !self.fix(&mut node, link) {
            return;
        }
        let again = is_root && portfolio::is_worth_repeating(&self.engine, &node, before, was_cold);
        if again || !matches!(node.remainder(self.engine.problem.s()), Remainder::Many { .. }) {
            self.stack.push(node);
        } else {
            self.branch(node, link);
        }
    }

    /// Does all that needs no relaxation. False where that closes the node; otherwise the
    /// bounder's polytope and certificate are the node's.
    fn settle(&mut self, node: &mut Node, link: &dyn Link) -> bool {
        let (problem, exact) = (self.engine.problem.clone(), self.engine.strategy.exact_relaxations);
        loop {
            let picks = match node.remainder(problem.s()) {
                Remainder::Nothing => return false,
                Remainder::One(subset) => {
                    self.scout.offer(&subset, link);
                    return false;
                }
                Remainder::Many { picks } => picks,
            };
            if self.prune(node.bound, link)
                || (self.cutoff(link) == f64::NEG_INFINITY && self.lacks_rank(node, picks))
            {
                return false;
            }
            let Bounder { polytope, certificate, ascent, .. } = &mut self.bounder;
            polytope.restrict(
                &self.engine.inequalities,
                variables(&node.chosen),
                variables(&node.free),
                picks,
            );
            certificate.reset(node.free.len(), picks);
            node.inherited_cut(&mut self.cut);
            if polytope.rows() > 0 {
                if !polytope.propagate(&mut self.decisions) {
                    return false;
                }
                if self.decisions.iter().any(Option::is_some) {
                    node.fix(|position| self.decisions[position]);
                    continue;
                }
                let solved = ascent.simplex.maximize(polytope, &self.cut.costs);
                if solved == Solved::Infeasible && polytope.is_refuted_by(&ascent.simplex.multipliers) {
                    return false;
                } else if solved != Solved::Infeasible {
                    polytope.price(&mut self.cut, |row| ascent.simplex.multipliers[row]);
                }
            }
            if !exact {
                certificate.absorb(&self.cut);
                node.bound = node.bound.min(certificate.bound);
            }
            return !self.prune(node.bound, link);
        }
    }

    /// Whether no subset of the node has rank t. With an incumbent, the bound sees to that.
    fn lacks_rank(&self, node: &Node, picks: usize) -> bool {
        let (covariance, t) = (self.engine.problem.covariance(), self.engine.problem.t());
        let live: Vec<usize> = node.live().map(|row| row.variable).collect();
        covariance.rank() < covariance.n()
            && (covariance.rank_ceiling(&live[..node.chosen.len()]) + picks < t
                || (live.len() <= DENSE_ORDER && covariance.rank_ceiling(&live) < t)
                || covariance.spans_less_than(&live, t))
    }

    /// Bounds the node. With exact relaxations, returns the excess at an integer optimum.
    fn relax(&mut self, node: &mut Node, link: &dyn Link) -> Option<f64> {
        self.bounder.bound(&self.engine, node, self.cutoff(link), link);
        let exact = self.engine.strategy.exact_relaxations && node.method != Some(Method::Spectral);
        if !exact || node.free.iter().any(|row| row.weight.min(1.0 - row.weight) > tolerance::INTEGRALITY) {
            return None;
        }
        let picked = node.free.iter().filter(|row| row.weight > 0.5);
        let subset: Vec<usize> = node.chosen.iter().chain(picked).map(|row| row.variable).collect();
        Some(self.bounder.value - self.scout.offer(&subset, link)?).filter(|excess| excess.is_finite())
    }

    /// Whether a part of the tree with this bound may go. If so, it is gone.
    fn prune(&mut self, bound: f64, link: &dyn Link) -> bool {
        let pruned = bound <= self.cutoff(link);
        if pruned {
            self.discarded_bound = self.discarded_bound.max(bound);
        }
        pruned
    }

    /// Fixes the variables of which one side may go. False where both sides of one may.
    fn fix(&mut self, node: &mut Node, link: &dyn Link) -> bool {
        let (cutoff, mut alive) = (self.cutoff(link), true);
        node.fix(|position| {
            let bounds = self.bounder.certificate.branch_bounds[position];
            for &bound in bounds.iter().filter(|&&bound| bound <= cutoff) {
                self.discarded_bound = self.discarded_bound.max(bound);
            }
            let [must_choose, must_drop] = bounds.map(|bound| bound <= cutoff);
            self.statistics.fixed_to_one += u64::from(must_choose);
            self.statistics.fixed_to_zero += u64::from(must_drop);
            alive &= !(must_choose && must_drop);
            (must_choose || must_drop).then_some(must_choose)
        });
        alive
    }

    fn branch(&mut self, node: Node, link: &dyn Link) {
        let strategy = self.engine.strategy;
        // A node that holds a large share of a long search is worth trying its best candidates.
        let thorough = strategy.branching == Branching::Pseudocost
            && !strategy.exact_relaxations
            && self.cutoff(link).is_finite()
            && self.pseudocosts.experience() * node.share > STRONG_BRANCHING_NODES;
        let candidates = self.pseudocosts.candidates(
            strategy.branching,
            &node,
            if thorough { STRONG_CANDIDATES } else { 1 },
        );
        let mut best = (f64::NEG_INFINITY, None);
        for &position in &candidates {
            let mut children = node.children(&self.engine.problem, position);
            let mut score = 1.0;
            for child in children.iter_mut().filter(|_| thorough && !link.should_stop()) {
                score *= (node.bound - self.probe(child, link)).max(1e-6);
            }
            if best.1.is_none() || score > best.0 {
                best = (score, Some(children));
            }
        }
        self.stack.extend(best.1.into_iter().flatten());
    }

    /// Bounds a child that may never be searched, and leaves it with what that proves.
    fn probe(&mut self, child: &mut Node, link: &dyn Link) -> f64 {
        let origin = child.origin.take();
        if !self.settle(child, link) {
            return self.cutoff(link);
        }
        self.relax(child, link);
        child.adopt(&self.bounder.certificate);
        origin.inspect(|&origin| self.pseudocosts.observe(origin, child.bound, self.cutoff(link)));
        child.bound.max(self.cutoff(link))
    }
}
