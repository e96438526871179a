//! Every tolerance that decides an answer, with its reason.

/// A gap of at most this is called optimal. Absolute, as the objective is a logarithm.
pub const OPTIMAL_GAP: f64 = 1e-6;

/// Pruning and fixing discard subsets at most this far above the incumbent: half of
/// [`OPTIMAL_GAP`], so that a finished search is optimal with room to spare.
pub const PRUNING: f64 = 5e-7;

/// On a matrix scaled to a unit diagonal, eigenvalues up to this share of the greatest are
/// rounding noise, and do not count towards the rank. For a design, the same holds of its singular
/// values, once its rows have length 1.
pub const RANK: f64 = 1e-13;

/// A constraint may be missed by this share of the greatest magnitude in its row, so that
/// 0.1 + 0.2 ≤ 0.3 holds.
pub const CONSTRAINT: f64 = 1e-9;

/// Asymmetry and indefiniteness up to this, on a unit diagonal, come from floating-point
/// arithmetic and need no repair.
pub const ROUNDING: f64 = 1e-9;

/// With exact relaxations, a weight this close to 0 or 1 is an integer, as in the paper.
pub const INTEGRALITY: f64 = 1e-5;

/// Subsets that a symmetry maps to each other differ by at most this, where the numbers are symmetric only
/// up to rounding. Every bound of such a problem is raised by it.
pub const SYMMETRY: f64 = 1e-7;

/// Whole numbers, halves and the like are taken to be exact, and any other to have been rounded.
pub fn is_exact(number: f64) -> bool {
    number.abs() < 2f64.powi(53) && (number * 1024.0).fract() == 0.0
}
