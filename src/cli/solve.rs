//! `gmesp solve`.

use std::process::ExitCode;
use std::sync::Arc;
use std::time::Instant;

use gmesp_common::{JobRunner, Outcome, Problem, Settings};
use gmesp_worker::SearchContext;

use super::problem::{ProblemArgs, SizeArgs};
use super::reporter::{ReportArgs, Reporter};
use super::search::{self, SearchArgs};
use super::{Context, Failure, local_workers};

/// Find the best subset on this machine, and prove that it is
#[derive(clap::Args)]
#[command(after_help = "Examples:
  gmesp solve examples/network.csv -s 8 -t 4
  gmesp solve examples/network.csv -s 8 --constraints examples/budget.csv --time-limit 60 --json")]
pub struct Args {
    #[command(flatten)]
    size: SizeArgs,
    #[command(flatten)]
    problem: ProblemArgs,
    #[command(flatten)]
    search: SearchArgs,
    /// Threads in each process [default: every core, shared among the processes]
    #[arg(long, value_name = "N", value_parser = search::how_many, help_heading = "Search")]
    threads: Option<usize>,
    /// Search in N worker processes, which talk gRPC over loopback
    #[arg(long, value_name = "N", value_parser = search::how_many, help_heading = "Search")]
    workers: Option<usize>,
    #[command(flatten)]
    files: ReportArgs,
}

pub fn run(args: Args, context: &Context) -> Result<ExitCode, Failure> {
    args.files.check(args.problem.files().chain(&args.search.checkpoint))?;
    let problem = Arc::new(args.problem.load()?.problem(args.size.s, args.size.t)?);
    let settings = args.search.settings(&problem)?;
    let mut reporter = Reporter::new(&args.files, context, &problem, &settings);
    let observer = &mut |outcome: &Outcome| reporter.observe(outcome);
    let threads = args.threads.unwrap_or_else(|| (search::cores() / args.workers.unwrap_or(1)).max(1));
    let outcome = match args.workers {
        Some(workers) => {
            local_workers::run(&problem, &settings, context.started, workers, threads, context, observer)?.0
        }
        None => with_threads(&problem, &settings, context.started, threads, context, observer)?,
    };
    reporter.finish(&outcome)
}

/// Searches in this process. The time limit counts from `started`.
pub fn with_threads(
    problem: &Arc<Problem>,
    settings: &Settings,
    started: Instant,
    threads: usize,
    context: &Context,
    observer: &mut dyn FnMut(&Outcome),
) -> Result<Outcome, Failure> {
    let engine = SearchContext::new(problem.clone(), settings.strategy(), threads);
    let runners = (0..threads).map(|_| Box::new(engine.searcher()) as Box<dyn JobRunner>).collect();
    Ok(gmesp_coordinator::run_with_threads(
        problem.clone(),
        settings,
        started,
        runners,
        &context.cancel,
        observer,
    )?)
}
