//! A problem with the settings that it is searched by.

use std::sync::{Arc, OnceLock};

use gmesp_common::{Problem, Strategy};

use crate::polytope::Inequalities;
use crate::symmetry::{Graph, Mark, generators};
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
    /// Whether no other process, and no other run, has a part in this search.
    pub is_alone: bool,
    /// Made when it is first needed.
    pub(crate) symmetry: Arc<OnceLock<Option<Symmetry>>>,
}

pub(crate) struct Symmetry {
    graph: Graph,
    /// Empty where one subset is sought. `None` where the search may not use the graph.
    generators: Option<Vec<Vec<usize>>>,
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
            is_alone: false,
            symmetry: Arc::default(),
        }
    }

    /// The problem's graph, where it may have symmetries that the search can use.
    pub fn graph(&self) -> Option<&Graph> {
        self.symmetry().filter(|symmetry| symmetry.generators.is_some()).map(|symmetry| &symmetry.graph)
    }

    /// Permutations that lead from any subset to all its mirror images. None where one subset is sought.
    pub fn generators(&self) -> &[Vec<usize>] {
        let symmetry = (self.strategy.best > 1).then(|| self.symmetry()).flatten();
        symmetry.and_then(|symmetry| symmetry.generators.as_deref()).unwrap_or_default()
    }

    /// Where several subsets are sought, whoever finds one must know every mirror image that any thread
    /// passes over. Another process may round differently, and see another group.
    fn symmetry(&self) -> Option<&Symmetry> {
        let find = || {
            let graph = Graph::new(&self.problem)?;
            let root_mark = |i: usize| self.mark(i, self.problem.count_range(i).0 as u32);
            let generators = match self.strategy.best {
                1 => Some(Vec::new()),
                _ if self.is_alone => generators(&graph, self.problem.n(), root_mark),
                _ => None,
            };
            Some(Symmetry { graph, generators })
        };
        self.symmetry.get_or_init(find).as_ref()
    }

    /// What a symmetry of a node must keep of a variable that it has `chosen` so often: its limit too
    /// and, so that it is one of the root's [generators'](Self::generators) group, what is forced.
    pub fn mark(&self, variable: usize, chosen: u32) -> Mark {
        let limit = self.problem.limits().map_or(0, |limits| limits[variable]);
        let forced = if self.strategy.best > 1 { self.problem.count_range(variable).0 } else { 0 };
        Mark { chosen, kind: (forced as u64) << 21 | u64::from(limit) }
    }

    /// What bounds must be raised by, for symmetries that hold only up to rounding. A search that
    /// `is_over` after one job has used none unless it has made the graph. One that may not use it needs
    /// the margin too, as its checkpoint may be resumed by one that may.
    pub fn symmetry_margin(&self, is_over: bool) -> f64 {
        let is_unused = is_over && self.symmetry.get().is_none();
        (!is_unused).then(|| self.symmetry()).flatten().map_or(0.0, |symmetry| symmetry.graph.margin())
    }

    /// The same problem, relaxed by other inequalities.
    pub fn with_inequalities(&self, inequalities: Inequalities) -> Self {
        Self { inequalities: Arc::new(inequalities), ..self.clone() }
    }
}
