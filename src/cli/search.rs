//! The SEARCH options.

use std::path::PathBuf;
use std::time::Duration;

use clap::ValueEnum;
use gmesp::{Bound, Branching, Solver};

use super::{Context, given};

/// A longer time is as good as for ever, and could overflow a clock.
const CENTURY: f64 = 3.2e9;

#[derive(Clone, clap::Args)]
#[command(next_help_heading = "Search")]
pub struct SearchArgs {
    /// The bound at each node
    #[arg(long, value_name = "NAME", default_value = "auto")]
    pub bound: BoundName,
    /// How to pick the variable to branch on
    #[arg(long, value_name = "RULE", default_value = "pseudocost")]
    pub branching: BranchingName,
    /// Solve every relaxation to convergence, as the paper does (slow; for its tables)
    #[arg(long)]
    pub exact_relaxations: bool,
    /// Find the K best subsets
    #[arg(long, value_name = "K", allow_negative_numbers = true)]
    pub best: Option<usize>,
    /// Stop when bound - objective is at most G [default: 1e-6]
    #[arg(long, value_name = "G", value_parser = not_negative, allow_negative_numbers = true)]
    pub gap: Option<f64>,
    /// Stop this long after the start, with the best subset and a valid bound
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true)]
    pub time_limit: Option<Duration>,
    /// Stop after N relaxations, with the best subset and a valid bound
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    pub node_limit: Option<u64>,
    /// Save the search here now and then and on any early stop; resume from it where it exists
    #[arg(long, value_name = "FILE")]
    pub checkpoint: Option<PathBuf>,
    /// The time between checkpoints [default: 60]
    #[arg(long, value_name = "SECONDS", value_parser = seconds, requires = "checkpoint")]
    pub checkpoint_every: Option<Duration>,
    /// Search depth-first once the open nodes take about this much memory [default: 1024]
    #[arg(long, value_name = "MIB", value_parser = not_negative)]
    pub memory_limit: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum BoundName {
    /// The fastest way to a proof that the program knows
    Auto,
    /// The generalized factorization bound of Ponte, Fampa and Lee
    Ddgfact,
    /// The factorization bound with the best shift of the spectrum
    Shifted,
    /// The spectral bound; under constraints, the Lagrangian spectral bound
    Spectral,
    /// Double-scaled linx, only for t = s
    Linx,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum BranchingName {
    /// By how far branching on a variable has lowered bounds before
    Pseudocost,
    /// The weight nearest to one half, as in the paper
    MostFractional,
}

impl SearchArgs {
    /// A solver with these settings, which a signal stops.
    pub fn solver(&self, context: &Context) -> Solver {
        let branching = match self.branching {
            BranchingName::Pseudocost => Branching::Pseudocost,
            BranchingName::MostFractional => Branching::MostFractional,
        };
        let mut solver =
            Solver::new().cancel_on(&context.cancel).bound(self.bound.into()).branching(branching);
        solver = solver.exact_relaxations(self.exact_relaxations);
        solver = given(solver, self.best, Solver::best);
        solver = given(solver, self.gap, Solver::gap);
        solver = given(solver, self.time_limit, Solver::time_limit);
        solver = given(solver, self.node_limit, Solver::node_limit);
        solver = given(solver, self.checkpoint.clone(), Solver::checkpoint);
        solver = given(solver, self.checkpoint_every, Solver::checkpoint_every);
        given(solver, self.memory_limit.map(|mib| (mib * 1048576.0) as usize), Solver::memory_limit)
    }
}

impl From<BoundName> for Bound {
    fn from(name: BoundName) -> Self {
        match name {
            BoundName::Auto => Self::Auto,
            BoundName::Ddgfact => Self::Ddgfact,
            BoundName::Shifted => Self::Shifted,
            BoundName::Spectral => Self::Spectral,
            BoundName::Linx => Self::Linx,
        }
    }
}

/// Parses SECONDS, which may have a fraction.
pub fn seconds(text: &str) -> Result<Duration, String> {
    not_negative(text).map(|seconds| Duration::from_secs_f64(seconds.min(CENTURY)))
}

fn not_negative(text: &str) -> Result<f64, String> {
    let number = text.parse::<f64>().ok().filter(|&number| number >= 0.0);
    number.map(|number| number.abs().min(f64::MAX)).ok_or_else(|| "expected a number, 0 or more".into())
}

/// Parses a number of threads or processes.
pub fn how_many(text: &str) -> Result<usize, String> {
    const MOST: usize = 4096;
    let count = text.parse().ok().filter(|count| (1..=MOST).contains(count));
    count.ok_or_else(|| format!("expected a whole number from 1 to {MOST}"))
}
