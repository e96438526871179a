//! The polytope of a node: weights in [0, 1] that sum to the picks left and meet the constraints.

mod inequalities;
mod projection;
mod simplex;

pub use inequalities::Inequalities;
pub use projection::Projection;
pub use simplex::{Simplex, Solved};

use crate::cut::{Best, Cut};

/// The constraints that can still bind at a node, on its free variables.
#[derive(Clone, Debug, Default)]
pub struct Polytope {
    pub free: usize,
    pub picks: usize,
    coefficients: Vec<f64>,
    pub limits: Vec<f64>,
    /// Each row's index among the problem's inequalities.
    pub sources: Vec<usize>,
    scratch: Vec<i64>,
}

impl Polytope {
    /// Becomes the polytope of a node that picks some of `free`, and not all.
    pub fn restrict(
        &mut self,
        inequalities: &Inequalities,
        chosen: impl Iterator<Item = usize> + Clone,
        free: impl Iterator<Item = usize> + Clone,
        picks: usize,
    ) {
        (self.free, self.picks) = (free.clone().count(), picks);
        self.coefficients.clear();
        self.limits.clear();
        self.sources.clear();
        for (source, row) in inequalities.rows.iter().enumerate() {
            let limit = row.limit_on(chosen.clone(), free.clone(), picks);
            let coefficients = free.clone().map(|i| row.coefficients[i]);
            if Best::of(coefficients.clone(), picks, &mut self.scratch).sum > limit {
                self.coefficients.extend(coefficients);
                self.limits.push(limit);
                self.sources.push(source);
            }
        }
    }

    pub fn rows(&self) -> usize {
        self.limits.len()
    }

    pub fn row(&self, row: usize) -> &[f64] {
        &self.coefficients[row * self.free..][..self.free]
    }

    /// Notes the choices that single rows force. False where the rows leave no subset.
    pub fn propagate(&mut self, decisions: &mut Vec<Option<bool>>) -> bool {
        decisions.clear();
        decisions.resize(self.free, None);
        for (row, limit) in self.coefficients.chunks_exact(self.free).zip(&self.limits) {
            let lightest = Best::of(row.iter().map(|a| -a), self.picks, &mut self.scratch);
            let room = limit + lightest.sum;
            if room < 0.0 {
                return false;
            }
            for (decision, a) in decisions.iter_mut().zip(row) {
                let [if_out, if_in] = lightest.losses(-a);
                if if_out.max(if_in) > room && *decision.get_or_insert(if_out > room) != (if_out > room) {
                    return false;
                }
            }
        }
        true
    }

    /// Makes `multipliers` the cut's own: it gains π·(b − Ax), which no feasible subset makes negative.
    pub fn price(&self, cut: &mut Cut, multipliers: impl Fn(usize) -> f64) {
        cut.multipliers.resize(self.rows(), 0.0);
        let mut moved = 0.0;
        for row in 0..self.rows() {
            let multiplier = multipliers(row).max(0.0);
            let change = multiplier - std::mem::replace(&mut cut.multipliers[row], multiplier);
            if change != 0.0 {
                cut.constant += change * self.limits[row];
                cut.costs.iter_mut().zip(self.row(row)).for_each(|(cost, a)| *cost -= change * a);
                moved += change.abs();
            }
        }
        if moved > 0.0 {
            cut.cover_rounding(cut.size() + moved * self.picks as f64);
        }
    }

    /// Whether this combination of the rows is violated by every choice: Farkas' proof.
    pub fn is_refuted_by(&mut self, multipliers: &[f64]) -> bool {
        let mut slack = Cut { costs: vec![0.0; self.free], ..Cut::default() };
        self.price(&mut slack, |row| multipliers[row]);
        slack.constant + Best::of(slack.costs.iter().copied(), self.picks, &mut self.scratch).sum < 0.0
    }
}
