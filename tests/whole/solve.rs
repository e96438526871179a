//! `gmesp solve`: its result, its files, and how it stops.

use std::io::{BufRead, BufReader};
use std::process::Stdio;

use rustix::process::{Pid, Signal, kill_process};
use serde_json::{Value, json};

use crate::small::{N, Small, assert_close};
use crate::support::{ends_with, json, number, random_matrix, refusal};

/// An instance far beyond any proof.
const ENDLESS: &str = "solve hard.csv -s 70 -t 69 --threads 1";

fn with_endless_instance() -> Small {
    let small = Small::new();
    small.write("hard.csv", &random_matrix(140, 1));
    small
}

#[test]
fn the_result_is_the_optimum_with_every_promised_field() {
    let small = Small::new();
    let result = json(&mut small.gmesp("solve c.csv -s 5 -t 3"));
    let (optimum, subset) = small.optimum(5, 3, |_| true);
    for (field, expected) in [("status", json!("optimal")), ("subset", json!(subset)), ("names", json!(null))]
    {
        assert_eq!(result.get(field), Some(&expected));
    }
    assert_eq!([&result["n"], &result["s"], &result["t"]], [N, 5, 3]);
    assert_close(&result["objective"], optimum, 1e-9);
    assert_close(&result["bound"], optimum + 5e-7, 5.1e-7);
    assert_close(&result["gap"], number(&result["bound"]) - optimum, 1e-9);
    assert!(result["nodes"].is_u64() && number(&result["seconds"]) > 0.0);
}

#[test]
fn statistics_hold_every_column_of_the_papers_tables() {
    let small = Small::new();
    let search = "--bound ddgfact --branching most-fractional --exact-relaxations --threads 1";
    let result = json(&mut small.gmesp(&format!("solve c.csv -s 4 -t 3 {search}")));
    let statistics = &result["statistics"];
    let root = json(&mut small.gmesp("bound c.csv -s 4 -t 3 --bound ddgfact"));
    assert_close(&statistics["root_bound"], number(&root["bound"]), 1e-4);
    let heuristic = number(&result["objective"]) - number(&statistics["heuristic_gap"]);
    assert_close(&statistics["root_gap"], number(&statistics["root_bound"]) - heuristic, 1e-9);
    for count in
        ["improvements", "pruned", "integer_pruned", "integer_optima", "fixed_to_zero", "fixed_to_one"]
    {
        assert!(statistics[count].is_u64(), "{count}");
    }
    assert!(number(&statistics["excess_mean"]) > 0.0 && number(&statistics["excess_std"]) > 0.0);
}

#[test]
fn an_infeasible_problem_is_a_result() {
    let small = Small::new();
    let command = "solve c.csv -s 2 --force-in 1,2,3";
    let result = json(&mut small.gmesp(&format!("{command} --output r.csv --plot r.svg")));
    let fields =
        ["status", "objective", "bound", "gap", "efficiency", "subset"].map(|field| result[field].clone());
    assert_eq!(json!(fields), json!(["infeasible", null, null, null, null, []]));
    assert!(small.read("r.csv").contains("\n,,infeasible,,,,10,2,2,"));
    assert!(ends_with(0, &mut small.gmesp(command)).0.starts_with("Infeasible: "));
}

#[test]
fn each_limit_has_its_status_and_says_how_to_go_on() {
    let small = with_endless_instance();
    for (limit, status) in [("--time-limit 0.2", "time_limit"), ("--node-limit 0", "node_limit")] {
        let (summary, _) = ends_with(0, &mut small.gmesp(&format!("{ENDLESS} {limit} --output r.json")));
        let result: Value = serde_json::from_str(&small.read("r.json")).unwrap();
        assert_eq!(result["status"], status);
        assert!(result["bound"].as_f64() > result["objective"].as_f64());
        assert!(
            summary.contains(limit.split(' ').next().unwrap()) && summary.contains("--checkpoint"),
            "{summary}"
        );
    }
    let (summary, _) = ends_with(0, &mut small.gmesp("solve c.csv -s 6 -t 2 --bound ddgfact --gap 100"));
    assert!(summary.contains("not proved optimal") && summary.contains("smaller --gap"), "{summary}");
}

#[test]
fn efficiency_is_a_share_of_the_best_that_the_subset_is_sure_to_have() {
    let small = Small::new();
    let (optimum, _) = small.optimum(6, 2, |_| true);
    let problem = "c.csv -s 6 -t 2 --bound ddgfact";
    let solve = format!("solve {problem} --gap 100 --threads 1");
    let results = [&solve, &format!("bound {problem}"), &format!("sweep {problem} --csv rows.csv")]
        .map(|command| json(&mut small.gmesp(command)));
    for result in [&results[0], &results[1], &results[2]["rows"][0]] {
        assert_close(&result["efficiency"], (-number(&result["gap"]) / 2.0).exp(), 1e-12);
        assert!(number(&result["efficiency"]) < ((number(&result["objective"]) - optimum) / 2.0).exp());
    }

    let (summary, log) = ends_with(0, &mut small.gmesp(&format!("{solve} --output r.csv")));
    let table = small.read("r.csv");
    let percent = 100.0 * table.trim_end().rsplit(',').next().unwrap().parse::<f64>().unwrap();
    assert!(summary.contains(&format!("at least {}% as good as the best", percent.floor())), "{summary}");
    assert!(log.ends_with(&format!(" {:.2}%\n", (100.0 * percent).floor() / 100.0)), "{log}");
    for table in [table, small.read("rows.csv")] {
        assert!(table.lines().next().unwrap().ends_with(",efficiency"), "{table}");
    }
}

