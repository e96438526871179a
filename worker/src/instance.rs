//! A problem with the settings that it is searched by.

use std::sync::Arc;

use gmesp_common::{Problem, Strategy};

use crate::polytope::Inequalities;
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
        }
    }

    /// The same problem, relaxed by other inequalities.
    pub fn with_inequalities(&self, inequalities: Inequalities) -> Self {
        Self { inequalities: Arc::new(inequalities), ..self.clone() }
    }
}
