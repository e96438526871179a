//! The paper's three starts. Each gives a weight for every variable, whose s greatest are its
//! subset; under constraints, the weights are rounded by an integer program.

use gmesp_common::{Link, Problem};
use gmesp_linalg::{self as linalg, PivotedCholesky};

use super::neighbours::Neighbours;
use crate::relaxation::factor;
use crate::tuning::heuristics::{WHOLE_ORDER, WORK_LIMIT};

pub fn position_of_greatest(values: impl Iterator<Item = f64>) -> Option<usize> {
    values
        .enumerate()
        .filter(|(_, value)| !value.is_nan())
        .min_by(|a, b| b.1.total_cmp(&a.1))
        .map(|(at, _)| at)
}

/// Adds the variable that raises the objective most, until there are s. When time runs out, the
/// rest go by variance.
pub fn greedy(problem: &Problem, link: &dyn Link) -> Vec<f64> {
    let (covariance, s, t) = (problem.preconditioned().0, problem.s(), problem.t());
    let variances = covariance.variances();
    let (mut subset, mut rest) = (problem.forced_in().to_vec(), problem.undecided().collect::<Vec<_>>());
    // Up to t rows the objective is a determinant, and the greedy choice is Cholesky's pivot.
    let mut cholesky = PivotedCholesky::new(variances.to_vec(), t);
    let mut pivot = |i: Option<usize>, rest: &[usize]| {
        let is_new = |cholesky: &PivotedCholesky, i: usize| cholesky.remaining[i] > 1e-12 * variances[i];
        if let Some(i) = i.filter(|&i| cholesky.pivots.len() < t && is_new(&cholesky, i)) {
            cholesky.pivot(i, |j| covariance.entry(i, j));
        }
        let gains = rest.iter().map(|&j| if is_new(&cholesky, j) { cholesky.remaining[j] } else { f64::NAN });
        position_of_greatest(gains).filter(|_| cholesky.pivots.len() < t)
    };
    subset.iter().for_each(|&i| _ = pivot(Some(i), &[]));
    let (mut next, mut neighbours) = (pivot(None, &rest), Neighbours::default());
    while subset.len() < s && !rest.is_empty() {
        let hurried = link.should_stop() || neighbours.work > WORK_LIMIT;
        if let Some(at) = next.filter(|_| !hurried || subset.len() < WHOLE_ORDER) {
            subset.push(rest.remove(at));
            next = pivot(subset.last().copied(), &rest);
        } else if hurried || subset.len() < t {
            break;
        } else {
            neighbours.additions(covariance, &subset, &rest, t);
            subset.push(rest.remove(position_of_greatest(neighbours.values.iter().copied()).unwrap_or(0)));
        }
    }
    let greatest = variances.iter().fold(f64::MIN_POSITIVE, |most, variance| variance.max(most));
    let mut weights: Vec<f64> = variances.iter().map(|variance| 0.4 * variance / greatest).collect();
    subset.iter().enumerate().for_each(|(rank, &i)| weights[i] = 1.0 - 0.5 * rank as f64 / s as f64);
    weights
}

/// Each variable's share of the t leading eigenvectors; for a large matrix, of an approximation
/// of low rank.
pub fn eigenvectors(problem: &Problem) -> Vec<f64> {
    let (n, t) = (problem.n(), problem.t());
    let factor = factor(problem.preconditioned().0, WHOLE_ORDER.max(t + 20).min(2 * WHOLE_ORDER));
    let is_wide = factor.ncols() > n;
    let (values, vectors) =
        linalg::eigen(&if is_wide { &factor * factor.transpose() } else { factor.transpose() * &factor });
    let t = t.min(values.len());
    let vectors = if is_wide { vectors } else { &factor * vectors.columns(0, t) };
    let share = |i: usize, l: usize| {
        vectors[(i, l)].powi(2) / if is_wide { 1.0 } else { values[l].max(f64::MIN_POSITIVE) }
    };
    (0..n).map(|i| (0..t).map(|l| share(i, l)).sum::<f64>().min(1.0)).collect()
}

/// Drops the variable that is missed least, until s are left. A large problem starts from the
/// variables that the eigenvectors favour.
pub fn dual_greedy(problem: &Problem, link: &dyn Link) -> Vec<f64> {
    let (s, forced) = (problem.s(), problem.forced_in().len());
    let mut subset: Vec<usize> = problem.undecided().collect();
    if subset.len() > WHOLE_ORDER {
        let weights = eigenvectors(problem);
        subset.sort_by(|&a, &b| weights[b].total_cmp(&weights[a]));
        subset.truncate(WHOLE_ORDER.min(3 * s + 30).max(s));
    }
    subset.splice(0..0, problem.forced_in().iter().copied());
    let (mut weights, mut neighbours) = (vec![0.0; problem.n()], Neighbours::default());
    while subset.len() > s.max(forced) && !link.should_stop() && neighbours.work < WORK_LIMIT {
        neighbours.removals(problem.preconditioned().0, &subset, problem.t());
        let at = position_of_greatest(neighbours.values[forced..].iter().copied()).unwrap_or(0);
        weights[subset.remove(forced + at)] = 0.5 * s as f64 / subset.len() as f64;
    }
    subset.iter().for_each(|&i| weights[i] = 1.0);
    weights
}
