//! A subproblem as a searching thread holds it.

use std::sync::Arc;

use gmesp_common::{IndexSet, Subproblem};

use super::warm_start;
use crate::certificate::{Certificate, Cut};
use crate::enumeration::Leftover;
use crate::index::{Position, Variable};
use crate::relaxation::{LiveRows, Sensitivity, variables};
use crate::symmetry::Orbits;
use crate::tuning::schedule::MOST_STACKED_ROWS;

/// Where a node is in the tree.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Place {
    Root,
    /// `share` is the node's part of the tree, halved at each branching.
    Below {
        share: f64,
    },
}

impl Place {
    pub fn share(self) -> f64 {
        match self {
            Self::Root => 1.0,
            Self::Below { share } => share,
        }
    }
}

/// The branching that made a node, to learn from once the node is bounded.
#[derive(Clone, Copy, Debug)]
pub struct Origin {
    pub variable: Variable,
    pub chosen: bool,
    /// How far the variable's weight had to move.
    pub distance: f64,
    /// How many times the usual fall the parent's model foretold.
    pub leverage: f64,
    pub parent_bound: f64,
}

#[derive(Clone, Debug)]
pub struct Node {
    pub rows: LiveRows,
    pub place: Place,
    /// No feasible subset in it is better.
    pub bound: f64,
    pub origin: Option<Origin>,
    /// Under symmetries that keep the chosen set; `None` until they are sought.
    pub orbits: Option<Arc<Orbits>>,
    /// Its own cut once it is bounded, and its parent's before; infinite for none. Cuts decide
    /// pruning, so they never travel in a warm start.
    cut: Cut,
}

impl Node {
    pub fn new(subproblem: &Subproblem, n: usize) -> Self {
        let (rows, mut cut) = (warm_start::decode(subproblem, n), Cut::default());
        cut.set_constant(f64::INFINITY, rows.free.len());
        let place = if subproblem.is_root() { Place::Root } else { Place::Below { share: subproblem.share } };
        Self { rows, place, bound: subproblem.bound, origin: None, orbits: None, cut }
    }

    pub fn to_subproblem(&self, n: usize) -> Subproblem {
        let alive = IndexSet::new(n, self.rows.all().map(|row| row.variable.0));
        Subproblem {
            chosen: IndexSet::new(n, variables(&self.rows.chosen).map(|variable| variable.0)),
            excluded: IndexSet::new(n, (0..n).filter(|&i| !alive.contains(i))),
            counts: Box::default(),
            bound: self.bound,
            share: self.place.share(),
            warm_start: warm_start::encode(&self.rows),
        }
    }

    pub fn cut(&self) -> &Cut {
        &self.cut
    }

    /// Chooses (`Some(true)`) or drops (`Some(false)`) free rows.
    pub fn fix(&mut self, mut decision: impl FnMut(Position) -> Option<bool>) {
        let (LiveRows { chosen, free, .. }, Cut { constant, costs, .. }) = (&mut self.rows, &mut self.cut);
        let mut kept = 0;
        for at in 0..free.len() {
            match decision(Position(at)) {
                Some(true) => {
                    *constant += costs[at] + 2.0 * f64::EPSILON * (constant.abs() + costs[at].abs());
                    chosen.push(free[at]);
                    self.orbits = None;
                }
                Some(false) => {}
                None => {
                    (free[kept], costs[kept]) = (free[at], costs[at]);
                    kept += 1;
                }
            }
        }
        free.truncate(kept);
        costs.truncate(kept);
        if free.capacity() > MOST_STACKED_ROWS {
            free.shrink_to_fit();
            costs.shrink_to_fit();
        }
    }

    /// The node with one free row `chosen` or dropped, and the rows at `also_dropped` dropped too.
    pub fn child(
        &self,
        position: Position,
        chosen: bool,
        also_dropped: &[Position],
        model: Option<&Sensitivity>,
    ) -> Self {
        let row = self.rows.at(position);
        let distance = if chosen { 1.0 - row.weight } else { row.weight };
        let leverage = model.map_or(1.0, |model| model.leverage(position, distance));
        let origin =
            Some(Origin { variable: row.variable, chosen, distance, leverage, parent_bound: self.bound });
        let mut child =
            Self { place: Place::Below { share: self.place.share() / 2.0 }, origin, ..self.clone() };
        if let Some(model) = model {
            model.follow(&mut child.rows, position, if chosen { distance } else { -distance });
        }
        child.fix(|at| {
            if at == position { Some(chosen) } else { also_dropped.binary_search(&at).ok().map(|_| false) }
        });
        child
    }

    /// The part of the node that an enumeration did not reach.
    pub fn leftover(&self, Leftover { chosen, free }: &Leftover, share: f64) -> Self {
        let mut decisions = vec![Some(false); self.rows.free.len()];
        chosen.iter().for_each(|at| decisions[at.0] = Some(true));
        free.iter().for_each(|at| decisions[at.0] = None);
        let mut part = Self { place: Place::Below { share }, origin: None, ..self.clone() };
        part.fix(|at| decisions[at.0]);
        part
    }

    /// Keeps a certificate's bound, and its cut for the children.
    pub fn adopt(&mut self, certificate: &Certificate) {
        if let Some(cut) = certificate.cut() {
            self.bound = self.bound.min(certificate.bound());
            // Its multipliers are of this node's constraints, and become part of the cut for good.
            self.cut.set(cut.constant, &cut.costs, 0);
        }
    }
}
