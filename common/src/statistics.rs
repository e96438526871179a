//! Counters of a search.

/// What a search did. The counters of jobs add up to those of the run.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Statistics {
    /// Relaxations solved.
    pub nodes: u64,
    /// Evaluations of a bound's function.
    pub evaluations: u64,
    /// Nodes pruned by their bound.
    pub pruned: u64,
    /// Of those, the ones whose relaxation had an integer optimum (exact relaxations only).
    pub integer_pruned: u64,
    /// Relaxations with an integer optimum (exact relaxations only).
    pub integer_optima: u64,
    /// Over those, the sum of the relaxation's value less the objective.
    pub excess_sum: f64,
    /// The sum of the squares of the same.
    pub excess_squares: f64,
    /// Variables fixed out.
    pub fixed_to_zero: u64,
    /// Variables fixed in.
    pub fixed_to_one: u64,
    /// The bound of the root's relaxation, once it is solved.
    pub root_bound: Option<f64>,
}

impl Statistics {
    /// Adds the counters of a job.
    pub fn add(&mut self, other: &Self) {
        for (total, more) in [
            (&mut self.nodes, other.nodes),
            (&mut self.evaluations, other.evaluations),
            (&mut self.pruned, other.pruned),
            (&mut self.integer_pruned, other.integer_pruned),
            (&mut self.integer_optima, other.integer_optima),
            (&mut self.fixed_to_zero, other.fixed_to_zero),
            (&mut self.fixed_to_one, other.fixed_to_one),
        ] {
            *total = total.saturating_add(more);
        }
        self.excess_sum += other.excess_sum;
        self.excess_squares += other.excess_squares;
        self.root_bound = self.root_bound.into_iter().chain(other.root_bound).reduce(f64::min);
    }

    /// The mean excess at integer optima.
    pub fn excess_mean(&self) -> Option<f64> {
        (self.integer_optima > 0).then(|| self.excess_sum / self.integer_optima as f64)
    }

    /// The sample standard deviation of the excess at integer optima.
    pub fn excess_std(&self) -> Option<f64> {
        let count = self.integer_optima as f64;
        let scatter = self.excess_squares - self.excess_sum.powi(2) / count;
        (self.integer_optima > 1).then(|| (scatter.max(0.0) / (count - 1.0)).sqrt())
    }
}
