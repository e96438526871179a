//! Cuts, and the bounds and fixings that follow from them.

/// A linear overestimate: every feasible subset of a node has an objective of at most `constant`
/// plus the costs of the free variables that it holds.
#[derive(Clone, Debug, Default)]
pub struct Cut {
    pub constant: f64,
    pub costs: Vec<f64>,
    /// The multiples of the node's constraints that are already in it; empty for none.
    pub multipliers: Vec<f64>,
}

impl Cut {
    /// Becomes a cut on the live rows, of which the first `ones` are chosen.
    pub fn set(&mut self, constant: f64, live_costs: &[f64], ones: usize) {
        self.constant = constant + live_costs[..ones].iter().sum::<f64>();
        self.costs.clear();
        self.costs.extend_from_slice(&live_costs[ones..]);
        self.multipliers.clear();
    }

    pub fn copy_from(&mut self, other: &Self) {
        self.constant = other.constant;
        self.costs.clone_from(&other.costs);
        self.multipliers.clone_from(&other.multipliers);
    }

    pub fn at(&self, x: &[f64]) -> f64 {
        self.constant + dot(&self.costs, x)
    }

    /// The sum of its terms' magnitudes, which rounding errors are relative to.
    pub fn size(&self) -> f64 {
        self.constant.abs() + self.costs.iter().map(|cost| cost.abs()).sum::<f64>()
    }

    /// Covers the rounding of one more pass of arithmetic on terms of this size.
    pub fn cover_rounding(&mut self, size: f64) {
        self.constant += 16.0 * f64::EPSILON * size;
    }

    fn blend(&mut self, other: &Self, weight: f64) {
        self.constant += weight * (other.constant - self.constant);
        for (cost, other) in self.costs.iter_mut().zip(&other.costs) {
            *cost = (1.0 - weight) * *cost + weight * other;
        }
        self.multipliers.resize(self.multipliers.len().max(other.multipliers.len()), 0.0);
        for (row, multiplier) in self.multipliers.iter_mut().enumerate() {
            *multiplier = (1.0 - weight) * *multiplier + weight * other.multipliers.get(row).unwrap_or(&0.0);
        }
    }
}

pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    // Four sums at once, as one alone waits on each addition.
    let ((a4, a_rest), (b4, b_rest)) = (a.as_chunks::<4>(), b[..a.len()].as_chunks::<4>());
    let mut sums = [0.0; 4];
    for (a, b) in a4.iter().zip(b4) {
        (0..4).for_each(|k| sums[k] += a[k] * b[k]);
    }
    sums.iter().sum::<f64>() + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f64>()
}

/// The best choice of some of a list of costs.
#[derive(Clone, Copy, Debug)]
pub struct Best {
    pub sum: f64,
    /// The least cost chosen.
    pub last_in: f64,
    /// The greatest cost left out.
    pub first_out: f64,
}

