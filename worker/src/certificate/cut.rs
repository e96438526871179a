//! A cut, and what can be added to one.

use gmesp_linalg::dot;

use crate::polytope::Polytope;

/// A linear overestimate: every feasible subset of a node has an objective of at most `constant`
/// plus the costs of the free variables that it holds.
#[derive(Clone, Debug, Default)]
pub struct Cut {
    pub constant: f64,
    pub costs: Vec<f64>,
    /// The multiples of the node's constraints that are already in it; empty for none.
    pub multipliers: Vec<f64>,
}

impl Cut {
    /// Becomes a cut on the live rows, of which the first `ones` are chosen.
    pub fn set(&mut self, constant: f64, live_costs: &[f64], ones: usize) {
        self.constant = constant + live_costs[..ones].iter().sum::<f64>();
        self.costs.clear();
        self.costs.extend_from_slice(&live_costs[ones..]);
        self.multipliers.clear();
    }

    /// Becomes a cut with no costs.
    pub fn set_constant(&mut self, constant: f64, free: usize) {
        self.set(constant, &[], 0);
        self.costs.resize(free, 0.0);
    }

    pub fn copy_from(&mut self, other: &Self) {
        self.constant = other.constant;
        self.costs.clone_from(&other.costs);
        self.multipliers.clone_from(&other.multipliers);
    }

    pub fn at(&self, x: &[f64]) -> f64 {
        self.constant + dot(&self.costs, x)
    }

    /// The sum of its terms' magnitudes, which rounding errors are relative to.
    pub fn size(&self) -> f64 {
        self.constant.abs() + self.costs.iter().map(|cost| cost.abs()).sum::<f64>()
    }

    /// Covers the rounding of one more pass of arithmetic on terms of this size.
    pub fn cover_rounding(&mut self, size: f64) {
        self.constant += 16.0 * f64::EPSILON * size;
    }

    /// Makes `multipliers` the cut's own: it gains π·(b − Ax), which no feasible subset makes negative.
    pub fn price(&mut self, polytope: &Polytope, multipliers: impl Fn(usize) -> f64) {
        self.multipliers.resize(polytope.rows(), 0.0);
        let mut moved = 0.0;
        for row in 0..polytope.rows() {
            let multiplier = multipliers(row).max(0.0);
            let change = multiplier - std::mem::replace(&mut self.multipliers[row], multiplier);
            if change != 0.0 {
                self.constant += change * polytope.limits()[row];
                self.costs.iter_mut().zip(polytope.row(row)).for_each(|(cost, a)| *cost -= change * a);
                moved += change.abs();
            }
        }
        if moved > 0.0 {
            self.cover_rounding(self.size() + moved * polytope.picks() as f64);
        }
    }

    /// Becomes the average with `other`, which has this weight in it.
    pub(super) fn blend(&mut self, other: &Self, weight: f64) {
        self.constant += weight * (other.constant - self.constant);
        for (cost, other) in self.costs.iter_mut().zip(&other.costs) {
            *cost = (1.0 - weight) * *cost + weight * other;
        }
        self.multipliers.resize(self.multipliers.len().max(other.multipliers.len()), 0.0);
        for (row, multiplier) in self.multipliers.iter_mut().enumerate() {
            *multiplier = (1.0 - weight) * *multiplier + weight * other.multipliers.get(row).unwrap_or(&0.0);
        }
    }
}
