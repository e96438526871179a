//! `gmesp sweep`.

use serde_json::{Value, json};

use crate::small::{N, Small, assert_close};
use crate::support::{json, number, refusal};

fn sweep(small: &Small, options: &str) -> Vec<Value> {
    json(&mut small.gmesp(&format!("sweep c.csv {options}")))["rows"].as_array().unwrap().clone()
}

fn sizes(row: &Value) -> (usize, usize) {
    (number(&row["s"]) as usize, number(&row["t"]) as usize)
}

#[test]
fn each_row_is_what_bound_gives_and_the_files_hold_the_rows() {
    let small = Small::new();
    let rows = sweep(&small, "-s 1..3 -t s-1..s --csv rows.csv --plot rows.svg");
    assert_eq!(rows.iter().map(sizes).collect::<Vec<_>>(), [(1, 1), (2, 1), (2, 2), (3, 2), (3, 3)]);
    let row = &rows[3];
    for name in ["ddgfact", "spectral", "shifted"] {
        let alone = json(&mut small.gmesp(&format!("bound c.csv -s 3 -t 2 --bound {name}")));
        assert_close(&row[name], number(&alone["bound"]), 1e-3);
        assert_close(&row[format!("{name}_gap")], number(&row[name]) - number(&row["objective"]), 1e-12);
    }
    assert_close(&row["ceiling"], number(&row["spectral"]) + 2.0 * 1.5f64.ln(), 1e-12);

    let csv = small.read("rows.csv");
    assert_eq!(csv.lines().count(), 6);
    assert!(csv.contains(&format!("\n3,2,true,{},{},", row["objective"], row["bound"])), "{csv}");
    assert!(
        ["t = s − 1", "DDGFact", "shifted", "ceiling"]
            .iter()
            .all(|text| small.read("rows.svg").contains(text))
    );
}

#[test]
fn solve_gives_optima() {
    let small = Small::new();
    let rows = sweep(&small, "-s 4 -t 1..s --solve --plot rows.svg");
    assert_eq!(rows.len(), 4);
    for row in rows {
        assert_eq!(row["status"], "optimal");
        assert_close(&row["objective"], small.optimum(4, sizes(&row).1, |_| true).0, 1e-6);
    }
}

#[test]
fn concavity_never_gives_less_than_solving_would() {
    let small = Small::new();
    small.write("a.csv", "1,2,3,4,5,6,7,8,9,10,38\n");
    for problem in ["", "--constraints a.csv", "--force-in 1,2 --force-out 10"] {
        let solved = sweep(&small, &format!("-s 7 -t 1..s {problem}"));
        for given in [[2, 3], [6, 7]] {
            let rows = sweep(&small, &format!("-s 7 -t {},{} {problem}", given[0], given[1]));
            assert_eq!(
                rows.iter().map(sizes).collect::<Vec<_>>(),
                solved.iter().map(sizes).collect::<Vec<_>>()
            );
            for (row, solved) in rows.iter().zip(&solved) {
                assert_eq!(row["solved"], given.contains(&sizes(row).1));
                assert_eq!(row["shifted"].is_null(), row["solved"] == false);
                for name in ["ddgfact", "spectral"] {
                    assert!(number(&row[name]) >= number(&solved[name]) - 1e-6, "{row}\n{solved}");
                }
            }
            let [far, near, next] = [1, 2, 3].map(|at| number(&rows[at]["ddgfact"]));
            assert!(given != [2, 3] || (next - (2.0 * near - far + 1e-6)).abs() < 1e-9);
        }
    }
}

#[test]
fn random_constraints_cut_off_the_optimum_and_can_be_read_back() {
    let small = Small::new();
    let rows = sweep(&small, "-s 4 --solve --random-constraints 10 --seed 3 --save-constraints saved");
    let cells = |line: &str| line.split(',').filter_map(|cell| cell.parse().ok()).collect();
    let constraints: Vec<Vec<f64>> = small.read("saved/s4.csv").lines().map(cells).collect();
    assert_eq!(constraints.len(), 10);
    let allowed =
        |subset: &[usize]| constraints.iter().all(|a| subset.iter().map(|&i| a[i]).sum::<f64>() <= a[N]);
    let (optimum, subset) = small.optimum(4, 4, allowed);
    assert!(optimum < small.optimum(4, 4, |_| true).0);
    assert_eq!(rows[0]["subset"], json!(subset));
    assert_eq!(
        json(&mut small.gmesp("solve c.csv -s 4 --constraints saved/s4.csv"))["subset"],
        json!(subset)
    );
}

#[test]
fn wrong_ranges_and_options_are_refused() {
    let small = Small::new();
    for (options, cause) in [
        ("-s 2..11", "number of variables, 10"),
        ("-s 5..2", "empty"),
        ("-s 2-5", "2..31"),
        ("-s s", "in terms of s"),
        ("-s 2 -t 3..5", "no value of t"),
        ("-s 3 -t 1..s --bound linx", "t = s"),
        ("-s 3 --solve --checkpoint saved", "--checkpoint"),
        ("-s 3 --gap 0.1", "--solve"),
        ("-s 3 --csv c.csv", "something else"),
        ("-s n --random-constraints 10", "s = 10"),
    ] {
        let message = refusal(&mut small.gmesp(&format!("sweep c.csv {options}")));
        assert!(message.contains(cause), "{options}: {message}");
    }
}
