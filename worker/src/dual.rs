//! The paper's dual solution: a feasible point of DGFact, built from a point of DDGFact.

use gmesp_common::{Covariance, Form, Link, Problem, tolerance};
use gmesp_linalg::PivotedCholesky;
use nalgebra::{DMatrix, DVector};

use crate::bounds::{Block, Design, Method, Parameters, Relaxation};
use crate::cut::Cut;
use crate::engine::Root;
use crate::polytope::Solved;

/// A feasible point of DGFact: diag(FΘFᵀ) + υ − ν − Aᵀπ − τe = 0.
#[derive(Clone, Debug)]
pub struct Dual {
    /// Its objective, a bound: −Σ log(t least eigenvalues of Θ) − υ·l + ν·c + π·b + τs − t.
    pub value: f64,
    /// F, with C = FFᵀ.
    pub factor: DMatrix<f64>,
    /// Θ, positive definite.
    pub theta: DMatrix<f64>,
    /// υ ≥ 0, for x ≥ l.
    pub upsilon: Vec<f64>,
    /// ν ≥ 0, for x ≤ c.
    pub nu: Vec<f64>,
    /// One for each constraint as it was given: ≥ 0 for `<=`, ≤ 0 for `>=`, either for `=`.
    pub pi: Vec<f64>,
    /// τ, for Σx = s.
    pub tau: f64,
}

/// F with C = FFᵀ; or, where that needs more than `most` columns, the leading ones.
pub fn factor(covariance: &Covariance, most: usize) -> DMatrix<f64> {
    if let Form::Factor(factor) = covariance.form() {
        return factor.clone();
    }
    let (n, variances) = (covariance.n(), covariance.variances());
    let noise = covariance.slack().max(tolerance::RANK / 100.0);
    let mut cholesky = PivotedCholesky::new(variances.to_vec(), most.min(n));
    while cholesky.pivots.len() < most
        && let Some(pivot) = (0..n)
            .filter(|&i| cholesky.remaining[i] > noise * variances[i])
            .max_by(|&a, &b| cholesky.remaining[a].total_cmp(&cholesky.remaining[b]))
    {
        cholesky.pivot(pivot, |j| covariance.entry(pivot, j));
    }
    DMatrix::from_fn(n, cholesky.pivots.len(), |i, l| cholesky.column(l)[i])
}

pub fn solve(problem: &Problem, link: &dyn Link) -> Option<Dual> {
    let (n, t) = (problem.n(), problem.t());
    let (mut x, mut root) = (vec![0.0; n], Root::new(problem));
    match &mut root {
        Ok(root) => {
            // An ascent stops on an average of cuts, but Θ comes from one point. It starts again
            // until that point's own cut stops it.
            for _ in 0..20 {
                let before = root.bounder.evaluations;
                root.solve(problem, Method::Factorization, false, link);
                if root.bounder.evaluations == before + 1 || link.should_stop() {
                    break;
                }
            }
            root.node.chosen.iter().for_each(|row| x[row.variable] = 1.0);
            root.node.free.iter().for_each(|row| x[row.variable] = row.weight);
        }
        Err(only) => problem.incumbent(only.as_ref()?)?.subset.iter().for_each(|&i| x[i] = 1.0),
    }

    let factor = factor(problem.covariance(), n);
    let factor = factor.clone().resize_horizontally(factor.ncols().max(t), 0.0);
    // Where Θ is simply an inverse, the units of F's columns need not cost accuracy.
    let unit =
        |l: usize| if factor.ncols() == t { factor.column(l).amax().max(f64::MIN_POSITIVE) } else { 1.0 };
    let units: Vec<f64> = (0..factor.ncols()).map(unit).collect();
    let (mut block, mut design, mut cut) = (Block::default(), Design::default(), Cut::default());
    block.matrix.fill(factor.ncols(), n, |l, i| factor[(i, l)] / units[l]);
    (block.is_factor, block.t, block.offset) = (true, t, units.iter().map(|unit| 2.0 * unit.ln()).sum());
    design.evaluate(&block, &Parameters::default(), &x, true, &mut cut)?;
    let half = |k: usize, l: usize| design.solver.vectors[(k, l)] / (units[k] * design.levels[l].sqrt());
    let half = DMatrix::from_fn(factor.ncols(), factor.ncols(), half);

    // G(Θ): the multipliers by the simplex method, and the rest in closed form.
    let mut pi = vec![0.0; problem.constraints().len()];
    if let Ok(Root { node, inequalities, bounder }) = &mut root {
        let costs: Vec<f64> = node.free.iter().map(|row| cut.costs[row.variable]).collect();
        if bounder.ascent.simplex.maximize(&bounder.polytope, &costs) != Solved::Infeasible {
            for (&source, multiplier) in
                bounder.polytope.sources.iter().zip(&bounder.ascent.simplex.multipliers)
            {
                let inequality = &inequalities.rows[source];
                pi[inequality.constraint] += multiplier * inequality.factor;
            }
        }
    }
    let (mut costs, mut value) = (DVector::from_vec(cut.costs), cut.constant);
    for (constraint, pi) in problem.constraints().iter().zip(&pi) {
        costs -= DVector::from_column_slice(&constraint.coefficients) * *pi;
        value += pi * constraint.limit;
    }
    let lower = |i: usize| f64::from(problem.forced_in().binary_search(&i).is_ok());
    let upper = |i: usize| f64::from(problem.forced_out().binary_search(&i).is_err());
    let mut ranked: Vec<f64> = (0..n).filter(|&i| lower(i) < upper(i)).map(|i| costs[i]).collect();
    ranked.sort_by(|a, b| b.total_cmp(a));
    let tau = ranked.get(problem.s() - problem.forced_in().len()).or(ranked.last()).copied().unwrap_or(0.0);
    let upsilon: Vec<f64> = costs.iter().map(|cost| (tau - cost).max(0.0)).collect();
    let nu: Vec<f64> = costs.iter().map(|cost| (cost - tau).max(0.0)).collect();
    value += tau * problem.s() as f64 + (0..n).map(|i| nu[i] * upper(i) - upsilon[i] * lower(i)).sum::<f64>();
    Some(Dual { value, theta: &half * half.transpose(), factor, upsilon, nu, pi, tau })
}
