//! The matrix C, checked once.

mod rank;

use std::sync::OnceLock;

use nalgebra::DMatrix;

use crate::{ProblemError, tolerance};
use gmesp_linalg::{self as linalg, Dense, rounding_margin};

/// Up to this order the whole spectrum is cheap; above it, pivoted Cholesky stands in.
const SPECTRUM_ORDER: usize = 400;

/// Entries of C stay within this and its inverse, so that their squares are numbers too.
const GREATEST_ENTRY: f64 = 1e140;

/// How C is held.
#[derive(Clone, Debug, PartialEq)]
pub enum Form {
    /// C itself, exactly symmetric.
    Matrix(DMatrix<f64>),
    /// The n×r matrix A of a design, with C = AAᵀ never formed.
    Factor(DMatrix<f64>),
}

/// A finite, symmetric, positive semidefinite matrix.
#[derive(Clone, Debug)]
pub struct Covariance {
    form: Form,
    rank: usize,
    slack: f64,
    variances: Vec<f64>,
    /// For a factor: the length of each column.
    column_norms: Vec<f64>,
    spectrum: OnceLock<Vec<f64>>,
}

impl Covariance {
    /// Checks C. Asymmetry and negative eigenvalues within [`tolerance::ROUNDING`] are accepted.
    pub fn from_matrix(mut matrix: DMatrix<f64>) -> Result<Self, ProblemError> {
        let (n, columns) = matrix.shape();
        if n != columns && !matrix.is_empty() {
            return Err(ProblemError::NotSquare { rows: n, columns });
        }
        check_entries(&matrix, GREATEST_ENTRY)?;
        let variances: Vec<f64> = matrix.diagonal().iter().copied().collect();
        let spread: Vec<f64> = variances.iter().map(|variance| variance.abs().sqrt()).collect();
        let mut unsound = variances.iter().position(|&variance| variance < 0.0);
        for j in 0..n {
            for i in j + 1..n {
                let (value, mirror, size) = (matrix[(i, j)], matrix[(j, i)], spread[i] * spread[j]);
                if (value - mirror).abs() > tolerance::ROUNDING * size {
                    return Err(ProblemError::NotSymmetric { row: i + 1, column: j + 1, value, mirror });
                }
                let mean = (value + mirror) / 2.0;
                (matrix[(i, j)], matrix[(j, i)]) = (mean, mean);
                if mean.abs() > (1.0 + tolerance::ROUNDING) * size {
                    unsound = unsound.or(Some(i));
                }
            }
        }
        if let Some(i) = unsound {
            return Err(ProblemError::NotSemidefinite { variable: i + 1 });
        }
        let varying: Vec<usize> = (0..n).filter(|&i| spread[i] > 0.0).collect();
        let unit =
            |a: usize, b: usize| matrix[(varying[b], varying[a])] / (spread[varying[a]] * spread[varying[b]]);
        let (rank, slack) = rank::examine(varying.len(), unit)
            .map_err(|at| ProblemError::NotSemidefinite { variable: varying[at] + 1 })?;
        let (column_norms, spectrum) = Default::default();
        Ok(Self { form: Form::Matrix(matrix), rank, slack, variances, column_norms, spectrum })
    }

    /// Checks a design: one candidate point a row.
    pub fn from_factor(factor: DMatrix<f64>) -> Result<Self, ProblemError> {
        check_entries(&factor, GREATEST_ENTRY.sqrt())?;
        let everyone: Vec<usize> = (0..factor.nrows()).collect();
        let mut covariance = Self {
            rank: 0,
            slack: rounding_margin(factor.ncols()),
            variances: factor.row_iter().map(|row| row.norm_squared()).collect(),
            column_norms: factor.column_iter().map(|column| column.norm()).collect(),
            spectrum: OnceLock::new(),
            form: Form::Factor(factor),
        };
        covariance.rank = covariance.rank_of(&everyone);
        Ok(covariance)
    }

    /// The numbers. Passing them to the constructor again gives the same matrix, bit for bit.
    pub fn form(&self) -> &Form {
        &self.form
    }

    /// The number of variables.
    pub fn n(&self) -> usize {
        self.variances.len()
    }

    /// The numerical rank, judged free of units.
    pub fn rank(&self) -> usize {
        self.rank
    }

    /// The diagonal of C.
    pub fn variances(&self) -> &[f64] {
        &self.variances
    }

