//! All that can be done at a node without a relaxation.

use super::closing::{Account, Part, Reason};
use super::node::Node;
use crate::certificate::{Certificate, Cut};
use crate::instance::Instance;
use crate::relaxation::{Remainder, variables};

pub enum Presolved<'a> {
    Closed(Reason),
    /// This subset, ascending, is the only one left.
    Leaf(Vec<usize>),
    /// The node's certificate, which holds the cut that it inherited.
    Open(&'a mut Certificate),
}

/// The buffers of the presolve.
#[derive(Default)]
pub struct Presolver {
    certificate: Certificate,
    cut: Cut,
    decisions: Vec<Option<bool>>,
}

impl Presolver {
    /// Fixes what the constraints force, and tries the inherited bound and cut.
    pub fn presolve(
        &mut self,
        instance: &Instance,
        node: &mut Node,
        cutoff: f64,
        account: &mut Account,
    ) -> Presolved<'_> {
        loop {
            let picks = match node.rows.remainder(instance.problem.s()) {
                Remainder::Nothing => return Presolved::Closed(Reason::Infeasibility),
                Remainder::One(subset) => return Presolved::Leaf(subset),
                Remainder::Many { picks } => picks,
            };
            if node.bound <= cutoff {
                return Presolved::Closed(Reason::Bound(node.bound));
            }
            // With an incumbent, the bound sees to that.
            if cutoff == f64::NEG_INFINITY {
                let live: Vec<usize> = node.rows.all().map(|row| row.variable.0).collect();
                if lacks_rank(instance, &live[..node.rows.chosen.len()], &live, picks) {
                    return Presolved::Closed(Reason::Rank);
                }
            }
            let (chosen, free) = (variables(&node.rows.chosen), variables(&node.rows.free));
            self.certificate.restart(&instance.inequalities, chosen, free, picks);
            if self.certificate.polytope().rows() == 0 {
                break;
            }
            if !self.certificate.propagate(&mut self.decisions) {
                return Presolved::Closed(Reason::Infeasibility);
            }
            if self.decisions.iter().all(Option::is_none) {
                break;
            }
            for &chosen in self.decisions.iter().flatten() {
                account.close(if chosen { Part::Without } else { Part::With }, Reason::Infeasibility);
            }
            node.fix(|position| self.decisions[position.0]);
        }
        self.cut.copy_from(node.cut());
        if !self.certificate.price(&mut self.cut) {
            return Presolved::Closed(Reason::Infeasibility);
        }
        // The paper's search starts each node afresh.
        if !instance.strategy.exact_relaxations {
            self.certificate.absorb(&self.cut);
            node.bound = node.bound.min(self.certificate.bound());
        }
        if node.bound <= cutoff {
            Presolved::Closed(Reason::Bound(node.bound))
        } else {
            Presolved::Open(&mut self.certificate)
        }
    }
}

/// Whether no subset has rank t that holds the `chosen` rows, and `picks` more of the `live` ones.
pub fn lacks_rank(instance: &Instance, chosen: &[usize], live: &[usize], picks: usize) -> bool {
    let (covariance, t) = (instance.problem.covariance(), instance.problem.t());
    (covariance.rank() < covariance.n() || instance.problem.limits().is_some())
        && (covariance.cannot_reach_rank(chosen, picks, t)
            || (live.len() <= instance.switches.large && covariance.cannot_reach_rank(live, 0, t))
            || covariance.spans_less_than(live, t))
}
