//! Running a search.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use gmesp_common::{self as common, BoundKind, JobRunner, Settings};
use gmesp_worker::SearchContext;

use crate::{Error, Outcome, Problem};

/// The bound computed at each node.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Bound {
    /// The fastest way to a proof that the solver knows.
    #[default]
    Auto,
    /// DDGFact, the generalized factorization bound.
    Ddgfact,
    /// The factorization bound, shifted.
    Shifted,
    /// The spectral bound, Lagrangian where there are constraints.
    Spectral,
    /// Double-scaled linx. An error unless t = s.
    Linx,
}

/// How the variable to branch on is picked.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Branching {
    /// The one whose branches have lowered bounds most.
    #[default]
    Pseudocost,
    /// The one whose weight in the relaxation is nearest to one half.
    MostFractional,
}

/// A switch that ends searches, from any thread. Clones share it, and it stays on.
#[derive(Clone, Debug, Default)]
pub struct Cancel(common::Cancel);

impl Cancel {
    /// A switch that is off.
    pub fn new() -> Self {
        Self::default()
    }

    /// Makes the searches end soon, each with its best subset and a valid bound.
    pub fn cancel(&self) {
        self.0.cancel();
    }

    /// Whether the switch is on.
    pub fn is_cancelled(&self) -> bool {
        self.0.is_cancelled()
    }
}

/// The settings of a search. By default it runs on every core until it has a proof.
///
/// ```
/// # use std::time::Duration;
/// # use gmesp_library::{Bound, Matrix, Problem, Solver};
/// # let problem = Problem::builder(&Matrix::covariance(&[[2.0, 1.0], [1.0, 3.0]])?, 1).build()?;
/// let solver = Solver::new().threads(2).bound(Bound::Shifted).gap(0.01).time_limit(Duration::from_secs(60));
/// let outcome = solver.solve(&problem)?;
/// assert!(outcome.gap().unwrap() <= 0.01);
/// # Ok::<(), gmesp_library::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Solver {
    settings: Settings,
    threads: usize,
    cancel: Cancel,
}

impl Solver {
    /// The default settings.
    pub fn new() -> Self {
        Self::default()
    }

    /// How many threads search; 0, the default, is one for each core.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// The bound at each node.
    pub fn bound(mut self, bound: Bound) -> Self {
        self.settings.bound = match bound {
            Bound::Auto => BoundKind::Auto,
            Bound::Ddgfact => BoundKind::Ddgfact,
            Bound::Shifted => BoundKind::Shifted,
            Bound::Spectral => BoundKind::Spectral,
            Bound::Linx => BoundKind::Linx,
        };
        self
    }

    /// The branching rule.
    pub fn branching(mut self, branching: Branching) -> Self {
        self.settings.branching = match branching {
            Branching::Pseudocost => common::Branching::Pseudocost,
            Branching::MostFractional => common::Branching::MostFractional,
        };
        self
    }

    /// Stops when bound − objective is at most this. The default is 1e-6.
    pub fn gap(mut self, gap: f64) -> Self {
        self.settings.gap = gap;
        self
    }

    /// Stops this long after the search began.
    pub fn time_limit(mut self, limit: Duration) -> Self {
        // A limit of centuries is none, and could overflow a clock.
        self.settings.time_limit = Some(limit).filter(|limit| limit.as_secs() <= u32::MAX.into());
        self
    }

    /// Stops after this many relaxations.
    pub fn node_limit(mut self, limit: u64) -> Self {
        self.settings.node_limit = Some(limit);
        self
    }

    /// Saves the search to this file every minute and on any early stop, and resumes from it
    /// where it exists. The program reads and writes the same files.
    pub fn checkpoint(mut self, path: impl Into<PathBuf>) -> Self {
        self.settings.checkpoint = Some(path.into());
        self
    }

    /// Stops when this switch is on.
    pub fn cancel_on(self, cancel: &Cancel) -> Self {
        Self { cancel: cancel.clone(), ..self }
    }

    /// Searches, and returns when the search has ended.
    ///
    /// # Errors
    ///
    /// Where a setting does not suit the problem, the checkpoint is damaged or from another
    /// problem, or the system cannot run the search.
    pub fn solve(&self, problem: &Problem) -> Result<Outcome, Error> {
        self.solve_watched(problem, |_| {})
    }

    /// As [`solve`](Self::solve), but calls `watcher` on this thread with each better subset, and
    /// about ten times a second.
    ///
    /// ```
    /// # use gmesp_library::{Cancel, Matrix, Problem, Solver};
    /// # let problem = Problem::builder(&Matrix::covariance(&[[2.0, 1.0], [1.0, 3.0]])?, 1).build()?;
    /// // Any subset with an objective above 1 will do.
    /// let cancel = Cancel::new();
    /// let outcome = Solver::new().cancel_on(&cancel).solve_watched(&problem, |progress| {
    ///     if progress.objective() > Some(1.0) {
    ///         cancel.cancel();
    ///     }
    /// })?;
    /// assert!(outcome.objective() > Some(1.0));
    /// # Ok::<(), gmesp_library::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`solve`](Self::solve).
    pub fn solve_watched(
        &self,
        problem: &Problem,
        mut watcher: impl FnMut(&Outcome),
    ) -> Result<Outcome, Error> {
        let (started, Problem(problem), settings) = (Instant::now(), problem, &self.settings);
        if !(0.0..=f64::MAX).contains(&settings.gap) {
            return Err(Error::input(format!(
                "the gap must be finite and not negative, but is {}",
                settings.gap
            )));
        }
        if settings.bound == BoundKind::Linx && problem.t() < problem.s() {
            return Err(Error::input("the linx bound holds only where t = s"));
        }
        let threads = NonZeroUsize::new(self.threads).or_else(|| std::thread::available_parallelism().ok());
        let threads = threads.map_or(1, NonZeroUsize::get);
        let engine = SearchContext::new(problem.clone(), settings.strategy(), threads);
        let runners = (0..threads).map(|_| Box::new(engine.searcher()) as Box<dyn JobRunner>).collect();
        let observer = &mut |progress: &common::Outcome| watcher(&Outcome(progress.clone()));
        gmesp_coordinator::run_with_threads(
            problem.clone(),
            settings,
            started,
            runners,
            &self.cancel.0,
            observer,
        )
        .map(Outcome)
        .map_err(|error| Error::new(&error, error.is_input()))
    }
}
