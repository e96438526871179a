//! Estimates of the objective at many neighbouring subsets at once.

use gmesp_common::{Covariance, Form};
use gmesp_linalg::{
    Dense, Eigensolver, Secular, Shape, Wanted, column_squares, eliminate, invert_factor, multiply,
    multiply_transposed,
};

#[derive(Clone, Debug, Default)]
pub struct Neighbours {
    /// The estimates, as logarithms.
    pub values: Vec<f64>,
    /// Multiplications done so far, roughly: a clock that reads the same on every run.
    pub work: f64,
    solver: Eigensolver<f64>,
    secular: Secular,
    border: Dense<f64>,
    rotated: Dense<f64>,
    inverse: Dense<f64>,
    squares: Vec<f64>,
    products: Vec<f64>,
}

impl Neighbours {
    /// Loads the smaller matrix that has the subset's eigenvalues. True where that is AᵀA.
    fn load(&mut self, covariance: &Covariance, subset: &[usize]) -> bool {
        match covariance.form() {
            Form::Factor(factor) if factor.ncols() <= subset.len() => {
                self.border.fill(subset.len(), factor.ncols(), |a, l| factor[(subset[a], l)]);
                multiply_transposed(&mut self.solver.matrix, &self.border, &self.border, Shape::Full);
                true
            }
            _ => {
                covariance.gather(subset, subset, &mut self.solver.matrix);
                false
            }
        }
    }

    /// The objective of one subset, with none of the care that an incumbent gets.
    pub fn estimate(&mut self, covariance: &Covariance, subset: &[usize], t: usize) -> f64 {
        self.load(covariance, subset);
        let matrix = &mut self.solver.matrix;
        if matrix.rows() == t {
            let definite = eliminate(matrix, t);
            return if definite {
                (0..t).map(|i| 2.0 * matrix[(i, i)].ln()).sum()
            } else {
                f64::NEG_INFINITY
            };
        }
        let solved = self.solver.solve_values();
        self.solver
            .values
            .iter()
            .take(t)
            .map(|value| if solved { value.max(0.0).ln() } else { f64::NEG_INFINITY })
            .sum()
    }

    /// For each candidate, the objective of `base` with it added, where `base` has t − 1 rows or more.
    pub fn additions(&mut self, covariance: &Covariance, base: &[usize], candidates: &[usize], t: usize) {
        let (count, variances) = (candidates.len(), covariance.variances());
        let narrow = self.load(covariance, base);
        self.values.clear();
        if base.is_empty() || !self.solver.solve(Wanted::ALL) {
            return self.values.extend(candidates.iter().map(|&j| variances[j].ln()));
        }
        match covariance.form() {
            Form::Factor(factor) if narrow => {
                self.border.fill(factor.ncols(), count, |l, j| factor[(candidates[j], l)])
            }
            _ => covariance.gather(base, candidates, &mut self.border),
        }
        multiply_transposed(&mut self.rotated, &self.solver.vectors, &self.border, Shape::Full);
        let (poles, order) = (&mut self.solver.values, self.rotated.rows());
        poles.iter_mut().for_each(|pole| *pole = pole.max(self.solver.noise).max(f64::MIN_POSITIVE));
        let unit = poles[t.min(order) - 1].max(poles[0] * 1e-12);

        // The product of the greatest roots is also the determinant over the product of the least.
        let roots = order + usize::from(!narrow);
        let by_determinant = roots == t || (!narrow && roots - t < t && poles[order - 1] > 1e-4 * unit);
        let wanted = if by_determinant { t..roots } else { 0..t };
        self.work +=
            (order * order) as f64 * (10 * order + count) as f64 + (30 * wanted.len() * order * count) as f64;
        self.products.clear();
        self.products.resize(count, 1.0);
        if !wanted.is_empty() {
            self.secular.poles.clear();
            self.secular.poles.extend(poles.iter().map(|pole| (pole / unit) as f32));
            self.secular.weights.fill(order + 1, count, |l, j| match poles.get(l) {
                Some(pole) => {
                    ((self.rotated[(l, j)] / unit).powi(2) * if narrow { *pole } else { 1.0 }) as f32
                }
                None => (variances[candidates[j]] / unit) as f32,
            });
            self.secular.multiply_by_roots(1.0, wanted.clone(), &mut self.products);
        }
        let logarithms = self.products.iter().map(|product| product.ln() + wanted.len() as f64 * unit.ln());
        if !by_determinant {
            return self.values.extend(logarithms);
        }
        column_squares(&mut self.squares, &self.rotated, |l| 1.0 / poles[l]);
        let determinant: f64 = poles.iter().map(|pole| pole.ln()).sum();
        for ((&j, explained), least) in candidates.iter().zip(&self.squares).zip(logarithms) {
            let ratio = if narrow { 1.0 + explained } else { (variances[j] - explained).max(0.0) };
            self.values.push((determinant + ratio.ln() - least).max(f64::NEG_INFINITY));
        }
    }

    /// For each row of a subset of more than t, the objective without it, less a constant.
    pub fn removals(&mut self, covariance: &Covariance, subset: &[usize], t: usize) {
        let order = subset.len();
        covariance.gather(subset, subset, &mut self.solver.matrix);
        self.values.clear();
        self.values.resize(order, 1.0);
        if self.solver.solve(Wanted::ALL) {
            let (poles, vectors) = (&self.solver.values, &self.solver.vectors);
            let unit = poles[t - 1].max(poles[0] * 1e-12);
            self.secular.poles.clear();
            self.secular.poles.extend(poles.iter().map(|pole| (pole / unit) as f32));
            self.secular
                .weights
                .fill(order + 1, order, |l, i| if l < order { vectors[(i, l)].powi(2) as f32 } else { 0.0 });
            self.secular.multiply_by_roots(0.0, 1..t + 1, &mut self.values);
        }
        self.work += (order * order * (10 * order + 30 * t)) as f64;
        self.values.iter_mut().for_each(|product| *product = product.ln().max(f64::NEG_INFINITY));
    }

    /// For t = s: entry (a, j) of the result is the factor by which the determinant grows when
    /// candidate j takes the place of row a. `None` for a singular subset.
    pub fn exchanges(
        &mut self,
        covariance: &Covariance,
        subset: &[usize],
        candidates: &[usize],
    ) -> Option<&Dense<f64>> {
        let s = subset.len();
        self.work += (s * s * (s + candidates.len())) as f64;
        covariance.gather(subset, subset, &mut self.solver.matrix);
        eliminate(&mut self.solver.matrix, s).then_some(())?;
        invert_factor(&mut self.inverse, &self.solver.matrix);
        covariance.gather(subset, candidates, &mut self.border);
        multiply(&mut self.rotated, &self.inverse, &self.border, Shape::LowerLeft);
        column_squares(&mut self.squares, &self.rotated, |_| 1.0);
        self.squares
            .iter_mut()
            .zip(candidates)
            .for_each(|(square, &j)| *square = covariance.variances()[j] - *square);
        column_squares(&mut self.products, &self.inverse, |_| 1.0);
        multiply_transposed(&mut self.border, &self.inverse, &self.rotated, Shape::LowerLeft);
        for (a, precision) in self.products.iter().enumerate() {
            for (entry, left) in self.border.row_mut(a).iter_mut().zip(&self.squares) {
                *entry = *entry * *entry + precision * left;
            }
        }
        Some(&self.border)
    }
}
