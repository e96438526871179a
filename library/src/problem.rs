//! Posing a problem.

use std::sync::Arc;

use gmesp_common::{self as common, Sense};

use crate::{Constraint, Constraints, Error, ErrorKind, Input, Matrix, Term};

/// A checked problem, ready for a [`Solver`](crate::Solver).
#[derive(Clone, Debug)]
pub struct Problem {
    pub(crate) inner: Arc<common::Problem>,
    matrix: Matrix,
    t_was_given: bool,
    /// Those of the matrix and of the files of constraints.
    input_warnings: Arc<[String]>,
}

impl Problem {
    /// Begins the problem of choosing `s` of the matrix's variables.
    ///
    /// ```
    /// # use gmesp_library as gmesp;
    /// use gmesp::{Matrix, Problem, Solver};
    ///
    /// let matrix = Matrix::covariance(&[[9.0, 0.0, 0.0], [0.0, 4.0, 1.0], [0.0, 1.0, 4.0]])?;
    /// let costs = [10.0, 2.0, 3.0];
    /// let problem = Problem::builder(&matrix, 2).t(1).at_most(costs, 6.0).build()?;
    ///
    /// let outcome = Solver::new().solve(&problem)?;
    /// assert_eq!(outcome.subset(), Some(&[1, 2][..]));
    /// assert_eq!(problem.objective(&[1, 2])?, outcome.objective());
    /// assert!(!problem.is_feasible(&[0, 1]));
    /// # Ok::<(), gmesp::Error>(())
    /// ```
    pub fn builder(matrix: &Matrix, s: usize) -> ProblemBuilder {
        let (constraints, forced_in, forced_out) = Default::default();
        let warnings = matrix.warnings().to_vec();
        ProblemBuilder { matrix: matrix.clone(), s, t: None, constraints, forced_in, forced_out, warnings }
    }

    /// The number of variables.
    pub fn n(&self) -> usize {
        self.inner.n()
    }

    /// How many variables to choose.
    pub fn s(&self) -> usize {
        self.inner.s()
    }

    /// How many leading eigenvalues count.
    pub fn t(&self) -> usize {
        self.inner.t()
    }

    /// The names of all the variables, where the matrix has names.
    pub fn names(&self) -> Option<&[String]> {
        self.inner.names()
    }

    /// The constraints, in the order in which they were added.
    pub fn constraints(&self) -> impl ExactSizeIterator<Item = Constraint> {
        self.inner.constraints().iter().map(Constraint::new)
    }

    /// The variables that must be chosen, ascending.
    pub fn forced_in(&self) -> &[usize] {
        self.inner.forced_in()
    }

    /// The variables that must not be chosen, ascending.
    pub fn forced_out(&self) -> &[usize] {
        self.inner.forced_out()
    }

    /// Whether every subset of size s is allowed: no constraints, and no forced variables.
    pub fn is_unconstrained(&self) -> bool {
        self.inner.is_unconstrained()
    }

    /// Each doubt about the input, as a sentence. Every result has these, and those of its own.
    pub fn warnings(&self) -> Vec<String> {
        self.doubts(None, 0.0)
    }

    /// The warnings of a result: for its subset with the rounding in its objective, and its gap.
    pub(crate) fn doubts(&self, subset: Option<(&[usize], f64)>, gap: f64) -> Vec<String> {
        let (subset, rounding) = subset.unzip();
        let mut warnings = self.input_warnings.to_vec();
        warnings.extend(self.matrix.doubts(self.t(), self.t_was_given, subset));
        warnings.extend(rounding.filter(|&rounding| rounding > gap).map(|rounding| {
            format!(
                "the subset's matrix is ill-conditioned: rounding may have moved its objective by up to \
                 {rounding:.1e}, which is more than the gap of {gap:.1e}"
            )
        }));
        warnings
    }

    pub(crate) fn names_of(&self, variables: &[usize]) -> Option<Vec<String>> {
        self.names().map(|names| variables.iter().map(|&i| names[i].clone()).collect())
    }

    /// The objective of any variables, feasible or not; `None` where their rank is below t.
    ///
    /// # Errors
    ///
    /// Where a variable does not exist or is listed twice.
    pub fn objective(&self, subset: &[usize]) -> Result<Option<f64>, Error> {
        Ok(self.inner.evaluate(subset).map_err(Error::problem)?.objective)
    }

    /// Whether these are s distinct variables of rank t or more that meet every constraint.
    pub fn is_feasible(&self, subset: &[usize]) -> bool {
        self.inner.incumbent(subset).is_some()
    }
}

/// A problem that is yet to be checked. In constraints, x is the subset's 0/1 vector.
#[derive(Clone, Debug)]
#[must_use]
pub struct ProblemBuilder {
    pub(crate) matrix: Matrix,
    pub(crate) s: usize,
    pub(crate) t: Option<usize>,
    pub(crate) warnings: Vec<String>,
    constraints: Vec<common::Constraint>,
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
        self.constraints.push(common::Constraint { coefficients, sense, limit });
        self
    }

    /// Adds the constraints of a file, from [`Reader::constraints`](crate::Reader::constraints).
    pub fn constraints(mut self, file: &Constraints) -> Self {
        self.warnings.extend_from_slice(file.warnings());
        self.with_rows(file.rows().to_vec())
    }

    pub(crate) fn with_rows(mut self, rows: Vec<common::Constraint>) -> Self {
        self.constraints.extend(rows);
        self
    }

    pub(crate) fn resized(self, s: usize, t: Option<usize>) -> Self {
        Self { s, t, ..self }
    }

    /// The t that goes with s where none is given.
    pub(crate) fn default_t(&self, s: usize) -> usize {
        if self.matrix.input() == Input::Design { self.matrix.rank().max(1) } else { s }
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
        let default = self.default_t(self.s);
        let Self { matrix, s, t, warnings, constraints, forced_in, forced_out } = self;
        let refusal = |cause: String| Error::new(ErrorKind::Problem, matrix.about(cause));
        if t.is_none() && (1..default).contains(&s) {
            let cause = format!("s = {s} is below the design's rank, {default}, which is the default t");
            return Err(refusal(cause + ": choose more points, or give ").then(Term::T, ""));
        }
        let mut problem = common::Problem::new(matrix.checked().clone(), s, t.unwrap_or(default));
        if let Some(names) = matrix.names() {
            problem = problem.and_then(|problem| problem.with_names(names.to_vec()));
        }
        let problem = problem
            .and_then(|problem| problem.with_constraints(constraints))
            .and_then(|problem| problem.with_forced(&forced_in, &forced_out))
            .map_err(|error| refusal(error.to_string()))?;
        Ok(Problem {
            inner: problem.into(),
            matrix,
            t_was_given: t.is_some(),
            input_warnings: warnings.into(),
        })
    }
}
