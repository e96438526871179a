//! How to search, and when to stop.

use std::path::PathBuf;
use std::time::Duration;

use crate::tolerance;

/// The bound computed at each node.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum BoundKind {
    /// The fastest way to a proof that the program knows.
    #[default]
    Auto,
    /// The generalized factorization bound of Ponte, Fampa and Lee.
    Ddgfact,
    /// The factorization bound with the best shift of the spectrum.
    Shifted,
    /// The spectral bound; under constraints, the Lagrangian spectral bound.
    Spectral,
    /// Double-scaled linx. Only for t = s.
    Linx,
}

/// How the variable to branch on is picked.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Branching {
    /// By how far branching on it has lowered bounds before.
    #[default]
    Pseudocost,
    /// The weight nearest to one half, as in the paper.
    MostFractional,
}

/// The settings that workers need.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Strategy {
    /// The node bound.
    pub bound: BoundKind,
    /// The branching rule.
    pub branching: Branching,
    /// Solve every relaxation to convergence, with no Schur complement.
    pub exact_relaxations: bool,
    /// How far above the incumbent a subset may be discarded: 0 to [`tolerance::PRUNING`].
    pub tolerance: f64,
    /// How many of the best subsets are sought.
    pub best: usize,
}

impl Default for Strategy {
    fn default() -> Self {
        Settings::default().strategy()
    }
}

/// The settings of a search.
#[derive(Clone, Debug, PartialEq)]
pub struct Settings {
    /// The node bound.
    pub bound: BoundKind,
    /// The branching rule.
    pub branching: Branching,
    /// Solve every relaxation to convergence, with no Schur complement.
    pub exact_relaxations: bool,
    /// How many of the best subsets are sought: 1 to [`crate::Ranking::MOST_PLACES`].
    pub best: usize,
    /// Stop when bound − objective is at most this.
    pub gap: f64,
    /// Stop this long after the run began.
    pub time_limit: Option<Duration>,
    /// Stop after this many relaxations.
    pub node_limit: Option<u64>,
    /// Where to save the search, and resume it from.
    pub checkpoint: Option<PathBuf>,
    /// The time between checkpoints.
    pub checkpoint_every: Duration,
    /// The bytes of open nodes near which the search goes depth-first.
    pub memory_limit: usize,
    /// Spend most of the time limit on sampling the tree, to learn how long a proof would take.
    pub is_estimating: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            bound: BoundKind::default(),
            branching: Branching::default(),
            exact_relaxations: false,
            best: 1,
            gap: tolerance::OPTIMAL_GAP,
            time_limit: None,
            node_limit: None,
            checkpoint: None,
            checkpoint_every: Duration::from_secs(60),
            memory_limit: 1 << 30,
            is_estimating: false,
        }
    }
}

impl Settings {
    /// The part that workers need. A loose gap does not loosen pruning, so that the search
    /// can be resumed to a tighter one.
    pub fn strategy(&self) -> Strategy {
        Strategy {
            bound: self.bound,
            branching: self.branching,
            exact_relaxations: self.exact_relaxations,
            tolerance: self.gap.min(tolerance::PRUNING),
            best: self.best,
        }
    }
}
