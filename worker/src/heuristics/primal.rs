//! A searching thread's incumbent, and when it spends time on finding a better one.

use std::collections::HashSet;

use gmesp_common::{Incumbent, Link};

use super::multistart::best_subset;
use super::starts;
use super::swaps::Swaps;
use crate::instance::Instance;
use crate::relaxation::{LiveRows, Row};
use crate::tuning::heuristics::*;

pub struct PrimalHeuristics {
    instance: Instance,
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
    /// The subsets evaluated since the last review, each with its objective or an estimate.
    evaluated: Vec<(Vec<usize>, f64)>,
}

impl PrimalHeuristics {
    pub fn new(instance: &Instance, seed: u64) -> Self {
        Self {
            swaps: Swaps::new(instance, seed),
            incumbent: None,
            improved: false,
            owes_all_starts: false,
            visits: 0,
            last_success: 0,
            next_swaps: 0,
            next_perturbation: LONG_SEARCH,
            tried: HashSet::new(),
            promising: None,
            weights: vec![0.0; instance.problem.n()],
            evaluated: Vec::new(),
            instance: instance.clone(),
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

    /// Shows `check` the incumbent, and each subset evaluated since the last review, with its objective
    /// or an estimate of it.
    pub fn review<E>(&mut self, mut check: impl FnMut(&[usize], f64) -> Result<(), E>) -> Result<(), E> {
        self.evaluated.drain(..).try_for_each(|(subset, value)| check(&subset, value))?;
        self.incumbent.iter().try_for_each(|incumbent| check(&incumbent.subset, incumbent.value))
    }

    fn keep(&mut self, found: Option<Incumbent>, link: &dyn Link) {
        self.evaluated.extend(found.as_ref().map(|found| (found.subset.clone(), found.value)));
        if let Some(found) = found.filter(|found| found.value > self.value()) {
            if found.value > link.incumbent_value() {
                link.found(&found);
            }
            (self.incumbent, self.improved, self.last_success) = (Some(found), true, self.visits);
        }
    }

    /// Judges one subset, and returns its objective if it is feasible.
    pub fn offer(&mut self, subset: &[usize], link: &dyn Link) -> Option<f64> {
        let found = self.instance.problem.incumbent(subset)?;
        let value = found.value;
        self.keep(Some(found), link);
        Some(value)
    }

    /// Greedy and swaps: most searches end before the other starts would pay.
    pub fn find_first_incumbent(&mut self, link: &dyn Link) {
        if !self.instance.switches.heuristics {
            return;
        }
        let found = if self.instance.strategy.exact_relaxations {
            best_subset(&self.instance, None, link)
        } else {
            self.owes_all_starts = true;
            let weights = starts::greedy(&self.instance.problem, link);
            self.swaps.round_and_improve(&weights, QUICK_ROUNDING, link)
        };
        self.keep(found, link);
    }

    /// Looks for subsets near a node that its bound left open.
    pub fn visit(&mut self, rows: &LiveRows, is_root: bool, link: &dyn Link) {
        if !self.instance.switches.heuristics {
            return;
        }
        self.visits += 1;
        let since = self.visits - self.last_success;
        if is_root || since < EAGER_NODES || self.visits.is_multiple_of(ROUND_EVERY) {
            self.round(rows, is_root, link);
        }
        let is_better = self.promising.as_ref().is_some_and(|(value, _)| *value > self.value() + 1e-10);
        if (is_better || is_root || self.visits >= self.next_swaps)
            && let Some((_, subset)) = self.promising.take()
        {
            self.next_swaps = self.visits + SWAPS_EVERY + since / 2;
            let found = self.swaps.improve(subset, link);
            self.keep(found, link);
        }
        // Large nodes cost so much that the heuristics are cheap beside a few of them.
        let is_large = is_root
            && rows.free.len() > self.instance.switches.large
            && self.instance.problem.t() < self.instance.problem.s();
        if self.visits >= self.next_perturbation || (is_large && self.owes_all_starts) {
            self.next_perturbation = self.next_perturbation.max(2 * self.visits);
            if std::mem::take(&mut self.owes_all_starts) {
                self.keep(best_subset(&self.instance, self.incumbent.as_ref(), link), link);
            }
            self.swaps.neighbours.work = 0.0;
            for _ in 0..self.visits / PERTURB_EVERY {
                let found = self.incumbent.as_ref().and_then(|from| self.swaps.perturb(from, link));
                self.keep(found, link);
            }
        }
    }

    fn round(&mut self, rows: &LiveRows, is_root: bool, link: &dyn Link) {
        let problem = &self.instance.problem;
        rows.free.iter().for_each(|row| self.weights[row.variable.0] = row.weight);
        let numbers = |rows: &[Row]| rows.iter().map(|row| row.variable.0).collect();
        let rows = (numbers(&rows.chosen), numbers(&rows.free));
        let programs = if is_root {
            THOROUGH_ROUNDING
        } else if self.visits.is_multiple_of(PROGRAM_EVERY) {
            QUICK_ROUNDING
        } else {
            1
        };
        let Some(subset) = self.swaps.rounding.round(
            (problem, &self.instance.inequalities),
            rows,
            &self.weights,
            programs,
            link,
        ) else {
            return;
        };
        if self.tried.len() > REMEMBERED {
            self.tried.clear();
        }
        if self.tried.insert(
            subset.iter().fold(0, |hash, &i| {
                (hash ^ i as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(29) + 1
            }),
        ) {
            let (covariance, offset) = problem.preconditioned();
            let value = offset + self.swaps.neighbours.estimate(covariance, &subset, problem.t());
            self.evaluated.push((subset.clone(), value));
            if self.promising.as_ref().is_none_or(|(best, _)| value > *best) {
                self.promising = Some((value, subset));
            }
        }
    }
}
