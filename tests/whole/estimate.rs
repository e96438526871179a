//! `gmesp estimate`, and the time left of a search. Where it can, a test counts nodes and not time.

use crate::cluster::rig::{LARGE, QUICK, Rig, WEAK};
use crate::support::{ends_with, json, number, random_matrix};

#[test]
fn a_search_that_ends_in_time_is_its_own_estimate() {
    let rig = Rig::new();
    let estimate = json(&mut rig.command(&format!("estimate {QUICK} --time-limit 1000")));
    rig.assert_optimal(&estimate, QUICK);
    assert_eq!(
        (&estimate["nodes"], &estimate["cpu_seconds_low"]),
        (&estimate["nodes_so_far"], &estimate["cpu_seconds_high"])
    );
    assert!(
        ends_with(0, &mut rig.command(&format!("estimate {QUICK} --time-limit 1000")))
            .0
            .contains("done already")
    );
}

#[test]
fn a_tenth_of_the_nodes_tells_their_number() {
    let rig = Rig::new();
    rig.write("m.csv", random_matrix(22, 4));
    let problem = "m.csv -s 9 -t 5 --bound ddgfact --threads 1";
    let truth = json(&mut rig.command(&format!("solve {problem}")));
    let (nodes, limit) = (number(&truth["nodes"]), truth["nodes"].as_u64().unwrap() / 10);
    let command = |limit: u64| format!("estimate {problem} --node-limit {limit} --time-limit 1000");
    // One sample may be far off, and another processor draws another.
    let estimates = [0, 100, 200, 300, 400].map(|more| json(&mut rig.command(&command(limit + more))));
    let mut shares = estimates.each_ref().map(|estimate| number(&estimate["nodes"]) / nodes);
    shares.sort_by(f64::total_cmp);
    assert!(nodes > 5000.0 && (1.0 / 3.0..3.0).contains(&shares[2]), "{nodes}: {shares:?}");
    let estimate = &estimates[0];
    assert!(
        estimate["status"] == "node_limit"
            && estimate["nodes_so_far"] == limit
            && estimate["out_of_reach"] == false
    );
    assert!(number(&estimate["bound"]) >= number(&truth["objective"]));
    let times = ["cpu_seconds_low", "cpu_seconds", "cpu_seconds_high"].map(|name| number(&estimate[name]));
    assert!(times.is_sorted_by(|a, b| a < b), "{estimate}");
    let (words, _) = ends_with(0, &mut rig.command(&command(limit)));
    assert!(
        ["would take about", "on 1 thread", "100 cores", "1,000 cores"]
            .iter()
            .all(|part| words.contains(part)),
        "{words}"
    );
}

#[test]
fn the_warm_up_leaves_nodes_for_sampling_however_low_their_limit() {
    let rig = Rig::new();
    for limit in [100, 300, 1000] {
        let command = format!("estimate {LARGE} {WEAK} --threads 1 --time-limit 1000 --node-limit {limit}");
        let estimate = json(&mut rig.command(&command));
        assert!(estimate["cpu_seconds"].is_number(), "{estimate}");
    }
}

#[test]
fn a_hopeless_search_is_out_of_reach_and_one_that_never_began_has_no_estimate() {
    let rig = Rig::new();
    rig.write("m.csv", random_matrix(120, 1));
    let hopeless = format!("estimate m.csv -s 60 -t 50 {WEAK} --threads 1 --time-limit 1000 --node-limit");
    assert!(ends_with(0, &mut rig.command(&format!("{hopeless} 3000"))).0.contains("out of reach"));
    let unbegun = json(&mut rig.command(&format!("{hopeless} 0")));
    assert!(
        unbegun["cpu_seconds"].is_null() && unbegun["nodes"].is_null() && unbegun["warnings"][0].is_string()
    );
}

#[test]
fn the_progress_line_and_the_status_show_the_time_left() {
    let rig = Rig::new();
    let (coordinator, address) = rig.coordinator(&format!("{LARGE} {WEAK} --log-format json"));
    let _worker = rig.start(&format!("worker {address} --threads 2"));
    let status = rig.status_when(&address, "the time left", |status| status["seconds_left"].is_number());
    assert!(number(&status["seconds_left_low"]) < number(&status["seconds_left_high"]));
    assert!(ends_with(0, &mut rig.command(&format!("status {address}"))).0.contains("Time left"));
    coordinator.wait_for_log("seconds_left_high");
}
