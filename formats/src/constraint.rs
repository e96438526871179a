//! Files of linear constraints.

use std::path::Path;

use super::error::Fallible;
use super::source::{self, Document};
use super::{Advice, Dialect, Log, Variables, constraint_arrays, constraint_table, gzip};

/// The sign between a row's coefficients and its limit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comparison {
    /// `<=`, or no sign.
    AtMost,
    /// `>=`
    AtLeast,
    /// `=`
    Equal,
}

impl Comparison {
    /// The comparison that a cell spells.
    pub(super) fn of(text: &str) -> Option<Self> {
        match text {
            "<=" | "=<" | "≤" => Some(Self::AtMost),
            ">=" | "=>" | "≥" => Some(Self::AtLeast),
            "=" | "==" => Some(Self::Equal),
            _ => None,
        }
    }
}

/// One row of a file of constraints. Its numbers are finite.
#[derive(Debug)]
pub struct Constraint {
    /// One for each kept variable.
    pub coefficients: Vec<f64>,
    /// The sign.
    pub sense: Comparison,
    /// The number after the sign.
    pub limit: f64,
}

/// Reads constraints on some variables from a file, or from standard input for `-`.
pub fn constraints(
    path: &Path,
    variables: &Variables,
    dialect: &Dialect,
    log: &mut Log,
) -> Fallible<Vec<Constraint>> {
    let bytes = gzip::unpacked(source::bytes(path, log)?)?;
    match source::parse(&bytes, dialect, Advice::ConstraintsSheet, log)? {
        Document::Table(grid) => constraint_table::read(&grid, dialect.header, variables, log),
        Document::Arrays(arrays) => constraint_arrays::read(&arrays, variables, log),
    }
}
