//! Synthetic inputs on which a solver can go wrong. The values are from enumeration, with 50 digits
//! where the matrix is ill-conditioned.

use serde_json::Value;

use crate::small::assert_close;
use crate::support::{checkout, gmesp_in, json, number};

fn solve(arguments: &str) -> Value {
    json(&mut gmesp_in(&checkout().join("tests/faults"), &format!("solve {arguments}")))
}

#[track_caller]
fn proves(arguments: &str, optimum: f64) -> Value {
    let result = solve(&format!("{arguments} --node-limit 100000"));
    assert_eq!(result["status"], "optimal", "{result}");
    assert_close(&result["objective"], optimum, 1e-6);
    result
}

/// Its ties put a proof out of reach.
#[test]
fn a_square_design_is_not_taken_for_its_matrix() {
    let result = solve("square-design.csv.gz --input design -s 10 -t 10 --node-limit 3 --threads 1");
    assert!(number(&result["bound"]) >= 57.058056, "{result}");
}

#[test]
fn nor_is_a_design_of_another_shape() {
    proves("wide-design.csv --input design -s 3 -t 3", 7.677864);
}

#[test]
fn samples_of_over_two_thousand_variables_have_the_best_pair() {
    const ROWS: usize = 6;
    let mut random = fastrand::Rng::with_seed(1);
    let mut standardized = |_| {
        let column = [(); ROWS].map(|()| random.f64());
        let centred = column.map(|x| x - column.iter().sum::<f64>() / ROWS as f64);
        let spread = (centred.iter().map(|x| x * x).sum::<f64>() / (ROWS - 1) as f64).sqrt();
        let size = 1.0 + 0.1 * random.f64();
        centred.map(|x| size * x / spread)
    };
    let columns: Vec<[f64; ROWS]> = (0..2100).map(&mut standardized).collect();
    let entry = |i: usize, j: usize| {
        (0..ROWS).map(|k| columns[i][k] * columns[j][k]).sum::<f64>() / (ROWS - 1) as f64
    };
    let pairs = (0..columns.len()).flat_map(|j| (0..j).map(move |i| (i, j)));
    let best = pairs.map(|(i, j)| entry(i, i) * entry(j, j) - entry(i, j).powi(2)).fold(0.0, f64::max);

    let line =
        |k: usize| columns.iter().map(|column| column[k].to_string()).collect::<Vec<_>>().join(",") + "\n";
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("wide.csv"), (0..ROWS).map(line).collect::<String>()).unwrap();
    let result = json(&mut gmesp_in(folder.path(), "solve wide.csv --input samples -s 2"));
    assert_eq!(result["status"], "optimal");
    assert_close(&result["objective"], best.ln(), 1e-6);
}

#[test]
fn a_slightly_indefinite_kernel_has_its_true_objective() {
    let result = solve("rounded-kernel.csv -s 12 -t 6");
    assert_eq!(result["status"], "optimal");
    assert_close(&result["objective"], -34.070701, 1e-6);
    assert!(number(&result["bound"]) >= -34.070702);
}

#[test]
fn a_cubic_in_years_has_full_rank_under_constraints() {
    proves("cubic-1900.csv --input design -s 4 --constraints cubic-1900-budget.csv", 47.399822);
}

#[test]
fn two_neighbouring_years_leave_a_cubic_feasible() {
    proves("cubic-1900.csv --input design -s 4 --force-in 24,25", 47.060512);
}

#[test]
fn a_cubic_over_few_years_keeps_all_its_terms() {
    assert_eq!(proves("cubic-2000.csv --input design -s 5", 28.580951)["t"], 4);
}

#[test]
fn a_quintic_in_raw_units_is_proved_at_once() {
    assert!(number(&proves("quintic.csv --input design -s 6", 111.871988)["nodes"]) < 100.0);
}

#[test]
fn where_rounding_may_hide_the_rank_the_advice_to_centre_works() {
    let folder = tempfile::tempdir().unwrap();
    let solve_from = |first: f64| {
        let line =
            |i: i32| (0..6).map(|l| (first + f64::from(i)).powi(l).to_string()).collect::<Vec<_>>().join(",");
        std::fs::write(folder.path().join("quintic.csv"), (0..41).map(line).collect::<Vec<_>>().join("\n"))
            .unwrap();
        json(&mut gmesp_in(
            folder.path(),
            "solve quintic.csv --input design -s 6 --force-in 36,37,38,39,40,41",
        ))
    };
    let raw = solve_from(1990.0);
    assert_eq!(raw["status"], "infeasible");
    assert!(raw["warnings"].to_string().contains("centre and scale"), "{raw}");
    // Vandermonde's determinant on six whole numbers in a row is 1! 2! 3! 4! 5!.
    assert_close(&solve_from(-20.0)["objective"], 2.0 * 34560f64.ln(), 1e-6);
}
