//! The depth-first search of a job's subtrees.

use std::time::Instant;

use gmesp_common::{Branching, InvalidCut, Job, JobRunner, Link, Report, tolerance};

use super::branching::children;
use super::closing::{Account, Part, Reason};
use super::forecast::Forecast;
use super::guard;
use super::node::{Node, Place};
use super::presolve::{Presolved, Presolver};
use super::pseudocosts::PseudocostTable;
use crate::certificate::Certificate;
use crate::heuristics::PrimalHeuristics;
use crate::instance::Instance;
use crate::relaxation::bound::{Monitor, Solution};
use crate::relaxation::{Portfolio, Remainder};
use crate::tuning::branching::{LEAST_FALL, STRONG_CANDIDATES, STRONG_NODES};
use crate::tuning::schedule::{LONGEST_JOB, REPORTED_ROOT};

/// The state of one searching thread.
pub struct Searcher {
    stack: Vec<Node>,
    presolver: Presolver,
    processor: NodeProcessor,
}

/// What is done to a node after its presolve, and all that it learns from one.
struct NodeProcessor {
    instance: Instance,
    portfolio: Portfolio,
    heuristics: PrimalHeuristics,
    pseudocosts: PseudocostTable,
    account: Account,
    forecast: Forecast,
    /// The greatest bound in the job: about that of the whole search, as the best nodes are leased first.
    greatest_bound: f64,
}

/// Lets the local search take its share of the work, even in the middle of a relaxation.
struct Pace<'a>(&'a mut PrimalHeuristics, &'a dyn Link);

impl Monitor for Pace<'_> {
    fn spend(&mut self, work: f64) {
        self.0.keep_pace(work, self.1);
    }

    fn should_stop(&self) -> bool {
        self.1.should_stop()
    }
}

impl JobRunner for Searcher {
    fn run(&mut self, job: Job, link: &dyn Link) -> Result<Report, InvalidCut> {
        let (started, n) = (Instant::now(), self.processor.instance.problem.n());
        if let Some(totals) = &job.pseudocosts {
            self.processor.pseudocosts.adopt(totals);
        }
        self.processor.heuristics.begin_job(job.incumbent);
        let work_before = self.processor.heuristics.work();
        self.processor.greatest_bound =
            job.subproblems.iter().map(|node| node.bound).fold(f64::NEG_INFINITY, f64::max);
        let mut waiting = job.subproblems;
        waiting.reverse();
        while let Some(node) = self.stack.pop().or_else(|| waiting.pop().map(|next| Node::new(&next, n))) {
            let is_root = node.place == Place::Root;
            self.expand(node, link)?;
            let (nodes, work) =
                (self.processor.account.statistics.nodes, self.processor.heuristics.work() - work_before);
            let is_spent = nodes >= job.budget.nodes || started.elapsed() >= job.budget.time;
            if is_spent || work >= if is_root { REPORTED_ROOT } else { LONGEST_JOB } || link.should_stop() {
                break;
            }
        }
        waiting.extend(self.stack.drain(..).map(|node| node.to_subproblem(n)));
        let mut account = std::mem::take(&mut self.processor.account);
        account.statistics.evaluations = self.processor.portfolio.take_evaluations();
        Ok(Report {
            open: waiting,
            improved: self.processor.heuristics.improvement(),
            discarded_bound: account.discarded_bound(),
            statistics: account.statistics,
            pseudocosts: self.processor.pseudocosts.take_unreported(),
        })
    }

    fn search_while_idle(&mut self, link: &dyn Link) {
        self.processor.heuristics.search_while_idle(link);
    }
}

impl Searcher {
    pub(crate) fn new(instance: Instance, portfolio: Portfolio, seed: u64) -> Self {
        let (heuristics, pseudocosts) =
            (PrimalHeuristics::new(&instance, seed), PseudocostTable::new(instance.problem.n()));
        let processor = NodeProcessor {
            instance,
            portfolio,
            heuristics,
            pseudocosts,
            account: Account::default(),
            forecast: Forecast::default(),
            greatest_bound: f64::INFINITY,
        };
        Self { stack: Vec::new(), presolver: Presolver::default(), processor }
    }

