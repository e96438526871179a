//! The gRPC service around the state machine.

mod calls;
mod descriptors;
mod session;

use std::collections::VecDeque;
use std::net::SocketAddr;
use std::sync::atomic::AtomicU64;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use gmesp_common::{Cancel, Outcome, Problem, Settings, Status};
use gmesp_proto::tonic::transport::{self, Identity, ServerTlsConfig};
use gmesp_proto::{LONGEST_BACK_OFF, PROTOCOL, RELEASE, Token, wire};
use tokio::runtime::Runtime;
use tokio::sync::{oneshot, watch};
use tokio::task::JoinHandle;

use crate::RunError;
use crate::checkpoint::Checkpointer;
use crate::hub::Hub;
use crate::search::{Effort, Event, Pace};
pub use descriptors::spare_descriptors;

/// The silence after which a worker loses its jobs, unless the user says otherwise.
pub const DEFAULT_LEASE: Duration = Duration::from_secs(10);

/// How long workers get to hang up once they are told that the search has ended.
const FAREWELL: Duration = Duration::from_millis(200);

/// The node rate is that of this much time.
const RATE_WINDOW: Duration = Duration::from_secs(10);

/// Where to listen, and whom to let in.
pub struct Access {
    /// Port 0 picks a free port.
    pub address: SocketAddr,
    /// Needed by every call but the health check.
    pub token: Option<Token>,
    /// For TLS: the certificate chain and its private key, as PEM.
    pub identity: Option<(Vec<u8>, Vec<u8>)>,
    /// The silence after which a worker loses its jobs.
    pub lease: Duration,
}

/// What the calls share.
struct Shared {
    hub: Arc<Hub>,
    problem: Arc<Problem>,
    /// The problem's and the search's, for `gmesp status`.
    warnings: Vec<String>,
    /// Why a worker of the first release must not join, found out when the first one calls.
    first_release_weakness: OnceLock<Option<String>>,
    welcome: wire::Welcome,
    lease: Duration,
    finished: watch::Sender<Option<wire::Finished>>,
    workers_made: AtomicU64,
    first_joined: OnceLock<Instant>,
    /// The time and the node count, over the last [`RATE_WINDOW`].
    samples: Mutex<VecDeque<(Duration, u64)>>,
}

/// A coordinator that listens. Call [`Self::run`] and then [`Self::close`].
pub struct Server {
    shared: Arc<Shared>,
    checkpointer: Option<Checkpointer>,
    address: SocketAddr,
    time_limit: Option<Instant>,
    stop_serving: oneshot::Sender<()>,
    serving: JoinHandle<()>,
    runtime: Runtime,
}

impl Server {
    /// Loads any checkpoint, and then listens. The problem's `warnings` are for those who ask for the
    /// status: an [`Outcome`] has only the search's own, as with threads.
    pub fn start(
        problem: Arc<Problem>,
        warnings: &[String],
        settings: &Settings,
        started: Instant,
        access: Access,
        cancel: &Cancel,
    ) -> Result<Self, RunError> {
        let Access { address, token, identity, lease } = access;
        let mut builder = transport::Server::builder()
            // The state machine notices silence first. This frees the connection afterwards.
            .http2_keepalive_interval(Some(lease.max(DEFAULT_LEASE) * 6))
            .http2_keepalive_timeout(Some(lease.max(DEFAULT_LEASE) * 6))
            .max_concurrent_streams(64);
        if let Some((certificate, key)) = identity {
            let tls =
                ServerTlsConfig::new().identity(Identity::from_pem(certificate, key)).timeout(DEFAULT_LEASE);
            builder =
                builder.tls_config(tls).map_err(|error| RunError::Tls(gmesp_proto::root_cause(&error)))?;
        }
        let (hub, checkpointer) =
            Hub::open(Arc::clone(&problem), settings, Pace::Network { lease }, started, cancel)?;

        // One thread serves thousands of messages a second; more only help to send large problems.
        let threads = std::thread::available_parallelism().map_or(1, |cores| (cores.get() / 4).clamp(1, 4));
        let runtime =
            (tokio::runtime::Builder::new_multi_thread().worker_threads(threads).enable_all().build())
                .map_err(|source| RunError::System { action: "start the network's threads", source })?;
        let listen = async {
            let listener = tokio::net::TcpListener::bind(address).await?;
            Ok((listener.local_addr()?, listener))
        };
        let (address, listener) =
            runtime.block_on(listen).map_err(|source| RunError::Listen { address, source })?;
        let incoming = descriptors::admitted(listener);

        let welcome = wire::Welcome {
            protocol: PROTOCOL,
            release: RELEASE.into(),
            lease_seconds: lease.as_secs_f64(),
            strategy: Some(settings.strategy().into()),
            problem: Some((&*problem).into()),
        };
        let (first_release_weakness, finished, workers_made, first_joined, samples) = Default::default();
        let warnings = [warnings, &hub.warnings].concat();
        let shared = Arc::new(Shared {
            hub,
            problem,
            warnings,
            first_release_weakness,
            welcome,
            lease,
            finished,
            workers_made,
            first_joined,
            samples,
        });

        let (health, health_service) = tonic_health::server::health_reporter();
        let name = wire::coordinator_server::SERVICE_NAME;
        runtime.block_on(health.set_service_status(name, tonic_health::ServingStatus::Serving));
        let router =
            builder.add_service(health_service).add_service(calls::service(Arc::clone(&shared), token));
        let (stop_serving, stopped) = oneshot::channel();
        let hub = Arc::clone(&shared.hub);
        let serving = runtime.spawn(async move {
            if let Err(error) =
                router.serve_with_incoming_shutdown(incoming, async { drop(stopped.await) }).await
            {
                hub.handle(Event::Aborted(format!("the service failed: {error}")));
            }
        });
        let time_limit = settings.time_limit.and_then(|limit| started.checked_add(limit));
        Ok(Self { shared, checkpointer, address, time_limit, stop_serving, serving, runtime })
    }

