//! Accepts a matrix as it is, repairs what rounding explains, or refuses it.

use nalgebra::DMatrix;

use super::error::{Fallible, counted, refuse};
use super::extremes::Extremes;
use super::rounding::Rounding;
use super::{Options, Variables};
use gmesp_common::{Covariance, ProblemError, tolerance};
use gmesp_linalg as linalg;

/// No fault above this share of the greatest eigenvalue is repaired.
const GREATEST_FAULT: f64 = 1e-3;

/// On a unit diagonal, a fault this small counts as rounding whatever digits are shown: a matrix
/// that was rounded and then rescaled shows them all.
const UNSEEN_ROUNDING: f64 = 1e-3;

/// Above this, products of entries overflow.
const GREATEST_ENTRY: f64 = 1e140;

const OVERRULE: &str = "more than rounding explains (--repair repairs it all the same)";

/// The kept block of a square table of finite numbers. Symmetry is asked of the whole table, as
/// it is what shows that the file was read rightly.
pub(super) fn covariance(
    mut matrix: DMatrix<f64>,
    variables: &Variables,
    options: &Options,
    notes: &mut Vec<String>,
) -> Fallible<Covariance> {
    if let Some(at) = matrix.as_slice().iter().position(|value| value.abs() > GREATEST_ENTRY) {
        let (row, column) = (at % matrix.nrows() + 1, at / matrix.nrows() + 1);
        return Err(ProblemError::OutOfRange { row, column, value: matrix[at] }.into());
    }
    let rounding = Rounding::of(&matrix);
    symmetrize(&mut matrix, &rounding, options.repair, notes)?;
    let n = variables.kept();
    if n < matrix.nrows() {
        matrix = matrix.view((0, 0), (n, n)).into();
    }
    clear_noise(&mut matrix, rounding.noise, notes);
    let constant = (0..n).find(|&i| matrix[(i, i)] <= 0.0).filter(|_| options.standardize);
    let quick = Extremes::quick(&matrix);
    check_least(&quick)?;
    if let Some(i) = constant {
        refuse!("variable {} has no variance, so --standardize cannot scale it", variables.describe(i));
    }
    let covariance = match Covariance::from_matrix(matrix.clone()) {
        Err(ProblemError::NotSemidefinite { .. }) => {
            if !options.repair {
                check_explained(&matrix, &rounding, &quick, variables)?;
            }
            matrix = without_negative_eigenvalues(&matrix, &rounding, &quick, notes)?;
            Covariance::from_matrix(matrix.clone())?
        }
        checked => checked?,
    };
    if !options.standardize {
        return Ok(covariance);
    }
    let spread = spreads(&matrix);
    let correlation = |i, j| if i == j { 1.0 } else { matrix[(i, j)] / (spread[i] * spread[j]) };
    Ok(Covariance::from_matrix(DMatrix::from_fn(n, n, correlation))?)
}

fn spreads(matrix: &DMatrix<f64>) -> Vec<f64> {
    matrix.diagonal().iter().map(|variance| variance.abs().sqrt()).collect()
}

/// An entry and its mirror image.
#[derive(Clone, Copy, Default)]
struct Pair {
    row: usize,
    column: usize,
    value: f64,
    mirror: f64,
}

impl Pair {
    fn difference(self) -> f64 {
        (self.value - self.mirror).abs()
    }

    fn keep_if_worse(self, worst: &mut Self) {
        if self.difference() > worst.difference() {
            *worst = self;
        }
    }

    fn error(self) -> ProblemError {
        let Self { row, column, value, mirror } = self;
        ProblemError::NotSymmetric { row: row + 1, column: column + 1, value, mirror }
    }
}

fn symmetrize(
    matrix: &mut DMatrix<f64>,
    rounding: &Rounding,
    anyway: bool,
    notes: &mut Vec<String>,
) -> Fallible<()> {
    let (n, spread) = (matrix.nrows(), spreads(matrix));
    let (mut worst, mut unexplained, mut count) = (Pair::default(), Pair::default(), 0);
    let (mut has_lower, mut has_upper) = (false, false);
    for row in 0..n {
        for column in row + 1..n {
            let (value, mirror, size) =
                (matrix[(row, column)], matrix[(column, row)], spread[row] * spread[column]);
            (has_upper, has_lower) = (has_upper || value != 0.0, has_lower || mirror != 0.0);
            let pair = Pair { row, column, value, mirror };
            if pair.difference() > tolerance::ROUNDING * size {
                count += 1;
                pair.keep_if_worse(&mut worst);
                let explained = || rounding.error(value, size) + rounding.error(mirror, size);
                if pair.difference() > unexplained.difference().max(UNSEEN_ROUNDING * size)
                    && pair.difference() > explained()
                {
                    unexplained = pair;
                }
            }
            let mean = (value + mirror) / 2.0;
            (matrix[(row, column)], matrix[(column, row)]) = (mean, mean);
        }
    }
    if count == 0 {
        return Ok(());
    }
    if has_lower != has_upper && worst.difference() > rounding.noise {
        let half = if has_lower { "lower" } else { "upper" };
        refuse!(
            "{}; one half is all zeros, so give --triangle {half} if this is half of the matrix, or --input design \
             if it is a factor A of C = AAᵀ",
            worst.error()
        );
    }
    if worst.difference() > GREATEST_FAULT * Extremes::quick(matrix).greatest {
        refuse!("{}", worst.error());
    }
    if unexplained.difference() > 0.0 && !anyway {
        refuse!("{}, which differ by {OVERRULE}", unexplained.error());
    }
    notes.push(format!(
        "repaired a slight asymmetry: averaged {} of entries, which differed by at most {:.1e} (row {}, column {})",
        counted(count, "pair"),
        worst.difference(),
        worst.row + 1,
        worst.column + 1
    ));
    Ok(())
}

