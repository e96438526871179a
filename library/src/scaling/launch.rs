//! How the workers of a measured run are started.

use std::ffi::OsString;
use std::process::Command;
use std::time::{Duration, Instant};

use gmesp_coordinator::Effort;

use crate::cluster::{Children, Coordinator, Listener, Processes};
use crate::search::Search;
use crate::{Error, ErrorKind, Outcome};

/// How long a shell command gets to end once its workers have been told to.
const WIND_DOWN: Duration = Duration::from_secs(30);

/// The same, where the series is cancelled.
const HURRIED_WIND_DOWN: Duration = Duration::from_millis(400);

/// How the workers of a measured run are started.
#[derive(Clone, Debug)]
pub struct Launch(Way);

#[derive(Clone, Debug)]
enum Way {
    Local(Vec<OsString>),
    Shell(String, Listener),
}

impl Launch {
    /// On this machine, with a command as for [`Solver::workers`](crate::Solver::workers).
    pub fn local(command: impl IntoIterator<Item = impl Into<OsString>>) -> Self {
        Self(Way::Local(command.into_iter().map(Into::into).collect()))
    }

    /// By a shell command, such as one with `srun`. It finds `GMESP_ADDRESS`, `GMESP_WORKERS` and
    /// `GMESP_THREADS` in its environment, and must last as long as the workers do. What it prints
    /// goes to standard error.
    pub fn shell(command: impl Into<String>, listener: Listener) -> Self {
        Self(Way::Shell(command.into(), listener))
    }

    pub(super) fn is_local(&self) -> bool {
        matches!(self.0, Way::Local(_))
    }

    pub(super) fn run(
        &self,
        search: Search,
        workers: usize,
        threads: usize,
    ) -> Result<(Outcome, Effort), Error> {
        let (script, listener) = match &self.0 {
            Way::Local(command) => {
                return Processes { count: workers, command: command.clone() }.run(
                    search,
                    threads,
                    &mut |_| {},
                );
            }
            Way::Shell(script, listener) => (script, listener),
        };
        let cancel = search.cancel.clone();
        let mut coordinator = Coordinator::new(search, listener.open()?)?;
        let launcher = Command::new("sh")
            .args(["-c", script])
            .env("GMESP_ADDRESS", coordinator.advertised())
            .env("GMESP_WORKERS", workers.to_string())
            .env("GMESP_THREADS", threads.to_string())
            .stdout(std::io::stderr())
            .spawn()
            .map_err(|error| {
                Error::new(ErrorKind::System, format!("cannot run the launch command: {error}"))
            })?;
        let mut children = Children(vec![launcher]);
        let outcome = children.watch(&mut coordinator, &mut |_| {});
        // Workers that arrive only now are told that the search has ended.
        let ended = Instant::now();
        let patience = || if cancel.is_cancelled() { HURRIED_WIND_DOWN } else { WIND_DOWN };
        while !children.have_all_ended() && ended.elapsed() < patience() {
            std::thread::sleep(Duration::from_millis(20));
        }
        Ok((outcome?, coordinator.effort()))
    }
}