impl Best {
    /// Picks at least one of the costs, and not all.
    pub fn of(costs: impl Iterator<Item = f64>, picks: usize, scratch: &mut Vec<i64>) -> Self {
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

/// All that the cuts seen so far prove about a node.
#[derive(Clone, Debug, Default)]
pub struct Certificate {
    /// The best average of the cuts; it means nothing while `bound` is infinite.
    pub cut: Cut,
    /// No feasible subset of the node is better.
    pub bound: f64,
    /// For each free variable, the same for the subsets without it and for those with it.
    pub branch_bounds: Vec<[f64; 2]>,
    best: Option<Best>,
    picks: usize,
    scratch: Vec<i64>,
}

impl Certificate {
    /// Starts on a node that picks `picks` of `free` variables.
    pub fn reset(&mut self, free: usize, picks: usize) {
        (self.bound, self.best, self.picks) = (f64::INFINITY, None, picks);
        self.branch_bounds.clear();
        self.branch_bounds.resize(free, [f64::INFINITY; 2]);
    }

    /// Takes in a cut, and returns its own bound. One that is not finite proves nothing.
    pub fn absorb(&mut self, cut: &Cut) -> f64 {
        let size = cut.size();
        if !size.is_finite() {
            return f64::INFINITY;
        }
        let best = Best::of(cut.costs.iter().copied(), self.picks, &mut self.scratch);
        let bound = Self::record(&mut self.branch_bounds, cut, size, best);
        let weight = self.best.map_or(1.0, |old| self.best_weight(old, cut, best));
        if weight == 1.0 && bound < self.bound {
            self.cut.copy_from(cut);
            (self.bound, self.best) = (bound, Some(best));
        } else if weight > 0.0 && weight < 1.0 {
            let before = self.cut.size();
            self.cut.blend(cut, weight);
            self.cut.cover_rounding(before + weight * size);
            let best = Best::of(self.cut.costs.iter().copied(), self.picks, &mut self.scratch);
            let mixed = Self::record(&mut self.branch_bounds, &self.cut, self.cut.size(), best);
            (self.bound, self.best) = (self.bound.min(bound).min(mixed), Some(best));
        }
        self.bound = self.bound.min(bound);
        bound
    }

    /// Takes in all that another certificate of the same node proves.
    pub fn merge(&mut self, other: &Self) {
        if other.bound.is_finite() {
            self.absorb(&other.cut);
            self.bound = self.bound.min(other.bound);
            for (own, other) in self.branch_bounds.iter_mut().zip(&other.branch_bounds) {
                *own = [own[0].min(other[0]), own[1].min(other[1])];
            }
        }
    }

    fn record(branch_bounds: &mut [[f64; 2]], cut: &Cut, size: f64, best: Best) -> f64 {
        let bound = cut.constant + best.sum + 16.0 * f64::EPSILON * size;
        for (bounds, &cost) in branch_bounds.iter_mut().zip(&cut.costs) {
            let losses = best.losses(cost);
            *bounds = [bounds[0].min(bound - losses[0]), bounds[1].min(bound - losses[1])];
        }
        bound
    }

    /// The weight of `new` in the average with the least bound. That bound is convex and piecewise
    /// linear in the weight, so the search steps to where the tangents at its two ends meet.
    fn best_weight(&mut self, old_best: Best, new: &Cut, new_best: Best) -> f64 {
        let old = &self.cut;
        let mixed =
            |weight: f64| old.costs.iter().zip(&new.costs).map(move |(a, b)| (1.0 - weight) * a + weight * b);
        let point = |weight: f64, best: Best| {
            let (mut slope, mut ties, mut tie_slope, mut taken) =
                (new.constant - old.constant, 0.0, 0.0, 0.0);
            for (cost, (a, b)) in mixed(weight).zip(old.costs.iter().zip(&new.costs)) {
                let (above, tied) = (f64::from(cost > best.last_in), f64::from(cost == best.last_in));
                (slope, taken) = (slope + above * (b - a), taken + above);
                (tie_slope, ties) = (tie_slope + tied * (b - a), ties + tied);
            }
            let value = old.constant + weight * (new.constant - old.constant) + best.sum;
            (weight, value, slope + tie_slope * (self.picks as f64 - taken) / f64::max(ties, 1.0))
        };
        let (mut left, mut right) = (point(0.0, old_best), point(1.0, new_best));
        let mut least = if left.1 < right.1 { left } else { right };
        for _ in 0..3 {
            let weight = (right.1 - left.1 + left.2 * left.0 - right.2 * right.0) / (left.2 - right.2);
            if !(left.2 < 0.0 && right.2 > 0.0 && weight > left.0 && weight < right.0) {
                break;
            }
            let middle = point(weight, Best::of(mixed(weight), self.picks, &mut self.scratch));
            if middle.1 < least.1 {
                least = middle;
            }
            *(if middle.2 < 0.0 { &mut left } else { &mut right }) = middle;
        }
        least.0
    }
}
