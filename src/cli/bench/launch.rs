//! Runs whose workers are started by the user's own command, such as `srun`.

use std::process::Command;
use std::sync::Arc;
use std::time::{Duration, Instant};

use gmesp_common::{Outcome, Problem, Settings};
use gmesp_coordinator::{Effort, Server};

use crate::cli::listen::ListenArgs;
use crate::cli::local_workers::Children;
use crate::cli::{Context, Failure};

/// How long the command gets to end once its workers have been told to.
const WIND_DOWN: Duration = Duration::from_secs(30);

#[derive(clap::Args)]
#[command(next_help_heading = "Network")]
pub struct LaunchArgs {
    /// Start each run's workers with this shell command instead of on this machine. It finds
    /// GMESP_ADDRESS, GMESP_WORKERS and GMESP_THREADS in its environment, and must last as long
    /// as they do. The other Network options apply only with it
    #[arg(long, value_name = "COMMAND", conflicts_with = "simulate")]
    launch: Option<String>,
    #[command(flatten)]
    pub listen: ListenArgs,
}

impl LaunchArgs {
    pub fn is_given(&self) -> bool {
        self.launch.is_some()
    }

    pub fn run(
        &self,
        problem: &Arc<Problem>,
        settings: &Settings,
        started: Instant,
        workers: usize,
        threads: usize,
        context: &Context,
    ) -> Result<(Outcome, Effort), Failure> {
        let mut server = Server::start(
            Arc::clone(problem),
            &[],
            settings,
            started,
            self.listen.access()?,
            &context.cancel,
        )?;
        let launcher = Command::new("sh")
            .arg("-c")
            .args(&self.launch)
            .env("GMESP_ADDRESS", self.listen.advertised(server.address()))
            .env("GMESP_WORKERS", workers.to_string())
            .env("GMESP_THREADS", threads.to_string())
            .stdout(std::io::stderr())
            .spawn()
            .map_err(|error| Failure::other(format!("cannot run the command of --launch: {error}")))?;
        let mut children = Children::from(launcher);
        let outcome = children.watch(&mut server, context, &mut |_| {});
        // Workers that arrive only now are told that the search has ended.
        let ended = Instant::now();
        while !children.have_all_ended() && ended.elapsed() < WIND_DOWN {
            std::thread::sleep(Duration::from_millis(20));
        }
        let effort = server.effort();
        server.close();
        Ok((outcome?, effort))
    }
}
