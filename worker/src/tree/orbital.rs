//! Orbital fixing (Ostrowski, Linderoth, Rossi and Smriglio): a variable may be dropped where a symmetry
//! that keeps the chosen set maps it to one that is dropped already. So the child that drops a variable
//! drops its whole orbit, which is orbital branching.

use std::sync::Arc;

use super::closing::{Account, Part, Reason};
use super::node::Node;
use crate::index::Variable;
use crate::instance::Instance;
use crate::symmetry::{Graph, Mark, Orbits, stabilizer_orbits};
use crate::tuning::symmetry::{ALLOWANCE, FRUITLESS_SEARCHES, FRUITLESS_SHARE};

#[derive(Clone, Copy, Default, PartialEq)]
enum State {
    #[default]
    Dropped,
    Free,
    Chosen,
}

/// Keeps the searches for symmetries that fix nothing to a share of the work.
#[derive(Default)]
pub struct OrbitSearch {
    /// The work on them since one last fixed a variable.
    fruitless: f64,
    /// The work on the tree at that time.
    last_success: f64,
}

impl OrbitSearch {
    /// The problem's graph, where symmetry may be used on the subsets that beat the `threshold`.
    pub fn graph(instance: &Instance, threshold: f64) -> Option<&Graph> {
        let graph = (!instance.strategy.exact_relaxations).then(|| instance.graph()).flatten();
        graph.filter(|graph| graph.is_close_enough(&instance.problem, threshold))
    }

    /// A node's orbits, unless such searches have had their share.
    pub fn find(
        &mut self,
        graph: &Graph,
        mark: impl Fn(usize) -> Mark,
        tree_work: f64,
        work: &mut f64,
    ) -> Option<Arc<Orbits>> {
        let allowed = FRUITLESS_SHARE * (tree_work - self.last_success)
            + FRUITLESS_SEARCHES * (ALLOWANCE + graph.checking_work());
        (self.fruitless < allowed).then(|| {
            let orbits = stabilizer_orbits(graph, mark, work);
            self.fruitless += *work;
            Arc::new(orbits)
        })
    }

    pub fn note_success(&mut self, tree_work: f64) {
        (self.fruitless, self.last_success) = (0.0, tree_work);
    }
}

#[derive(Default)]
pub struct OrbitalFixing {
    /// Of each variable, at the node in hand.
    states: Vec<State>,
    search: OrbitSearch,
}

impl OrbitalFixing {
    /// Drops what symmetry allows, and leaves the orbits in the node. Returns the work.
    pub fn fix(
        &mut self,
        instance: &Instance,
        node: &mut Node,
        (threshold, tree_work): (f64, f64),
        account: &mut Account,
    ) -> f64 {
        let Some(graph) = OrbitSearch::graph(instance, threshold) else { return 0.0 };
        self.states.clear();
        self.states.resize(instance.problem.n(), State::Dropped);
        node.rows.free.iter().for_each(|row| self.states[row.variable.0] = State::Free);
        node.rows.chosen.iter().for_each(|row| self.states[row.variable.0] = State::Chosen);
        let mut work = 0.0;
        if node.orbits.is_none() {
            let mark = |i: usize| instance.mark(i, (self.states[i] == State::Chosen).into());
            node.orbits = self.search.find(graph, mark, tree_work, &mut work);
        }
        let mut dropped: Vec<Variable> = Vec::new();
        for orbit in node.orbits.iter().flat_map(|orbits| &orbits.0) {
            if orbit.iter().any(|variable| self.states[variable.0] == State::Dropped) {
                dropped.extend(orbit.iter().filter(|variable| self.states[variable.0] == State::Free));
            }
        }
        if !dropped.is_empty() {
            self.search.note_success(tree_work);
            for variable in &dropped {
                self.states[variable.0] = State::Dropped;
                account.close(Part::With, Reason::Symmetry);
            }
            let is_dropped: Vec<bool> =
                node.rows.free.iter().map(|row| self.states[row.variable.0] == State::Dropped).collect();
            node.fix(|position| is_dropped[position.0].then_some(false));
        }
        work
    }
}
