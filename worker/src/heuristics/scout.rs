//! A searching thread's incumbent, and when it spends time on finding a better one.

use std::collections::HashSet;

use gmesp_common::{Incumbent, Link};

use super::rounding::{QUICK, THOROUGH};
use super::starts;
use super::swaps::Swaps;
use crate::engine::SearchContext;
use crate::node::{Node, variables};

/// Every node is rounded for this many after a better subset is found.
const EAGER_NODES: u64 = 30;

/// Open nodes after which a search is long enough to be worth perturbations and every start.
const LONG_SEARCH: u64 = 3000;

pub struct Scout {
    engine: SearchContext,
    swaps: Swaps,
    incumbent: Option<Incumbent>,
    improved: bool,
    /// Whether this thread had the root, and still owes the full set of heuristics.
    owes_all_starts: bool,
    visits: u64,
    last_success: u64,
    /// The visits at which the next swap search, and the next perturbations, are due.
    next_swaps: u64,
    next_perturbation: u64,
    /// Hashes of subsets already tried.
    tried: HashSet<u64>,
    /// The best rounding since the last swap search.
    promising: Option<(f64, Vec<usize>)>,
    weights: Vec<f64>,
}

impl Scout {
    pub fn new(engine: SearchContext, seed: u64) -> Self {
        Self {
            swaps: Swaps::new(&engine, seed),
            incumbent: None,
            improved: false,
            owes_all_starts: false,
            visits: 0,
            last_success: 0,
            next_swaps: 0,
            next_perturbation: LONG_SEARCH,
            tried: HashSet::new(),
            promising: None,
            weights: vec![0.0; engine.problem.n()],
            engine,
        }
    }

    /// A better subset from an earlier job is reported again: it may have been lost with its report,
    /// and nothing may be pruned by a subset that the coordinator never gets.
    pub fn begin_job(&mut self, incumbent: Option<Incumbent>) {
        let known = self
            .incumbent
            .take()
            .filter(|own| incumbent.as_ref().is_none_or(|given| own.value > given.value));
        self.improved = known.is_some();
        self.incumbent = known.or(incumbent);
    }

    /// The best subset, where it beats the job's.
    pub fn improvement(&self) -> Option<Incumbent> {
        self.incumbent.clone().filter(|_| self.improved)
    }

    pub fn value(&self) -> f64 {
        self.incumbent.as_ref().map_or(f64::NEG_INFINITY, |incumbent| incumbent.value)
    }

    fn keep(&mut self, found: Option<Incumbent>, link: &dyn Link) {
        if let Some(found) = found.filter(|found| found.value > self.value()) {
            if found.value > link.incumbent_value() {
                link.found(&found);
            }
            (self.incumbent, self.improved, self.last_success) = (Some(found), true, self.visits);
        }
    }

    /// Judges one subset, and returns its objective if it is feasible.
    pub fn offer(&mut self, subset: &[usize], link: &dyn Link) -> Option<f64> {
        let found = self.engine.problem.incumbent(subset)?;
        let value = found.value;
        self.keep(Some(found), link);
        Some(value)
    }

    /// Greedy and swaps: most searches end before the other starts would pay.
    pub fn first_incumbent(&mut self, link: &dyn Link) {
        let found = if self.engine.strategy.exact_relaxations {
            super::best_subset(&self.engine, None, link)
        } else {
            self.owes_all_starts = true;
            let weights = starts::greedy(&self.engine.problem, link);
            self.swaps.round_and_improve(&weights, QUICK, link)
        };
        self.keep(found, link);
    }

    /// Looks for subsets near a node that its bound left open.
    pub fn visit(&mut self, node: &Node, is_root: bool, link: &dyn Link) {
        self.visits += 1;
        let since = self.visits - self.last_success;
        if is_root || since < EAGER_NODES || self.visits.is_multiple_of(4) {
            self.round(node, is_root, link);
        }
        let is_better = self.promising.as_ref().is_some_and(|(value, _)| *value > self.value() + 1e-10);
        if (is_better || is_root || self.visits >= self.next_swaps)
            && let Some((_, subset)) = self.promising.take()
        {
            self.next_swaps = self.visits + 30 + since / 2;
            let found = self.swaps.improve(subset, link);
            self.keep(found, link);
        }
        // Large nodes cost so much that the heuristics are cheap beside a few of them.
        let is_large = is_root
            && node.free.len() > crate::portfolio::DENSE_ORDER
            && self.engine.problem.t() < self.engine.problem.s();
        if self.visits >= self.next_perturbation || (is_large && self.owes_all_starts) {
            self.next_perturbation = self.next_perturbation.max(2 * self.visits);
            if std::mem::take(&mut self.owes_all_starts) {
                self.keep(super::best_subset(&self.engine, self.incumbent.as_ref(), link), link);
            }
            self.swaps.neighbours.work = 0.0;
            for _ in 0..self.visits / 300 {
                let found = self.incumbent.as_ref().and_then(|from| self.swaps.perturb(from, link));
                self.keep(found, link);
            }
        }
    }

    fn round(&mut self, node: &Node, is_root: bool, link: &dyn Link) {
        let problem = &self.engine.problem;
        node.free.iter().for_each(|row| self.weights[row.variable] = row.weight);
        let rows = (variables(&node.chosen).collect(), variables(&node.free).collect());
        let programs = if is_root {
            THOROUGH
        } else if self.visits.is_multiple_of(16) {
            QUICK
        } else {
            1
        };
        let Some(subset) = self.swaps.rounding.round(
            (problem, &self.engine.inequalities),
            rows,
            &self.weights,
            programs,
            link,
        ) else {
            return;
        };
        if self.tried.len() > 1 << 16 {
            self.tried.clear();
        }
        if self.tried.insert(
            subset.iter().fold(0, |hash, &i| {
                (hash ^ i as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(29) + 1
            }),
        ) {
            let value = self.swaps.neighbours.estimate(problem.covariance(), &subset, problem.t());
            if self.promising.as_ref().is_none_or(|(best, _)| value > *best) {
                self.promising = Some((value, subset));
            }
        }
    }
}
