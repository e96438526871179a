//! DDGFact in its r×r form, for a matrix held as a narrow factor: the n×n matrix is never formed.

use gmesp_linalg::{Dense, Eigensolver, Shape, Wanted, column_squares, multiply_transposed, rounding_margin};

use super::{Block, Evaluated, Parameters, Relaxation, log_product, water_level};
use crate::cut::Cut;

#[derive(Clone, Debug, Default)]
pub struct Design {
    /// After an evaluation, Θ has these eigenvectors...
    pub solver: Eigensolver<f64>,
    /// ...and the inverses of these as its eigenvalues.
    pub levels: Vec<f64>,
    support: Vec<usize>,
    weighted: Dense<f64>,
    rotated: Dense<f64>,
    costs: Vec<f64>,
    variances: Vec<f64>,
}

impl Relaxation for Design {
    fn evaluate(
        &mut self,
        block: &Block,
        _: &Parameters,
        x: &[f64],
        _: bool,
        cut: &mut Cut,
    ) -> Option<Evaluated> {
        let (points, t) = (&block.matrix, block.t);
        let r = points.rows();
        self.support.clear();
        self.support.extend((0..block.order()).filter(|&i| block.weight(x, i) > 0.0));
        self.weighted.reset(self.support.len(), r);
        for (a, &i) in self.support.iter().enumerate() {
            points.scaled_column(i, block.weight(x, i).sqrt(), self.weighted.row_mut(a));
        }
        multiply_transposed(&mut self.solver.matrix, &self.weighted, &self.weighted, Shape::Full);
        if !self.solver.solve(Wanted::ALL) {
            return None;
        }
        self.levels.clear();
        self.levels.extend(self.solver.values.iter().map(|value| value.max(self.solver.noise)));
        let kept = water_level(&self.levels, self.levels.iter().rev().sum(), t).0;
        let water = self.levels[kept..].iter().sum::<f64>() / (t - kept) as f64;
        for (l, level) in self.levels.iter_mut().enumerate() {
            *level = if l < kept { level.max(water) } else { water };
        }
        multiply_transposed(&mut self.rotated, &self.solver.vectors, points, Shape::Full);
        column_squares(&mut self.costs, &self.rotated, |l| 1.0 / self.levels[l]);
        // Each rotated point is off by `error` of its length at most, and the rotation by as much.
        let error = rounding_margin(r);
        column_squares(&mut self.variances, points, |_| error / water);
        for (cost, variance) in self.costs.iter_mut().zip(&self.variances) {
            *cost += 2.0 * (*cost * variance * error).sqrt() + variance * error;
        }
        let constant = log_product(self.levels[..t].iter().copied()) - t as f64 * (1.0 - 2.0 * error);
        cut.set(block.offset + constant, &self.costs, block.ones);
        Some(Evaluated::default())
    }

    fn is_plain(&self) -> bool {
        true
    }
}
