//! Local search: one variable out and one in, while that helps and keeps the constraints.

use gmesp_common::{Incumbent, Link};

use super::neighbours::Neighbours;
use super::rounding::Rounding;
use super::starts::position_of_greatest;
use crate::instance::Instance;
use crate::tuning::heuristics::{QUICK_ROUNDING, SHORTLIST, WORK_LIMIT};

pub struct Swaps {
    instance: Instance,
    pub neighbours: Neighbours,
    pub rounding: Rounding,
    random: fastrand::Rng,
    /// The room left in each inequality.
    room: Vec<f64>,
}

impl Swaps {
    pub fn new(instance: &Instance, seed: u64) -> Self {
        let (neighbours, rounding, room) = Default::default();
        Self {
            instance: instance.clone(),
            neighbours,
            rounding,
            random: fastrand::Rng::with_seed(seed),
            room,
        }
    }

    /// Rounds a weight for each variable to a subset, and improves that.
    pub fn round_and_improve(
        &mut self,
        weights: &[f64],
        programs: usize,
        link: &dyn Link,
    ) -> Option<Incumbent> {
        let problem = &self.instance.problem;
        let rows = (problem.forced_in().to_vec(), problem.undecided().collect());
        let subset =
            self.rounding.round((problem, &self.instance.inequalities), rows, weights, programs, link)?;
        self.improve(subset, link)
    }

    /// Tries to leave a local optimum by a few random exchanges. `None` unless it finds better.
    pub fn perturb(&mut self, from: &Incumbent, link: &dyn Link) -> Option<Incumbent> {
        if link.should_stop() || self.neighbours.work > WORK_LIMIT {
            return None;
        }
        let (n, s) = (self.instance.problem.n(), from.subset.len());
        let mut weights: Vec<f64> = (0..n).map(|_| 0.3 * self.random.f64()).collect();
        from.subset.iter().for_each(|&i| weights[i] += 0.7);
        for _ in 0..self.random.usize(2..=(s.min(n - s) / 3).clamp(3, 8)) {
            weights[from.subset[self.random.usize(..s)]] = 0.0;
        }
        self.round_and_improve(&weights, QUICK_ROUNDING, link)
            .filter(|found| found.value > from.value + 1e-12)
    }

    /// The local optimum that swaps reach from an admitted subset; `None` if its rank stays below t.
    pub fn improve(&mut self, mut subset: Vec<usize>, link: &dyn Link) -> Option<Incumbent> {
        let problem = self.instance.problem.clone();
        let announce = |subset: &[usize]| {
            let found = problem.incumbent(subset)?;
            if found.value > link.incumbent_value() {
                link.found(&found);
            }
            Some(found)
        };
        let start = announce(&subset);
        let mut value = self.neighbours.estimate(problem.preconditioned().0, &subset, problem.t());
        let limit = self.neighbours.work + WORK_LIMIT;
        let go_on = |work: f64| work < limit && !link.should_stop();
        let mut candidates = Vec::new();
        let (mut position, mut failures) = (0, 0);
        while failures < subset.len() && go_on(self.neighbours.work) {
            if failures == 0 {
                self.prepare(&subset, &mut candidates);
            }
            let swap = match self.best_exchange(&subset, &candidates) {
                Some(swap) => {
                    failures = subset.len();
                    swap
                }
                None => {
                    (position, failures) = ((position + 1) % subset.len(), failures + 1);
                    self.best_replacement(&subset, position, &candidates, value)
                }
            };
            let Some((at, entering)) = swap else { continue };
            let leaving = std::mem::replace(&mut subset[at], entering);
            let next = self.neighbours.estimate(problem.preconditioned().0, &subset, problem.t());
            if next > value + 1e-10 {
                (value, failures) = (next, 0);
            } else {
                subset[at] = leaving;
            }
        }
        announce(&subset).into_iter().chain(start).max_by(|a, b| a.value.total_cmp(&b.value))
    }

    fn prepare(&mut self, subset: &[usize], candidates: &mut Vec<usize>) {
        let problem = &self.instance.problem;
        let activity = |coefficients: &[f64]| subset.iter().map(|&i| coefficients[i]).sum::<f64>();
        self.room.clear();
        self.room.extend(
            self.instance.inequalities.rows.iter().map(|row| row.limit - activity(&row.coefficients)),
        );
        let mut is_chosen = vec![false; problem.n()];
        subset.iter().for_each(|&i| is_chosen[i] = true);
        candidates.clear();
        candidates.extend(problem.undecided().filter(|&i| !is_chosen[i]));
        if candidates.len() > 2 * SHORTLIST && problem.t() < problem.s() {
            self.neighbours.additions(problem.preconditioned().0, subset, candidates, problem.t());
            let fits = |j: usize| {
                self.room.is_empty() || subset.iter().any(|&i| allowed(&self.instance, &self.room, i, j))
            };
            let ranked = self.neighbours.values.iter().copied().zip(candidates.drain(..));
            let mut ranked: Vec<(f64, usize)> = ranked.filter(|&(_, j)| fits(j)).collect();
            ranked.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
            candidates.extend(ranked.iter().take(SHORTLIST).map(|&(_, j)| j));
        }
    }

    /// For t = s and a regular subset, every swap is priced at once; `None` otherwise.
    fn best_exchange(&mut self, subset: &[usize], candidates: &[usize]) -> Option<Option<(usize, usize)>> {
        let problem = &self.instance.problem;
        (problem.t() == problem.s()).then_some(())?;
        let ratios = self.neighbours.exchanges(problem.preconditioned().0, subset, candidates)?;
        let (mut best, mut swap) = (1.0, None);
        for (at, &leaving) in subset.iter().enumerate() {
            for (&ratio, &entering) in ratios.row(at).iter().zip(candidates) {
                if ratio > best && allowed(&self.instance, &self.room, leaving, entering) {
                    (best, swap) = (ratio, Some((at, entering)));
                }
            }
        }
        Some(swap)
    }

    /// The best variable to put in one position, if it may beat `value`.
    fn best_replacement(
        &mut self,
        subset: &[usize],
        at: usize,
        candidates: &[usize],
        value: f64,
    ) -> Option<(usize, usize)> {
        let problem = &self.instance.problem;
        let fitting =
            candidates.iter().copied().filter(|&j| allowed(&self.instance, &self.room, subset[at], j));
        let (candidates, mut base): (Vec<usize>, _) = (fitting.collect(), subset.to_vec());
        if candidates.is_empty() {
            return None;
        }
        base.remove(at);
        self.neighbours.additions(problem.preconditioned().0, &base, &candidates, problem.t());
        let best = position_of_greatest(self.neighbours.values.iter().copied())?;
        (self.neighbours.values[best] > value - 1e-4).then_some((at, candidates[best]))
    }
}

fn allowed(instance: &Instance, room: &[f64], leaving: usize, entering: usize) -> bool {
    let mut rows = instance.inequalities.rows.iter().zip(room);
    instance.problem.forced_in().binary_search(&leaving).is_err()
        && rows.all(|(row, &room)| row.coefficients[entering] - row.coefficients[leaving] <= room)
}
