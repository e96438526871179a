//! Posing a problem.

use std::sync::Arc;

use gmesp_common::{self as common, Constraint, Form, Sense};

use crate::{Error, Matrix};

/// A checked problem, ready for a [`Solver`](crate::Solver).
#[derive(Clone, Debug)]
pub struct Problem(pub(crate) Arc<common::Problem>);

impl Problem {
    /// Begins the problem of choosing `s` of the matrix's variables.
    ///
    /// ```
    /// # use gmesp_library::{Matrix, Problem, Solver};
    /// let matrix = Matrix::covariance(&[[9.0, 0.0, 0.0], [0.0, 4.0, 1.0], [0.0, 1.0, 4.0]])?;
    /// let costs = [10.0, 2.0, 3.0];
    /// let problem = Problem::builder(&matrix, 2).t(1).at_most(costs, 6.0).build()?;
    ///
    /// let outcome = Solver::new().solve(&problem)?;
    /// assert_eq!(outcome.subset(), Some(&[1, 2][..]));
    /// assert_eq!(problem.objective(&[1, 2])?, outcome.objective());
    /// assert!(!problem.is_feasible(&[0, 1]));
    /// # Ok::<(), gmesp_library::Error>(())
    /// ```
    pub fn builder(matrix: &Matrix, s: usize) -> ProblemBuilder {
        let (constraints, forced_in, forced_out) = Default::default();
        ProblemBuilder { matrix: matrix.clone(), s, t: None, constraints, forced_in, forced_out }
    }

    /// The objective of any variables, feasible or not; `None` where their rank is below t.
    ///
    /// # Errors
    ///
    /// Where a variable does not exist or is listed twice.
    pub fn objective(&self, subset: &[usize]) -> Result<Option<f64>, Error> {
        Ok(self.0.evaluate(subset).map_err(Error::input)?.objective)
    }

    /// Whether these are s distinct variables of rank t or more that meet every constraint.
    pub fn is_feasible(&self, subset: &[usize]) -> bool {
        self.0.incumbent(subset).is_some()
    }
}

/// A problem that is yet to be checked. In constraints, x is the subset's 0/1 vector.
#[derive(Clone, Debug)]
#[must_use]
pub struct ProblemBuilder {
    matrix: Matrix,
    s: usize,
    t: Option<usize>,
    constraints: Vec<Constraint>,
    forced_in: Vec<usize>,
    forced_out: Vec<usize>,
}

impl ProblemBuilder {
    /// How many leading eigenvalues count. By default s; for a design, its rank.
    pub fn t(self, t: usize) -> Self {
        Self { t: Some(t), ..self }
    }

    /// Adds the constraint a·x ≤ b.
    pub fn at_most(self, a: impl Into<Vec<f64>>, b: f64) -> Self {
        self.constraint(a.into(), Sense::AtMost, b)
    }

    /// Adds the constraint a·x ≥ b.
    pub fn at_least(self, a: impl Into<Vec<f64>>, b: f64) -> Self {
        self.constraint(a.into(), Sense::AtLeast, b)
    }

    /// Adds the constraint a·x = b.
    pub fn exactly(self, a: impl Into<Vec<f64>>, b: f64) -> Self {
        self.constraint(a.into(), Sense::Equal, b)
    }

    fn constraint(mut self, coefficients: Vec<f64>, sense: Sense, limit: f64) -> Self {
        self.constraints.push(Constraint { coefficients, sense, limit });
        self
    }

    /// Adds variables that must be chosen.
    pub fn force_in(mut self, variables: impl IntoIterator<Item = usize>) -> Self {
        self.forced_in.extend(variables);
        self
    }

    /// Adds variables that must not be chosen.
    pub fn force_out(mut self, variables: impl IntoIterator<Item = usize>) -> Self {
        self.forced_out.extend(variables);
        self
    }

    /// Checks the problem.
    ///
    /// # Errors
    ///
    /// Unless 1 ≤ t ≤ s ≤ n, t is at most the rank, each constraint has n finite coefficients, and
    /// the forced variables exist and are forced one way only.
    pub fn build(self) -> Result<Problem, Error> {
        let covariance = self.matrix.checked().clone();
        let t = self.t.unwrap_or(match covariance.form() {
            Form::Matrix(_) => self.s,
            Form::Factor(_) => covariance.rank(),
        });
        common::Problem::new(covariance, self.s, t)
            .and_then(|problem| problem.with_constraints(self.constraints))
            .and_then(|problem| problem.with_forced(&self.forced_in, &self.forced_out))
            .map(|problem| Problem(problem.into()))
            .map_err(Error::input)
    }
}
