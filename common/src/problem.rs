//! A checked instance of the problem.

use std::sync::Arc;

use crate::{Constraint, Covariance, Evaluation, Form, Incumbent, Objective, ProblemError};

/// Choose s variables whose covariance matrix has the greatest product of t largest eigenvalues.
#[derive(Clone, Debug)]
pub struct Problem {
    covariance: Arc<Covariance>,
    s: usize,
    t: usize,
    constraints: Vec<Constraint>,
    forced_in: Vec<usize>,
    forced_out: Vec<usize>,
    names: Option<Vec<String>>,
}

impl Problem {
    /// The problem with no constraints.
    pub fn new(covariance: impl Into<Arc<Covariance>>, s: usize, t: usize) -> Result<Self, ProblemError> {
        let covariance = covariance.into();
        let (n, rank) = (covariance.n(), covariance.rank());
        if s == 0 || s > n {
            return Err(ProblemError::SizeOutOfRange { s, n });
        }
        if t == 0 || t > s {
            return Err(ProblemError::CountOutOfRange { t, s });
        }
        if t > rank {
            return Err(ProblemError::AboveRank { t, rank });
        }
        Ok(Self {
            covariance,
            s,
            t,
            constraints: Vec::new(),
            forced_in: Vec::new(),
            forced_out: Vec::new(),
            names: None,
        })
    }

    /// Names the variables.
    pub fn with_names(mut self, names: Vec<String>) -> Result<Self, ProblemError> {
        if names.len() != self.n() {
            return Err(ProblemError::NameCount { found: names.len(), n: self.n() });
        }
        self.names = Some(names);
        Ok(self)
    }

    /// Adds constraints.
    pub fn with_constraints(mut self, constraints: Vec<Constraint>) -> Result<Self, ProblemError> {
        for constraint in constraints {
            let (row, found, n) = (self.constraints.len() + 1, constraint.coefficients.len(), self.n());
            if found != n {
                return Err(ProblemError::ConstraintWidth { row, found, n });
            }
            if !constraint.coefficients.iter().chain([&constraint.limit]).all(|a| a.is_finite()) {
                return Err(ProblemError::ConstraintNotFinite { row });
            }
            self.constraints.push(constraint);
        }
        Ok(self)
    }

    /// Adds variables that must, and must not, be chosen. Too many of either make the problem
    /// infeasible, which is a result and no error.
    pub fn with_forced(mut self, forced_in: &[usize], forced_out: &[usize]) -> Result<Self, ProblemError> {
        self.check_range(forced_in)?;
        self.check_range(forced_out)?;
        for (list, more) in [(&mut self.forced_in, forced_in), (&mut self.forced_out, forced_out)] {
            list.extend(more);
            list.sort_unstable();
            list.dedup();
        }
        match self.forced_in.iter().find(|i| self.forced_out.binary_search(i).is_ok()) {
            Some(&i) => Err(ProblemError::ForcedBothWays { variable: self.label(i) }),
            None => Ok(self),
        }
    }

    /// The matrix C.
    pub fn covariance(&self) -> &Arc<Covariance> {
        &self.covariance
    }

    /// The matrix to compute with, and what to add to a subset's objective there. For a D-optimal
    /// design it is the [whitened](Covariance::whitened) one, and otherwise C itself.
    pub fn preconditioned(&self) -> (&Covariance, f64) {
        match self.covariance.whitened(self.t) {
            Some(whitened) => (&whitened.covariance, whitened.offset),
            None => (&self.covariance, 0.0),
        }
    }

    /// Whether this is a design that cannot be whitened, as t is below its rank, and whose t-th
    /// eigenvalue would drown in the rounding of AAᵀ.
    pub fn is_unfit_to_form(&self) -> bool {
        self.covariance.whitened(self.t).is_none() && self.covariance.is_unfit_to_form(self.t)
    }

    /// Whether the objective is the determinant of a design's information matrix.
    pub fn is_d_optimal(&self) -> bool {
        matches!(self.preconditioned().0.form(), Form::Factor(factor) if factor.ncols() == self.t)
    }

    /// Whether the objective is a determinant: the subset's own, or that of a design's information.
    pub fn is_determinant(&self) -> bool {
        self.t == self.s || self.is_d_optimal()
    }

