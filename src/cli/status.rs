//! `gmesp status`.

use std::process::ExitCode;
use std::time::Duration;

use gmesp_common::Outcome;
use gmesp_proto::{CallError, wire};
use serde_json::{Value, json};

use super::connection::{self, DialArgs};
use super::result::{self, Shape};
use super::search::seconds;
use super::{Context, Failure, output, table, text};

/// Show the state of a running coordinator
#[derive(clap::Args)]
#[command(after_help = "Examples:
  gmesp status 127.0.0.1:7421
  gmesp status node17:7421 --token-file token --json")]
pub struct Args {
    #[command(flatten)]
    coordinator: DialArgs,
    /// Give up after this long without an answer
    #[arg(long, value_name = "SECONDS", value_parser = seconds, default_value = "10")]
    connect_timeout: Duration,
}

pub fn run(args: Args, context: &Context) -> Result<ExitCode, Failure> {
    let dial = args.coordinator.dial(args.coordinator.token()?)?;
    let ask = async {
        let reply =
            dial.connect().await?.get_status(dial.request(wire::StatusRequest {})).await?.into_inner();
        Ok((reply.outcome()?, reply))
    };
    let (outcome, reply) = connection::block_on(async {
        let answer = tokio::time::timeout(args.connect_timeout, ask).await;
        answer.unwrap_or_else(|_| Err(CallError::Unreachable("it does not answer".into()))).map_err(|error| {
            let address = &args.coordinator.address;
            Failure::other(match error {
                CallError::Refused(reason) => format!("the coordinator at {address}: {reason}"),
                CallError::Unreachable(reason) => {
                    format!("cannot reach a coordinator at {address}: {reason}{}", args.coordinator.hint())
                }
            })
        })
    })?;

    let shape = Shape { n: reply.n as usize, s: reply.s as usize, t: reply.t as usize, names: None };
    let workers: Vec<Value> = reply.workers.iter().map(worker_row).collect();
    if context.json {
        let mut status = result::to_json(&outcome, shape, None);
        status["names"] = json!(Some(&reply.names).filter(|names| !names.is_empty()));
        status["nodes_per_second"] = reply.nodes_per_second.into();
        status["pool"] = json!({ "nodes": reply.pool_nodes, "bytes": reply.pool_bytes });
        status["workers"] = workers.into();
        output::print_json(&status)?;
    } else {
        output::print(&in_words(&outcome, &reply, shape, &workers))?;
    }
    Ok(ExitCode::SUCCESS)
}

fn worker_row(worker: &wire::WorkerStatus) -> Value {
    json!({
        "id": worker.id,
        "name": worker.name,
        "threads": worker.threads,
        "jobs": worker.jobs,
        "nodes": worker.nodes,
        "last_contact_seconds": worker.seconds_since_contact,
    })
}

fn in_words(outcome: &Outcome, reply: &wire::StatusReply, shape: Shape, workers: &[Value]) -> String {
    let (Shape { n, s, t, .. }, status) = (shape, outcome.status.name());
    let mut lines =
        vec![("Status", format!("{status} at {:.1} s; n = {n}, s = {s}, t = {t}", reply.seconds))];
    lines.extend(result::lines(outcome.incumbent.as_ref(), outcome.bound, shape));
    if !reply.names.is_empty() {
        lines.push(("Names", text::printable(&reply.names.join(", "))));
    }
    let (nodes, explored) = (outcome.statistics.nodes, 100.0 * outcome.explored);
    lines.push((
        "Nodes",
        format!("{nodes} at {:.0} a second; {explored:.1}% explored", reply.nodes_per_second),
    ));
    let (pooled, mebibytes) = (reply.pool_nodes, reply.pool_bytes as f64 / 1048576.0);
    let leased = outcome.open_nodes.saturating_sub(pooled);
    lines.push((
        "Pool",
        format!("{} in {mebibytes:.1} MiB, and {leased} leased", text::count(pooled, "node")),
    ));
    let threads = reply.workers.iter().map(|worker| u64::from(worker.threads)).sum();
    lines.push(("Workers", format!("{}, with {}", workers.len(), text::count(threads, "thread"))));
    let mut words = text::labelled(&lines);
    if !workers.is_empty() {
        let columns = ["id", "name", "threads", "jobs", "nodes", "last_contact_seconds"];
        words += &format!("\n{}", table::to_text(workers, &columns, 1));
    }
    words
}
