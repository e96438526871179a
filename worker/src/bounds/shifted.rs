//! The shifted bound: C ⪯ μI + FFᵀ, and the factorization bound on what is left above μ.
//!
//! An eigensolver of either precision proposes F. A Cholesky factorization in double precision
//! then proves the inequality, so the cut holds even if the eigensolver is wrong.

use gmesp_linalg::{
    self as linalg, Dense, Eigensolver, Real, Shape, Wanted, column_squares, eliminate, multiply_transposed,
    rounding_margin, vectorized,
};

use super::{Block, Evaluated, Parameters, Relaxation, log_product, water_level};
use crate::cut::Cut;

/// Single precision steers while it costs the bound less than this.
const TOLERABLE_NOISE: f64 = 0.03;

/// Eigenvalues are raised by this many times their noise: the second where the first proves nothing.
const RAISES: [f64; 2] = [3.0, 24.0];

/// The floor under the weights at a node's first steps, and the most that it adds to all together.
const FLOOR: f64 = 0.015;
const FLOOR_MASS: f64 = 0.3;

#[derive(Clone, Debug, Default)]
pub struct Shifted {
    /// Whether rows get scale factors.
    pub scaled: bool,
    /// Whether t < s, where scale factors may only shrink rows.
    pub shrink_only: bool,
    single: Eigensolver<f32>,
    double: Eigensolver<f64>,
    proof: Proof,
    /// What single precision did, or would have, cost the last evaluation.
    single_noise: f64,
    /// The derivative of the value in log μ.
    slope: f64,
    last_slope: f64,
    /// Steps taken at this node.
    steps: usize,
    shift_step: f64,
    /// For each row, the value falls as its scale does where this is above 1.
    balance: Vec<f64>,
    costs: Vec<f64>,
}

/// M = D^½ (VCV − μI) D^½ and the matrix P with PᵀP ⪰ M.
#[derive(Clone, Debug, Default)]
struct Proof {
    shift: f64,
    weights: Vec<f64>,
    /// The diagonal of D^½ V.
    roots: Vec<f64>,
    /// The squared length of each row of P: the eigenvalues, raised.
    values: Vec<f64>,
    /// How far they were raised.
    raise: f64,
    /// The eigensolver's own unit of error.
    noise: f64,
    factor: Dense<f64>,
    margins: Vec<f64>,
    residual: Dense<f64>,
}

impl Proof {
    fn find<T: Real>(&mut self, block: &Block, solver: &mut Eigensolver<T>) -> bool {
        let m = block.order();
        let unit = (0..m).map(|i| self.roots[i].powi(2) * block.matrix[(i, i)]).fold(self.shift, f64::max);
        solver.matrix.reset(m, m);
        vectorized(
            #[inline(always)]
            || {
                for i in 0..m {
                    let (row, factor) = (solver.matrix.row_mut(i), self.roots[i] / unit);
                    for ((target, entry), root) in row.iter_mut().zip(block.matrix.row(i)).zip(&self.roots) {
                        // The tiny term rounds away entries whose products would be subnormal, and slow.
                        *target = (T::of(factor * root * entry) + T::of(T::EPSILON.powi(2)))
                            - T::of(T::EPSILON.powi(2));
                    }
                    row[i] = T::of(
                        factor * self.roots[i] * block.matrix[(i, i)] - self.shift * self.weights[i] / unit,
                    );
                }
            },
        );
        if !solver.solve(Wanted { above_noise: -RAISES[0], most: m }) {
            return false;
        }
        self.noise = solver.noise * unit;
        RAISES.into_iter().any(|units| {
            self.raise = units * self.noise;
            self.values.clear();
            self.values.extend(solver.values.iter().map(|value| (value * unit + self.raise).max(0.0)));
            self.factor.reshape(self.values.len(), m);
            for (l, value) in self.values.iter().enumerate() {
                let length = value.sqrt();
                solver.vectors.scaled_column(l, length, self.factor.row_mut(l));
            }
            self.check(block, if size_of::<T>() == 4 { 0.0 } else { self.raise })
        })
    }

    /// Whether PᵀP + Diag(margins) ⪰ M. Half of each margin is kept back for this test's rounding.
    fn check(&mut self, block: &Block, least_margin: f64) -> bool {
        let m = block.order();
        multiply_transposed(&mut self.residual, &self.factor, &self.factor, Shape::UpperResult);
        self.margins.clear();
        vectorized(
            #[inline(always)]
            || {
                for i in 0..m {
                    let (row, root, shift) =
                        (self.residual.row_mut(i), self.roots[i], self.shift * self.weights[i]);
                    let margin = rounding_margin(m) * (row[i] + root * root * block.matrix[(i, i)] + shift)
                        + least_margin;
                    let from = i / 4 * 4;
                    for ((target, entry), other) in
                        row[from..].iter_mut().zip(&block.matrix.row(i)[from..]).zip(&self.roots[from..])
                    {
                        *target -= root * other * entry;
                    }
                    row[i] += shift + margin;
                    self.margins.push(2.0 * margin);
                }
            },
        );
        eliminate(&mut self.residual, m)
    }
}

