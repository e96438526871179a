//! The spectral bound, and under constraints the Lagrangian spectral bound of Lee and Lind:
//! Σ log λ_l(DCD) + π·b − (the s − t least entries of w), with w = Aᵀπ and D = Diag(e^{−w/2}).

use gmesp_common::linalg::{Dense, Eigensolver, Shape, Wanted, multiply_transposed, rounding_margin};
use nalgebra::{DMatrix, DVector};

use super::{Block, log_product};
use crate::cut::dot;
use crate::node::Node;
use crate::polytope::Inequalities;

#[derive(Clone, Debug, Default)]
pub struct Spectral {
    /// For each live row, its share of the t leading eigenvectors.
    pub leverages: Vec<f64>,
    pub evaluations: u64,
    /// π, which starts from the last node's.
    multipliers: Vec<f64>,
    /// The constraints, on the live rows.
    rows: Dense<f64>,
    limits: Vec<f64>,
    spare: usize,
    solver: Eigensolver<f64>,
    points: Dense<f64>,
    prices: Vec<f64>,
    roots: Vec<f64>,
    order: Vec<usize>,
}

impl Spectral {
    /// The least bound that BFGS finds in `iterations` steps, or the first for which `enough` holds.
    /// The block holds every live row, with its scale unchanged.
    pub fn bound(
        &mut self,
        block: &Block,
        node: &Node,
        inequalities: &Inequalities,
        s: usize,
        iterations: usize,
        enough: impl Fn(f64) -> bool,
    ) -> f64 {
        let count = inequalities.rows.len();
        self.rows.reset(count, block.order());
        for (j, inequality) in inequalities.rows.iter().enumerate() {
            self.rows
                .row_mut(j)
                .iter_mut()
                .zip(node.live())
                .for_each(|(a, row)| *a = inequality.coefficients[row.variable]);
        }
        self.limits.clear();
        self.limits.extend(inequalities.rows.iter().map(|inequality| inequality.limit));
        self.spare = s - block.t;
        let (mut point, mut slope) = (DVector::zeros(count), DVector::zeros(count));
        let mut value = self.evaluate(block, &point, &mut slope);
        if count == 0 {
            return value;
        }
        let (mut trial, mut trial_slope) =
            (DVector::from_vec(std::mem::take(&mut self.multipliers)), slope.clone());
        if trial.len() == count {
            let warm = self.evaluate(block, &trial, &mut trial_slope);
            if warm < value {
                (value, point, slope) = (warm, trial, trial_slope.clone());
            }
        }
        let (mut hessian, mut restarts) = (DMatrix::<f64>::identity(count, count) * 0.01, 0);
        for _ in 0..iterations {
            let moving: Vec<usize> = (0..count).filter(|&j| point[j] > 1e-12 || slope[j] < 0.0).collect();
            if moving.is_empty() || enough(value) {
                break;
            }
            let Some(step) = hessian.select_rows(&moving).select_columns(&moving).cholesky() else { break };
            let mut direction = DVector::zeros(count);
            moving
                .iter()
                .zip(&step.solve(&slope.select_rows(&moving)))
                .for_each(|(&j, step)| direction[j] = -step);
            // Weak Wolfe conditions, which suit a function with kinks (Lewis and Overton).
            let (mut short, mut long, mut length, mut accepted) = (0.0, f64::INFINITY, 1.0, None);
            for _ in 0..30 {
                trial = (&point + &direction * length).map(|multiplier| multiplier.max(0.0));
                let (moved, next) = (&trial - &point, self.evaluate(block, &trial, &mut trial_slope));
                if next < value + 1e-4 * slope.dot(&moved).min(0.0) {
                    accepted = Some((next, trial, trial_slope.clone()));
                    if trial_slope.dot(&moved) >= 0.9 * slope.dot(&moved) || enough(next) {
                        break;
                    }
                    short = length;
                } else {
                    long = length;
                }
                length = if long.is_finite() { (short + long) / 2.0 } else { 2.0 * length };
            }
            let gain = accepted.as_ref().map_or(0.0, |(next, ..)| value - next);
            if let Some((next, next_point, next_slope)) = accepted {
                let (moved, turned) = (&next_point - &point, &next_slope - &slope);
                let predicted = &hessian * &moved;
                if turned.dot(&moved) > 0.0 {
                    hessian.ger(1.0 / turned.dot(&moved), &turned, &turned, 1.0);
                    hessian.ger(-1.0 / predicted.dot(&moved), &predicted, &predicted, 1.0);
                }
                (value, point, slope) = (next, next_point, next_slope);
            }
            if gain < 1e-11 {
                (hessian, restarts) = (DMatrix::identity(count, count), restarts + 1);
                if restarts > iterations / 100 {
                    break;
                }
            }
        }
        self.multipliers = point.data.into();
        value
    }

    /// v(π), which is a bound, and its gradient. Infinite where it cannot be computed.
    fn evaluate(&mut self, block: &Block, multipliers: &DVector<f64>, slope: &mut DVector<f64>) -> f64 {
        let (m, t) = (block.order(), block.t);
        self.evaluations += 1;
        self.prices.clear();
        self.prices.extend(
            (0..m).map(|i| multipliers.iter().enumerate().map(|(j, pi)| pi * self.rows[(j, i)]).sum::<f64>()),
        );
        self.order.clear();
        self.order.extend(0..m);
        self.order.sort_unstable_by(|&a, &b| self.prices[a].total_cmp(&self.prices[b]));
        let least = self.prices[self.order[0]];
        self.roots.clear();
        // A greater root only raises the bound, and this one cannot underflow.
        self.roots.extend(self.prices.iter().map(|price| ((least - price) / 2.0).exp().max(1e-30)));
        if block.is_factor {
            self.points.fill(m, block.matrix.rows(), |i, l| self.roots[i] * block.matrix[(l, i)]);
            multiply_transposed(&mut self.solver.matrix, &self.points, &self.points, Shape::Full);
        } else {
            self.solver.matrix.fill(m, m, |i, j| self.roots[i] * self.roots[j] * block.matrix[(i, j)]);
        }
        self.leverages.clear();
        self.leverages.resize(m, 0.0);
        if !self.solver.solve(Wanted::leading(t)) {
            return f64::INFINITY;
        }
        let margin = rounding_margin(m) * self.solver.values[0] + f64::MIN_POSITIVE;
        self.solver.values.iter_mut().for_each(|value| *value = value.max(0.0) + margin);
        let (values, vectors) = (&self.solver.values, &self.solver.vectors);
        for (i, leverage) in self.leverages.iter_mut().enumerate() {
            *leverage = if block.is_factor {
                let along = |l: usize| {
                    self.points.row(i).iter().enumerate().map(|(k, a)| a * vectors[(k, l)]).sum::<f64>()
                };
                (0..t).map(|l| along(l).powi(2) / values[l]).sum()
            } else {
                dot(vectors.row(i), vectors.row(i))
            };
        }
        let cheapest = &self.order[..self.spare];
        for (j, slope) in slope.iter_mut().enumerate() {
            let row = self.rows.row(j);
            *slope =
                self.limits[j] - dot(row, &self.leverages) - cheapest.iter().map(|&i| row[i]).sum::<f64>();
        }
        let linear =
            dot(multipliers.as_slice(), &self.limits) - cheapest.iter().map(|&i| self.prices[i]).sum::<f64>();
        let rounding =
            rounding_margin(m) * (multipliers.sum() * (t + self.spare) as f64 + block.offset.abs());
        block.offset + log_product(values.iter().copied()) - t as f64 * least + linear + rounding
    }
}
