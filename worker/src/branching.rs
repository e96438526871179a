//! Which variable to branch on, and what earlier branchings have taught.

use gmesp_common::{Branching, Learning, Tally};

use crate::node::{Node, Origin};

/// For each variable and side, how far the bound fell for a unit of weight moved.
#[derive(Clone, Debug)]
pub struct Pseudocosts {
    /// Key 2·variable + side, as in [`Learning`].
    tallies: Vec<Tally>,
    sides: [Tally; 2],
    /// What the coordinator has not heard yet.
    unreported: Learning,
}

impl Pseudocosts {
    pub fn new(n: usize) -> Self {
        Self {
            tallies: vec![Tally::default(); 2 * n],
            sides: Default::default(),
            unreported: Learning::default(),
        }
    }

    /// Replaces what this thread knows by what all threads do.
    pub fn adopt(&mut self, learning: &Learning) {
        *self = Self::new(self.tallies.len() / 2);
        for (&key, &tally) in &learning.0 {
            self.count(key as usize, tally);
        }
    }

    pub fn take_unreported(&mut self) -> Learning {
        std::mem::take(&mut self.unreported)
    }

    /// Learns from a child's bound.
    pub fn observe(&mut self, origin: Origin, bound: f64) {
        let fall = (origin.parent_bound - bound).max(0.0) / origin.distance.max(0.05).powf(1.0);
        if fall.is_finite() {
            let key = 2 * origin.variable + usize::from(origin.chosen);
            self.count(key, Tally { sum: fall, count: 1.0 });
            let tally = self.unreported.0.entry(key as u32).or_default();
            (tally.sum, tally.count) = (tally.sum + fall, tally.count + 1.0);
        }
    }

    fn count(&mut self, key: usize, more: Tally) {
        for tally in self.tallies.get_mut(key).into_iter().chain([&mut self.sides[key % 2]]) {
            (tally.sum, tally.count) = (tally.sum + more.sum, tally.count + more.count);
        }
    }

    /// The position among the node's free rows of the one to branch on.
    pub fn choose(&self, rule: Branching, node: &Node) -> usize {
        let means = self.sides.map(|side| (side.sum + 1e-3) / (side.count + 1.0));
        let score = |position: usize| {
            let row = &node.free[position];
            if rule == Branching::MostFractional {
                // At an integer point a chosen row goes first: leaving it out moves the bound most.
                return row.weight * (1.0 - row.weight) + 1e-9 * row.weight;
            }
            let fall = |side: usize, distance: f64| {
                let tally = self.tallies[2 * row.variable + side];
                let prior = 1.0;
                (distance.max(0.0).powf(1.0) * (tally.sum + prior * 1.0 * means[side])
                    / (tally.count + prior))
                    .max(1e-6)
            };
            fall(0, row.weight).powf(1.0) * fall(1, 1.0 - row.weight)
        };
        let scores = (0..node.free.len()).map(|position| (position, score(position)));
        scores.max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(position, _)| position)
    }
}
