//! How a thread shares its work between the tree and the local search.

use crate::tuning::schedule::*;

#[derive(Debug, Default)]
pub struct Schedule {
    tree_work: f64,
    /// The work that the local search has earned so far.
    allowance: f64,
    /// About the work of a whole proof; `None` while the root is not done.
    proof_work: Option<f64>,
    /// The job in hand is timed for an estimate, and earns the local search nothing.
    pub is_probing: bool,
}

impl Schedule {
    pub fn tree_work(&self) -> f64 {
        self.tree_work
    }

    pub fn allowance(&self) -> f64 {
        self.allowance
    }

    pub fn expect(&mut self, proof_work: f64) {
        self.proof_work = Some(proof_work);
    }

    /// Counts work on the tree. `confirmations` is how many independent searches have ended at the
    /// incumbent: the more, the less likely that there is a better one.
    pub fn count(&mut self, work: f64, confirmations: usize) {
        let earning = work.min(self.tree_work + work - HEAD_START).max(0.0);
        self.tree_work += work;
        if !self.is_probing {
            self.allowance += earning * self.odds(confirmations);
        }
    }

    /// The local search's work for each unit of the tree's.
    fn odds(&self, confirmations: usize) -> f64 {
        let horizon = HORIZON * (self.tree_work + self.allowance);
        let ramp = (self.tree_work / RAMP).powi(2).min(1.0);
        let (odds, doubt) = match self.proof_work {
            None => (ramp * ODDS_AT_ROOT, FEW_CONFIRMATIONS),
            Some(work) if work > horizon => (ramp * ODDS_OUT_OF_SIGHT, MANY_CONFIRMATIONS),
            Some(_) => (ODDS_IN_SIGHT, FEW_CONFIRMATIONS),
        };
        (odds / (1.0 + (confirmations as f64 / doubt).powi(4))).max(LEAST_ODDS)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn share_of_local_search(proof_work: f64, confirmations: usize) -> f64 {
        let mut schedule = Schedule::default();
        schedule.expect(proof_work);
        (0..1000).for_each(|_| schedule.count(1e6, confirmations));
        schedule.allowance() / (schedule.allowance() + schedule.tree_work())
    }

    #[test]
    fn the_subset_gets_most_only_while_a_proof_is_out_of_sight_and_it_may_still_improve() {
        assert!(share_of_local_search(1e30, 0) > 0.75);
        assert!(share_of_local_search(1e9, 0) < 0.25);
        assert!((0.001..0.05).contains(&share_of_local_search(1e30, 1000)));
    }
}
