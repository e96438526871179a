//! The objective of one subset.

use nalgebra::DMatrix;

use crate::{Covariance, linalg, tolerance};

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
        if s == 0 {
            return Self { objective: None, eigenvalues: Vec::new(), rounding: 0.0 };
        }
        let eigenvalues =
            linalg::eigenvalues(&DMatrix::from_fn(s, s, |i, j| covariance.entry(subset[i], subset[j])));
        let full = t <= s && eigenvalues[t - 1] > tolerance::RANK * eigenvalues[0];
        let objective = full.then(|| eigenvalues[..t].iter().map(|value| value.ln()).sum());
        let rounding = if full { f64::EPSILON * eigenvalues[0] / eigenvalues[t - 1] } else { 0.0 };
        Self { objective, eigenvalues, rounding }
    }
}
