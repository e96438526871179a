//! The SEARCH options.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use clap::ValueEnum;
use gmesp_common::{BoundKind, Branching, Problem, Settings, tolerance};

use super::Failure;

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
    /// The settings for one problem.
    pub fn settings(&self, problem: &Problem) -> Result<Settings, Failure> {
        let default = Settings::default();
        Ok(Settings {
            bound: self.bound.kind(problem)?,
            branching: match self.branching {
                BranchingName::Pseudocost => Branching::Pseudocost,
                BranchingName::MostFractional => Branching::MostFractional,
            },
            exact_relaxations: self.exact_relaxations,
            gap: self.gap.unwrap_or(tolerance::OPTIMAL_GAP),
            time_limit: self.time_limit,
            node_limit: self.node_limit,
            checkpoint: self.checkpoint.clone(),
            checkpoint_every: self.checkpoint_every.unwrap_or(default.checkpoint_every),
            memory_limit: self.memory_limit.map_or(default.memory_limit, |mib| (mib * 1048576.0) as usize),
        })
    }
}

impl BoundName {
    /// The bound, where it applies to the problem.
    pub fn kind(self, problem: &Problem) -> Result<BoundKind, Failure> {
        let (s, t) = (problem.s(), problem.t());
        match self {
            Self::Auto => Ok(BoundKind::Auto),
            Self::Ddgfact => Ok(BoundKind::Ddgfact),
            Self::Shifted => Ok(BoundKind::Shifted),
            Self::Spectral => Ok(BoundKind::Spectral),
            Self::Linx if t == s => Ok(BoundKind::Linx),
            Self::Linx => Err(Failure::input(format!(
                "--bound linx holds only where t = s, but t = {t} and s = {s}: use --bound auto"
            ))),
        }
    }

    /// The name as it is typed.
    pub fn name(self) -> String {
        self.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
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

/// How many threads this process can run at once.
pub fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, NonZeroUsize::get)
}
