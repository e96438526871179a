//! What a sweep finds for one s and t.

use std::sync::Arc;
use std::time::Duration;

use crate::answer::Answer;
use crate::{Bound, Constraint, Outcome, Problem};

/// What a sweep finds for one s and t.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Row {
    /// The size of the subset.
    pub s: usize,
    /// The number of eigenvalues.
    pub t: usize,
    /// False where the row's bounds come from concavity in t. It then has no subset.
    pub solved: bool,
    /// The best subset found, ascending and counted from 0.
    pub subset: Option<Vec<usize>>,
    /// The names of its variables, where the matrix has names.
    pub names: Option<Vec<String>>,
    /// Its objective.
    pub objective: Option<f64>,
    /// The least bound; `None` where the instance is infeasible, or none of the bounds applies.
    pub bound: Option<f64>,
    /// Bound less objective.
    pub gap: Option<f64>,
    /// As [`Outcome::efficiency`].
    pub efficiency: Option<f64>,
    /// Each doubt about the input or the answer, as a sentence.
    pub warnings: Vec<String>,
    /// Each bound that is compared. Empty where the instance was searched.
    pub bounds: Vec<(Bound, Compared)>,
    /// Where the spectral bound is among them: that plus t·log(s/t), which DDGFact never exceeds.
    /// It has no value under constraints.
    pub ceiling: Option<Compared>,
    /// Whether the time limit or the switch cut one of those bounds short.
    pub stopped_early: bool,
    /// The search's result, where the instance was searched.
    pub outcome: Option<Outcome>,
    /// The processor time that this process took during the search, where the system tells it.
    pub cpu_time: Option<Duration>,
    /// The random constraints of this s.
    pub random_constraints: Arc<[Constraint]>,
}

/// One bound in a [`Row`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Compared {
    /// `None` where the instance is infeasible, or the bound does not apply.
    pub bound: Option<f64>,
    /// Its distance from the row's objective.
    pub gap: Option<f64>,
}

impl Row {
    pub(super) fn new(s: usize, answer: Answer) -> Self {
        Self {
            s,
            t: answer.t,
            solved: true,
            subset: answer.subset().map(<[usize]>::to_vec),
            objective: answer.objective(),
            bound: answer.bound,
            gap: answer.gap(),
            efficiency: answer.efficiency(),
            names: answer.names,
            warnings: answer.warnings,
            bounds: Vec::new(),
            ceiling: None,
            stopped_early: false,
            outcome: None,
            cpu_time: None,
            random_constraints: Arc::default(),
        }
    }

    pub(super) fn searched(problem: &Problem, outcome: Outcome, cpu_time: Option<Duration>) -> Self {
        let row = Self::new(problem.s(), outcome.answer.clone());
        Self { outcome: Some(outcome), cpu_time, ..row }
    }
}
