//! The certificate of the DDGFact bound.

/// A feasible point of DGFact, the dual of DDGFact: diag(FΘFᵀ) + υ − ν − Aᵀπ − τ = 0.
///
/// A and b are the problem's [constraints](crate::Problem::constraints). In l ≤ x ≤ c, l is 1 for
/// the variables forced in, and c is 0 for those forced out. With replicates they are the least and the most
/// runs. Matrices are lists of rows.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Dual {
    /// The bound that it proves: −Σ log(the t least eigenvalues of Θ) − υ·l + ν·c + π·b + τs − t, and tr(ΘP) for a prior P.
    pub value: f64,
    /// F, with C = FFᵀ.
    pub factor: Vec<Vec<f64>>,
    /// Θ, positive definite.
    pub theta: Vec<Vec<f64>>,
    /// υ ≥ 0, for l ≤ x.
    pub upsilon: Vec<f64>,
    /// ν ≥ 0, for x ≤ c.
    pub nu: Vec<f64>,
    /// π, one for each constraint: ≥ 0 for `<=`, ≤ 0 for `>=`, of either sign for `=`.
    pub pi: Vec<f64>,
    /// τ, for Σx = s.
    pub tau: f64,
}

impl Dual {
    /// Keeps the first `n` variables. Any others are a prior's rows, whose terms in the value sum to tr(ΘP).
    pub(super) fn new(dual: gmesp_worker::Dual, n: usize) -> Self {
        let gmesp_worker::Dual { value, factor, theta, mut upsilon, mut nu, pi, tau } = dual;
        upsilon.truncate(n);
        nu.truncate(n);
        let factor = factor.resize_vertically(n, 0.0);
        let [factor, theta] = [factor, theta]
            .map(|matrix| matrix.row_iter().map(|row| row.iter().copied().collect()).collect());
        Self { value, factor, theta, upsilon, nu, pi, tau }
    }
}
