//! The library, through its public API alone.

use std::time::Duration;

use gmesp::{Bound, Branching, Cancel, Matrix, Problem, Solver, Status};

use crate::small::{N, Small};
use crate::support::random_matrix;

fn matrix(csv: &str) -> Matrix {
    let row = |line: &str| line.split(',').map(|entry| entry.parse().unwrap()).collect();
    Matrix::covariance(&csv.lines().map(row).collect::<Vec<Vec<f64>>>()).unwrap()
}

#[test]
fn every_part_of_the_builder_reaches_the_solver() {
    let small = Small::new();
    let among =
        |range: std::ops::Range<usize>| (0..N).map(|i| f64::from(range.contains(&i))).collect::<Vec<_>>();
    let problem = Problem::builder(&matrix(&small.read("c.csv")), 6).t(4).force_in([3]).force_out([9]);
    let problem = problem.at_least(among(0..2), 1.0).at_most(among(7..9), 1.0).exactly(among(4..7), 1.0);
    let solver = Solver::new().threads(2).bound(Bound::Ddgfact).branching(Branching::MostFractional);
    let outcome = solver.solve(&problem.build().unwrap()).unwrap();

    let (optimum, subset) = small.optimum(6, 4, |subset| {
        let count = |from, to| subset.iter().filter(|i| (from..to).contains(*i)).count();
        count(3, 4) == 1 && count(9, 10) == 0 && count(0, 2) >= 1 && count(7, 9) <= 1 && count(4, 7) == 1
    });
    assert_eq!(outcome.status(), Status::Optimal);
    assert_eq!(outcome.subset().unwrap().iter().map(|i| i + 1).collect::<Vec<_>>(), subset);
    assert!((outcome.objective().unwrap() - optimum).abs() < 1e-9);
}

#[test]
fn a_watcher_can_cancel_a_search_that_would_never_end() {
    let problem = Problem::builder(&matrix(&random_matrix(140, 1)), 70).t(69).build().unwrap();
    let cancel = Cancel::new();
    let solver = Solver::new().threads(1).cancel_on(&cancel).time_limit(Duration::from_secs(600));
    let outcome = solver.solve_watched(&problem, |progress| {
        assert_eq!(progress.status(), Status::Running);
        progress.subset().inspect(|_| cancel.cancel());
    });
    let outcome = outcome.unwrap();
    assert_eq!(outcome.status(), Status::Interrupted);
    assert!(problem.is_feasible(outcome.subset().unwrap()) && outcome.gap() > Some(0.0));
}

#[test]
fn bad_input_is_an_error_that_names_its_cause() {
    let good = Matrix::covariance(&[[2.0, 1.0], [1.0, 2.0]]).unwrap();
    let problem = Problem::builder(&good, 2).t(1).build().unwrap();
    let small = Small::new();
    for (error, cause) in [
        (Matrix::covariance(&[vec![1.0, 0.0], vec![1.0]]).unwrap_err(), "row 2"),
        (Matrix::covariance(&[[1.0, 2.0], [2.0, 1.0]]).unwrap_err(), "semidefinite"),
        (Matrix::design(&[[0.0; 0]; 0]).unwrap_err(), "empty"),
        (Problem::builder(&good, 3).build().unwrap_err(), "s = 3"),
        (Problem::builder(&good, 1).at_most([1.0], 1.0).build().unwrap_err(), "constraint 1"),
        (problem.objective(&[0, 2]).unwrap_err(), "no variable 3"),
        (Solver::new().gap(f64::NAN).solve(&problem).unwrap_err(), "gap"),
        (Solver::new().bound(Bound::Linx).solve(&problem).unwrap_err(), "t = s"),
        (
            Solver::new().checkpoint(small.folder.path().join("c.csv")).solve(&problem).unwrap_err(),
            "checkpoint",
        ),
    ] {
        assert!(error.is_input() && error.to_string().contains(cause), "{error}");
    }
}
