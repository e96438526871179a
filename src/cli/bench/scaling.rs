//! `gmesp bench scaling`.

use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;
use std::time::{Duration, Instant};

use clap::{ArgMatches, Command, FromArgMatches};
use gmesp_common::{Problem, Settings, Status};
use rustix::time::{ClockId, clock_gettime};
use serde_json::json;
use tracing::{info, warn};

use super::launch::LaunchArgs;
use super::rows::{self, Run};
use super::simulated::ModelArgs;
use crate::cli::problem::{ProblemArgs, SizeArgs};
use crate::cli::search::{SearchArgs, cores, how_many};
use crate::cli::{Context, Failure, local_workers, output, plot, table, text};

/// Time a search with several numbers of workers
#[derive(clap::Args)]
#[command(after_help = "Examples:
  gmesp bench scaling examples/network.csv -s 8 -t 4 --workers 1,2
  gmesp bench scaling --simulate --tree-nodes 1e6 --workers 1,10,100 --plot scaling.svg")]
pub struct Args {
    #[command(flatten)]
    instance: Instance,
    #[command(flatten)]
    search: SearchArgs,
    /// The numbers of workers to try, with commas between
    #[arg(long, value_name = "LIST", required = true, value_delimiter = ',', help_heading = "Series")]
    #[arg(value_parser = clap::value_parser!(u32).range(1..=10_000))]
    workers: Vec<u32>,
    /// Threads in each worker
    #[arg(long, value_name = "N", value_parser = how_many, default_value = "1", help_heading = "Series")]
    threads: usize,
    /// Runs for each number of workers; that of median time is shown [default: 3; simulated, 1]
    #[arg(long, value_name = "N", value_parser = how_many, help_heading = "Series")]
    repeats: Option<usize>,
    /// Write the table here
    #[arg(long, value_name = "FILE", help_heading = "Series")]
    csv: Option<PathBuf>,
    /// Draw speed-up and efficiency, as .svg or .png
    #[arg(long, value_name = "FILE", value_parser = plot::file, help_heading = "Series")]
    plot: Option<PathBuf>,
    #[command(flatten)]
    model: ModelArgs,
    #[command(flatten)]
    launch: LaunchArgs,
}

/// PROBLEM, which a simulation can do without.
struct Instance(Option<(SizeArgs, ProblemArgs)>);

impl clap::Args for Instance {
    fn augment_args(command: Command) -> Command {
        let unless_simulated = |arg: clap::Arg| arg.required(false).required_unless_present("simulate");
        ProblemArgs::augment_args(SizeArgs::augment_args(command))
            .mut_arg("matrix", |arg| unless_simulated(arg).requires("s"))
            .mut_arg("s", |arg| unless_simulated(arg).requires("matrix"))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for Instance {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let both = || Ok((SizeArgs::from_arg_matches(matches)?, ProblemArgs::from_arg_matches(matches)?));
        matches.contains_id("matrix").then(both).transpose().map(Self)
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|updated| *self = updated)
    }
}

pub fn run(args: Args, context: &Context) -> Result<ExitCode, Failure> {
    if args.search.checkpoint.is_some() {
        return Err(Failure::input("--checkpoint would make each run resume the one before: leave it out"));
    }
    let read =
        args.instance.0.iter().flat_map(|(_, problem)| problem.files()).chain(args.launch.listen.files());
    output::check_files(args.csv.iter().chain(&args.plot), read)?;
    let mut instance = None;
    if let Some((size, files)) = &args.instance.0 {
        let problem = Arc::new(files.load()?.problem(size.s, size.t)?);
        instance = Some((args.search.settings(&problem)?, problem));
    }

    let (rows, note) = match &instance {
        Some((settings, problem)) if !args.model.simulate => {
            let most = args.workers.iter().max().map_or(0, |&workers| workers as usize * args.threads);
            if most > cores() && !args.launch.is_given() {
                warn!(
                    "there are more workers' threads ({most}) than cores ({}): expect no speed-up beyond the cores",
                    cores()
                );
            }
            let series = args.series(3, |workers, _| args.measure(problem, settings, workers, context))?;
            rows::measured(series, args.threads)
        }
        _ => {
            let model = args.model.model(instance.as_ref(), args.threads, context)?;
            let series =
                args.series(1, |workers, repeat| Ok(super::simulated::run(model, workers, repeat, context)))?;
            rows::simulated(series, model)
        }
    };

    let printed = match context.json {
        true => output::print_json(&json!({ "simulated": args.model.simulate, "rows": rows })),
        false => output::print(&format!("{}\n{note}\n", table::to_text(&rows, rows::SHOWN, 3))),
    };
    let saved = args.csv.as_ref().map_or(Ok(()), |path| table::write_csv(path, &rows));
    let drawn = args.plot.as_ref().map_or(Ok(()), |path| rows::figure(&rows, args.model.simulate).save(path));
    printed.and(saved).and(drawn)?;
    Ok(context.exit_code())
}

impl Args {
    /// The runs for each number of workers, until one is interrupted. The numbers take turns, so
    /// that a machine whose speed drifts favours none.
    fn series(
        &self,
        default_repeats: usize,
        mut run: impl FnMut(usize, usize) -> Result<Option<Run>, Failure>,
    ) -> Result<rows::Series, Failure> {
        let mut series = rows::Series::new();
        for repeat in 0..self.repeats.unwrap_or(default_repeats) {
            for &workers in &self.workers {
                let Some(run) = run(workers as usize, repeat)? else { return Ok(series) };
                let kind = if self.model.simulate { "simulated: " } else { "" };
                let (who, seconds) = (text::count(workers.into(), "worker"), run.elapsed.as_secs_f64());
                info!("{kind}{who}, run {}: {} nodes in {seconds:.3} s", repeat + 1, run.nodes);
                series.entry(workers as usize).or_default().push(run);
            }
        }
        Ok(series)
    }

    /// One real run, with this process as the coordinator; `None` if it is interrupted.
    fn measure(
        &self,
        problem: &Arc<Problem>,
        settings: &Settings,
        workers: usize,
        context: &Context,
    ) -> Result<Option<Run>, Failure> {
        let cpu_time = || Duration::try_from(clock_gettime(ClockId::ProcessCPUTime)).unwrap_or_default();
        let (started, cpu_before) = (Instant::now(), cpu_time());
        let (outcome, effort) = if self.launch.is_given() {
            self.launch.run(problem, settings, started, workers, self.threads, context)?
        } else {
            local_workers::run(problem, settings, started, workers, self.threads, context, &mut |_| {})?
        };
        Ok((outcome.status != Status::Interrupted).then(|| Run {
            status: Some(outcome.status),
            objective: outcome.incumbent.map(|incumbent| incumbent.value),
            elapsed: outcome.elapsed,
            nodes: outcome.statistics.nodes,
            effort,
            coordinator: cpu_time().saturating_sub(cpu_before),
        }))
    }
}
