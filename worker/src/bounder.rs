//! Bounds one node by one method: starts it warm, and leaves a certificate.

use gmesp_common::{Form, Link, Problem};

use crate::ascent::{Ascent, Goal};
use crate::bounds::{Block, Complement, Design, Factorization, Linx, Method, Relaxation, Shifted, Spectral};
use crate::cut::Certificate;
use crate::node::Node;
use crate::polytope::{Inequalities, Polytope};
use crate::portfolio::DENSE_ORDER;

/// One thread's relaxations and their buffers.
#[derive(Clone, Debug, Default)]
pub struct Bounder {
    /// The node's polytope, which the caller sets.
    pub polytope: Polytope,
    /// What is proved of the node. The caller resets it.
    pub certificate: Certificate,
    pub evaluations: u64,
    /// The last relaxation's value at its last point.
    pub value: f64,
    pub ascent: Ascent,
    pub block: Block,
    pub design: Design,
    factorization: Factorization,
    shifted: Shifted,
    complement: Complement,
    linx: Linx,
    spectral: Spectral,
    trial: Certificate,
}

impl Bounder {
    /// Takes the node's part of the matrix, in the form that suits `method`.
    pub fn load(&mut self, problem: &Problem, node: &Node, method: Method, schur: bool) {
        let live = node.chosen.len() + node.free.len();
        let narrow = matches!(problem.covariance().form(), Form::Factor(factor) if factor.ncols() <= live);
        if narrow && matches!(method, Method::Factorization | Method::Spectral) {
            self.block.load_factor(problem, node);
        } else {
            self.block.load_matrix(problem, node);
            if schur && problem.t() == problem.s() && method != Method::Spectral {
                self.block.condition();
            }
        }
    }

    /// As [`Self::relax`], but returns the bound that this method proves without the other cuts.
    pub fn relax_apart(
        &mut self,
        problem: &Problem,
        node: &mut Node,
        method: Method,
        goal: Goal,
        link: &dyn Link,
    ) -> f64 {
        self.trial.reset(self.polytope.free, self.polytope.picks);
        std::mem::swap(&mut self.certificate, &mut self.trial);
        self.relax(problem, node, method, goal, link);
        std::mem::swap(&mut self.certificate, &mut self.trial);
        self.certificate.merge(&self.trial);
        self.trial.bound
    }

    /// Climbs one relaxation on the loaded block, and leaves its warm start in the node.
    pub fn relax(&mut self, problem: &Problem, node: &mut Node, method: Method, goal: Goal, link: &dyn Link) {
        let (block, ascent) = (&self.block, &mut self.ascent);
        let method = if method == Method::Complement && !self.complement.prepare(block) {
            Method::Scaled
        } else {
            method
        };
        (self.shifted.scaled, self.shifted.shrink_only) =
            (method == Method::Scaled, problem.t() < problem.s());
        let relaxation: &mut dyn Relaxation = match method {
            Method::Shifted | Method::Scaled => &mut self.shifted,
            Method::Complement => &mut self.complement,
            Method::Linx => &mut self.linx,
            _ if block.is_factor => &mut self.design,
            _ => &mut self.factorization,
        };
        let gone = node.chosen.len() - block.ones;
        ascent.x.clear();
        ascent.x.extend(node.free.iter().map(|row| row.weight));
        ascent.parameters.log_shift = node.log_shift;
        ascent.parameters.scalings.clear();
        ascent.parameters.scalings.extend(node.live().skip(gone).map(|row| row.scalings));
        if node.method == Some(method) {
            relaxation.warm_start();
        } else {
            ascent.parameters.scalings.fill([0.0; 2]);
            relaxation.cold_start(block, &mut ascent.parameters);
            if node.method.is_none() {
                cold_weights(block, self.polytope.picks, &mut ascent.x);
            }
        }
        let summit = ascent.climb(relaxation, (block, &self.polytope), goal, &mut self.certificate, link);
        (self.value, self.evaluations) = (summit.value, self.evaluations + summit.evaluations);
        // A start that gave no cut is not handed on.
        (node.method, node.log_shift) =
            (summit.value.is_finite().then_some(method), ascent.parameters.log_shift);
        node.free.iter_mut().zip(&ascent.x).for_each(|(row, &x)| row.weight = x);
        let rows = node.chosen.iter_mut().chain(&mut node.free).skip(gone);
        rows.zip(&ascent.parameters.scalings).for_each(|(row, &scalings)| row.scalings = scalings);
    }

    /// The spectral bound of the loaded block. Its cut has no costs, so it fixes nothing.
    pub fn spectral(
        &mut self,
        problem: &Problem,
        inequalities: &Inequalities,
        node: &mut Node,
        goal: Goal,
        link: &dyn Link,
    ) {
        let iterations = if goal.converge { 500 } else { goal.most_iterations / 5 };
        let enough = |bound: f64| bound <= goal.cutoff || link.should_stop();
        self.value = self.spectral.bound(&self.block, node, inequalities, problem.s(), iterations, enough);
        self.evaluations += std::mem::take(&mut self.spectral.evaluations);
        self.certificate.absorb(&crate::cut::Cut {
            constant: self.value,
            costs: vec![0.0; node.free.len()],
            multipliers: Vec::new(),
        });
        let leverages = &self.spectral.leverages[node.chosen.len()..];
        node.free.iter_mut().zip(leverages).for_each(|(row, leverage)| row.weight = leverage.clamp(0.0, 1.0));
        node.method = Some(Method::Spectral);
    }
}

/// Even weights; in a large block, most of the weight on the rows of greatest variance.
fn cold_weights(block: &Block, picks: usize, x: &mut [f64]) {
    let free = x.len();
    x.fill(picks as f64 / free as f64);
    if block.order() > DENSE_ORDER && !block.is_factor && 2 * picks < free {
        let mut order: Vec<usize> = (0..free).collect();
        order.sort_by(|&a, &b| block.variance(block.ones + b).total_cmp(&block.variance(block.ones + a)));
        order.iter().enumerate().for_each(|(rank, &i)| x[i] = if rank < 2 * picks { 0.5 } else { 0.0 });
    }
}
