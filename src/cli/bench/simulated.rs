//! The options of `--simulate`.

use std::sync::Arc;
use std::time::{Duration, Instant};

use gmesp_common::{Problem, Settings};
use gmesp_coordinator::{Model, simulate};
use tracing::info;

use super::rows::Run;
use crate::cli::{Context, Failure, solve};

#[derive(clap::Args)]
#[command(next_help_heading = "Simulation")]
pub struct ModelArgs {
    /// Drive the coordinator's real logic in virtual time, on a made-up tree. MATRIX is optional
    #[arg(long)]
    pub simulate: bool,
    /// The size of the tree [default: that of a real run on MATRIX, or 1e8]
    #[arg(long, value_name = "N", value_parser = tree_size, requires = "simulate")]
    tree_nodes: Option<u64>,
    /// The time for one node [default: that of a real run on MATRIX, or 0.001]
    #[arg(long, value_name = "SECONDS", value_parser = |text: &str| cost(text, 1e-9, 1e3), requires = "simulate")]
    node_cost: Option<Duration>,
    /// The time that a message travels, one way [default: 0.0005]
    #[arg(long, value_name = "SECONDS", value_parser = |text: &str| cost(text, 0.0, 1.0), requires = "simulate")]
    latency: Option<Duration>,
    /// The coordinator's time for each message, in or out [default: 0.0001]
    #[arg(long, value_name = "SECONDS", value_parser = |text: &str| cost(text, 0.0, 1.0), requires = "simulate")]
    message_cost: Option<Duration>,
}

fn tree_size(text: &str) -> Result<u64, String> {
    let size = text.parse::<f64>().ok().filter(|size| (1.0..=1e12).contains(size) && size.fract() == 0.0);
    size.map(|size| size as u64).ok_or_else(|| "expected a whole number from 1 to 1e12".into())
}

fn cost(text: &str, least: f64, most: f64) -> Result<Duration, String> {
    let seconds = text.parse().ok().filter(|seconds| (least..=most).contains(seconds));
    seconds.map(Duration::from_secs_f64).ok_or_else(|| format!("expected a number from {least} to {most}"))
}

impl ModelArgs {
    /// What the options leave open is measured on the instance, where there is one.
    pub fn model(
        &self,
        instance: Option<&(Settings, Arc<Problem>)>,
        threads: usize,
        context: &Context,
    ) -> Result<Model, Failure> {
        let (mut tree_nodes, mut node_cost) = (100_000_000, Duration::from_millis(1));
        if let Some((settings, problem)) =
            instance.filter(|_| self.tree_nodes.is_none() || self.node_cost.is_none())
        {
            info!("searching on one thread, to measure the tree and the cost of a node");
            let outcome = solve::with_threads(problem, settings, Instant::now(), 1, context, &mut |_| {})?;
            tree_nodes = outcome.statistics.nodes.max(1);
            node_cost = outcome.elapsed.div_f64(tree_nodes as f64).max(Duration::from_nanos(1));
        }
        Ok(Model {
            workers: 1,
            threads,
            tree_nodes: self.tree_nodes.unwrap_or(tree_nodes),
            seed: 0,
            node_cost: self.node_cost.unwrap_or(node_cost),
            latency: self.latency.unwrap_or(Duration::from_micros(500)),
            message_cost: self.message_cost.unwrap_or(Duration::from_micros(100)),
        })
    }
}

/// One simulated run; `None` if it is interrupted. Each repeat has a tree of another shape.
pub fn run(model: Model, workers: usize, repeat: usize, context: &Context) -> Option<Run> {
    let run = simulate(Model { workers, seed: repeat as u64, ..model }, &context.cancel)?;
    let (elapsed, nodes, effort, coordinator) = (run.elapsed, run.nodes, run.effort, run.coordinator);
    Some(Run { status: None, objective: None, elapsed, nodes, effort, coordinator })
}
