//! Which method bounds a node, and with how much effort: what `auto` does.

use gmesp_common::{BoundKind, Form, Link, Problem};

use crate::ascent::Goal;
use crate::bounder::Bounder;
use crate::bounds::Method;
use crate::engine::SearchContext;
use crate::node::Node;

/// With more live rows than this a node is large: DDGFact and its working set go first.
pub const DENSE_ORDER: usize = 300;

/// With more than this, one evaluation of any other bound takes about a second.
const SPARSE_ORDER: usize = 1200;

/// The iterations that every method gets in a race; each later round has twice as many.
const HEAT: usize = 10;

/// What a method's gap is multiplied by in a race: cheap nodes make up for a wider one.
fn handicap(method: Method) -> f64 {
    match method {
        Method::Factorization => 0.45,
        Method::Linx => 0.7,
        _ => 1.0,
    }
}

/// The methods that `kind` allows at a node.
pub fn methods(problem: &Problem, kind: BoundKind, node: &Node, schur: bool) -> &'static [Method] {
    let (free, live) = (node.free.len(), node.live().count());
    let (square, covariance) = (problem.t() == problem.s(), problem.covariance());
    // Where t is a design's width, a shift has nothing to gain and DDGFact is far cheaper.
    let d_optimal = matches!(covariance.form(), Form::Factor(factor) if factor.ncols() == problem.t());
    match kind {
        BoundKind::Spectral => &[Method::Spectral],
        BoundKind::Ddgfact => &[Method::Factorization],
        BoundKind::Linx if square && (live <= 10 * DENSE_ORDER) => &[Method::Linx],
        _ if live > SPARSE_ORDER => &[Method::Factorization],
        BoundKind::Shifted => &[Method::Shifted],
        _ if live > DENSE_ORDER && d_optimal => &[Method::Factorization],
        // Where DDGFact won at a large root, it serves all the way down.
        _ if square && node.method == Some(Method::Factorization) && node.share < 1.0 => {
            &[Method::Factorization]
        }
        _ if square && schur && free > DENSE_ORDER => &[Method::Factorization, Method::Scaled],
        _ if square && schur => &[Method::Scaled, Method::Linx, Method::Complement],
        _ if d_optimal => &[Method::Factorization],
        _ => &[Method::Scaled],
    }
}

/// Whether to bound the root again, now that fixing has left `node` of `before` free rows: it is
/// large, and has shrunk much or can now afford a stronger method.
pub fn is_worth_repeating(engine: &SearchContext, node: &Node, before: usize, was_cold: bool) -> bool {
    let methods = methods(&engine.problem, engine.strategy.bound, node, !engine.strategy.exact_relaxations);
    let untried = |method| !methods.contains(&method) || (was_cold && methods.len() > 1);
    before > DENSE_ORDER && (node.method.is_some_and(untried) || node.free.len() < before * 3 / 4)
}

impl Bounder {
    /// Bounds a node of the search, whose polytope and certificate are set.
    pub fn bound(&mut self, engine: &SearchContext, node: &mut Node, cutoff: f64, link: &dyn Link) {
        let (problem, strategy) = (&engine.problem, engine.strategy);
        let exact = strategy.exact_relaxations;
        // On a large node, cheap DDGFact first fixes what it can.
        let sieve = node.method.is_none()
            && node.free.len() > DENSE_ORDER
            && matches!(strategy.bound, BoundKind::Auto | BoundKind::Shifted);
        let methods =
            if sieve { &[Method::Factorization] } else { methods(problem, strategy.bound, node, !exact) };
        let rematch = methods.len() > 1 && node.share == 1.0;
        let warm = node.method.filter(|method| methods.contains(method) && !rematch);
        let goal = match warm {
            _ if exact => {
                Goal { cutoff: f64::NEG_INFINITY, least_iterations: 0, most_iterations: 1000, converge: true }
            }
            Some(_) => Goal { cutoff, least_iterations: 3, most_iterations: 12, converge: false },
            None => Goal { cutoff, least_iterations: 25, most_iterations: 100, converge: false },
        };
        let method = warm.unwrap_or(methods[0]);
        self.load(problem, node, method, !exact);
        if method == Method::Spectral {
            self.spectral(problem, &engine.inequalities, node, goal, link);
        } else if warm.is_none() && methods.len() > 1 {
            self.race(problem, node, methods, goal, link);
        } else {
            self.relax(problem, node, method, goal, link);
        }
    }

    /// Runs the methods side by side, dropping those that fall far behind, and leaves the node with
    /// the warm start of the winner. The certificate gets the cuts of all.
    pub fn race(
        &mut self,
        problem: &Problem,
        node: &mut Node,
        methods: &[Method],
        goal: Goal,
        link: &dyn Link,
    ) {
        let mut runners: Vec<(f64, Method, Node)> =
            methods.iter().map(|&method| (f64::INFINITY, method, node.clone())).collect();
        for round in 0..3 {
            // The last round is for a close race with a long search ahead.
            if round == 2
                && (runners.len() == 1
                    || node.free.len() > DENSE_ORDER
                    || !(1.0..f64::INFINITY).contains(&runners[0].0))
            {
                break;
            }
            let goal = Goal { least_iterations: HEAT << round, most_iterations: HEAT << round, ..goal };
            for (gap, method, copy) in &mut runners {
                if self.certificate.bound <= goal.cutoff
                    || (link.should_stop() && self.certificate.bound.is_finite())
                {
                    break;
                }
                let bound = self.relax_apart(problem, copy, *method, goal, link);
                *gap = gap.min(if goal.cutoff.is_finite() {
                    (bound - goal.cutoff) * handicap(*method)
                } else {
                    bound
                });
                // The complement declines a matrix that is nearly singular.
                if copy.method != Some(*method) {
                    *gap = f64::INFINITY;
                }
            }
            runners.sort_by(|a, b| a.0.total_cmp(&b.0));
            let (leader, lead) = (runners[0].0, if node.free.len() > DENSE_ORDER { 1.5 } else { 2.0 });
            let close = |gap: f64| gap.is_finite() && (gap <= lead * leader || !goal.cutoff.is_finite());
            runners.truncate(runners.iter().filter(|runner| close(runner.0)).count().max(1));
        }
        *node = runners.swap_remove(0).2;
    }
}
