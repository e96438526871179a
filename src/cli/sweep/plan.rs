//! Which instances a sweep holds.

use std::collections::BTreeSet;

use super::figure::Direction;
use super::range::Ranges;
use crate::cli::Failure;
use crate::cli::problem::Input;

pub struct Plan {
    pub n: usize,
    pub rank: usize,
    /// Each s with its values of t: both ascending, and neither empty.
    pub sizes: Vec<(usize, Vec<usize>)>,
    pub direction: Direction,
}

impl Plan {
    pub fn new(input: &Input, s_ranges: &Ranges, t_ranges: Option<&Ranges>) -> Result<Self, Failure> {
        if s_ranges.mentions_s() {
            return Err(Failure::input("-s cannot be given in terms of s"));
        }
        let (n, rank) = (input.covariance.n(), input.covariance.rank());
        let (s_values, beyond) = s_ranges.values(n, 0, n);
        if beyond {
            return Err(Failure::input(format!(
                "every s must be between 1 and the number of variables, {n}"
            )));
        }
        let (mut sizes, mut left_out) = (Vec::new(), false);
        for s in s_values {
            let (t_values, beyond) = match t_ranges {
                Some(ranges) => ranges.values(n, s, s.min(rank)),
                None if input.default_t(s) > s.min(rank) => (Vec::new(), true),
                None => (vec![input.default_t(s)], false),
            };
            left_out |= beyond;
            sizes.extend((!t_values.is_empty()).then_some((s, t_values)));
        }
        let allowed = format!("between 1 and s, and at most the rank, {rank}");
        if sizes.is_empty() {
            return Err(Failure::input(format!("no value of t is {allowed}")));
        }
        if left_out {
            tracing::info!("Values of t are left out unless they are {allowed}.");
        }
        let several_t = sizes.iter().any(|(_, t_values)| t_values.len() > 1);
        let follows_s = t_ranges.map_or(sizes.iter().all(|(s, t)| t[0] == *s), Ranges::follows_s);
        let direction = match () {
            () if several_t && (sizes.len() == 1 || !follows_s) => Direction::OverT,
            () if follows_s => Direction::Diagonal,
            () => Direction::OverS,
        };
        Ok(Self { n, rank, sizes, direction })
    }

    pub fn instances(&self) -> impl Iterator<Item = (usize, usize)> {
        self.sizes.iter().flat_map(|(s, t_values)| t_values.iter().map(|&t| (*s, t)))
    }

    pub fn panels(&self) -> usize {
        self.instances().map(|(s, t)| self.direction.panel(s, t)).collect::<BTreeSet<_>>().len()
    }
}
