//! The matrix C, checked once.

use nalgebra::DMatrix;

use crate::{ProblemError, linalg, tolerance};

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
}

impl Covariance {
    /// Checks C. Asymmetry and negative eigenvalues within [`tolerance::ROUNDING`] are accepted.
    pub fn from_matrix(matrix: DMatrix<f64>) -> Result<Self, ProblemError> {
        let (rows, columns) = matrix.shape();
        check_entries(&matrix)?;
        if rows != columns {
            return Err(ProblemError::NotSquare { rows, columns });
        }
        let spread: Vec<f64> = (0..rows).map(|i| matrix[(i, i)].abs().sqrt()).collect();
        for i in 0..rows {
            for j in 0..i {
                let (value, mirror) = (matrix[(i, j)], matrix[(j, i)]);
                if (value - mirror).abs() > tolerance::ROUNDING * spread[i] * spread[j] {
                    return Err(ProblemError::NotSymmetric { row: i + 1, column: j + 1, value, mirror });
                }
            }
        }
        let matrix = (&matrix + matrix.transpose()) / 2.0;
        let unit = DMatrix::from_fn(rows, rows, |i, j| matrix[(i, j)] / (spread[i] * spread[j]).max(1e-300));
        let values = linalg::eigenvalues(&unit);
        if values[rows - 1] < -tolerance::ROUNDING {
            return Err(ProblemError::NotSemidefinite { variable: rows });
        }
        let rank = values.iter().filter(|&&value| value > tolerance::RANK * values[0]).count();
        Ok(Self { form: Form::Matrix(matrix), rank })
    }

    /// Checks a design: one candidate point a row.
    pub fn from_factor(factor: DMatrix<f64>) -> Result<Self, ProblemError> {
        check_entries(&factor)?;
        let rank = Self::from_matrix(factor.tr_mul(&factor))?.rank;
        Ok(Self { form: Form::Factor(factor), rank })
    }

    /// The numbers. Passing them to the constructor again gives the same matrix, bit for bit.
    pub fn form(&self) -> &Form {
        &self.form
    }

    /// The number of variables.
    pub fn n(&self) -> usize {
        let (Form::Matrix(matrix) | Form::Factor(matrix)) = &self.form;
        matrix.nrows()
    }

    /// The numerical rank, judged free of units.
    pub fn rank(&self) -> usize {
        self.rank
    }

    /// One entry of C.
    pub fn entry(&self, i: usize, j: usize) -> f64 {
        match &self.form {
            Form::Matrix(matrix) => matrix[(i, j)],
            Form::Factor(factor) => factor.row(i).dot(&factor.row(j)),
        }
    }

    pub(crate) fn initial_bound(&self, _s: usize, t: usize) -> f64 {
        t as f64 * (0..self.n()).map(|i| self.entry(i, i)).sum::<f64>().ln()
    }
}

fn check_entries(matrix: &DMatrix<f64>) -> Result<(), ProblemError> {
    match matrix.iter().position(|value| !value.is_finite()) {
        _ if matrix.is_empty() => Err(ProblemError::Empty),
        Some(at) => {
            Err(ProblemError::NotFinite { row: at % matrix.nrows() + 1, column: at / matrix.nrows() + 1 })
        }
        None => Ok(()),
    }
}
