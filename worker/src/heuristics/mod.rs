//! Ways to find good subsets. They only propose: [`Problem::incumbent`] judges every subset.

mod neighbours;
mod rounding;
mod scout;
mod starts;
mod swaps;

use gmesp_common::{BoundKind, Incumbent, Link, Problem};
use rayon::prelude::*;
pub use scout::Scout;

use crate::ascent::Goal;
use crate::bounds::Method;
use crate::engine::{Root, SearchContext};
use crate::portfolio::{DENSE_ORDER, methods};
use swaps::Swaps;

/// Perturbations tried from the best subset of each start.
const PERTURBATIONS: usize = 12;

#[derive(Clone, Copy)]
enum Start {
    Greedy,
    Eigenvectors,
    DualGreedy,
    Relaxation(BoundKind),
}

/// The best subset from every start, each improved by swaps and perturbations, in parallel. The
/// result does not depend on the number of threads.
pub fn best_subset(engine: &SearchContext, known: Option<&Incumbent>, link: &dyn Link) -> Option<Incumbent> {
    let starts = [
        Start::Greedy,
        Start::Relaxation(BoundKind::Auto),
        Start::Eigenvectors,
        Start::DualGreedy,
        Start::Relaxation(BoundKind::Ddgfact),
    ];
    let follow = |(seed, &start): (usize, &Start)| {
        // Even with no time at all, greedy gives some subset.
        if seed > 0 && link.should_stop() {
            return None;
        }
        let (problem, mut swaps) = (&engine.problem, Swaps::new(engine, seed as u64));
        let weights = match start {
            Start::Greedy => starts::greedy(problem, link),
            Start::Eigenvectors => starts::eigenvectors(problem),
            Start::DualGreedy => starts::dual_greedy(problem, link),
            Start::Relaxation(kind) => relaxed_weights(problem, kind, link)?,
        };
        let mut best = swaps.round_and_improve(&weights, rounding::THOROUGH, link)?;
        for _ in 0..PERTURBATIONS {
            best = swaps.perturb(&best, link).unwrap_or(best);
        }
        Some(best)
    };
    let pool = (engine.threads > 1)
        .then(|| rayon::ThreadPoolBuilder::new().num_threads(engine.threads.min(starts.len())).build());
    let found: Vec<Incumbent> = match pool {
        Some(Ok(pool)) => {
            pool.install(|| starts.par_iter().enumerate().with_max_len(1).filter_map(follow).collect())
        }
        _ => starts.iter().enumerate().filter_map(follow).collect(),
    };
    found.into_iter().chain(known.cloned()).max_by(|a, b| a.value.total_cmp(&b.value))
}

/// A point near the optimum of the root's relaxation.
fn relaxed_weights(problem: &Problem, kind: BoundKind, link: &dyn Link) -> Option<Vec<f64>> {
    let Root { mut node, mut bounder, .. } = Root::new(problem).ok()?;
    let method = methods(problem, kind, &node, false)[0];
    if kind == BoundKind::Auto && (method == Method::Factorization || node.free.len() > DENSE_ORDER) {
        return None;
    }
    let goal = Goal { cutoff: f64::NEG_INFINITY, least_iterations: 0, most_iterations: 60, converge: false };
    bounder.load(problem, &node, method, true);
    bounder.relax(problem, &mut node, method, goal, link);
    let mut weights = vec![0.0; problem.n()];
    node.free.iter().for_each(|row| weights[row.variable] = row.weight);
    Some(weights)
}
