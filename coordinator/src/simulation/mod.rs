//! The real state machine, driven by made-up workers in virtual time.

mod tree;

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;
use std::time::Duration;

use gmesp_common::{Cancel, Covariance, Problem, Settings, Subproblem};
use gmesp_proto::HEARTBEATS_IN_A_LEASE;
use nalgebra::DMatrix;

use crate::search::{Event, JobId, News, Order, Pace, Search, Snapshot, WorkerId};
use crate::{DEFAULT_LEASE, Effort};

/// The tree, the workers and the costs of a simulated run.
#[derive(Clone, Copy, Debug)]
pub struct Model {
    /// How many workers there are, from the start.
    pub workers: usize,
    /// The threads of each.
    pub threads: usize,
    /// The size of the tree, which does not depend on the order of the search.
    pub tree_nodes: u64,
    /// Picks the tree's shape.
    pub seed: u64,
    /// The time that a thread takes for one node. Not zero.
    pub node_cost: Duration,
    /// The time that a message travels, one way.
    pub latency: Duration,
    /// The coordinator's time for each message that it receives or sends, one after another.
    pub message_cost: Duration,
}

/// What a simulated run took.
#[derive(Clone, Copy, Debug)]
pub struct Simulated {
    /// The virtual time from the start to the last report.
    pub elapsed: Duration,
    /// The nodes that were reported.
    pub nodes: u64,
    /// What the workers did.
    pub effort: Effort,
    /// The time that the coordinator spent on messages.
    pub coordinator: Duration,
}

enum Happening {
    AtCoordinator(Event),
    AtWorker(WorkerId, Order),
    JobEnds(JobId),
    Heartbeat(WorkerId),
}

struct Running {
    worker: WorkerId,
    subproblems: Vec<Subproblem>,
    begun: Duration,
}

struct Simulator {
    model: Model,
    search: Search,
    /// By time, and then in the order of scheduling.
    agenda: BTreeMap<(Duration, u64), Happening>,
    scheduled: u64,
    running: HashMap<JobId, Running>,
    /// When the coordinator will have dealt with all that has reached it.
    free_at: Duration,
    coordinator: Duration,
}

/// Simulates a whole search; `None` if it is cancelled. Workers never fail, and the time to send
/// them the problem is left out.
pub fn simulate(model: Model, cancel: &Cancel) -> Option<Simulated> {
    // The state machine only needs some problem: no subset is ever offered to it.
    let problem = Problem::new(Covariance::from_matrix(DMatrix::identity(1, 1)).ok()?, 1, 1).ok()?;
    let (pace, start) =
        (Pace::Network { lease: DEFAULT_LEASE }, Snapshot::start(tree::root(model.tree_nodes, model.seed)));
    let search = Search::new(Arc::new(problem), &Settings::default(), pace, start);
    let (agenda, scheduled, running, free_at, coordinator) = Default::default();
    let mut world = Simulator { model, search, agenda, scheduled, running, free_at, coordinator };
    for worker in (0..model.workers as u64).map(WorkerId) {
        let joined = Event::Joined { worker, name: String::new(), threads: model.threads };
        world.schedule(model.latency, Happening::AtCoordinator(joined));
        let phase = (worker.0 + 1) as f64 / model.workers as f64;
        world.schedule((DEFAULT_LEASE / HEARTBEATS_IN_A_LEASE).mul_f64(phase), Happening::Heartbeat(worker));
    }
    while !world.search.is_over() {
        let ((now, _), happening) = world.agenda.pop_first().filter(|_| !cancel.is_cancelled())?;
        world.step(now, happening);
    }
    let Simulator { search, free_at, coordinator, .. } = world;
    Some(Simulated {
        elapsed: free_at,
        nodes: search.nodes_of_this_run(),
        effort: search.effort(),
        coordinator,
    })
}

impl Simulator {
    fn schedule(&mut self, time: Duration, happening: Happening) {
        self.scheduled += 1;
        self.agenda.insert((time, self.scheduled), happening);
    }

    fn step(&mut self, now: Duration, happening: Happening) {
        let Model { node_cost, latency, .. } = self.model;
        match happening {
            Happening::AtCoordinator(event) => {
                self.free_at = self.free_at.max(now);
                self.spend_on_a_message();
                for (worker, order) in self.search.handle(event, self.free_at) {
                    self.spend_on_a_message();
                    self.schedule(self.free_at + latency, Happening::AtWorker(worker, order));
                }
            }
            Happening::AtWorker(worker, Order::Lease { id, job, .. }) => {
                let in_time = job.budget.time.as_nanos().div_ceil(node_cost.as_nanos()).max(1) as u64;
                let nodes = tree::size(&job.subproblems).min(job.budget.nodes).min(in_time);
                let length = Duration::from_nanos_u128(node_cost.as_nanos() * u128::from(nodes));
                self.schedule(now + length, Happening::JobEnds(id));
                self.running.insert(id, Running { worker, subproblems: job.subproblems, begun: now });
            }
            // A recall wastes the node that it interrupts.
            Happening::JobEnds(job) | Happening::AtWorker(_, Order::Recall(job)) => {
                if let Some(Running { worker, subproblems, begun }) = self.running.remove(&job) {
                    let busy = now - begun;
                    let report =
                        Box::new(tree::search(subproblems, (busy.as_nanos() / node_cost.as_nanos()) as u64));
                    let news = News::Reported { job, report, busy };
                    self.schedule(now + latency, Happening::AtCoordinator(Event::Heard(worker, news)));
                }
            }
            Happening::AtWorker(_, Order::Incumbent(_) | Order::Dismiss(_)) => {}
            // A worker has one heartbeat under way at most, or a swamped coordinator's queue
            // would grow without end.
            Happening::Heartbeat(worker) => {
                self.schedule(now + latency, Happening::AtCoordinator(Event::Heard(worker, News::Alive)));
                let next = (now + DEFAULT_LEASE / HEARTBEATS_IN_A_LEASE).max(self.free_at + latency);
                self.schedule(next, Happening::Heartbeat(worker));
            }
        }
    }

    fn spend_on_a_message(&mut self) {
        self.free_at += self.model.message_cost;
        self.coordinator += self.model.message_cost;
    }
}
