//! `gmesp worker`.

use std::cell::Cell;
use std::future::poll_fn;
use std::io;
use std::process::ExitCode;
use std::task::Poll;
use std::time::Duration;

use gmesp_worker::client::{self, Assignment, WorkError};
use serde_json::json;
use tokio::signal::unix::{SignalKind, signal};
use tracing::info;

use super::connection::{self, DialArgs};
use super::search::{cores, how_many, seconds};
use super::{Context, Failure, context, local_workers, output, text};

/// Work for a coordinator until its search ends
#[derive(clap::Args)]
#[command(after_help = "Examples:
  gmesp worker 127.0.0.1:7421
  gmesp worker node17:7421 --threads 32 --token-file token")]
pub struct Args {
    #[command(flatten)]
    coordinator: DialArgs,
    /// How many threads search [default: every core]
    #[arg(long, value_name = "N", value_parser = how_many)]
    threads: Option<usize>,
    /// What `status` and the coordinator's log call this worker [default: host/process]
    #[arg(long, value_name = "NAME")]
    name: Option<String>,
    /// Give up after this long without a coordinator, at the start or later
    #[arg(long, value_name = "SECONDS", value_parser = seconds, default_value = "60")]
    connect_timeout: Duration,
    /// When the coordinator is interrupted, wait for it to come back instead of ending
    #[arg(long)]
    await_restart: bool,
    /// For `solve --workers`: take the token from standard input, and end when that is closed
    #[arg(long, hide = true)]
    tethered: bool,
}

pub fn run(args: Args, context: &Context) -> Result<ExitCode, Failure> {
    let token = if args.tethered { Some(local_workers::tether()?) } else { args.coordinator.token()? };
    let assignment = Assignment {
        dial: args.coordinator.dial(token)?,
        name: args.name.unwrap_or_else(|| format!("{}/{}", connection::host_name(), std::process::id())),
        threads: args.threads.unwrap_or_else(|| cores().min(gmesp_proto::THREAD_LIMIT)),
        patience: args.connect_timeout,
        await_restart: args.await_restart,
    };
    let exit = Cell::new(ExitCode::SUCCESS);
    let summary = connection::block_on(async {
        // Unlike the context's switch, these can be awaited, so an idle worker never wakes to look.
        let watch = |number| Ok((number, signal(SignalKind::from_raw(number))?));
        let mut watched: Vec<_> = (context::stop_signals().into_iter().map(watch).collect::<io::Result<_>>())
            .map_err(|error| Failure::other(format!("cannot watch for signals: {error}")))?;
        let leave = poll_fn(|task| {
            let caught = watched
                .iter_mut()
                .find_map(|(number, signal)| signal.poll_recv(task).is_ready().then_some(*number));
            caught.map_or(Poll::Pending, |number| {
                exit.set(ExitCode::from(128 + number as u8));
                Poll::Ready(())
            })
        });
        client::work(&assignment, leave).await.map_err(|error| {
            let hint = if matches!(error, WorkError::GaveUp { .. }) { args.coordinator.hint() } else { "" };
            Failure::other(format!("the coordinator at {}: {error}{hint}", args.coordinator.address))
        })
    })?;

    let done = format!("{} in {}", text::count(summary.nodes, "node"), text::count(summary.jobs, "job"));
    match &summary.status {
        Some(status) => info!("the search has ended ({status}); this worker did {done}"),
        None => info!("left the search after {done}"),
    }
    if context.json {
        let status = summary.status.as_deref().unwrap_or("interrupted");
        let seconds = context.started.elapsed().as_secs_f64();
        output::print_json(
            &json!({ "status": status, "nodes": summary.nodes, "jobs": summary.jobs, "seconds": seconds }),
        )?;
    }
    Ok(if summary.status.is_some() { ExitCode::SUCCESS } else { exit.get() })
}
