//! Linear constraints, as a caller sees them.

use gmesp_common as common;

/// One linear constraint on a subset's 0/1 vector x.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Constraint {
    /// The vector a, with one entry for each variable.
    pub coefficients: Vec<f64>,
    /// How a·x compares with b.
    pub sense: Sense,
    /// The right side b.
    pub limit: f64,
}

/// How a constraint's left side compares with its right side.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Sense {
    /// a·x ≤ b
    AtMost,
    /// a·x ≥ b
    AtLeast,
    /// a·x = b
    Equal,
}

impl Constraint {
    pub(crate) fn new(row: &common::Constraint) -> Self {
        let sense = match row.sense {
            common::Sense::AtMost => Sense::AtMost,
            common::Sense::AtLeast => Sense::AtLeast,
            common::Sense::Equal => Sense::Equal,
        };
        Self { coefficients: row.coefficients.clone(), sense, limit: row.limit }
    }
}

impl Sense {
    /// `<=`, `>=` or `=`, as a file of constraints has it.
    pub fn symbol(self) -> &'static str {
        match self {
            Self::AtMost => "<=",
            Self::AtLeast => ">=",
            Self::Equal => "=",
        }
    }
}
