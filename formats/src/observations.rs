//! From samples or candidate points to C.

use nalgebra::DMatrix;

use super::columns::Columns;
use super::error::{Fallible, counted, refuse};
use super::grid::Grid;
use super::labels::texts;
use super::{Content, Options, Variables};
use gmesp_common::Covariance;

/// Up to this many variables, C is formed from samples even where they are few.
const FORMED_ORDER: usize = 2000;

/// Rows of numbers, with NaN for what is missing from a sample.
pub(super) struct Observations {
    pub numbers: DMatrix<f64>,
    /// The variables' labels: a design's rows, or the columns of samples.
    pub labels: Option<Vec<String>>,
}

impl Observations {
    pub fn from_grid(grid: &Grid, options: &Options, notes: &mut Vec<String>) -> Fallible<Self> {
        let columns = Columns::find(grid, options, notes)?;
        let samples = options.content == Content::Samples;
        let mut numbers = DMatrix::zeros(columns.rows.len(), columns.kept.len());
        for (i, row) in columns.rows.iter().enumerate() {
            for (at, &j) in columns.kept.iter().enumerate() {
                numbers[(i, at)] = if samples && row.get(j).is_hole() { f64::NAN } else { row.number(j)? };
            }
        }
        let labels = match &columns.titles {
            Some(titles) if samples => Some(columns.kept.iter().map(|&j| titles[j].clone()).collect()),
            _ if samples || columns.kept[0] == 0 => None,
            _ => Some(texts(columns.column(columns.kept[0] - 1))),
        };
        Ok(Self { numbers, labels })
    }

    pub fn from_array(numbers: DMatrix<f64>, content: Content) -> Fallible<Self> {
        let is_faulty = |value: &f64| value.is_infinite() || (value.is_nan() && content == Content::Design);
        if let Some(at) = numbers.iter().position(is_faulty) {
            let (row, column) = (at % numbers.nrows() + 1, at / numbers.nrows() + 1);
            refuse!("row {row}, column {column} holds {}, which is not a finite number", numbers[at]);
        }
        Ok(Self { numbers, labels: None })
    }
}

/// C = AAᵀ for the kept rows of A, never formed.
pub(super) fn design(points: DMatrix<f64>, variables: &Variables, standardize: bool) -> Fallible<Covariance> {
    let mut factor =
        if variables.kept() < points.nrows() { points.rows(0, variables.kept()).into() } else { points };
    if standardize {
        for (i, mut point) in factor.row_iter_mut().enumerate() {
            let largest = point.amax();
            if largest == 0.0 {
                refuse!("point {} is zero, so --standardize cannot scale it", variables.describe(i));
            }
            point /= largest;
            point.normalize_mut();
        }
    }
    Ok(Covariance::from_factor(factor)?)
}

/// The sample covariance of the kept columns, over the rows that are complete in them.
pub(super) fn samples(
    samples: DMatrix<f64>,
    variables: &Variables,
    standardize: bool,
    notes: &mut Vec<String>,
) -> Fallible<Covariance> {
    let (total, n) = (samples.nrows(), variables.kept());
    let mut complete = vec![true; total];
    for column in samples.column_iter().take(n) {
        complete.iter_mut().zip(&column).for_each(|(complete, value)| *complete &= !value.is_nan());
    }
    let rows: Vec<usize> = (0..total).filter(|&i| complete[i]).collect();
    let gaps = |j: &usize| samples.column(*j).iter().filter(|value| value.is_nan()).count();
    let worst = (0..n).rev().max_by_key(gaps).unwrap_or(0);
    let cause = format!("variable {} lacks {}", variables.describe(worst), gaps(&worst));
    match rows.len() {
        0 | 1 if total < 2 => refuse!("a sample covariance needs at least 2 rows, and there is {total}"),
        0 | 1 => refuse!("fewer than 2 of its {total} rows have no missing value ({cause})"),
        kept if kept < total => {
            notes.push(format!(
                "dropped {} of {total} with missing values ({cause})",
                counted(total - kept, "row")
            ));
        }
        _ => {}
    }
    // One variable a row, so that C = FFᵀ.
    let mut factor = DMatrix::zeros(n, rows.len());
    for (j, column) in samples.column_iter().take(n).enumerate() {
        // Counting from the first value makes a constant column exactly zero.
        let mut deviations: Vec<f64> = rows.iter().map(|&i| column[i] - column[rows[0]]).collect();
        let mean = deviations.iter().sum::<f64>() / rows.len() as f64;
        deviations.iter_mut().for_each(|deviation| *deviation -= mean);
        let largest = deviations.iter().fold(0.0, |largest, deviation| deviation.abs().max(largest));
        if !mean.is_finite() || (largest > 1e70 && !standardize) {
            refuse!("variable {} is too large to compute with: rescale it", variables.describe(j));
        }
        let divisor = match standardize {
            true if largest == 0.0 => {
                refuse!("variable {} is constant, so --standardize cannot scale it", variables.describe(j))
            }
            true => {
                largest * deviations.iter().map(|deviation| (deviation / largest).powi(2)).sum::<f64>().sqrt()
            }
            false if largest > 0.0 && largest < 1e-70 => {
                refuse!("variable {} is too small to compute with: rescale it", variables.describe(j))
            }
            false => (rows.len() as f64 - 1.0).sqrt(),
        };
        factor
            .row_mut(j)
            .iter_mut()
            .zip(deviations)
            .for_each(|(entry, deviation)| *entry = deviation / divisor);
    }
    drop(samples);
    if n > FORMED_ORDER && n > 2 * rows.len() {
        return Ok(Covariance::from_factor(factor)?);
    }
    super::limits::check_order(n)?;
    Ok(Covariance::from_matrix(&factor * factor.transpose())?)
}
