//! The steps that close one node, or make it smaller.

use gmesp_common::{InvalidCut, Link, tolerance};

use super::closing::{Account, Part, Reason};
use super::enumerating::{Attempt, Enumerating, Stage};
use super::forecast::Forecast;
use super::guard;
use super::node::{Node, Place};
use super::orbital::OrbitalFixing;
use super::presolve::{Presolved, Presolver};
use super::pseudocosts::PseudocostTable;
use crate::certificate::Certificate;
use crate::heuristics::PrimalHeuristics;
use crate::instance::Instance;
use crate::relaxation::Portfolio;
use crate::relaxation::bound::{Monitor, Solution};
use crate::tuning::enumeration::COLD_START;

/// One thread's means for those steps, and all that it learns from them.
pub struct NodeProcessor {
    pub instance: Instance,
    pub portfolio: Portfolio,
    pub heuristics: PrimalHeuristics,
    pub pseudocosts: PseudocostTable,
    pub enumerating: Enumerating,
    orbital: OrbitalFixing,
    pub account: Account,
    forecast: Forecast,
    /// The greatest bound in the job: about that of the whole search, as the best nodes are leased first.
    pub greatest_bound: f64,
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

impl NodeProcessor {
    pub fn new(instance: Instance, portfolio: Portfolio, seed: u64) -> Self {
        Self {
            heuristics: PrimalHeuristics::new(&instance, seed),
            pseudocosts: PseudocostTable::new(instance.problem.n()),
            enumerating: Enumerating::new(&instance),
            forecast: Forecast::new(&instance.problem),
            instance,
            portfolio,
            orbital: OrbitalFixing::default(),
            account: Account::default(),
            greatest_bound: f64::INFINITY,
        }
    }

    /// A part of the tree whose bound is no higher than this may go.
    pub fn cutoff(&self, link: &dyn Link) -> f64 {
        self.threshold(link) + self.instance.strategy.tolerance
    }

    fn threshold(&self, link: &dyn Link) -> f64 {
        self.heuristics.records.threshold().max(link.threshold())
    }

    /// The node's certificate, unless the presolve closes it.
    pub fn presolve<'a>(
        &mut self,
        presolver: &'a mut Presolver,
        node: &mut Node,
        link: &dyn Link,
    ) -> Result<Option<&'a mut Certificate>, InvalidCut> {
        if node.place != Place::Root && node.bound > self.cutoff(link) {
            self.fix_by_symmetry(node, link);
        }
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

    pub fn fix_by_symmetry(&mut self, node: &mut Node, link: &dyn Link) {
        let known = (self.threshold(link), self.heuristics.tree_work());
        let work = self.orbital.fix(&self.instance, node, known, &mut self.account);
        self.heuristics.keep_pace(work, link);
    }

    /// What is left of the node after an enumeration, where that is worth trying.
    pub fn enumerate(
        &mut self,
        node: &Node,
        certificate: &Certificate,
        stage: Stage,
        link: &dyn Link,
    ) -> Result<Option<Vec<Node>>, InvalidCut> {
        let cutoff = self.cutoff(link);
        let attempt = Attempt { node, polytope: certificate.polytope(), cutoff, stage };
        let Some(leftovers) = self.enumerating.attempt(attempt, &mut self.heuristics, link) else {
            return Ok(None);
        };
        self.guard(node, Some(certificate))?;
        self.account.statistics.nodes += u64::from(stage == Stage::Unrelaxed);
        self.account.close(Part::Enumerated, Reason::Bound(cutoff));
        if node.place == Place::Root && stage == Stage::Unrelaxed {
            let bound =
                if leftovers.is_empty() { cutoff.max(self.heuristics.records.value()) } else { node.bound };
            self.account.statistics.root_bound = Some(bound);
        }
        Ok(Some(leftovers))
    }

    /// Solves the relaxation, looks for subsets near it, and closes what its cuts allow. False where
    /// that is the whole node.
    pub fn bound_and_fix(
        &mut self,
        node: &mut Node,
        certificate: &mut Certificate,
        link: &dyn Link,
    ) -> Result<bool, InvalidCut> {
        self.account.statistics.nodes += 1;
        let (before, picks) = (self.heuristics.tree_work(), certificate.polytope().picks());
        let children = if node.rows.method.is_none() || node.place == Place::Root { COLD_START } else { 1.0 };
        let solution = self.relax(node, certificate, link);
        self.enumerating.payoff.observe_relaxation(picks, (self.heuristics.tree_work() - before) / children);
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
    pub fn relax(
        &mut self,
        node: &mut Node,
        certificate: &mut Certificate,
        link: &dyn Link,
    ) -> Option<Solution> {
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
