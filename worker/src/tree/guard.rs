//! Compares the subsets that the search evaluates with what it has proved of their node. A subset
//! above its cut shows a fault in this program, and then no proof of the run can be trusted.

use gmesp_common::{InvalidCut, Problem};

use super::node::Node;
use crate::certificate::Certificate;

/// What the logarithms of a cut may lose, with much room: still a hundredth of the gap of a proof.
const ALLOWANCE: f64 = 1e-8;

/// Checks an ascending subset, if it lies in the node, against the node's bound and cut, and against
/// the `certificate` where the node has one. `estimate` is about its objective.
pub fn check(
    problem: &Problem,
    node: &Node,
    certificate: Option<&Certificate>,
    subset: &[usize],
    estimate: f64,
) -> Result<(), InvalidCut> {
    let holds = |variable: usize| subset.binary_search(&variable).is_ok();
    if !node.rows.chosen.iter().all(|row| holds(row.variable.0)) {
        return Ok(());
    }
    let (mut at_cut, mut ceiling, mut held) = (node.cut().constant, node.bound, node.rows.chosen.len());
    for ((position, row), cost) in node.rows.positions().zip(&node.cut().costs) {
        let is_held = holds(row.variable.0);
        if is_held {
            (at_cut, held) = (at_cut + cost, held + 1);
        }
        if let Some(certificate) = certificate {
            ceiling = ceiling.min(certificate.branch_bounds(position)[usize::from(is_held)]);
        }
    }
    if held < subset.len() || estimate <= ceiling.min(at_cut) + ALLOWANCE {
        return Ok(());
    }
    check_below(problem, subset, ceiling.min(at_cut + 16.0 * f64::EPSILON * node.cut().size()))
}

/// Checks an ascending subset against a bound that should hold for it if it is feasible.
pub fn check_below(problem: &Problem, subset: &[usize], ceiling: f64) -> Result<(), InvalidCut> {
    match problem.objective(subset).filter(|_| problem.admits(subset)) {
        Some(objective) if objective.value - objective.rounding > ceiling + ALLOWANCE => {
            let numbers: Vec<usize> = subset.iter().map(|i| i + 1).collect();
            Err(InvalidCut(format!(
                "the objective {} is above the bound {ceiling} of its node, for the subset {numbers:?}",
                objective.value
            )))
        }
        _ => Ok(()),
    }
}
