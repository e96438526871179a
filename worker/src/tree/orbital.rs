//! Orbital fixing (Ostrowski, Linderoth, Rossi and Smriglio): a variable may be dropped where a symmetry
//! that keeps the chosen set maps it to one that is dropped already. So the child that drops a variable
//! drops its whole orbit, which is orbital branching.

use std::sync::Arc;

use super::closing::{Account, Part, Reason};
use super::node::Node;
use crate::index::Variable;
use crate::instance::Instance;
use crate::symmetry::stabilizer_orbits;
use crate::tuning::symmetry::{ALLOWANCE, FRUITLESS_SEARCHES, FRUITLESS_SHARE};

#[derive(Clone, Copy, Default, PartialEq)]
enum State {
    #[default]
    Dropped,
    Free,
    Chosen,
}

#[derive(Default)]
pub struct OrbitalFixing {
    /// Of each variable, at the node in hand.
    states: Vec<State>,
    /// The work on searches for symmetries since one last fixed a variable.
    fruitless: f64,
    /// The work on the tree at that time.
    last_success: f64,
}

impl OrbitalFixing {
    /// Drops what symmetry allows, and leaves the orbits in the node. Returns the work.
    pub fn fix(
        &mut self,
        instance: &Instance,
        node: &mut Node,
        (incumbent, tree_work): (f64, f64),
        account: &mut Account,
    ) -> f64 {
        let graph = (!instance.strategy.exact_relaxations).then(|| instance.graph()).flatten();
        let Some(graph) = graph.filter(|graph| graph.is_close_enough(&instance.problem, incumbent)) else {
            return 0.0;
        };
        self.states.clear();
        self.states.resize(instance.problem.n(), State::Dropped);
        node.rows.free.iter().for_each(|row| self.states[row.variable.0] = State::Free);
        node.rows.chosen.iter().for_each(|row| self.states[row.variable.0] = State::Chosen);
        let mut work = 0.0;
        let allowed = FRUITLESS_SHARE * (tree_work - self.last_success)
            + FRUITLESS_SEARCHES * (ALLOWANCE + graph.checking_work());
        if node.orbits.is_none() && self.fruitless < allowed {
            node.orbits =
                Some(Arc::new(stabilizer_orbits(graph, |i| self.states[i] == State::Chosen, &mut work)));
            self.fruitless += work;
        }
        let mut dropped: Vec<Variable> = Vec::new();
        for orbit in node.orbits.iter().flat_map(|orbits| &orbits.0) {
            if orbit.iter().any(|variable| self.states[variable.0] == State::Dropped) {
                dropped.extend(orbit.iter().filter(|variable| self.states[variable.0] == State::Free));
            }
        }
        if !dropped.is_empty() {
            (self.fruitless, self.last_success) = (0.0, tree_work);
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