/// Makes a variable constant where it has no variance and only noise in its row.
fn clear_noise(matrix: &mut DMatrix<f64>, noise: f64, notes: &mut Vec<String>) {
    let is_noise = |&i: &usize| {
        let largest = matrix.column(i).amax();
        largest > 0.0 && largest <= noise
    };
    let noisy: Vec<usize> = (0..matrix.nrows()).filter(|&i| matrix[(i, i)] <= 0.0).filter(is_noise).collect();
    for &i in &noisy {
        matrix.fill_row(i, 0.0);
        matrix.fill_column(i, 0.0);
    }
    if !noisy.is_empty() {
        let variables = counted(noisy.len(), "variable");
        notes.push(format!(
            "set rounding noise below {noise:.0e} to zero in the rows of {variables} with no variance"
        ));
    }
}

fn check_least(extremes: &Extremes) -> Fallible<()> {
    let Extremes { least, greatest, exact } = *extremes;
    if least < -GREATEST_FAULT * greatest {
        refuse!(
            "the matrix is not positive semidefinite: it has an eigenvalue of {}{}, where the greatest is {}",
            brief(least),
            if exact { "" } else { " or less" },
            brief(greatest)
        );
    }
    Ok(())
}

/// Four significant digits.
fn brief(value: f64) -> String {
    let scientific = format!("{value:.3e}");
    match scientific.parse::<f64>() {
        Ok(short) if short == 0.0 || (1e-4..1e7).contains(&short.abs()) => short.to_string(),
        _ => scientific,
    }
}

/// If C + E is semidefinite with |Eᵢⱼ| ≤ Hᵢⱼ, then by Gershgorin's theorem so is C + D, where
/// Dᵢᵢ = Σⱼ Hᵢⱼwᵢ/wⱼ for any positive weights w. Where that fails, rounding is not the cause.
fn check_explained(
    matrix: &DMatrix<f64>,
    rounding: &Rounding,
    extremes: &Extremes,
    variables: &Variables,
) -> Fallible<()> {
    let (n, spread) = (matrix.nrows(), spreads(matrix));
    let error = |i: usize, j: usize| rounding.error(matrix[(j, i)], spread[i] * spread[j]);
    let weights: Vec<f64> = (0..n).map(|i| error(i, i).sqrt().max(1e-150)).collect();
    let mut raised = matrix.clone();
    for i in 0..n {
        let explained: f64 = (0..n).map(|j| error(i, j) * weights[i] / weights[j]).sum();
        raised[(i, i)] += explained.max(UNSEEN_ROUNDING * matrix[(i, i)]);
    }
    match Covariance::from_matrix(raised) {
        Err(ProblemError::NotSemidefinite { .. }) if extremes.exact => {
            let least = brief(extremes.least);
            refuse!(
                "the matrix is not positive semidefinite: its eigenvalue {least} is negative by {OVERRULE}"
            )
        }
        Err(ProblemError::NotSemidefinite { variable }) => refuse!(
            "the matrix is not positive semidefinite: variable {} gives it an eigenvalue that is negative by {OVERRULE}",
            variables.describe(variable - 1)
        ),
        _ => Ok(()),
    }
}

/// The nearest semidefinite matrix, with each entry's change measured against its likely error,
/// so that small variables are not made to pay for the rounding of large ones.
fn without_negative_eigenvalues(
    matrix: &DMatrix<f64>,
    rounding: &Rounding,
    extremes: &Extremes,
    notes: &mut Vec<String>,
) -> Fallible<DMatrix<f64>> {
    let weight = |variance: f64| match rounding.error(variance, variance.abs()) + 1e-7 * variance.abs() {
        error if error > 0.0 => error.sqrt(),
        _ => 1.0,
    };
    let weights: Vec<f64> = matrix.diagonal().iter().map(|&variance| weight(variance)).collect();
    let n = matrix.nrows();
    let (values, vectors) =
        linalg::eigen(&DMatrix::from_fn(n, n, |i, j| matrix[(i, j)] / weights[i] / weights[j]));
    let kept = values.iter().filter(|&&value| value > tolerance::RANK * values[0]).count();
    let is_zero: Vec<bool> = (0..n).map(|i| matrix.column(i).amax() == 0.0).collect();
    let entry =
        |i: usize, l: usize| if is_zero[i] { 0.0 } else { weights[i] * vectors[(i, l)] * values[l].sqrt() };
    let factor = DMatrix::from_fn(n, kept, entry);
    let repaired = &factor * factor.transpose();
    let change = &repaired - matrix;
    // No eigenvalue of C is below minus the greatest of the change, which spares a second spectrum.
    let least = if extremes.exact { extremes.least } else { -Extremes::quick(&change).greatest };
    if !extremes.exact && least < -GREATEST_FAULT * extremes.greatest / 2.0 {
        check_least(&Extremes::exact(matrix))?;
    }
    notes.push(format!(
        "repaired a slightly indefinite matrix: set {} to zero (the least was about {}, the greatest is {}), which moved \
         no entry by more than {:.1e}",
        counted(values.iter().filter(|&&value| value < 0.0).count(), "negative eigenvalue"),
        brief(least),
        brief(extremes.greatest),
        change.amax()
    ));
    Ok(repaired)
}
