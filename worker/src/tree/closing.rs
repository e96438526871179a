//! The one place where a part of the tree is closed.

use gmesp_common::Statistics;

/// Why a part of the tree need not be searched.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Reason {
    /// No subset in it is above this certified bound, which is no more than the cutoff.
    Bound(f64),
    /// No subset in it has the right size and meets the constraints.
    Infeasibility,
    /// No subset in it has rank t.
    Rank,
    /// Each subset in it has an equal in a part that is kept.
    Symmetry,
    /// Each subset in it was evaluated.
    Enumeration,
}

/// Which part of a node is closed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Part {
    /// All of it, before its relaxation.
    Unrelaxed,
    /// All of it, after its relaxation.
    Relaxed,
    /// All of it that an enumeration has passed over.
    Enumerated,
    /// Its subsets without some variable, which is thereby fixed in.
    Without,
    /// Its subsets with some variable, which is thereby fixed out.
    With,
}

/// The account of a job: what was closed, and the counters.
#[derive(Debug)]
pub struct Account {
    pub statistics: Statistics,
    discarded_bound: f64,
}

impl Default for Account {
    fn default() -> Self {
        Self { statistics: Statistics::default(), discarded_bound: f64::NEG_INFINITY }
    }
}

impl Account {
    pub fn close(&mut self, part: Part, reason: Reason) {
        let bound = match reason {
            Reason::Bound(bound) => bound,
            // Nothing is lost that could beat the incumbent, or that is not kept elsewhere.
            Reason::Infeasibility | Reason::Rank | Reason::Symmetry | Reason::Enumeration => return,
        };
        self.discarded_bound = self.discarded_bound.max(bound);
        match part {
            Part::Unrelaxed | Part::Enumerated => {}
            Part::Relaxed => self.statistics.pruned += 1,
            Part::Without => self.statistics.fixed_to_one += 1,
            Part::With => self.statistics.fixed_to_zero += 1,
        }
    }

    /// The greatest bound of anything closed; −∞ for nothing.
    pub fn discarded_bound(&self) -> f64 {
        self.discarded_bound
    }
}
