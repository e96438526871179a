//! The heuristics give whole, feasible subsets that no swap improves.

use std::sync::Arc;

use gmesp_common::{Problem, Strategy};

use super::instances::{self, Kind, gram, random};
use super::searches::Hurried;
use super::{Alone, context, for_seeds, one_of, oracle};
use crate::SearchContext;

#[test]
fn they_give_s_variables_where_the_rank_is_below_s_even_with_no_time() {
    for_seeds(40, |rng| {
        let (rank, s) = (rng.usize(1..5), rng.usize(5..=20));
        let problem = Problem::new(gram(&random(rng, 20, rank)), s, rng.usize(1..=rank)).unwrap();
        let context = context(&problem, Strategy::default());
        for found in [context.best_subset(&Alone), context.best_subset(&Hurried)] {
            assert_eq!(found.unwrap().subset.len(), s);
        }
    });
}

#[test]
fn they_find_a_feasible_subset_where_there_is_one_and_no_swap_improves_it() {
    for_seeds(100, |rng| {
        let kind = one_of(rng, &[Kind::Generic, Kind::Singular, Kind::Design, Kind::Tiny]);
        let problem = instances::of_kind(rng, kind);
        let problem = if rng.bool() { instances::constrain(rng, problem) } else { problem };
        let found = context(&problem, Strategy::default()).best_subset(&Alone);
        assert_eq!(
            SearchContext::new(Arc::new(problem.clone()), Strategy::default(), 3).best_subset(&Alone),
            found
        );
        for other in oracle::subsets(problem.n(), problem.s()).filter_map(|subset| problem.incumbent(&subset))
        {
            let found = found.as_ref().unwrap();
            let is_neighbour = other.subset.iter().filter(|i| !found.subset.contains(i)).count() <= 1;
            assert!(problem.admits(&found.subset) && (!is_neighbour || other.value <= found.value + 1e-2));
        }
    });
}
