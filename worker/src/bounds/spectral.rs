//! The spectral bound, and under constraints the Lagrangian spectral bound of Lee and Lind:
//! Σ log λ_l(DCD) + π·b − (the s − t least entries of w), with w = Aᵀπ and D = Diag(e^{−w/2}).

use gmesp_linalg::{Dense, Eigensolver, Shape, Wanted, multiply_transposed, rounding_margin};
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
    /// The least bound found in about `iterations` steps for every five rows, or the first for which `enough` holds.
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
        let mut slope = DVector::zeros(count);
        let value = self.evaluate(block, &DVector::zeros(count), &mut slope);
        if count == 0 || enough(value) {
            return value;
        }
        self.descend(block, value, 4 * iterations * count.div_ceil(5), enough)
    }

    /// Shor's r-algorithm, which stretches space across each kink that it passes. A line search
    /// would stall at the first: at π = 0 all prices tie.
    fn descend(
        &mut self,
        block: &Block,
        mut least: f64,
        evaluations: usize,
        enough: impl Fn(f64) -> bool,
    ) -> f64 {
        let count = self.limits.len();
        self.multipliers.resize(count, 0.0);
        let mut point = DVector::from_column_slice(&self.multipliers);
        let [mut multipliers, mut slope, mut last_slope, mut direction, mut work] =
            [(); 5].map(|()| DVector::zeros(count));
        let ranges = DVector::from_fn(count, |j, _| {
            let row = self.rows.row(j);
            row.iter().fold(1e-6, |range, a| (a - row[0]).abs().max(range))
        });
        let mut stretch = DMatrix::from_diagonal(&ranges.map(f64::recip));
        let (mut step, mut steps) = (0.1, 0);
        for evaluation in 0..evaluations {
            multipliers.zip_apply(&point, |multiplier: &mut f64, y| *multiplier = y.max(0.0));
            let value = self.evaluate(block, &multipliers, &mut slope);
            if value < least {
                least = value;
                self.multipliers.copy_from_slice(multipliers.as_slice());
            }
            // A penalty leads negative multipliers back.
            (0..count).filter(|&j| point[j] < 0.0).for_each(|j| slope[j] = -ranges[j]);
            if direction.dot(&slope) <= 0.0 {
                last_slope -= &slope;
                work.gemv_tr(1.0, &stretch, &last_slope, 0.0);
                if evaluation > 0 && work.try_normalize_mut(0.0).is_some() {
                    direction.gemv(1.0, &stretch, &work, 0.0);
                    stretch.ger(-0.6, &direction, &work, 1.0);
                }
                work.gemv_tr(1.0, &stretch, &slope, 0.0);
                if step * work.normalize_mut() < 1e-10 {
                    break;
                }
                direction.gemv(1.0, &stretch, &work, 0.0);
                last_slope.copy_from(&slope);
                steps = 0;
            }
            if !value.is_finite() || enough(least) {
                break;
            }
            steps += 1;
            step *= if steps > 2 { 1.2 } else { 1.0 };
            point.axpy(-step, &direction, 1.0);
        }
        least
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
