//! Constraints from a file.

use std::path::Path;

use gmesp_common::{Constraint, Sense};
use gmesp_formats::{self as formats, Comparison, Dialect, Log, wording};

use super::{Matrix, about};
use crate::Error;

/// The linear constraints of one file: see [`Reader::constraints`](crate::Reader::constraints).
#[derive(Clone, Debug)]
pub struct Constraints {
    rows: Vec<Constraint>,
    description: String,
    notes: Vec<String>,
    warnings: Vec<String>,
}

impl Constraints {
    pub(super) fn read(
        path: &Path,
        matrix: &Matrix,
        dialect: &Dialect,
        log: &mut Log,
    ) -> Result<Self, Error> {
        let rows = formats::constraints(path, &matrix.0.variables, dialect, log)
            .map_err(|fault| Error::input(about(Some(path), fault)))?;
        let convert = |row: formats::Constraint| {
            let sense = match row.sense {
                Comparison::AtMost => Sense::AtMost,
                Comparison::AtLeast => Sense::AtLeast,
                Comparison::Equal => Sense::Equal,
            };
            Constraint { coefficients: row.coefficients, sense, limit: row.limit }
        };
        Ok(Self {
            description: about(Some(path), wording::counted(rows.len(), "constraint")),
            rows: rows.into_iter().map(convert).collect(),
            notes: std::mem::take(&mut log.notes),
            // In a result, these stand among the matrix's own.
            warnings: log.warnings.iter().map(|warning| about(Some(path), warning)).collect(),
        })
    }

    /// How many there are: at least one.
    pub fn count(&self) -> usize {
        self.rows.len()
    }

    /// One line with the file and the count.
    pub fn description(&self) -> &str {
        &self.description
    }

    /// Facts about how the file was read.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// Doubts about the file that may bear on the answer.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The constraints, in the file's order.
    pub(crate) fn rows(&self) -> &[Constraint] {
        &self.rows
    }
}