    /// Closes the node, or puts what is left of it on the stack.
    fn expand(&mut self, mut node: Node, link: &dyn Link) -> Result<(), InvalidCut> {
        let (processor, is_root, was_cold) =
            (&mut self.processor, node.place == Place::Root, node.rows.method.is_none());
        if is_root && was_cold {
            processor.heuristics.find_first_incumbent(link);
        }
        let Some(certificate) = processor.presolve(&mut self.presolver, &mut node, link)? else {
            return Ok(());
        };
        let free_before = node.rows.free.len();
        if !processor.bound_and_fix(&mut node, certificate, link)? {
            return Ok(());
        }
        let NodeProcessor { instance, portfolio, .. } = processor;
        let is_worth_repeating =
            is_root && portfolio.is_root_worth_repeating(instance, &node.rows, free_before, was_cold);
        if is_worth_repeating || !matches!(node.rows.remainder(instance.problem.s()), Remainder::Many { .. })
        {
            self.stack.push(node);
        } else {
            let children = self.branch(&node, link)?;
            self.stack.extend(children);
        }
        Ok(())
    }

    fn branch(&mut self, node: &Node, link: &dyn Link) -> Result<[Node; 2], InvalidCut> {
        let (processor, strategy) = (&self.processor, self.processor.instance.strategy);
        // A node that holds a large share of a long search is worth trying its best candidates.
        let is_strong = strategy.branching == Branching::Pseudocost
            && !strategy.exact_relaxations
            && processor.cutoff(link).is_finite()
            && processor.pseudocosts.observations() * node.place.share() > STRONG_NODES;
        let count = if is_strong { STRONG_CANDIDATES } else { 1 };
        let mut best: Option<(f64, [Node; 2])> = None;
        for position in processor.pseudocosts.candidates(strategy.branching, node, count) {
            let mut pair =
                children(&self.processor.instance.problem, node, position, &mut self.processor.account);
            let mut score = 1.0;
            for child in pair.iter_mut().filter(|_| is_strong && !link.should_stop()) {
                score *= (node.bound - self.probe(child, link)?).max(LEAST_FALL);
            }
            if best.as_ref().is_none_or(|best| score > best.0) {
                best = Some((score, pair));
            }
        }
        Ok(best.expect("an open node has a free row").1)
    }

    /// Bounds a child that may never be searched, and leaves it with what that proves.
    fn probe(&mut self, child: &mut Node, link: &dyn Link) -> Result<f64, InvalidCut> {
        let processor = &mut self.processor;
        let Some(certificate) = processor.presolve(&mut self.presolver, child, link)? else {
            return Ok(processor.cutoff(link));
        };
        processor.relax(child, certificate, link);
        Ok(child.bound.max(processor.cutoff(link)))
    }
}

impl NodeProcessor {
    /// A part of the tree whose bound is no higher than this may go.
    fn cutoff(&self, link: &dyn Link) -> f64 {
        self.heuristics.value().max(link.incumbent_value()) + self.instance.strategy.tolerance
    }

