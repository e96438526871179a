//! `gmesp bench scaling`.

use std::fs;

use super::rig::{QUICK, Rig};
use crate::support::{PROGRAM, ends_with, json, number, refusal};

#[test]
fn a_measured_series_has_a_row_for_each_count() {
    let rig = Rig::new();
    let series = format!("bench scaling {QUICK} --workers 2,1 --repeats 2 --csv rows.csv --plot rows.svg");
    let rows = json(&mut rig.command(&series))["rows"].take();
    let optimum = json(&mut rig.command(&format!("solve {QUICK}")))["objective"].take();
    for (row, workers) in [(&rows[0], 1), (&rows[1], 2)] {
        assert!(row["workers"] == workers && row["repeats"] == 2 && row["simulated"] == false, "{row}");
        assert!(row["status"] == "optimal" && row["objective"] == optimum, "{row}");
        let speedup = number(&rows[0]["seconds"]) / number(&row["seconds"]);
        assert!((number(&row["efficiency"]) * f64::from(workers) - speedup).abs() < 1e-9);
        assert!(number(&row["coordinator_cpu"]) > 0.0 && number(&row["idle_share"]) < 1.0);
    }
    assert_eq!(fs::read_to_string(rig.path("rows.csv")).unwrap().lines().count(), 3);
    assert!(fs::read_to_string(rig.path("rows.svg")).unwrap().contains("measured"));
}

#[test]
fn more_threads_than_cores_are_warned_of() {
    let series = format!("bench scaling {QUICK} --workers 1 --threads 4096 --repeats 1 --time-limit 0");
    assert!(ends_with(0, &mut Rig::new().command(&series)).1.contains("than cores"));
}

#[test]
fn a_launch_command_starts_the_workers() {
    let rig = Rig::new();
    let launched = |command: &str| {
        let mut series =
            rig.command(&format!("bench scaling {QUICK} --workers 3 --repeats 1 --listen 127.0.0.1:0"));
        series.args(["--launch", command]).env("GMESP", PROGRAM);
        series
    };
    let command =
        r#"echo "$GMESP_WORKERS" > count; "$GMESP" worker "$GMESP_ADDRESS" --threads "$GMESP_THREADS""#;
    assert_eq!(json(&mut launched(command))["rows"][0]["status"], "optimal");
    assert_eq!(fs::read_to_string(rig.path("count")).unwrap(), "3\n");
    assert!(ends_with(1, &mut launched("false")).1.contains("has ended"));
}

#[test]
fn simulated_figures_are_labelled_so_everywhere() {
    let rig = Rig::new();
    let series = "bench scaling --simulate --tree-nodes 2e4 --message-cost 0.001 --workers 1,100";
    let (words, _) = ends_with(0, &mut rig.command(&format!("{series} --csv rows.csv --plot rows.svg")));
    assert!(words.contains("Simulated") && words.contains("saturated at 100 workers"), "{words}");
    for file in ["rows.csv", "rows.svg"] {
        assert!(fs::read_to_string(rig.path(file)).unwrap().contains("simulated"));
    }
    let nodes = json(&mut rig.command(&format!("solve {QUICK} --threads 1")))["nodes"].take();
    let rows =
        json(&mut rig.command(&format!("bench scaling {QUICK} --simulate --workers 10000")))["rows"].take();
    assert!(rows[0]["simulated"] == true && rows[0]["nodes"] == nodes, "{rows}");
}

#[test]
fn a_real_tree_is_replayed_and_sleeping_workers_go_through_every_node_of_it() {
    let rig = Rig::new();
    let series =
        format!("bench scaling {QUICK} --bound spectral --simulate --replay --workers 1,3 --threads 2");
    let result = json(&mut rig.command(&format!("{series} --node-cost 0.0001 --rehearse")));
    let (rows, nodes) = (result["rows"].as_array().unwrap(), number(&result["rows"][0]["nodes"]));
    assert!(nodes > 100.0 && result["warnings"] == serde_json::json!([]), "{result}");
    for row in rows {
        // A sleep is never too short.
        let least = nodes * 0.99e-4 / (2.0 * number(&row["workers"]));
        assert!(number(&row["nodes"]) == nodes && number(&row["seconds"]) > least, "{row}");
        assert!(number(&row["rehearsed_seconds"]) > least && row["prediction_error"].is_number(), "{row}");
    }
    let part = json(&mut rig.command(&format!("{series} --node-limit 20")));
    assert!(number(&part["rows"][0]["nodes"]) < nodes && part["warnings"][0].is_string(), "{part}");
}

#[test]
fn a_series_that_would_mislead_is_refused() {
    let rig = Rig::new();
    for (arguments, cause) in [
        ("--workers 1", "MATRIX"),
        ("quick.csv -s 3 --workers 0", "--workers"),
        ("quick.csv -s 3 --workers 1 --checkpoint run", "--checkpoint"),
        ("quick.csv -s 3 --workers 1 --latency 0.1", "--simulate"),
        ("--simulate --workers 1 --replay", "MATRIX"),
        ("--simulate --workers 1 --launch true", "--rehearse"),
        ("--simulate --workers 1 --node-cost 0", "--node-cost"),
    ] {
        assert!(
            refusal(&mut rig.command(&format!("bench scaling {arguments}"))).contains(cause),
            "{arguments}"
        );
    }
}
