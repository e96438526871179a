//! The checkpoints that it wrote.

use serde_json::Value;

use super::{records, rig, text};
use crate::cluster::rig::Rig;
use crate::support::{json, number};

fn resume(rig: &Rig, record: &Value, more: &str) -> Value {
    let (problem, file) = (text(record, "arguments"), text(record, "file"));
    json(&mut rig.command(&format!("solve {problem} --checkpoint {file} --threads 1 {more}")))
}

fn starts_again(result: &Value) -> bool {
    result["warnings"].to_string().contains("starts again from the root")
}

fn are_level(first: &Value, second: &Value) -> bool {
    first == second || first.as_f64().zip(second.as_f64()).is_some_and(|(a, b)| (a - b).abs() <= 1e-6)
}

#[test]
fn an_unfinished_search_opens_whole_and_resumes_to_the_optimum() {
    let rig = rig();
    for record in records("unfinished.jsonl") {
        let (saved, finished) = (&record["saved"], &record["finished"]);
        let opened = resume(&rig, &record, "--node-limit 0");
        for field in ["status", "subset", "nodes", "open_nodes", "bound", "explored"] {
            assert_eq!(opened[field], saved[field], "{field} of {}", record["file"]);
        }
        for counter in ["root_bound", "pruned", "fixed_to_zero", "fixed_to_one", "evaluations"] {
            assert_eq!(opened["statistics"][counter], saved["statistics"][counter], "{}", record["file"]);
        }
        let result = resume(&rig, &record, "");
        assert!(result["status"] == "optimal" && !starts_again(&opened), "{result}");
        assert!(are_level(&result["objective"], &finished["objective"]), "{result} for {finished}");
        assert!(number(&result["nodes"]) > number(&saved["nodes"]));
    }
}

#[test]
fn a_wrong_proof_is_not_taken_over() {
    let rig = rig();
    for record in records("wrong.jsonl") {
        let (saved, opened) = (&record["saved"], resume(&rig, &record, "--node-limit 0"));
        assert_eq!(opened["nodes"], saved["nodes"], "{opened}");
        // A subset of the rank that was wrongly taken for t may be too poor for the right one.
        assert!(opened["subset"] == saved["subset"] || opened["t"] != saved["t"], "{opened}");
        let is_design = text(&record, "arguments").contains("design");
        let is_doubtful = is_design || !are_level(&opened["objective"], &saved["objective"]);
        assert_eq!(
            (starts_again(&opened), opened["status"] == "node_limit"),
            (is_doubtful, is_doubtful),
            "{opened}"
        );

        let fresh = json(&mut rig.command(&format!("solve {} --threads 1", text(&record, "arguments"))));
        let result = resume(&rig, &record, "");
        assert!(
            result["status"] == fresh["status"] && are_level(&result["objective"], &fresh["objective"]),
            "{result} for {fresh}"
        );
    }
}