    /// The node's certificate, unless the presolve closes it.
    fn presolve<'a>(
        &mut self,
        presolver: &'a mut Presolver,
        node: &mut Node,
        link: &dyn Link,
    ) -> Result<Option<&'a mut Certificate>, InvalidCut> {
        let reason = match presolver.presolve(&self.instance, node, self.cutoff(link), &mut self.account) {
            Presolved::Open(certificate) => return Ok(Some(certificate)),
            Presolved::Closed(reason) => reason,
            Presolved::Leaf(subset) => {
                self.heuristics.offer(&subset, link);
                Reason::Enumeration
            }
        };
        self.guard(node, None)?;
        self.account.close(Part::Unrelaxed, reason);
        node.origin = None;
        Ok(None)
    }

    /// Solves the relaxation, looks for subsets near it, and closes what its cuts allow. False where
    /// that is the whole node.
    fn bound_and_fix(
        &mut self,
        node: &mut Node,
        certificate: &mut Certificate,
        link: &dyn Link,
    ) -> Result<bool, InvalidCut> {
        self.account.statistics.nodes += 1;
        let solution = self.relax(node, certificate, link);
        let is_integer = self.record_integer_optimum(node, solution, link);
        if node.place == Place::Root {
            self.account.statistics.root_bound =
                Some(certificate.cut().map_or(node.bound, |_| certificate.bound()));
        }
        if node.bound > self.cutoff(link) {
            self.heuristics.visit(&node.rows, node.place == Place::Root, link);
        }
        self.guard(node, Some(certificate))?;
        if node.bound <= self.cutoff(link) {
            self.account.close(Part::Relaxed, Reason::Bound(node.bound));
            self.account.statistics.integer_pruned += u64::from(is_integer);
            return Ok(false);
        }
        Ok(self.fix(node, certificate, self.cutoff(link)))
    }

    /// Bounds the node, and learns from how far that is below its parent.
    fn relax(&mut self, node: &mut Node, certificate: &mut Certificate, link: &dyn Link) -> Option<Solution> {
        let (cutoff, rows) = (self.cutoff(link), (&mut node.rows, node.place == Place::Root));
        let solution = self.portfolio.bound(
            &self.instance,
            rows,
            certificate,
            cutoff,
            &mut Pace(&mut self.heuristics, link),
        );
        node.adopt(certificate);
        if let Some(origin) = node.origin.take() {
            self.pseudocosts.observe(origin, node.bound, self.cutoff(link));
            self.forecast.observe(origin, node.bound, self.cutoff(link));
        }
        if node.place == Place::Root {
            self.greatest_bound = node.bound;
        }
        if let Some(work) =
            self.forecast.proof_work(self.greatest_bound - self.cutoff(link), self.heuristics.tree_work())
        {
            self.heuristics.expect_proof_after(work);
        }
        solution
    }

    /// For the paper's tables: where an exact relaxation ends at a subset, counts its excess over it.
    fn record_integer_optimum(&mut self, node: &Node, solution: Option<Solution>, link: &dyn Link) -> bool {
        let is_integer =
            || node.rows.free.iter().all(|row| row.weight.min(1.0 - row.weight) <= tolerance::INTEGRALITY);
        if let Some(solution) =
            solution.filter(|it| self.instance.strategy.exact_relaxations && it.has_point && is_integer())
            && let Some(objective) =
                self.heuristics.offer(&node.rows.subset_with(|row| row.weight > 0.5), link)
            && solution.value.is_finite()
        {
            let (statistics, excess) = (&mut self.account.statistics, solution.value - objective);
            statistics.integer_optima += 1;
            statistics.excess_sum += excess;
            statistics.excess_squares += excess * excess;
            return true;
        }
        false
    }

    /// Checks the incumbent, and every subset evaluated since the last check, against the node.
    fn guard(&mut self, node: &Node, certificate: Option<&Certificate>) -> Result<(), InvalidCut> {
        let problem = &self.instance.problem;
        self.heuristics.review(|subset, value| guard::check(problem, node, certificate, subset, value))
    }

    /// Fixes the variables of which one side may go. False where both sides of one may.
    fn fix(&mut self, node: &mut Node, certificate: &Certificate, cutoff: f64) -> bool {
        let mut is_open = true;
        node.fix(|position| {
            let [without, with] = certificate.branch_bounds(position);
            for (part, bound) in [(Part::Without, without), (Part::With, with)] {
                if bound <= cutoff {
                    self.account.close(part, Reason::Bound(bound));
                }
            }
            is_open &= without.max(with) > cutoff;
            (without.min(with) <= cutoff).then_some(without <= cutoff)
        });
        is_open
    }
}
