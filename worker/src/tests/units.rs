//! A design's units change neither its rank nor its best subsets.

use gmesp_common::{Covariance, JobRunner, Problem, Strategy, Subproblem};
use nalgebra::DMatrix;

use super::searches::job;
use super::{Alone, BOUNDS, assert_near, context};

const N: usize = 21;

fn optimum(problem: &Problem, strategy: Strategy) -> f64 {
    let whole = job(vec![Subproblem::root(problem)], None, 20_000);
    let report = context(problem, strategy).searcher().run(whole, &Alone).unwrap();
    assert!(report.open.is_empty(), "{strategy:?} gives no proof");
    report.improved.unwrap().value
}

fn polynomial(first: f64, step: f64, width: usize) -> DMatrix<f64> {
    DMatrix::from_fn(N, width, |i, l| (first + step * i as f64).powi(l as i32))
}

fn design(points: DMatrix<f64>, s: usize, rank: usize) -> Problem {
    let covariance = Covariance::from_factor(points).unwrap();
    assert_eq!(covariance.rank(), rank);
    Problem::new(covariance, s, rank).unwrap()
}

/// Years, kelvin and pascals, in whole numbers whose powers are exact.
const UNITS: [(f64, f64, usize); 5] =
    [(2000.0, 1.0, 4), (1900.0, 5.0, 5), (273.0, 2.0, 5), (100_000.0, 100.0, 4), (0.0, 25.0, 6)];

#[test]
fn polynomials_in_raw_units_have_the_optimum_of_centred_ones() {
    for (first, step, width) in UNITS {
        for s in [width, width + 1] {
            let centred = optimum(&design(polynomial(-10.0, 1.0, width), s, width), Strategy::default());
            // A shift changes no determinant, and the step scales column l by its l-th power.
            let expected = centred + (width * (width - 1)) as f64 * step.ln();
            for bound in BOUNDS.into_iter().filter(|&bound| bound != gmesp_common::BoundKind::Spectral) {
                let raw = design(polynomial(first, step, width), s, width);
                assert_near(optimum(&raw, Strategy { bound, ..Strategy::default() }), expected, 1e-9);
            }
        }
    }
}

#[test]
fn a_repeated_column_in_raw_units_only_doubles_each_determinant() {
    for (first, step, width) in UNITS {
        let points = polynomial(first, step, width);
        let plain = optimum(&design(points.clone(), width + 1, width), Strategy::default());
        for repeated in 0..width {
            let columns: Vec<usize> = (0..width).chain([repeated]).collect();
            let aliased = design(points.select_columns(&columns), width + 1, width);
            assert_near(optimum(&aliased, Strategy::default()), plain + 2f64.ln(), 1e-9);
        }
    }
}

#[test]
fn fewer_eigenvalues_than_the_rank_are_proved_in_raw_units() {
    for (first, step, width) in UNITS {
        let (t, covariance) = (width - 1, Covariance::from_factor(polynomial(first, step, width)).unwrap());
        let problem = Problem::new(covariance, t, t).unwrap();
        let value = |subset: Vec<usize>| problem.incumbent(&subset).map_or(f64::MIN, |found| found.value);
        let expected = super::oracle::subsets(N, t).map(value).fold(f64::MIN, f64::max);
        assert_near(optimum(&problem, Strategy::default()), expected, 1e-6);
    }
}
