//! Numerical rank and semidefiniteness, judged on a unit diagonal so that units do not matter.

use nalgebra::DMatrix;

use super::{Covariance, Form, SPECTRUM_ORDER, gram};
use crate::tolerance;
use gmesp_linalg::{self as linalg, Dense, PivotedCholesky, rounding_margin};

impl Covariance {
    /// The numerical rank of C\[rows, rows\].
    pub fn rank_of(&self, rows: &[usize]) -> usize {
        self.count_unit_eigenvalues(rows, |greatest| tolerance::RANK * greatest)
    }

    /// No subset of `rows` has a greater numerical rank than this. Eigenvalues interlace, and a
    /// subset's greatest is 1 or more.
    pub fn rank_ceiling(&self, rows: &[usize]) -> usize {
        self.count_unit_eigenvalues(rows, |_| tolerance::RANK / 2.0)
    }

    /// Whether fewer than `t` of the rows explain all the others so well that no subset of them has
    /// rank `t`. Unlike [`Self::rank_ceiling`], it is cheap and sharp for thousands of rows.
    pub fn spans_less_than(&self, rows: &[usize], t: usize) -> bool {
        let rows: Vec<usize> = rows.iter().copied().filter(|&i| self.variances[i] > 0.0).collect();
        match &self.form {
            Form::Matrix(matrix) => {
                let spread = |a: usize| self.variances[rows[a]].sqrt();
                let unit = |a: usize, b: usize| matrix[(rows[b], rows[a])] / (spread(a) * spread(b));
                self.slack <= 2.0 * rounding_margin(self.n()) && is_flat(rows.len(), t, unit)
            }
            Form::Factor(factor) => {
                let mut points = factor.select_rows(&rows);
                (0..2).all(|_| {
                    scale_rows(&mut points);
                    let flat = is_flat(rows.len(), t, |a, b| points.row(a).dot(&points.row(b)));
                    self.scale_columns(&mut points);
                    flat
                })
            }
        }
    }

    fn scale_columns(&self, points: &mut DMatrix<f64>) {
        for (mut column, norm) in points.column_iter_mut().zip(&self.column_norms) {
            column /= norm.max(f64::MIN_POSITIVE);
        }
    }

    /// Counts on the block scaled to a unit diagonal. A design's columns have units too, so it is
    /// also tried with them scaled alike.
    fn count_unit_eigenvalues(&self, rows: &[usize], threshold: impl Fn(f64) -> f64) -> usize {
        let rows: Vec<usize> = rows.iter().copied().filter(|&i| self.variances[i] > 0.0).collect();
        let count = |unit: &DMatrix<f64>| {
            let values = linalg::eigenvalues(unit);
            values.iter().filter(|&&value| value > threshold(values[0])).count()
        };
        match &self.form {
            _ if rows.is_empty() => 0,
            Form::Matrix(matrix) => {
                let spread: Vec<f64> = rows.iter().map(|&i| self.variances[i].sqrt()).collect();
                let unit = |a: usize, b: usize| matrix[(rows[a], rows[b])] / (spread[a] * spread[b]);
                count(&DMatrix::from_fn(rows.len(), rows.len(), unit))
            }
            Form::Factor(factor) => {
                let (mut points, mut rank) = (factor.select_rows(&rows), 0);
                for _ in 0..2 {
                    scale_rows(&mut points);
                    rank = rank.max(count(&gram(&points)));
                    if rank == points.nrows().min(points.ncols()) {
                        break;
                    }
                    self.scale_columns(&mut points);
                }
                rank
            }
        }
    }
}

fn scale_rows(points: &mut DMatrix<f64>) {
    points.row_iter_mut().for_each(|mut row| row /= row.norm().max(f64::MIN_POSITIVE));
}

/// Whether t − 1 pivots leave less than ρ = RANK / 2t of each unit variance. Then s rows have a t-th
/// eigenvalue of sρ at most, and a greatest of s / t at least.
fn is_flat(n: usize, t: usize, unit: impl Fn(usize, usize) -> f64) -> bool {
    let mut cholesky = PivotedCholesky::new(vec![1.0; n], t);
    while let Some(pivot) = (0..n).max_by(|&a, &b| cholesky.remaining[a].total_cmp(&cholesky.remaining[b]))
        && cholesky.remaining[pivot] > tolerance::RANK / (2 * t) as f64
    {
        if cholesky.pivots.len() + 1 == t {
            return false;
        }
        cholesky.pivot(pivot, |j| unit(pivot, j));
    }
    true
}

/// The rank and the slack of a matrix with a unit diagonal, or a row that shows it indefinite.
pub(super) fn examine(n: usize, unit: impl Fn(usize, usize) -> f64) -> Result<(usize, f64), usize> {
    let mut factor = Dense::default();
    // The least pivot of the shifted matrix, where that is definite.
    let mut least_pivot = |shift: f64| {
        factor.fill(n, n, |i, j| if j > i { unit(i, j) } else { 1.0 + shift });
        if linalg::eliminate(&mut factor, n) {
            Ok((0..n).map(|i| factor[(i, i)].powi(2)).fold(1.0, f64::min))
        } else {
            Err((0..n).find(|&i| factor[(i, i)] <= 0.0).unwrap_or(n - 1))
        }
    };
    let mut slack = rounding_margin(n);
    match least_pivot(slack) {
        // The greatest eigenvalue is at most n, so this shift shows at once that the rank is full.
        Ok(pivot)
            if pivot > tolerance::ROUNDING && least_pivot(-tolerance::RANK * n as f64 - slack).is_ok() =>
        {
            return Ok((n, 0.0));
        }
        Ok(_) => {}
        Err(_) => {
            least_pivot(tolerance::ROUNDING)?;
            while slack < tolerance::ROUNDING {
                slack = (slack * 30.0).min(tolerance::ROUNDING);
                if least_pivot(slack).is_ok() {
                    break;
                }
            }
        }
    }
    drop(factor);
    if n <= SPECTRUM_ORDER {
        let values = linalg::eigenvalues(&DMatrix::from_fn(n, n, unit));
        return Ok((
            values.iter().filter(|&&value| value > tolerance::RANK * values[0]).count(),
            2.0 * slack,
        ));
    }
    let (mut cholesky, mut greatest) = (PivotedCholesky::new(vec![1.0; n], n), 1.0f64);
    while let Some(pivot) = (0..n).max_by(|&a, &b| cholesky.remaining[a].total_cmp(&cholesky.remaining[b]))
        && cholesky.remaining[pivot] > (tolerance::RANK * greatest).max(slack)
    {
        cholesky.pivot(pivot, |j| unit(pivot, j));
        greatest =
            greatest.max(cholesky.column(cholesky.pivots.len() - 1).iter().map(|entry| entry * entry).sum());
    }
    Ok((cholesky.pivots.len(), 2.0 * slack))
}
