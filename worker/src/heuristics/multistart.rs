//! Every start, each improved by local search.

use gmesp_common::{BoundKind, Incumbent, Link};
use rayon::prelude::*;

use super::starts;
use super::swaps::Swaps;
use crate::instance::Instance;
use crate::relaxation::Root;
use crate::relaxation::bound::{Goal, Until};
use crate::tuning::heuristics::{PERTURBATIONS, THOROUGH_ROUNDING};
use crate::tuning::steps;

#[derive(Clone, Copy)]
enum Start {
    Greedy,
    Eigenvectors,
    DualGreedy,
    Relaxation(BoundKind),
}

/// The best subset from every start, each improved by swaps and perturbations, in parallel. The
/// result does not depend on the number of threads.
pub fn best_subset(instance: &Instance, known: Option<&Incumbent>, link: &dyn Link) -> Option<Incumbent> {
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
        let (problem, mut swaps) = (&instance.problem, Swaps::new(instance, seed as u64));
        let weights = match start {
            Start::Greedy => starts::greedy(problem, link),
            Start::Eigenvectors => starts::eigenvectors(problem),
            Start::DualGreedy => starts::dual_greedy(problem, link),
            Start::Relaxation(kind) => relaxed_weights(instance, kind, link)?,
        };
        let mut best = swaps.round_and_improve(&weights, THOROUGH_ROUNDING, link)?;
        for _ in 0..PERTURBATIONS {
            best = swaps.perturb(&best, link).unwrap_or(best);
        }
        Some(best)
    };
    let pool = (instance.threads > 1)
        .then(|| rayon::ThreadPoolBuilder::new().num_threads(instance.threads.min(starts.len())).build());
    let found: Vec<Incumbent> = match pool {
        Some(Ok(pool)) => {
            pool.install(|| starts.par_iter().enumerate().with_max_len(1).filter_map(follow).collect())
        }
        _ => starts.iter().enumerate().filter_map(follow).collect(),
    };
    found.into_iter().chain(known.cloned()).max_by(|a, b| a.value.total_cmp(&b.value))
}

/// A point near the optimum of the root's relaxation.
fn relaxed_weights(instance: &Instance, kind: BoundKind, link: &dyn Link) -> Option<Vec<f64>> {
    let mut root = Root::new(instance).ok()?;
    let method = root.offered(kind, false)[0];
    let is_ddgfact = method.code == root.named(BoundKind::Ddgfact).code;
    if kind == BoundKind::Auto && (is_ddgfact || root.rows.free.len() > instance.switches.large) {
        return None;
    }
    root.solve(
        method,
        Goal { cutoff: f64::NEG_INFINITY, steps: steps::FOR_ROUNDING, until: Until::Hopeless, schur: true },
        link,
    );
    let mut weights = vec![0.0; instance.problem.n()];
    root.rows.free.iter().for_each(|row| weights[row.variable.0] = row.weight);
    Some(weights)
}