    /// The number of variables.
    pub fn n(&self) -> usize {
        self.covariance.n()
    }

    /// How many variables to choose.
    pub fn s(&self) -> usize {
        self.s
    }

    /// How many leading eigenvalues count.
    pub fn t(&self) -> usize {
        self.t
    }

    /// The side constraints.
    pub fn constraints(&self) -> &[Constraint] {
        &self.constraints
    }

    /// The variables that must be chosen, ascending.
    pub fn forced_in(&self) -> &[usize] {
        &self.forced_in
    }

    /// The variables that must not be chosen, ascending.
    pub fn forced_out(&self) -> &[usize] {
        &self.forced_out
    }

    /// The variables that are not forced either way, ascending.
    pub fn undecided(&self) -> impl Iterator<Item = usize> + Clone + '_ {
        let is_free =
            |i: &usize| self.forced_in.binary_search(i).is_err() && self.forced_out.binary_search(i).is_err();
        (0..self.n()).filter(is_free)
    }

    /// Whether every subset of size s is allowed: no constraints, and no forced variables.
    pub fn is_unconstrained(&self) -> bool {
        self.constraints.is_empty() && self.forced_in.is_empty() && self.forced_out.is_empty()
    }

    /// The variables' names, where they have any.
    pub fn names(&self) -> Option<&[String]> {
        self.names.as_deref()
    }

    /// A finite bound that needs no relaxation: the trace bound or, for small n, the spectral one.
    pub fn initial_bound(&self) -> f64 {
        let (covariance, offset) = self.preconditioned();
        covariance.initial_bound(self.s, self.t) + offset
    }

    /// Whether an ascending subset has size s, and meets the constraints and the forced choices.
    pub fn admits(&self, subset: &[usize]) -> bool {
        let holds = |i: &usize| subset.binary_search(i).is_ok();
        subset.len() == self.s
            && self.forced_in.iter().all(holds)
            && !self.forced_out.iter().any(holds)
            && self.constraints.iter().all(|constraint| constraint.holds(subset))
    }

    /// Whether two variables that are not forced can take each other's place in any subset of `rows`.
    pub fn are_twins(&self, i: usize, j: usize, rows: impl Iterator<Item = usize>) -> bool {
        self.covariance.are_twins(i, j, rows)
            && self.constraints.iter().all(|row| row.coefficients[i] == row.coefficients[j])
    }

    /// The objective and eigenvalues of any distinct variables, feasible or not.
    pub fn evaluate(&self, subset: &[usize]) -> Result<Evaluation, ProblemError> {
        Ok(Evaluation::new(&self.covariance, &self.sorted(subset)?, self.t))
    }

    /// The subset with its objective, where it is feasible and of rank t or more. Any list is
    /// safe to pass.
    pub fn incumbent(&self, subset: &[usize]) -> Option<Incumbent> {
        let subset = self.sorted(subset).ok().filter(|subset| self.admits(subset))?;
        let value = self.objective(&subset)?.value;
        Some(Incumbent { subset, value })
    }

    /// The objective of distinct variables that exist; `None` where their rank is below t. It is
    /// that of [`Self::evaluate`], and spares the eigenvalues where it can.
    pub fn objective(&self, subset: &[usize]) -> Option<Objective> {
        Objective::new(&self.covariance, subset, self.t)
    }

    fn sorted(&self, subset: &[usize]) -> Result<Vec<usize>, ProblemError> {
        self.check_range(subset)?;
        let mut subset = subset.to_vec();
        subset.sort_unstable();
        match subset.windows(2).find(|pair| pair[0] == pair[1]) {
            Some(pair) => Err(ProblemError::RepeatedVariable { variable: self.label(pair[0]) }),
            None => Ok(subset),
        }
    }

    fn check_range(&self, variables: &[usize]) -> Result<(), ProblemError> {
        match variables.iter().find(|&&i| i >= self.n()) {
            Some(i) => Err(ProblemError::NoSuchVariable { variable: i.saturating_add(1), n: self.n() }),
            None => Ok(()),
        }
    }

    fn label(&self, i: usize) -> String {
        match &self.names {
            Some(names) => format!("{} ({:?})", i + 1, names[i]),
            None => (i + 1).to_string(),
        }
    }
}
