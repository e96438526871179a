//! The objective of one subset.

use crate::{Covariance, Form};
use gmesp_linalg::{self as linalg, Dense, PivotedCholesky};

/// Where λ_1 / λ_t is below this, the ordinary eigensolver is accurate to about 1e-11.
const WELL_CONDITIONED: f64 = 1e5;

/// The spectrum of C\[S,S\], and the objective.
#[derive(Clone, Debug, PartialEq)]
pub struct Evaluation {
    /// The sum of the logarithms of the t greatest eigenvalues; `None` where the rank is below t.
    pub objective: Option<f64>,
    /// All the eigenvalues, descending.
    pub eigenvalues: Vec<f64>,
    /// How far rounding may have moved the objective.
    pub rounding: f64,
}

impl Evaluation {
    pub(crate) fn new(covariance: &Covariance, subset: &[usize], t: usize) -> Self {
        let s = subset.len();
        let mut eigenvalues =
            if s > 0 { linalg::eigenvalues(&covariance.compact(subset)) } else { Vec::new() };
        eigenvalues.iter_mut().for_each(|value| *value = value.max(0.0));
        eigenvalues.resize(s, 0.0);
        let mut conditioning = 0.0;
        let mut full = t <= s && eigenvalues[t - 1] * WELL_CONDITIONED > eigenvalues[0];
        if full {
            conditioning = eigenvalues[..t].iter().map(|value| eigenvalues[0] / value).sum();
        } else if t <= s && covariance.rank_of(subset) >= t {
            let mut root;
            (root, conditioning) = square_root(covariance, subset, t);
            eigenvalues = linalg::squared_singular_values(&mut root);
            eigenvalues.resize(s, 0.0);
            full = eigenvalues[t - 1] > 0.0;
        }
        let objective = full.then(|| eigenvalues[..t].iter().map(|value| value.ln()).sum());
        Self { objective, eigenvalues, rounding: 32.0 * f64::EPSILON * conditioning }
    }
}

/// A matrix whose squared singular values are the subset's eigenvalues, and how many times a
/// relative error in the entries is magnified in the t greatest. Neither depends on the units.
fn square_root(covariance: &Covariance, subset: &[usize], t: usize) -> (Dense<f64>, f64) {
    let (s, mut root) = (subset.len(), Dense::default());
    if let Form::Factor(factor) = covariance.form() {
        let points = factor.select_rows(subset);
        let points = if s <= factor.ncols() { points } else { points.transpose() };
        root.fill(points.nrows(), points.ncols(), |i, j| points[(i, j)]);
        let gram = &points * points.transpose();
        return (root, factorize(gram.nrows(), t, |i, j| gram[(i, j)]).1.sqrt());
    }
    let (cholesky, conditioning) = factorize(s, t, |i, j| covariance.entry(subset[i], subset[j]));
    // Columns already eliminated hold only noise, which would swamp the small rows.
    root.fill(cholesky.pivots.len(), s, |l, j| cholesky.column(l)[j]);
    for (l, &pivot) in cholesky.pivots.iter().enumerate() {
        (l + 1..root.rows()).for_each(|later| root[(later, pivot)] = 0.0);
    }
    (root, conditioning)
}

fn factorize(n: usize, t: usize, entry: impl Fn(usize, usize) -> f64) -> (PivotedCholesky, f64) {
    let variances: Vec<f64> = (0..n).map(|i| entry(i, i)).collect();
    let (mut cholesky, mut conditioning) = (PivotedCholesky::new(variances.clone(), n), 0.0);
    while let Some(pivot) = (0..n)
        .filter(|&i| cholesky.remaining[i] > linalg::rounding_margin(n) * variances[i])
        .max_by(|&a, &b| cholesky.remaining[a].total_cmp(&cholesky.remaining[b]))
    {
        if cholesky.pivots.len() < t {
            conditioning += n as f64 * variances[pivot] / cholesky.remaining[pivot];
        }
        cholesky.pivot(pivot, |j| entry(pivot, j));
    }
    (cholesky, conditioning)
}
