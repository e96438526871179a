//! Linear side constraints.

use crate::tolerance;

/// How a constraint's left side compares with its right side.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sense {
    /// a·x ≤ b
    AtMost,
    /// a·x ≥ b
    AtLeast,
    /// a·x = b
    Equal,
}

/// One linear constraint on a subset's 0/1 vector x.
#[derive(Clone, Debug, PartialEq)]
pub struct Constraint {
    /// The vector a, one entry a variable.
    pub coefficients: Vec<f64>,
    /// The comparison.
    pub sense: Sense,
    /// The right side b.
    pub limit: f64,
}

impl Constraint {
    /// The greatest magnitude in the row, b included; 1 for a row of zeros.
    pub fn magnitude(&self) -> f64 {
        let greatest = self.coefficients.iter().fold(self.limit.abs(), |m, a| m.max(a.abs()));
        if greatest > 0.0 { greatest } else { 1.0 }
    }

    /// Whether an ascending subset meets the constraint. This is the only judge of that.
    pub fn holds(&self, subset: &[usize]) -> bool {
        // Dividing first keeps the sum finite whatever the row's scale.
        let magnitude = self.magnitude();
        let total: f64 = subset.iter().map(|&i| self.coefficients[i] / magnitude).sum();
        let excess = total - self.limit / magnitude;
        match self.sense {
            Sense::AtMost => excess <= tolerance::CONSTRAINT,
            Sense::AtLeast => -excess <= tolerance::CONSTRAINT,
            Sense::Equal => excess.abs() <= tolerance::CONSTRAINT,
        }
    }
}
