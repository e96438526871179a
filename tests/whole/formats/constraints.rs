//! Constraint files.

use super::*;

fn command(files: &Files, matrix: &str, options: &str) -> Command {
    let mut command = files.gmesp(&format!("{SOLVE} --constraints c.txt {options}"));
    command.arg(fixtures().join(matrix));
    command
}

#[track_caller]
fn solve_under(matrix: &str, constraints: &str, options: &str) -> Answer {
    Answer::of(&mut command(&Files::new(&[("c.txt", constraints.as_bytes())]), matrix, options))
}

const NAMED: &str = "matrix.csv.gz";

#[test]
fn every_form_gives_the_same_constraints() {
    let expected = solve_fixture("clean.csv --constraints limits.csv");
    assert_ne!(expected.result["subset"], clean().result["subset"]);
    for arguments in ["limits.mat", "limits.npz", "several.xlsx --constraints-sheet Budget"] {
        solve_fixture(&format!("{NAMED} --constraints {arguments}")).is(&expected);
    }
    for text in [
        "3,1,4,1,5,2,<=,7\n0,1,0,1,0,0,>=,1\n",
        "Limits for the year 2024\n# cost\n3 1 4 1 5 2 7\n\n0 1 0 1 0 0 ≥ 1\n",
        "1,5;0,5;2;0,5;2,5;1;3,5;\r\n0;-1;0;-1;0;0;-1;\r\n",
        "Rows of Ax <= b\ncost,3,1,4,1,5,2,7\nquota,0,-1,0,-1,0,0,-1\n",
        "a1,a2,a3,a4,a5,a6,b\n3,1,4,1,5,2,7\n0,-1,0,-1,0,0,-1\n",
        ",0,1,2,3,4,5,6\n0,3,1,4,1,5,2,7\n1,0,-1,0,-1,0,0,-1\n",
        "0,1,2,3,4,5,6\n3.0,1.0,4.0,1.0,5.0,2.0,7.0\n0.0,-1.0,0.0,-1.0,0.0,0.0,-1.0\n",
        "6,5,4,3,2,1,b\n2,5,1,4,1,3,7\n0,0,-1,0,-1,0,-1\n",
    ] {
        solve_under("clean.csv", text, "").is(&expected);
        solve_under(NAMED, text, "").is(&expected);
    }
    let rows = |first: &str, second: &str| format!("{first}2,5,1,4,1,3,<=,7\n{second}0,0,1,0,1,0,>=,1\n");
    let backwards = "lake,hill,west,south,east,north";
    for text in [
        format!("{backwards},sense,b\n{}", rows("", "")),
        format!("{backwards},rhs\n{}", rows("", "")),
        format!("Budget\n{backwards}\n{}", rows("", "")),
        format!("# {backwards},b\n{}", rows("", "")),
        format!("rule,{backwards},,limit\n{}", rows("cost,", "quota,")),
        format!("{backwards},sense,b\n{}", rows("cost,", "quota,")),
        format!(",{backwards},sense,b\n{}", rows("0,", "1,")),
        format!("{backwards},sense,b\n{}", rows("\"1\",", "\"2\",")),
    ] {
        solve_under(NAMED, &text, "").is(&expected);
    }
}

#[test]
fn columns_left_out_are_zero_and_files_add_up() {
    let forced = solve_fixture("clean.csv --force-in 2,4");
    solve_under(NAMED, "west,east,b\n1,1,=,2\n", "").is(&forced);
    let files = Files::new(&[("c.txt", b"west,b\n-1,-1\n"), ("d.txt", b"east\n1,>=,1\n")]);
    Answer::of(&mut command(&files, NAMED, "--constraints d.txt")).is(&forced);
    assert_eq!(solve_fixture("clean.csv --constraints equalities.mat").result["status"], "infeasible");
}

#[test]
fn leading_keeps_those_columns() {
    let expected = solve_fixture("clean.csv --leading 4 --force-out 1");
    for text in ["1,0,0,0,9,9,0\n", "1,0,0,0,0\n", "lake,north,b\n-9,1,0\n"] {
        solve_under(NAMED, text, "--leading 4").is(&expected);
    }
    let files = Files::new(&[("c.txt", b"1,0,0,0,9,0\n")]);
    refuses(&mut command(&files, NAMED, "--leading 4"), &["5 coefficients", "6 variables, or 4"]);
}

#[test]
fn no_constraint_is_passed_over() {
    for (text, words) in [
        ("", &["no constraint"][..]),
        ("north,b\n", &["no constraint"]),
        ("1,1,1,1,1,1\n", &["line 1", "5 coefficients", "6 variables"]),
        ("1,1,1,1,1,1,3\n1,1,1,1,1,1,1,3\n", &["line 2", "7 coefficients"]),
        ("x,1,1,1,1,1,3\n1,1,1,1,1,1,3\n", &["line 1, column 1", "\"x\""]),
        ("1,1,1,1,1,1,x\n1,1,1,1,1,1,3\n", &["line 1, column 7", "\"x\""]),
        ("1,1,,1,1,1,3\n", &["line 1, column 3", "empty"]),
        ("1,1,NaN,1,1,1,3\n", &["line 1, column 3", "finite"]),
        ("1,1,1,1,1,1,<,3\n", &["line 1, column 7", "<=, >= or ="]),
        ("1,1,1,1,1,1,<=\n", &["line 1, column 7"]),
        ("north + east <= 1\n1 1 1 1 1 1 3\n", &["line 1"]),
        ("north+east<=1\n1,1,1,1,1,1,3\n", &["line 1"]),
        ("1,1,1,1,1,1,3\nat most two by the sea\n", &["line 2"]),
        ("north,east,b\nall\n1,1,1\n", &["line 2"]),
        ("b,north,limit\n1,1,1\n", &["line 1", "must come last"]),
        ("north,North,b\n1,1,1\n", &["line 1", "\"North\"", "there is \"north\""]),
        ("north,north,b\n1,1,1\n", &["line 1", "twice"]),
        ("north,east,b\nabout 1,1,1\n1,1,1\n", &["line 2, column 1", "about 1"]),
        ("north,east,sense,b\nabout 1,1,<=,1\n", &["line 2, column 1", "about 1"]),
        ("north,east,sense,b\n-,-,,-\n1,1,<=,1\n", &["line 2, column 1"]),
        ("north,east,sense,b\n1,1,1,<=,1\n1,1,<=,1\n1,0,<=,1\n", &["line 2", "header names 2"]),
        ("north,east,west\n1,1,1\n", &["line 2", "\"west\""]),
        ("north,east,b\n1,1,1\n1,1\n", &["line 3", "header names 2"]),
        ("x2,x1,x3,x4,x5,x6,b\n1,1,1,1,1,1,3\n", &["line 1", "\"x2\""]),
        ("0,1,2,3,4,5,6\n1,1,1,1,1,1,3\n", &["--constraints-header 1", "--constraints-header none"]),
    ] {
        let files = Files::new(&[("c.txt", text.as_bytes())]);
        refuses(&mut command(&files, NAMED, ""), &[words, &["c.txt: "]].concat());
    }
    let counting = "0,1,2,3,4,5,6\n1,1,1,1,1,1,3\n";
    solve_under(NAMED, counting, "--constraints-header 1").says("1 constraint");
    solve_under(NAMED, counting, "--constraints-header none").says("2 constraints");
    refuses(
        &mut gmesp_in(&fixtures(), "solve clean.csv -s 2 --constraints plain.mat"),
        &["plain.mat", "A and b"],
    );
}