    /// Where it listens.
    pub fn address(&self) -> SocketAddr {
        self.address
    }

    /// A way to end the run with an error, which the observer may use.
    pub fn aborter(&self) -> impl Fn(String) + use<> {
        let hub = Arc::clone(&self.shared.hub);
        move |reason| hub.handle(Event::Aborted(reason))
    }

    /// Holds the search until it ends, and then tells the workers. The observer is called as by
    /// [`crate::run_with_threads`].
    pub fn run(&mut self, cancel: &Cancel, observer: &mut dyn FnMut(&Outcome)) -> Result<Outcome, RunError> {
        let result = self.shared.hub.supervise(self.checkpointer.take(), cancel, &mut |outcome| {
            self.shared.sample(outcome);
            observer(outcome);
        });
        self.shared.finished.send_replace(Some(match &result {
            Ok(outcome) => wire::Finished { status: outcome.status.name().into(), error: String::new() },
            Err(error) => wire::Finished { status: String::new(), error: error.to_string() },
        }));
        result
    }

    /// What the workers have done so far.
    pub fn effort(&self) -> Effort {
        self.shared.hub.inspect(|search, _| search.effort())
    }

    /// Goes on telling workers that the search has ended, for `linger` or until cancelled. After
    /// a very short search it stays a moment in any case: workers that were started together
    /// with the first may still be on their way, and would wait in vain.
    pub fn linger(&self, linger: Duration, cancel: &Cancel) {
        let now = Instant::now();
        let stragglers =
            self.shared.first_joined.get().map_or(now, |&first| first + LONGEST_BACK_OFF.mul_f64(1.25));
        let stragglers = self.time_limit.map_or(stragglers, |limit| stragglers.min(limit + FAREWELL));
        let until = stragglers.max(now + linger);
        while !cancel.is_cancelled()
            && let Some(rest) = until.checked_duration_since(Instant::now())
        {
            std::thread::sleep(rest.min(Duration::from_millis(100)));
        }
    }

    /// Gives the workers a moment to hang up, and stops listening.
    pub fn close(self) {
        let Self { stop_serving, serving, runtime, .. } = self;
        drop(stop_serving);
        let _ = runtime.block_on(async { tokio::time::timeout(FAREWELL, serving).await });
        runtime.shutdown_background();
    }
}

impl Shared {
    fn sample(&self, outcome: &Outcome) {
        let mut samples = self.samples.lock().unwrap_or_else(PoisonError::into_inner);
        samples.push_back((outcome.elapsed, outcome.statistics.nodes));
        while samples.pop_front_if(|(time, _)| *time + RATE_WINDOW < outcome.elapsed).is_some() {}
    }

    fn nodes_per_second(&self, outcome: &Outcome) -> f64 {
        let samples = self.samples.lock().unwrap_or_else(PoisonError::into_inner);
        match samples.front().filter(|(time, _)| *time < outcome.elapsed && outcome.status == Status::Running)
        {
            Some(&(time, nodes)) => {
                outcome.statistics.nodes.saturating_sub(nodes) as f64 / (outcome.elapsed - time).as_secs_f64()
            }
            None => 0.0,
        }
    }
}
