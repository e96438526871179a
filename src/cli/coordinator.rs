//! `gmesp coordinator`.

use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;
use std::time::Duration;

use gmesp_coordinator::Server;
use tracing::info;

use super::listen::ListenArgs;
use super::problem::{ProblemArgs, SizeArgs};
use super::reporter::{ReportArgs, Reporter};
use super::search::{SearchArgs, seconds};
use super::{Context, Failure, output};

/// Hold a search for workers that come and go
#[derive(clap::Args)]
#[command(after_help = "Examples:
  gmesp coordinator examples/network.csv -s 8 -t 4 --listen 127.0.0.1:7421
  gmesp coordinator examples/network.csv -s 8 --listen 0.0.0.0:0 --address-file address --token-file token")]
pub struct Args {
    #[command(flatten)]
    size: SizeArgs,
    #[command(flatten)]
    problem: ProblemArgs,
    #[command(flatten)]
    search: SearchArgs,
    #[command(flatten)]
    network: ListenArgs,
    /// Write host:port here, once any checkpoint is loaded and workers can connect
    #[arg(long, value_name = "FILE", help_heading = "Network")]
    address_file: Option<PathBuf>,
    /// After the result, go on for this long telling late workers that the search has ended
    #[arg(long, value_name = "SECONDS", value_parser = seconds, default_value = "0", help_heading = "Network")]
    linger: Duration,
    #[command(flatten)]
    files: ReportArgs,
}

pub fn run(args: Args, context: &Context) -> Result<ExitCode, Failure> {
    let access = args.network.access()?;
    let written = args.files.output.iter().chain(&args.files.plot).chain(&args.address_file);
    output::check_files(
        written,
        args.problem.files().chain(&args.search.checkpoint).chain(args.network.files()),
    )?;
    // A script that waits for the file must not find the address of an earlier run.
    args.address_file.iter().for_each(|path| output::clear(path));
    let problem = Arc::new(args.problem.load()?.problem(args.size.s, args.size.t)?);
    let settings = args.search.settings(&problem)?;
    let mut reporter = Reporter::new(&args.files, context, &problem, &settings);

    let mut server =
        Server::start(Arc::clone(&problem), &[], &settings, context.started, access, &context.cancel)?;
    if let Some(path) = &args.address_file {
        output::write_whole(path, format!("{}\n", args.network.advertised(server.address())).as_bytes())?;
    }
    info!("listening on {}, and waiting for workers", server.address());
    let result = server.run(&context.cancel, &mut |outcome| reporter.observe(outcome));
    let exit = result.map_err(Failure::from).and_then(|outcome| reporter.finish(&outcome));
    server.linger(args.linger, &context.cancel);
    server.close();
    exit
}
