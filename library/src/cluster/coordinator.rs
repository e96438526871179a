//! Holding a search for workers that come and go.

use std::fmt::{self, Debug};
use std::net::SocketAddr;
use std::time::Duration;

use gmesp_coordinator::{Effort, Server};

use super::Listener;
use crate::search::Search;
use crate::solver::FOR_EVER;
use crate::{Error, Outcome, Problem, Solver};

/// A search that workers can join. It stops listening when it is dropped.
pub struct Coordinator {
    /// Taken only to be closed.
    server: Option<Server>,
    pub(super) search: Search,
    advertised: String,
}

impl Solver {
    /// Loads any checkpoint, and listens for workers. The threads and
    /// [`workers`](Self::workers) of this solver play no part. As each worker takes a file
    /// descriptor, it raises this process's soft limit on those.
    ///
    /// # Errors
    ///
    /// As for [`solve`](Self::solve), and where the address is taken or the TLS key does not fit.
    pub fn listen(&self, problem: &Problem, listener: &Listener) -> Result<Coordinator, Error> {
        Coordinator::new(Search::new(self, problem)?, listener)
    }
}

impl Coordinator {
    pub(crate) fn new(search: Search, listener: &Listener) -> Result<Self, Error> {
        allow_many_connections();
        let Search { problem, warnings, settings, started, cancel, .. } = &search;
        let problem = problem.inner.clone();
        let server = Server::start(problem, warnings, settings, *started, listener.access(), &cancel.0)
            .map_err(Error::run)?;
        Ok(Self { advertised: listener.advertised(server.address()), server: Some(server), search })
    }

    /// Where it listens.
    pub fn address(&self) -> SocketAddr {
        self.server().address()
    }

    /// The `host:port` that workers should dial.
    pub fn advertised(&self) -> &str {
        &self.advertised
    }

    /// Holds the search until it ends, and then tells the workers.
    ///
    /// # Errors
    ///
    /// Where the search cannot go on, as when one job fails on worker after worker.
    pub fn run(&mut self) -> Result<Outcome, Error> {
        self.run_watched(|_| {})
    }

    /// As [`run`](Self::run), with a watcher as for [`Solver::solve_watched`].
    ///
    /// # Errors
    ///
    /// As for [`run`](Self::run).
    pub fn run_watched(&mut self, mut watcher: impl FnMut(&Outcome)) -> Result<Outcome, Error> {
        let (server, search) = (self.server.as_mut().expect(OPEN), &mut self.search);
        let cancel = search.cancel.clone();
        let last = server.run(&cancel.0, &mut |moment| watcher(&search.progress(moment)));
        search.result(&last.map_err(Error::run)?)
    }

    /// Goes on telling late workers that the search has ended, for this long or until it is
    /// cancelled. After a very short search it stays about a second in any case, for workers that
    /// were started together with the first.
    pub fn linger(&self, time: Duration) {
        self.server().linger(time.min(FOR_EVER), &self.search.cancel.0);
    }

    pub(crate) fn effort(&self) -> Effort {
        self.server().effort()
    }

    pub(super) fn server(&self) -> &Server {
        self.server.as_ref().expect(OPEN)
    }
}

const OPEN: &str = "the server is there until the coordinator is dropped";

impl Drop for Coordinator {
    fn drop(&mut self) {
        if let Some(server) = self.server.take() {
            server.close();
        }
    }
}

impl Debug for Coordinator {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Coordinator").field("advertised", &self.advertised).finish_non_exhaustive()
    }
}

/// The usual soft limit is 1,024 descriptors or less.
fn allow_many_connections() {
    use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
    let limit = getrlimit(Resource::Nofile);
    // Where that is refused, the service warns if it does run out.
    let _ = setrlimit(Resource::Nofile, Rlimit { current: limit.maximum.or(Some(10_240)), ..limit });
}
