//! The tree and the costs of a simulation.

use std::time::Duration;

use crate::search::Search;
use crate::{Error, Problem, Solver};

/// The tree and the costs of a simulation. Start from the default, or from a real run.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Model {
    /// The size of the tree, from 1 to 1e12. The default is 1e8.
    pub tree_nodes: u64,
    /// A thread's time for one node, from 1 ns to 1,000 s. The default is 1 ms.
    pub node_cost: Duration,
    /// The time that a message travels, one way, up to 1 s. The default is 0.5 ms.
    pub latency: Duration,
    /// The coordinator's time for each message, in or out, up to 1 s. The default is 0.1 ms.
    pub message_cost: Duration,
}

const LEAST_NODE_COST: Duration = Duration::from_nanos(1);
const GREATEST_NODE_COST: Duration = Duration::from_secs(1000);

impl Default for Model {
    fn default() -> Self {
        Self {
            tree_nodes: 100_000_000,
            node_cost: Duration::from_millis(1),
            latency: Duration::from_micros(500),
            message_cost: Duration::from_micros(100),
        }
    }
}

impl Model {
    /// With the tree and the cost of a node that a search on one thread has.
    ///
    /// # Errors
    ///
    /// As for [`Solver::solve`], and where the solver has a checkpoint.
    pub fn measure(solver: &Solver, problem: &Problem) -> Result<Self, Error> {
        let outcome = Search::new(&solver.for_each_run()?, problem)?.run_on_threads(1, &mut |_| {})?;
        Ok(Self::of_search(outcome.nodes().max(1), outcome.elapsed()))
    }

    pub(super) fn of_search(tree_nodes: u64, time: Duration) -> Self {
        let node_cost = time.div_f64(tree_nodes as f64).clamp(LEAST_NODE_COST, GREATEST_NODE_COST);
        Self { tree_nodes, node_cost, ..Self::default() }
    }

    pub(super) fn check(self) -> Result<(), Error> {
        let Self { tree_nodes, node_cost, latency, message_cost } = self;
        let fault = match () {
            () if !(1..=1_000_000_000_000).contains(&tree_nodes) => "tree_nodes must be from 1 to 1e12",
            () if !(LEAST_NODE_COST..=GREATEST_NODE_COST).contains(&node_cost) => {
                "node_cost must be from 1 ns to 1,000 s"
            }
            () if latency.max(message_cost) > Duration::from_secs(1) => {
                "latency and message_cost must be at most 1 s"
            }
            () => return Ok(()),
        };
        Err(Error::setting(format!("the model's {fault}")))
    }
}
