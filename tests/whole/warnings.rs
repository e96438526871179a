//! `warnings`, in every result.

use serde_json::{Value, json};

use crate::cluster::rig::Rig;
use crate::support::{ends_with, json};

/// Samples with a missing value, whose first two variables are all but the same.
const SAMPLES: &str = "a,b,c\n1,1.00002,5\n2,2,3\n4,,1\n3,3.00004,4\n7,7,8\n";
const DOUBTFUL: &str = "samples.csv --input samples --force-out c";

const COMMANDS: [&str; 7] = [
    "solve -s 2",
    "solve -s 2 --workers 1",
    "bound -s 2",
    "evaluate --subset 1,2",
    "sweep -s 1..2",
    "sweep -s 1..2 --solve",
    "bench scaling -s 2 --workers 1 --repeats 2",
];

fn rig() -> Rig {
    let rig = Rig::new();
    rig.write("samples.csv", SAMPLES);
    rig
}

fn sentences(result: &Value) -> Vec<String> {
    serde_json::from_value(result["warnings"].clone()).unwrap()
}

/// The sentences as a cell of CSV.
fn cell(sentences: &[String]) -> String {
    sentences.join(" | ").replace('"', "\"\"")
}

fn count(sentences: &[String], words: &str) -> usize {
    sentences.iter().filter(|sentence| sentence.contains(words)).count()
}

#[test]
fn a_sound_input_has_an_empty_list() {
    let rig = rig();
    for command in COMMANDS {
        assert_eq!(
            json(&mut rig.command(&format!("{command} quick.csv")))["warnings"],
            json!([]),
            "{command}"
        );
    }
}

#[test]
fn each_doubt_is_in_the_result_and_shown_once_even_when_quiet() {
    let rig = rig();
    for command in COMMANDS {
        let (out, log) = ends_with(0, &mut rig.command(&format!("{command} {DOUBTFUL} --json --quiet")));
        let warnings = sentences(&serde_json::from_str(&out).unwrap());
        assert_eq!(
            [count(&warnings, "dropped 1 row"), count(&warnings, "ill-conditioned")],
            [1, 1],
            "{command}: {out}"
        );
        for warning in warnings {
            assert_eq!(log.matches(&format!("warning: {warning}\n")).count(), 1, "{command}: {log}");
        }
    }
}

#[test]
fn each_row_of_a_sweep_has_its_own() {
    let rig = rig();
    for way in ["", "--solve"] {
        let result = json(&mut rig.command(&format!("sweep {DOUBTFUL} -s 1..2 --csv rows.csv {way}")));
        let [one, two] = [0, 1].map(|at| sentences(&result["rows"][at]));
        assert_eq!(
            [&one, &two].map(|row| [count(row, "dropped"), count(row, "ill-conditioned")]),
            [[1, 0], [1, 1]]
        );
        assert!(rig.read("rows.csv").contains(&cell(&two)));
    }
}

#[test]
fn output_files_have_them() {
    let rig = rig();
    let result = json(&mut rig.command(&format!("solve {DOUBTFUL} -s 2 --output r.json")));
    assert_eq!(sentences(&serde_json::from_str(&rig.read("r.json")).unwrap()), sentences(&result));
    json(&mut rig.command(&format!("solve {DOUBTFUL} -s 2 --output r.csv")));
    assert!(rig.read("r.csv").contains(&cell(&sentences(&result))));
}

#[test]
fn a_coordinator_and_its_status_have_them() {
    let rig = rig();
    let (mut coordinator, address) = rig.coordinator(&format!("{DOUBTFUL} -s 2"));
    let mut status = rig.start(&format!("status {address} --quiet"));
    assert_eq!(count(&sentences(&status.ends_with(0)), "dropped 1 row"), 1);
    assert_eq!(status.log().matches("warning: dropped 1 row").count(), 1);

    rig.worker(&address, "worker").ends_with(0);
    let warnings = sentences(&coordinator.ends_with(0));
    assert_eq!([count(&warnings, "dropped 1 row"), count(&warnings, "ill-conditioned")], [1, 1]);
}
