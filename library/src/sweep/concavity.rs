//! Bounds for values of t that were not solved.
//!
//! For fixed s, the optimal values of DDGFact and of the spectral bounds are concave in t (Ponte,
//! Fampa and Lee), and 0 at t = 0. So outside two solved values each lies below the line through them.

/// What is known of a relaxation's optimal value at one t.
#[derive(Clone, Copy)]
pub struct Bracket {
    pub t: usize,
    /// −∞ where nothing is known.
    pub lower: f64,
    pub upper: f64,
}

/// The least bound at `t` that follows from the solved values, which ascend in t.
pub fn bound(solved: &[Bracket], t: usize) -> Option<f64> {
    // The line is steepest with the near value at its highest and the far one at its lowest.
    let beyond = |far: &Bracket, near: &Bracket| {
        near.upper + (near.upper - far.lower) * t.abs_diff(near.t) as f64 / near.t.abs_diff(far.t) as f64
    };
    let known = [&[Bracket { t: 0, lower: 0.0, upper: 0.0 }], solved].concat();
    let (below, above) = known.split_at(known.partition_point(|bracket| bracket.t < t));
    let from_below =
        below.split_last().into_iter().flat_map(|(near, rest)| rest.iter().map(|far| beyond(far, near)));
    let from_above =
        above.split_first().into_iter().flat_map(|(near, rest)| rest.iter().map(|far| beyond(far, near)));
    from_below.chain(from_above).filter(|bound| bound.is_finite()).reduce(f64::min)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_lower_of_the_two_lines_is_taken() {
        let solved = [(1, 4.0), (2, 7.0), (4, 9.0), (5, 9.0)].map(|(t, value)| Bracket {
            t,
            lower: value,
            upper: value,
        });
        assert_eq!(bound(&solved, 3), Some(9.0));
        assert_eq!(bound(&solved[..3], 3), Some(10.0));
        assert_eq!(bound(&solved[2..3], 3), None);
        assert_eq!(bound(&solved[2..3], 8), Some(18.0));
    }

    #[test]
    fn the_far_value_counts_at_its_lowest() {
        // The values 1, 2, 3 are concave, and within these brackets. Upper ends alone would give 2.5.
        let solved = [Bracket { t: 1, lower: 1.0, upper: 1.5 }, Bracket { t: 2, lower: 2.0, upper: 2.0 }];
        assert_eq!(bound(&solved, 3), Some(3.0));
    }
}
