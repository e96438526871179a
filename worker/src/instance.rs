//! A problem with the settings that it is searched by.

use std::sync::{Arc, OnceLock};

use gmesp_common::{Problem, Strategy};

use crate::polytope::Inequalities;
use crate::symmetry::Graph;
use crate::tuning::Switches;

/// What every layer may read, and none changes. Clones share the numbers.
#[derive(Clone)]
pub struct Instance {
    pub problem: Arc<Problem>,
    pub strategy: Strategy,
    pub inequalities: Arc<Inequalities>,
    pub switches: Switches,
    /// How many threads the heuristics may use.
    pub threads: usize,
    /// Made when it is first needed.
    pub(crate) graph: Arc<OnceLock<Option<Graph>>>,
}

impl Instance {
    pub fn new(problem: Arc<Problem>, strategy: Strategy, threads: usize) -> Self {
        let inequalities =
            if strategy.exact_relaxations { Inequalities::as_given } else { Inequalities::tightened };
        Self {
            inequalities: Arc::new(inequalities(&problem)),
            problem,
            strategy,
            switches: Switches::default(),
            threads,
            graph: Arc::default(),
        }
    }

    /// The problem's graph, where it may have symmetries.
    pub fn graph(&self) -> Option<&Graph> {
        self.graph.get_or_init(|| Graph::new(&self.problem)).as_ref()
    }

    /// What bounds must be raised by, for symmetries that hold only up to rounding. A search that
    /// `is_over` after one job has used none unless it has made the graph.
    pub fn symmetry_margin(&self, is_over: bool) -> f64 {
        if is_over && self.graph.get().is_none() { 0.0 } else { self.graph().map_or(0.0, Graph::margin) }
    }

    /// The same problem, relaxed by other inequalities.
    pub fn with_inequalities(&self, inequalities: Inequalities) -> Self {
        Self { inequalities: Arc::new(inequalities), ..self.clone() }
    }
}
