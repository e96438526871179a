//! The best choice of k out of a list of costs.

/// The best choice of some of a list of costs.
#[derive(Clone, Copy, Debug)]
pub struct Selection {
    pub sum: f64,
    /// The least cost chosen.
    pub last_in: f64,
    /// The greatest cost left out.
    pub first_out: f64,
}

impl Selection {
    /// Picks at least one of the costs, and not all.
    pub fn best(costs: impl Iterator<Item = f64>, picks: usize, scratch: &mut Vec<i64>) -> Self {
        // These integers are in the order of their floats, and quicker to compare.
        let flip = |bits: i64| bits ^ ((bits >> 63) as u64 >> 1) as i64;
        let cost = |key: i64| f64::from_bits(flip(key) as u64);
        scratch.clear();
        scratch.extend(costs.map(|cost| flip(cost.to_bits() as i64)));
        let left_out = scratch.len() - picks;
        let (_, &mut first_out, chosen) = scratch.select_nth_unstable(left_out - 1);
        let last_in = chosen.iter().copied().min().unwrap_or(first_out);
        Self {
            sum: chosen.iter().map(|&key| cost(key)).sum(),
            last_in: cost(last_in),
            first_out: cost(first_out),
        }
    }

    /// How much less the best choice gives if it must avoid, and if it must hold, this cost.
    pub fn losses(&self, cost: f64) -> [f64; 2] {
        [(cost - self.first_out).max(0.0), (self.last_in - cost).max(0.0)]
    }
}
