//! A prior P as rows of the design. With P = RᵀR, log det(P + Σ aaᵀ) is the objective of the subset
//! together with the rows of R, so those are added as candidates that are forced in.

use gmesp_common::{Covariance, Form};
use gmesp_formats::wording::counted;
use gmesp_linalg::{PivotedCholesky, rounding_margin};
use nalgebra::DMatrix;

use crate::{Error, ErrorKind, Matrix, Term};

/// A design with the rows of its prior below its own.
pub(crate) struct Stacked {
    pub covariance: Covariance,
    pub prior_rows: usize,
    /// The prior's own, and any about its fit to the design.
    pub warnings: Vec<String>,
}

/// The columns of a design, where a prior suits it.
pub(crate) fn order(design: &Matrix, prior: &Matrix) -> Result<usize, Error> {
    let refusal = |about: &Matrix, cause: String| Error::new(ErrorKind::Problem, about.about(cause));
    match design.checked().form() {
        Form::Factor(points) if design.is_design() && prior.n() == points.ncols() => Ok(prior.n()),
        Form::Factor(points) if design.is_design() => {
            let (order, columns) = (prior.n(), counted(points.ncols(), "column"));
            Err(refusal(prior, format!("the prior has order {order}, but the design has {columns}")))
        }
        _ => Err(refusal(design, String::new())
            .then(Term::Prior, " can be given only for a design or for factors")),
    }
}

/// Stacks them, for a choice of `s` runs.
pub(crate) fn stack(design: &Matrix, prior: &Matrix, s: usize) -> Result<Stacked, Error> {
    let (r, information) = (order(design, prior)?, prior.checked());
    let (Form::Factor(points) | Form::Matrix(points)) = design.checked().form();
    let mut warnings: Vec<String> = prior.warnings().iter().map(|warning| prior.about(warning)).collect();
    let places = places(design, prior, &mut warnings);
    // On a unit diagonal, so that the pivots do not depend on the columns' units.
    let spreads: Vec<f64> = places.iter().map(|&l| information.variances()[l].sqrt()).collect();
    let entry = |k: usize, l: usize| {
        information.entry(places[k], places[l]) / (spreads[k] * spreads[l]).max(f64::MIN_POSITIVE)
    };
    let diagonal: Vec<f64> = spreads.iter().map(|&spread| f64::from(spread > 0.0)).collect();
    let root = PivotedCholesky::factorize(&diagonal, r, information.slack().max(rounding_margin(r)), entry);
    let (n, rank) = (points.nrows(), root.pivots.len());
    if s + rank < r {
        warnings.push(format!(
            "the prior has rank {rank} and the design {r} columns, so a regular design takes {} or more",
            counted(r - rank, "run")
        ));
    }
    if (s + 1..=s + rank).contains(&r) && !prior.doubts(r - s, true, Some(&Vec::from_iter(0..r))).is_empty() {
        let doubt = format!("within its precision the prior has a rank below {}, which s = {s} needs", r - s);
        warnings.push(prior.about(doubt + ": the objective rests on rounding noise, so choose more runs, or give more precise numbers"));
    }
    // Rows of zeros make that a problem with no solution, and not one with too great a t.
    let prior_rows = rank.max(r.saturating_sub(s));
    let stacked = DMatrix::from_fn(n + prior_rows, r, |i, l| match i.checked_sub(n) {
        None => points[(i, l)],
        Some(row) if row < rank && !root.pivots[..row].contains(&l) => root.column(row)[l] * spreads[l],
        Some(_) => 0.0,
    });
    let covariance = Covariance::from_factor(stacked).map_err(|error| Error::input(prior.about(error)))?;
    if covariance.rank() < r {
        let cause = design.obstacle().map_or(format!("no design can fit all {r} terms"), Into::into);
        let cause = format!("{cause}; with the prior, the candidates still have rank {}", covariance.rank());
        return Err(Error::new(ErrorKind::Problem, design.about(cause)));
    }
    Ok(Stacked { covariance, prior_rows, warnings })
}

/// For each of the design's columns, the prior's: by name where both have the same names, and otherwise in order.
fn places(design: &Matrix, prior: &Matrix, warnings: &mut Vec<String>) -> Vec<usize> {
    let in_order = || (0..prior.n()).collect();
    let Some((terms, names)) = design.terms().zip(prior.names()) else { return in_order() };
    let places: Vec<usize> =
        terms.iter().filter_map(|term| names.iter().position(|name| name == term)).collect();
    if (0..prior.n()).all(|l| places.contains(&l)) {
        return places;
    }
    if terms.iter().zip(names).any(|(term, name)| term != name && names.contains(term)) {
        warnings.push(prior.about("only some of the prior's names are the design's terms, so its rows were taken to be in their order"));
    }
    in_order()
}
