//! Which variable to branch on, and what earlier branchings have taught.

use std::collections::HashMap;

use gmesp_common::{Branching, Pseudocosts, Tally};

use super::node::{Node, Origin};
use crate::index::{Position, Variable};
use crate::relaxation::{Row, Sensitivity};
use crate::tuning::branching::{DEEPEST_FALL, FIRST_FALL, LEAST_DISTANCE, LEAST_FALL};

/// For each variable and side, how far the bound fell for a unit of weight moved, over the leverage
/// that the node's model gave it.
#[derive(Clone, Debug)]
pub struct PseudocostTable {
    /// Key 2·variable + side, as in [`Pseudocosts`].
    /// A sum and a count as plain numbers, whose zeros take no memory until they are touched.
    tallies: Vec<[f64; 2]>,
    /// The keys that are not zero.
    counted: Vec<usize>,
    sides: [Tally; 2],
    /// What the coordinator has not heard yet.
    unreported: Pseudocosts,
}

impl PseudocostTable {
    pub fn new(n: usize) -> Self {
        Self {
            tallies: vec![[0.0; 2]; 2 * n],
            counted: Vec::new(),
            sides: Default::default(),
            unreported: Pseudocosts::default(),
        }
    }

    /// Replaces what this thread knows by what all threads do.
    pub fn adopt(&mut self, pseudocosts: &Pseudocosts) {
        self.counted.drain(..).for_each(|key| self.tallies[key] = [0.0; 2]);
        (self.sides, self.unreported) = Default::default();
        for (&key, &tally) in &pseudocosts.0 {
            self.count(key as usize, tally);
        }
    }

    pub fn take_unreported(&mut self) -> Pseudocosts {
        std::mem::take(&mut self.unreported)
    }

    /// Learns from a child's bound. A fall far past the cutoff, or for a tiny move, is trimmed.
    pub fn observe(&mut self, origin: Origin, bound: f64, cutoff: f64) {
        let bound = bound.max(cutoff - DEEPEST_FALL);
        let fall =
            (origin.parent_bound - bound).max(0.0) / (origin.distance.max(LEAST_DISTANCE) * origin.leverage);
        if fall.is_finite() {
            let key = 2 * origin.variable.0 + usize::from(origin.chosen);
            self.count(key, Tally { sum: fall, count: 1.0 });
            let tally = self.unreported.0.entry(key as u32).or_default();
            (tally.sum, tally.count) = (tally.sum + fall, tally.count + 1.0);
        }
    }

    fn count(&mut self, key: usize, more: Tally) {
        let side = &mut self.sides[key % 2];
        (side.sum, side.count) = (side.sum + more.sum, side.count + more.count);
        if let Some([sum, count]) = self.tallies.get_mut(key) {
            self.counted.extend((*count == 0.0).then_some(key));
            (*sum, *count) = (*sum + more.sum, *count + more.count);
        }
    }

    /// How many branchings all threads have learned from.
    pub fn observations(&self) -> f64 {
        self.sides[0].count + self.sides[1].count
    }

    /// How far the bound should fall where a weight moves so far: down on `side` 0, and up on 1.
    pub fn expected_fall(&self, variable: Variable, side: usize, distance: f64) -> f64 {
        let ([sum, count], all) = (self.tallies[2 * variable.0 + side], self.sides[side]);
        (distance * (sum + (all.sum + FIRST_FALL) / (all.count + 1.0)) / (count + 1.0)).max(LEAST_FALL)
    }

    /// The positions among the node's free rows of the `count` best to branch on, best first.
    /// The fall of the child that chooses counts to the given power.
    pub fn candidates(
        &self,
        rule: Branching,
        (node, model): (&Node, Option<&Sensitivity>),
        count: usize,
        choosing_power: f64,
    ) -> Vec<Position> {
        let score = |at: Position, row: &Row, orbit: f64| {
            if rule == Branching::MostFractional {
                // At an integer point a chosen row goes first: leaving it out moves the bound most.
                return row.weight * (1.0 - row.weight) + 1e-9 * row.weight;
            }
            let fall = |side: usize, distance: f64| {
                let leverage = model.map_or(1.0, |model| model.leverage(at, distance));
                self.expected_fall(row.variable, side, distance * leverage)
            };
            fall(0, row.weight) * orbit * fall(1, 1.0 - row.weight).powf(choosing_power)
        };
        // Dropping a variable drops its orbit, for which the first stands.
        let mut orbit_sizes = HashMap::new();
        for orbit in node.orbits.iter().flat_map(|orbits| &orbits.0) {
            orbit_sizes.extend(orbit.iter().map(|variable| (variable.0, 0.0)));
            orbit_sizes.insert(orbit[0].0, orbit.len() as f64);
        }
        let orbit = |row: &Row| *orbit_sizes.get(&row.variable.0).unwrap_or(&1.0);
        let mut scores: Vec<(Position, f64)> =
            node.rows.positions().map(|(at, row)| (at, score(at, row, orbit(row)))).collect();
        let order = |a: &(Position, f64), b: &(Position, f64)| b.1.total_cmp(&a.1);
        if count < scores.len() {
            scores.select_nth_unstable_by(count - 1, order);
            scores.truncate(count);
        }
        scores.sort_unstable_by(order);
        scores.into_iter().map(|(position, _)| position).collect()
    }
}