    /// Raising the diagonal by this share of itself makes the computed C semidefinite.
    pub fn slack(&self) -> f64 {
        self.slack
    }

    /// One entry of C.
    #[inline]
    pub fn entry(&self, i: usize, j: usize) -> f64 {
        match &self.form {
            Form::Matrix(matrix) => matrix[(j, i)],
            Form::Factor(factor) => factor.row(i).dot(&factor.row(j)),
        }
    }

    /// Writes C\[rows, columns\] to `out`.
    pub fn gather(&self, rows: &[usize], columns: &[usize], out: &mut Dense<f64>) {
        out.reset(rows.len(), columns.len());
        for (at, &i) in rows.iter().enumerate() {
            let targets = out.row_mut(at);
            match &self.form {
                Form::Matrix(matrix) => {
                    let source = &matrix.as_slice()[i * self.n()..][..self.n()];
                    targets.iter_mut().zip(columns).for_each(|(target, &j)| *target = source[j]);
                }
                Form::Factor(factor) => {
                    for source in factor.as_slice().chunks_exact(self.n()) {
                        targets
                            .iter_mut()
                            .zip(columns)
                            .for_each(|(target, &j)| *target += source[i] * source[j]);
                    }
                }
            }
        }
    }

    /// The smaller of the matrices that have the nonzero eigenvalues of C\[rows, rows\].
    pub fn compact(&self, rows: &[usize]) -> DMatrix<f64> {
        match &self.form {
            Form::Matrix(matrix) => {
                DMatrix::from_fn(rows.len(), rows.len(), |a, b| matrix[(rows[a], rows[b])])
            }
            Form::Factor(factor) => gram(&factor.select_rows(rows)),
        }
    }

    /// Whether exchanging two variables leaves the eigenvalues of every subset of `rows` as they are.
    pub fn are_twins(&self, i: usize, j: usize, mut rows: impl Iterator<Item = usize>) -> bool {
        self.variances[i] == self.variances[j]
            && match &self.form {
                Form::Matrix(matrix) => rows.all(|k| k == i || k == j || matrix[(k, i)] == matrix[(k, j)]),
                Form::Factor(factor) => factor.row(i) == factor.row(j),
            }
    }

    /// The spectral bound where the order is small. Beyond that, the t greatest eigenvalues of a
    /// subset sum to no more than the s greatest variances.
    pub(crate) fn initial_bound(&self, s: usize, t: usize) -> f64 {
        let (Form::Matrix(numbers) | Form::Factor(numbers)) = &self.form;
        let order = numbers.nrows().min(numbers.ncols());
        let margin = rounding_margin(numbers.nrows().max(numbers.ncols())) + self.slack;
        if order <= SPECTRUM_ORDER {
            let everyone: Vec<usize> = (0..self.n()).collect();
            let spectrum = self.spectrum.get_or_init(|| linalg::eigenvalues(&self.compact(&everyone)));
            return spectrum[..t].iter().map(|value| (value.max(0.0) + margin * spectrum[0]).ln()).sum();
        }
        let mut variances = self.variances.clone();
        variances.sort_by(|a, b| b.total_cmp(a));
        let logarithm = |variance: f64| (variance * (1.0 + margin)).ln();
        if t == s {
            return variances[..s].iter().copied().map(logarithm).sum();
        }
        t as f64 * logarithm(variances[..s].iter().sum::<f64>() / t as f64)
    }
}

/// PPᵀ or PᵀP, whichever is smaller.
fn gram(points: &DMatrix<f64>) -> DMatrix<f64> {
    if points.nrows() <= points.ncols() { points * points.transpose() } else { points.transpose() * points }
}

fn check_entries(matrix: &DMatrix<f64>, limit: f64) -> Result<(), ProblemError> {
    if matrix.is_empty() {
        return Err(ProblemError::Empty);
    }
    let place = |at: usize| (at % matrix.nrows() + 1, at / matrix.nrows() + 1);
    if let Some((row, column)) = matrix.iter().position(|value| !value.is_finite()).map(place) {
        return Err(ProblemError::NotFinite { row, column });
    }
    let greatest = matrix.amax();
    match matrix.iter().position(|value| value.abs() == greatest) {
        Some(at) if greatest > limit || (greatest > 0.0 && greatest < 1.0 / limit) => {
            let (row, column) = place(at);
            Err(ProblemError::OutOfRange { row, column, value: matrix[at] })
        }
        _ => Ok(()),
    }
}
