//! The table and the plot of a series.

use std::collections::BTreeMap;
use std::time::Duration;

use gmesp_common::Status;
use gmesp_coordinator::{Effort, Model};
use serde_json::{Value, json};

use crate::cli::plot::{self, Figure, Panel, Scale};
use crate::cli::text;

/// The columns that a terminal gets.
pub const SHOWN: &[&str] =
    &["workers", "status", "seconds", "nodes", "speedup", "efficiency", "idle_share", "coordinator_cpu"];

/// A coordinator that is busy for this share of the time keeps workers waiting.
const SATURATED: f64 = 0.9;

/// One search, real or simulated.
pub struct Run {
    /// `None` where it is simulated.
    pub status: Option<Status>,
    pub objective: Option<f64>,
    pub elapsed: Duration,
    pub nodes: u64,
    pub effort: Effort,
    /// The coordinator's processor time.
    pub coordinator: Duration,
}

impl Run {
    fn nodes_per_second(&self) -> f64 {
        self.nodes as f64 / self.elapsed.as_secs_f64()
    }
}

/// The runs for each number of workers.
pub type Series = BTreeMap<usize, Vec<Run>>;

/// The rows, and a note on how to read them. Runs that met the time limit all take as long, so
/// then node rates are compared.
pub fn measured(mut series: Series, threads: usize) -> (Vec<Value>, String) {
    let by_rate = series.values().flatten().any(|run| run.status == Some(Status::TimeLimit));
    let speed = |run: &Run| if by_rate { run.nodes_per_second() } else { 1.0 / run.elapsed.as_secs_f64() };
    series.values_mut().for_each(|runs| runs.sort_by(|a, b| speed(b).total_cmp(&speed(a))));
    let Some((&fewest, runs)) = series.first_key_value() else { return Default::default() };
    let one_worker = speed(median(runs)) / fewest as f64;
    let basis = if by_rate { "node rate" } else { "time" };
    let rows = series.iter().map(|(&workers, runs)| {
        let mut row = row(workers, threads, runs, speed(median(runs)) / one_worker);
        row["speedup_by"] = basis.into();
        row
    });
    let note = format!(
        "Measured. Speed-up is by {basis}, and is taken to be {fewest} with {}.\n\
         coordinator_cpu is the share of one core; idle_share is that of the workers' threads.",
        text::count(fewest as u64, "worker")
    );
    (rows.collect(), note)
}

/// The same for simulated runs, each row with its costs.
pub fn simulated(mut series: Series, model: Model) -> (Vec<Value>, String) {
    let Model { threads, tree_nodes, node_cost, latency, message_cost, .. } = model;
    series.values_mut().for_each(|runs| runs.sort_by_key(|run| run.elapsed));
    let one_worker = node_cost.as_secs_f64() * tree_nodes as f64 / threads as f64;
    let rows = series.iter().map(|(&workers, runs)| {
        let mut row = row(workers, threads, runs, one_worker / median(runs).elapsed.as_secs_f64());
        for (name, cost) in [("node_cost", node_cost), ("latency", latency), ("message_cost", message_cost)] {
            row[name] = cost.as_secs_f64().into();
        }
        row
    });
    let rows: Vec<Value> = rows.collect();
    let saturation = match rows.iter().find(|row| row["coordinator_cpu"].as_f64() >= Some(SATURATED)) {
        Some(row) => format!("The coordinator is saturated at {} workers.", row["workers"]),
        None => "The coordinator is not saturated in any row.".into(),
    };
    let note = format!(
        "Simulated, not measured: {tree_nodes} nodes of {node_cost:?} each, a latency of {latency:?}, and \
         {message_cost:?} of the coordinator's time for a message.\n\
         Speed-up is against one worker that never waits. {saturation}"
    );
    (rows, note)
}

/// The runs are sorted, the fastest first.
fn median(runs: &[Run]) -> &Run {
    &runs[runs.len() / 2]
}

fn row(workers: usize, threads: usize, runs: &[Run], speedup: f64) -> Value {
    let (run, times) = (median(runs), || runs.iter().map(|run| run.elapsed.as_secs_f64()));
    let (seconds, busy) = (run.elapsed.as_secs_f64(), run.effort.busy.as_secs_f64());
    json!({
        "workers": workers,
        "threads": threads,
        "simulated": run.status.is_none(),
        "status": run.status.map_or("simulated", Status::name),
        "objective": run.objective,
        "repeats": runs.len(),
        "seconds": seconds,
        "seconds_min": times().fold(f64::INFINITY, f64::min),
        "seconds_max": times().fold(0.0, f64::max),
        "nodes": run.nodes,
        "nodes_per_second": run.nodes_per_second(),
        "jobs": run.effort.jobs,
        "speedup": speedup,
        "efficiency": speedup / workers as f64,
        "idle_share": (1.0 - busy / (seconds * (workers * threads) as f64)).max(0.0),
        "busy_seconds": busy,
        "coordinator_cpu": run.coordinator.as_secs_f64() / seconds,
        "coordinator_cpu_seconds": run.coordinator.as_secs_f64(),
    })
}

pub fn figure(rows: &[Value], simulated: bool) -> Figure {
    let line = |label: &str, column: &str| {
        let point = |row: &Value| Some((row["workers"].as_f64()?, row[column].as_f64()?));
        plot::Series::new(label, rows.iter().filter_map(point))
    };
    let wide = rows.last().is_some_and(|row| row["workers"].as_u64() > Some(32));
    let (x_scale, y_scale) = if wide { (Scale::Log, Scale::Log) } else { (Scale::Whole, Scale::FromZero) };
    let speedups = vec![line("speed-up", "speedup"), line("ideal", "workers").dashed()];
    let shares = vec![
        line("efficiency", "efficiency"),
        line("workers idle", "idle_share"),
        line("coordinator busy", "coordinator_cpu"),
    ];
    Figure {
        title: if simulated { "Scaling (simulated)" } else { "Scaling (measured)" }.into(),
        panels: vec![
            Panel { x_scale, y_scale, ..Panel::new("workers", "speed-up", speedups) },
            Panel { x_scale, y_scale: Scale::FromZero, ..Panel::new("workers", "share", shares) },
        ],
    }
}
