//! Places five sensors along a synthetic transect, within a budget, and watches the search.
//!
//! Run it with `cargo run --release --example transect`.

use std::time::Duration;

use gmesp::{Matrix, Problem, Solver, Status};

const SITES: usize = 16;

fn main() -> Result<(), gmesp::Error> {
    let correlation = |i: usize, j: usize| (-(i.abs_diff(j) as f64) / 4.0).exp();
    let rows: Vec<Vec<f64>> = (0..SITES).map(|i| (0..SITES).map(|j| correlation(i, j)).collect()).collect();
    // The road ends at site 0, and each site costs more to reach than the one before.
    let costs: Vec<f64> = (0..SITES).map(|site| 10.0 + site as f64).collect();
    let problem =
        Problem::builder(&Matrix::covariance(&rows)?, 5).at_most(costs, 80.0).force_in([0]).build()?;

    let solver = Solver::new().time_limit(Duration::from_secs(600));
    let outcome = solver.solve_watched(&problem, |progress| {
        println!("{:?}: objective {:?}, gap {:?}", progress.elapsed(), progress.objective(), progress.gap());
    })?;

    assert_eq!(outcome.status(), Status::Optimal);
    println!("The best sites are {:?}.", outcome.subset().unwrap_or_default());
    Ok(())
}

#[test]
fn the_example_ends_with_a_proof() {
    main().unwrap();
}