impl Relaxation for Shifted {
    fn warm_start(&mut self) {
        (self.steps, self.shift_step) = (0, 0.01);
    }

    fn cold_start(&mut self, block: &Block, parameters: &mut Parameters) {
        (self.steps, self.shift_step) = (0, 0.1);
        self.double.matrix.copy_from(&block.matrix);
        let values = if self.double.solve_values() { &self.double.values[..] } else { &[] };
        let least = values.first().map_or(1.0, |greatest| greatest * linalg::rounding_margin(block.order()));
        let shift = 0.7 * values.get(block.t - 1).map_or(least, |value| value.max(least));
        parameters.log_shift = shift.max(f64::MIN_POSITIVE).ln();
    }

    fn evaluate(
        &mut self,
        block: &Block,
        parameters: &Parameters,
        x: &[f64],
        precise: bool,
        cut: &mut Cut,
    ) -> Option<Evaluated> {
        let (proof, t) = (&mut self.proof, block.t);
        let scaling = |i: usize| match parameters.scalings[i][0] {
            _ if !self.scaled => 0.0,
            scaling if self.shrink_only => scaling.max(0.0),
            scaling => scaling,
        };
        // A floor under the weights rounds off the kinks where several vanish together, which
        // speeds the first steps; it then sinks, but costs are divided by it, so never to zero.
        let first_floor = (FLOOR_MASS / x.iter().filter(|&&x| x < FLOOR).count() as f64).min(FLOOR);
        let sunk = 0.9f64.powi(self.steps.saturating_sub(8).min(500) as i32);
        let floor = (first_floor * sunk).max(if precise { 1e-6 } else { 1e-3 });
        proof.shift = parameters.log_shift.exp();
        proof.weights.clear();
        proof.weights.extend((0..block.order()).map(|i| block.weight(x, i).max(floor)));
        proof.roots.clear();
        let shrunk = |(i, weight): (usize, &f64)| {
            if scaling(i) == 0.0 { *weight } else { weight * (-scaling(i)).exp() }
        };
        proof.roots.extend(proof.weights.iter().enumerate().map(shrunk).map(f64::sqrt));
        let single = !precise && self.single_noise < TOLERABLE_NOISE && proof.find(block, &mut self.single);
        if !single && !proof.find(block, &mut self.double) {
            return None;
        }

        let (shift, values) = (proof.shift, &proof.values);
        let (kept, water) = water_level(values, values.iter().rev().sum(), t);
        let water = if kept > 0 { water.min(values[kept - 1]) } else { water };
        let level = |l: usize| shift + if l < kept { values[l] } else { water };
        let inverse_sum = (0..kept).map(|l| 1.0 / level(l)).sum::<f64>() + (t - kept) as f64 / level(kept);
        column_squares(&mut self.costs, &proof.factor, |l| 1.0 / level(l));
        column_squares(&mut self.balance, &proof.factor, |l| {
            shift / (level(l) * values[l]).max(f64::MIN_POSITIVE)
        });
        self.slope = shift * inverse_sum;
        for (i, (cost, balance)) in self.costs.iter_mut().zip(&mut self.balance).enumerate() {
            self.slope -= proof.weights[i] * *balance;
            *cost = (*cost + proof.margins[i] / level(kept)) / proof.weights[i];
            *balance += *cost;
            *cost += scaling(i);
        }
        cut.set(
            block.offset + log_product((0..t).map(level)) - t as f64 + shift * inverse_sum,
            &self.costs,
            block.ones,
        );

        let noise = proof.raise * values.len() as f64 / level(kept);
        self.single_noise = if single { noise } else { noise * f64::from(f32::EPSILON) / f64::EPSILON };
        Some(Evaluated { untuned: 0.05 * self.slope.abs(), noise: if single { noise } else { 0.0 } })
    }

    fn tune(&mut self, parameters: &mut Parameters) {
        // The slope jumps at kinks, so only its sign is used: steps grow until it turns.
        self.shift_step = match self.steps {
            0 => self.shift_step,
            _ if self.slope * self.last_slope > 0.0 => (self.shift_step * 1.3).min(0.3),
            _ => self.shift_step * 0.45,
        };
        (self.last_slope, self.steps) = (self.slope, self.steps + 1);
        parameters.log_shift -= self.shift_step.copysign(self.slope);
        if self.scaled {
            let least = if self.shrink_only { 0.0 } else { f64::NEG_INFINITY };
            for (scalings, balance) in parameters.scalings.iter_mut().zip(&self.balance) {
                // Near 1 this is the logarithm, and far from it, bounded.
                let imbalance = 2.0 * (balance - 1.0) / (balance + 1.0);
                scalings[0] = (scalings[0] + 0.2 * imbalance.clamp(-0.3, 0.3)).max(least);
            }
        }
    }
}
