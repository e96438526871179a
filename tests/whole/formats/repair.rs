//! Matrices that rounding has made asymmetric or indefinite.

use super::*;

/// A matrix of order 12 and rank 4, with variable i in units of `unit(i)`.
fn singular(unit: impl Fn(usize) -> f64) -> Cells {
    let mut random = fastrand::Rng::with_seed(5);
    let points: Vec<Vec<f64>> =
        (0..12).map(|i| (0..4).map(|_| (random.f64() - 0.5) * unit(i)).collect()).collect();
    let product = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(x, y)| x * y).sum::<f64>().to_string();
    points.iter().map(|a| points.iter().map(|b| product(a, b)).collect()).collect()
}

#[track_caller]
fn assert_near(printed: &Answer, exact: &Answer) {
    assert_eq!(printed.result["subset"], exact.result["subset"]);
    assert!((number(&printed.result["objective"]) - number(&exact.result["objective"])).abs() < 5e-3);
}

#[test]
fn a_printed_matrix_is_repaired_with_a_note() {
    let matrix = singular(|_| 3.0);
    let exact = solve(join(&matrix, ","), "");
    assert!(!exact.log.contains("repaired"));
    let mut printed = respell(&matrix, |x| format!("{x:.3}"));
    assert_near(&solve(join(&printed, ","), "").says("negative eigenvalue"), &exact);
    printed[0][1] = format!("{:.3}", printed[1][0].parse::<f64>().unwrap() + 0.001);
    assert_near(&solve(join(&printed, ","), "").says("1.0e-3 (row 1, column 2)"), &exact);
    assert_near(&solve(join(&respell(&matrix, |x| (x as f32).to_string()), ","), ""), &exact);
}

#[test]
fn small_variables_do_not_pay_for_the_rounding_of_large_ones() {
    let matrix = singular(|i| if i < 6 { 1.0 } else { 1e4 });
    let small = "--force-out 7,8,9,10,11,12";
    let printed = solve(join(&respell(&matrix, |x| format!("{x:.3e}")), ","), small).says("repaired");
    assert_near(&printed, &solve(join(&matrix, ","), small));
}

#[test]
fn noise_around_a_zero_variance_is_ordinary() {
    let clean = solve("2,1,0,0\n1,3,0,0\n0,0,1,0\n0,0,0,0\n", "--force-out 4");
    for variance in ["0", "-2e-13", "1e-30"] {
        let text = format!("2,1,0,3e-13\n1,3,0,0\n0,0,1,-1e-13\n1e-13,0,-1e-13,{variance}\n");
        solve(text, "--force-out 4").is(&clean);
    }
}

#[test]
fn more_than_rounding_is_refused() {
    refused("2,1,0\n1.1,2,0\n0,0,2\n", "--repair", &["not symmetric", "row 1, column 2 holds 1,", "1.1"]);
    refused("1,2,0\n2,1,0\n0,0,1\n", "--repair", &["not positive semidefinite", "eigenvalue of -1,"]);
    // Beside a large variance, a gross fault is under 1e-3 of the greatest eigenvalue.
    refused("1e6,0,0\n0,1,0.9\n0,0.1,1\n", "", &["row 2, column 3", "--repair"]);
    let indefinite = "1e6,0,0\n0,1,2\n0,2,1\n";
    refused(indefinite, "", &["eigenvalue -1 ", "--repair"]);
    solve(indefinite, "--repair").is(&solve("1e6,0,0\n0,1.5,1.5\n0,1.5,1.5\n", ""));
    refused("2,0,0\n0,0,0\n0,0,1\n", "--standardize", &["variable 2", "no variance"]);
}

#[test]
fn a_large_indefinite_matrix_is_refused_with_an_eigenvalue() {
    let entry = |i: usize, j: usize| ["1", "0.6", "0"][i.abs_diff(j).min(2)].to_string();
    let matrix: Cells = (0..400).map(|i| (0..400).map(|j| entry(i, j)).collect()).collect();
    // The least eigenvalue is just above 1 − 2·0.6.
    refused(join(&matrix, ","), "", &["eigenvalue of -0.19", "or less"]);
}

#[test]
fn the_limit_on_repair_holds_for_a_large_matrix() {
    // A diagonal matrix whose many small eigenvalues hide one block's eigenvalue 1 − |c|.
    let with = |c: f64| {
        let entry = |i: usize, j: usize| match (i.max(j), i == j) {
            (0 | 1, true) => 1.0,
            (1, false) => c,
            (_, true) => 2.0 * (i as f64 / 310.0).powi(3),
            _ => 0.0,
        };
        let matrix: Cells = (0..310).map(|i| (0..310).map(|j| entry(i, j).to_string()).collect()).collect();
        Files::new(&[("m", join(&matrix, ",").as_bytes())])
    };
    let arguments = "evaluate m --subset 1 --repair";
    Answer::of(&mut with(1.0015).gmesp(arguments)).says("the least was about -0.0015");
    refuses(&mut with(1.0025).gmesp(arguments), &["not positive semidefinite"]);
}
