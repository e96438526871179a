//! The service's two calls, and the check of the token before them.

use std::pin::Pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use gmesp_proto::tonic::service::Interceptor;
use gmesp_proto::tonic::service::interceptor::InterceptedService;
use gmesp_proto::tonic::{self, Request, Response, Status, Streaming};
use gmesp_proto::wire::coordinator_server::{Coordinator, CoordinatorServer};
use gmesp_proto::{Token, message_limit, wire};
use tokio_stream::Stream;
use tokio_stream::wrappers::ReceiverStream;
use tracing::warn;

use super::{Shared, session};

pub(super) fn service(
    shared: Arc<Shared>,
    token: Option<Token>,
) -> InterceptedService<CoordinatorServer<Calls>, Gate> {
    let limit = message_limit(shared.problem.n());
    let service = CoordinatorServer::new(Calls(shared)).max_decoding_message_size(limit);
    InterceptedService::new(service, Gate { token, refusals: Arc::default() })
}

/// Refuses a call with no token before any of its messages is read.
#[derive(Clone)]
pub(super) struct Gate {
    token: Option<Token>,
    refusals: Arc<AtomicU64>,
}

impl Interceptor for Gate {
    fn call(&mut self, request: Request<()>) -> Result<Request<()>, Status> {
        if self.token.as_ref().is_none_or(|token| token.admits(request.metadata())) {
            return Ok(request);
        }
        // Strangers must not be able to fill the disk with logs.
        let refusals = self.refusals.fetch_add(1, Relaxed) + 1;
        if refusals.is_power_of_two() {
            warn!(
                "refused a call from {}: its token is missing or wrong ({refusals} so far)",
                peer(&request)
            );
        }
        Err(Status::unauthenticated("the token is missing or wrong"))
    }
}

fn peer<T>(request: &Request<T>) -> String {
    request.remote_addr().map_or_else(|| "an unknown address".into(), |address| address.to_string())
}

pub(super) struct Calls(Arc<Shared>);

#[tonic::async_trait]
impl Coordinator for Calls {
    type WorkStream = Pin<Box<dyn Stream<Item = Result<wire::CoordinatorMessage, Status>> + Send>>;

    async fn work(
        &self,
        request: Request<Streaming<wire::WorkerMessage>>,
    ) -> Result<Response<Self::WorkStream>, Status> {
        // Short, so that a large problem is not copied for each worker before it is sent.
        let (outbox, outgoing) = tokio::sync::mpsc::channel(4);
        tokio::spawn(session::serve(Arc::clone(&self.0), peer(&request), request.into_inner(), outbox));
        Ok(Response::new(Box::pin(ReceiverStream::new(outgoing))))
    }

    async fn get_status(
        &self,
        _: Request<wire::StatusRequest>,
    ) -> Result<Response<wire::StatusReply>, Status> {
        Ok(Response::new(self.0.hub.inspect(|search, now| {
            let outcome = search.result(now).and_then(Result::ok).unwrap_or_else(|| search.progress(now));
            let (pool_nodes, pool_bytes) = search.pool_size();
            let workers = search.workers().map(|(id, worker)| wire::WorkerStatus {
                id: id.0,
                name: worker.name.clone(),
                threads: worker.threads as u32,
                jobs: worker.jobs.len() as u32,
                nodes: worker.nodes,
                seconds_since_contact: now.saturating_sub(worker.last_contact).as_secs_f64(),
            });
            wire::StatusReply {
                nodes_per_second: self.0.nodes_per_second(&outcome),
                pool_nodes: pool_nodes as u64,
                pool_bytes: pool_bytes as u64,
                workers: workers.collect(),
                warnings: self.0.warnings.clone(),
                ..wire::StatusReply::new(&outcome, &self.0.problem)
            }
        })))
    }
}
