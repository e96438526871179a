//! The polytope of a node: weights in [0, 1] that sum to the picks left and meet the constraints.

use super::inequalities::Inequalities;
use super::selection::Selection;
use crate::index::Variable;

/// The constraints that can still bind at a node, on its free variables.
#[derive(Clone, Debug, Default)]
pub struct Polytope {
    free: usize,
    picks: usize,
    coefficients: Vec<f64>,
    limits: Vec<f64>,
    sources: Vec<usize>,
    scratch: Vec<i64>,
}

impl Polytope {
    /// Becomes the polytope of a node that picks some of `free`, and not all.
    pub fn restrict(
        &mut self,
        inequalities: &Inequalities,
        chosen: impl Iterator<Item = Variable> + Clone,
        free: impl Iterator<Item = Variable> + Clone,
        picks: usize,
    ) {
        (self.free, self.picks) = (free.clone().count(), picks);
        self.coefficients.clear();
        self.limits.clear();
        self.sources.clear();
        for (source, row) in inequalities.rows.iter().enumerate() {
            let limit = row.limit_on(chosen.clone(), free.clone(), picks);
            let coefficients = free.clone().map(|i| row.coefficient(i));
            if Selection::best(coefficients.clone(), picks, &mut self.scratch).sum > limit {
                self.coefficients.extend(coefficients);
                self.limits.push(limit);
                self.sources.push(source);
            }
        }
    }

    /// The number of free variables.
    pub fn free(&self) -> usize {
        self.free
    }

    /// How many of them a subset holds.
    pub fn picks(&self) -> usize {
        self.picks
    }

    pub fn limits(&self) -> &[f64] {
        &self.limits
    }

    /// Each row's index among the problem's inequalities.
    pub fn sources(&self) -> &[usize] {
        &self.sources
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
            let lightest = Selection::best(row.iter().map(|a| -a), self.picks, &mut self.scratch);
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
}
