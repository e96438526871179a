//! How long a job is, and how many subproblems it carries.

use std::time::Duration;

use gmesp_common::{Budget, Subproblem};

/// What drives the search, which decides what a job's round trip costs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pace {
    /// One thread. Budgets count nodes, so that a run can be repeated node for node.
    Solo,
    /// Several threads of this process.
    Threads,
    /// Workers that send messages.
    Network,
}

/// What a job is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Length {
    /// Threads are waiting: branch, and come back.
    Split,
    /// The pool is about to run dry.
    Short,
    /// The run will stop short of a proof: lower the greatest bound.
    Tighten,
    /// Close subtrees. Children inherit their parents' cuts only within a job.
    Long,
    /// Show what a node of the sample costs, and what lies below it.
    Probe,
}

/// The most subproblems in a job.
const BATCH_LIMIT: usize = 64;

/// The nodes of a probe. With fewer, more of them lack their parent's cut; with more, a round has fewer probes.
const PROBE_NODES: u64 = 4;

/// Half of what a message may hold, so that a report's open nodes always fit.
const NODE_BYTES_IN_A_MESSAGE: usize = 8 << 20;

#[derive(Debug)]
pub(super) struct Pacing {
    pub pace: Pace,
    /// How many subproblems have lately filled a long job.
    batch: f64,
    batch_limit: usize,
    /// How many subproblems a message surely has room for.
    fitting: usize,
    message_nodes: u64,
}

impl Pacing {
    pub fn new(pace: Pace, n: usize) -> Self {
        let fitting = NODE_BYTES_IN_A_MESSAGE / (Subproblem::warm_start_limit(n) + n / 4 + 32);
        let batch_limit = (fitting / 4).clamp(1, BATCH_LIMIT);
        // A depth-first search leaves at most one node open at each of its n levels.
        let message_nodes = if fitting > n + batch_limit { 1 << 32 } else { fitting.max(1) as u64 };
        Self { pace, batch: 1.0, batch_limit, fitting, message_nodes }
    }

    /// Over a network, jobs grow with the number of seats, which caps the rate of messages.
    pub fn budget(&self, length: Length, seats: usize) -> Budget {
        let ms = Duration::from_millis;
        let per_seat = |micros: u64| Duration::from_micros(micros * seats as u64);
        let timed = |time: Duration| (self.message_nodes, time.min(ms(8000)));
        let (nodes, time) = match (self.pace, length) {
            (_, Length::Probe) => (self.message_nodes.min(PROBE_NODES), ms(5000)),
            (Pace::Network, Length::Split) => timed(per_seat(100)),
            (Pace::Network, Length::Short) => timed(per_seat(400).max(ms(5))),
            (Pace::Network, Length::Tighten) => timed(per_seat(1000).max(ms(20))),
            (Pace::Network, Length::Long) => timed(per_seat(4000).max(ms(250))),
            (_, Length::Split) => (1, ms(5000)),
            (_, Length::Tighten) => (2, ms(5000)),
            (_, Length::Short) => (16, ms(20)),
            (Pace::Threads, Length::Long) => (4000, ms(500)),
            (Pace::Solo, Length::Long) => (1000, ms(5000)),
        };
        Budget { nodes, time }
    }

    /// How many subproblems to lease at once, leaving plenty for the idle threads.
    pub fn batch(&self, length: Length, pooled: usize, idle: usize) -> usize {
        if length == Length::Long { (self.batch as usize).min(pooled / (4 * (idle + 1))).max(1) } else { 1 }
    }

    /// The most subproblems in a job that so many threads share.
    pub fn greatest_hand(&self, threads: usize) -> usize {
        (BATCH_LIMIT * threads.div_ceil(16)).min(self.fitting / 4).max(1)
    }

    /// Learns from a long job that carried `carried` subproblems. Most open nodes are roots of
    /// tiny subtrees, and a round trip for each would swamp the coordinator.
    pub fn observe(&mut self, carried: usize, budget: Budget, nodes: u64, busy: Duration, closed: bool) {
        let mut used = nodes as f64 / budget.nodes as f64;
        if self.pace != Pace::Solo {
            used = used.max(busy.as_secs_f64() / budget.time.as_secs_f64());
        }
        let growth = if closed { 1.0 / used.clamp(0.25, 1.0) } else { 0.5 };
        self.batch = f64::midpoint(self.batch, carried as f64 * growth).clamp(1.0, self.batch_limit as f64);
    }
}