#[test]
fn a_signal_gives_the_best_subset_which_the_output_file_held_already() {
    let small = with_endless_instance();
    for (signal, status) in [(Signal::INT, 130), (Signal::TERM, 143)] {
        let mut command = small.gmesp(&format!("{ENDLESS} --json --output r.json --time-limit 600"));
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let mut log = BufReader::new(child.stderr.take().unwrap()).lines().map(Result::unwrap);
        // A starred row tells of a better subset, which is saved by then.
        assert!(log.any(|line| line.starts_with('*')));
        let saved = small.read("r.json");
        kill_process(Pid::from_child(&child), signal).unwrap();
        let output = child.wait_with_output().unwrap();

        let saved: Value = serde_json::from_str(&saved).unwrap();
        assert_eq!(
            (saved["status"].as_str(), saved["subset"].as_array().unwrap().len()),
            (Some("running"), 70)
        );
        assert_eq!(output.status.code(), Some(status));
        let result: Value = serde_json::from_slice(&output.stdout).unwrap();
        assert_eq!(result["status"], "interrupted");
        assert!(number(&result["bound"]) > number(&result["objective"]));
        assert!(number(&result["objective"]) >= number(&saved["objective"]));
        assert_eq!(small.read("r.json").as_bytes(), output.stdout);
    }
}

#[test]
fn names_stay_text_in_every_output() {
    let small = Small::new();
    let names = "=1+1,<b>,x\x1b[2J,d,e,f,g,h,i,j";
    small.write("named.csv", &format!("{names}\n{}", small.rows().join("\n")));
    let command = "solve named.csv -s 3 --force-in 1,2,3";
    let (summary, log) = ends_with(0, &mut small.gmesp(&format!("{command} --output r.csv")));
    assert!(summary.contains(r"=1+1 (1), <b> (2), x\u{1b}[2J (3)"), "{summary}");
    let csv = small.read("r.csv");
    assert!(csv.starts_with("variable,name,status,") && csv.contains("\n1,'=1+1,optimal,"), "{csv}");
    assert!(![summary, log, csv].concat().contains('\x1b'));
    assert_eq!(json(&mut small.gmesp(command))["names"], json!(["=1+1", "<b>", "x\x1b[2J"]));
}

#[test]
fn the_plot_is_svg_or_png_as_its_name_says() {
    let small = Small::new();
    for name in ["p.svg", "p.PNG"] {
        json(&mut small.gmesp(&format!("solve c.csv -s 4 --plot {name}")));
    }
    assert!(
        ["<svg", "incumbent", "time (seconds)", "<polygon"]
            .iter()
            .all(|part| small.read("p.svg").contains(part))
    );
    assert!(std::fs::read(small.folder.path().join("p.PNG")).unwrap().starts_with(b"\x89PNG"));
}

#[test]
fn wrong_options_are_refused_and_nothing_is_overwritten() {
    let small = Small::new();
    let matrix = small.read("c.csv");
    for (options, cause) in [
        ("-t 2 --bound linx", "t = s"),
        ("--gap -1", "--gap"),
        ("--gap nan", "--gap"),
        ("--time-limit soon", "--time-limit"),
        ("--threads 0", "--threads"),
        ("--plot p.pdf", ".svg or .png"),
        ("--output nowhere/r.json", "nowhere/r.json"),
        ("--output .", "directory"),
        ("--output ./c.csv", "something else"),
        ("--output saved --checkpoint saved", "something else"),
    ] {
        let message = refusal(&mut small.gmesp(&format!("solve c.csv -s 3 {options}")));
        assert!(message.contains(cause), "{options}: {message}");
    }
    assert_eq!(small.read("c.csv"), matrix);
}

#[test]
fn limits_beyond_any_clock_are_no_limits() {
    let result = json(
        &mut Small::new().gmesp("solve c.csv -s 3 --time-limit 1e300 --node-limit 18446744073709551615"),
    );
    assert_eq!(result["status"], "optimal");
}

#[test]
fn rounding_beyond_the_gap_is_warned_of() {
    let small = Small::new();
    small.write("near.csv", "1,0.999999999999\n0.999999999999,1\n");
    let warned = |command| ends_with(0, &mut small.gmesp(command)).1.contains("rounding may have moved");
    assert!(warned("solve near.csv -s 2") && warned("bound near.csv -s 2"));
    assert!(!warned("solve near.csv -s 2 -t 1") && !warned("solve c.csv -s 5"));
}

#[test]
fn logs_are_rows_or_json_or_nothing() {
    let small = Small::new();
    let log = |options| ends_with(0, &mut small.gmesp(&format!("solve c.csv -s 4 {options}"))).1;
    assert!(
        log("").lines().any(
            |line| line.ends_with("explored         bound     incumbent      gap  efficiency  time left")
        )
    );
    assert_eq!(log("--quiet"), "");
    let lines: Vec<Value> =
        log("--log-format json").lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert_close(&lines.last().unwrap()["objective"], small.optimum(4, 4, |_| true).0, 1e-9);
}

#[test]
fn closed_pipes_do_not_stop_the_result_from_being_saved() {
    let small = Small::new();
    let closed = || Stdio::from(std::io::pipe().unwrap().1);
    ends_with(0, small.gmesp("solve c.csv -s 4 --output r.json").stdout(closed()).stderr(closed()));
    assert!(small.read("r.json").contains("optimal"));
}
