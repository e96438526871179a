//! `evaluate`, and lists of variables.

use serde_json::json;

use super::*;

const MATRIX: &str = "2,1,0\n1,2,0\n0,0,0\n";

fn evaluate(header: &str, subset: &str, options: &str) -> (Files, Command) {
    let files = Files::new(&[("m", format!("{header}\n{MATRIX}").as_bytes()), ("c", b"1,1,0,1\n")]);
    let mut command = files.gmesp(&format!("evaluate m {options}"));
    command.args(["--subset", subset]);
    (files, command)
}

#[track_caller]
fn result(header: &str, subset: &str, options: &str) -> Value {
    Answer::of(&mut evaluate(header, subset, options).1).result
}

#[test]
fn gives_the_objective_the_eigenvalues_and_feasibility() {
    let found = result("a,b,c", "b,1", "-t 1");
    assert!((number(&found["objective"]) - 3f64.ln()).abs() < 1e-12);
    assert!((number(&found["eigenvalues"][1]) - 1.0).abs() < 1e-12);
    assert_eq!(
        (&found["feasible"], &found["subset"], &found["names"]),
        (&json!(true), &json!([1, 2]), &json!(["a", "b"]))
    );

    let singular = result("", "1,3", "");
    assert_eq!((&singular["objective"], &singular["feasible"]), (&Value::Null, &json!(false)));
    for options in ["--constraints c", "--force-in 3", "--force-out 2"] {
        let found = result("", "1,2", options);
        assert_eq!(found["feasible"], false, "{options}");
        assert!((number(&found["objective"]) - 3f64.ln()).abs() < 1e-12);
    }
    let (out, _) = ends_with(0, &mut evaluate("", "1,2", "--constraints c").1);
    assert!(
        out.contains("1.098612") && out.contains("constraint 1 sums to 2, and must be at most 1"),
        "{out}"
    );
}

#[test]
fn entries_are_names_or_numbers() {
    for (header, list, subset) in [
        ("a,\"Ely, NV\",c", "Ely, NV, a", [1, 2]),
        ("101,2,103", "103,2", [2, 3]),
        ("3,7,9", "name:3,number:3", [1, 3]),
        ("0,1,2", "1,2", [1, 2]),
        ("a,a,c", "2,c", [2, 3]),
    ] {
        assert_eq!(result(header, list, "-t 1")["subset"], json!(subset), "{header}");
    }
}

#[test]
fn an_entry_with_no_meaning_or_two_is_refused() {
    for (header, list, options, words) in [
        ("3,7,9", "3", "", &["two meanings", "name:3", "number:3"][..]),
        ("a,a,c", "a", "", &["two meanings", "1 and 2"]),
        ("a,b,\"a,b\"", "a,b", "", &["two meanings"]),
        ("0,1,2", "0", "", &["no variable 0", "1 to 3"]),
        ("", "4", "", &["no variable 4"]),
        ("", "a", "", &["no names"]),
        ("a,b,c", "a,1", "", &["a (1)", "twice"]),
        ("a,b,c", "c", "--leading 2", &["3 (\"c\")", "--leading 2"]),
        ("a,b,c", "a", "--force-in b --force-out 2", &["2 (\"b\")", "both in and out"]),
        ("", "", "", &["no variable"]),
        ("", "1,2", "-s 3", &["s = 3"]),
    ] {
        refuses(&mut evaluate(header, list, options).1, words);
    }
}
